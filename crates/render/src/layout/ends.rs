//! Moves the ends of links apart along their figure's outline, so that each head can be read.
//!
//! An outline is treated as a ring, and an end as a distance along it. A few rounds of relaxation push apart each two
//! neighbours that are too close. No end moves far, so the heads on a crowded figure may still touch.

use std::f64::consts::TAU;

use kurbo::{Point, Vec2};

use super::{Edge, Outline};

/// Ends are pushed this far apart. No end moves further than this, or its link could pass behind the figure.
const HEAD_BREADTH: f64 = 8.5;
/// More rounds even out a longer row of ends, and take longer.
const ROUNDS: usize = 8;

pub(super) fn spread(outlines: &[Outline], edges: &[Edge], routes: &mut [Vec<Point>]) {
    let mut ends = vec![Vec::new(); outlines.len()];
    for (link, (edge, route)) in edges.iter().zip(routes.iter()).enumerate() {
        for ((figure, corner), anchor) in [(edge.from, 0), (edge.to, route.len() - 1)].into_iter().zip(edge.anchors) {
            if anchor.is_none() {
                ends[figure].push((outlines[figure].distance_to(route[corner]), link, corner));
            }
        }
    }
    for (outline, mut ends) in outlines.iter().zip(ends).filter(|(_, ends)| ends.len() > 1) {
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let wanted: Vec<_> = ends.iter().map(|end| end.0).collect();
        for ((_, link, corner), distance) in ends.into_iter().zip(relaxed(&wanted, outline.perimeter())) {
            routes[link][corner] = outline.point_at(distance);
        }
    }
}

/// Pushes neighbours on a ring apart.
fn relaxed(wanted: &[f64], ring: f64) -> Vec<f64> {
    let mut spots = wanted.to_vec();
    for _ in 0..ROUNDS {
        for this in 0..wanted.len() {
            let next = (this + 1) % spots.len();
            let gap = spots[next] - spots[this] + if next == 0 { ring } else { 0.0 };
            let push = (HEAD_BREADTH - gap).max(0.0) / 2.0;
            spots[this] = (spots[this] - push).max(wanted[this] - HEAD_BREADTH);
            spots[next] = (spots[next] + push).min(wanted[next] + HEAD_BREADTH);
        }
    }
    spots
}

/// Distances along an outline run clockwise: from the right of a circle, and from the top left corner of a box.
impl Outline {
    fn perimeter(&self) -> f64 {
        if self.round { TAU * self.rect.width() / 2.0 } else { 2.0 * (self.rect.width() + self.rect.height()) }
    }

    fn distance_to(&self, point: Point) -> f64 {
        if self.round {
            return (point - self.rect.center()).atan2().rem_euclid(TAU) * self.rect.width() / 2.0;
        }
        let Vec2 { x, y } = point - self.rect.origin();
        let is_top_or_right = y * self.rect.width() <= x * self.rect.height();
        if is_top_or_right { x + y } else { self.perimeter() - x - y }
    }

    fn point_at(&self, distance: f64) -> Point {
        let (distance, width) = (distance.rem_euclid(self.perimeter()), self.rect.width());
        if self.round {
            return self.rect.center() + Vec2::from_angle(2.0 * distance / width) * width / 2.0;
        }
        let half = self.perimeter() / 2.0;
        let walk = |distance: f64| Vec2::new(distance.min(width), (distance - width).max(0.0));
        let far_corner = Point::new(self.rect.x1, self.rect.y1);
        if distance < half { self.rect.origin() + walk(distance) } else { far_corner - walk(distance - half) }
    }
}

#[cfg(test)]
mod tests {
    use kurbo::Rect;

    use super::*;

    #[test]
    fn a_distance_names_one_point_of_the_outline() {
        for (height, round) in [(30.0, true), (12.0, false)] {
            let outline = Outline { rect: Rect::from_origin_size((5.0, -7.0), (30.0, height)), round };
            for distance in (0..80).map(f64::from) {
                assert!((outline.distance_to(outline.point_at(distance)) - distance).abs() < 1e-6, "{distance}");
            }
        }
    }

    #[test]
    fn only_ends_that_meet_are_moved() {
        assert_eq!(relaxed(&[20.0, 20.0, 60.0], 100.0), [20.0 - HEAD_BREADTH / 2.0, 20.0 + HEAD_BREADTH / 2.0, 60.0]);
    }
}
