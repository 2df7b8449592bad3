//! Plane geometry for the layout: where a link meets an outline, what a segment crosses, and how corners are rounded.

use kurbo::{BezPath, Line, ParamCurveNearest, Point, Rect, Vec2};

/// A corner is rounded from this far away at most. A larger value gives smoother links, which stray further from their
/// routes.
const MAX_ROUNDING: f64 = 36.0;
/// How far a curve may be from the segments that stand for it. A smaller value gives more segments to test labels
/// against.
const FLATTENING_TOLERANCE: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Outline {
    pub(crate) rect: Rect,
    pub(crate) round: bool,
}

impl Outline {
    /// Where a link from `target` meets the outline. It aims at a box's long axis, not its centre, so that links spread.
    fn towards(&self, target: Point) -> Point {
        let (centre, half) = (self.rect.center(), self.rect.size().to_vec2() / 2.0);
        if self.round {
            return centre + unit(target - centre) * half.x;
        }
        let reach = (half.x - half.y).max(0.0);
        let aim = centre + Vec2::new(((target.x - centre.x) / 4.0).clamp(-reach, reach), 0.0);
        let way = unit(target - aim);
        let across = half.x - (aim.x - centre.x) * way.x.signum();
        aim + way * (across / way.x.abs()).min(half.y / way.y.abs())
    }

    pub(super) fn is_near(&self, line: Line, margin: f64) -> bool {
        let reach = self.rect.width() / 2.0 + margin;
        crosses(line, self.rect.inflate(margin, margin))
            && (!self.round || line.nearest(self.rect.center(), 0.1).distance_sq < reach * reach)
    }
}

pub(super) fn unit(vector: Vec2) -> Vec2 {
    if vector.hypot2() < 1e-9 { Vec2::new(1.0, 0.0) } else { vector.normalize() }
}

/// The corners of a link, with its two ends on the outlines.
pub(super) fn route(from: Outline, bends: &[Point], to: Outline) -> Vec<Point> {
    let start = from.towards(bends.first().copied().unwrap_or(to.rect.center()));
    let end = to.towards(bends.last().copied().unwrap_or(from.rect.center()));
    [&[start], bends, &[end]].concat()
}

/// Whether a segment meets a rectangle, by Liang–Barsky clipping: the parts between each pair of sides must overlap.
pub(super) fn crosses(line: Line, rect: Rect) -> bool {
    if !Rect::from_points(line.p0, line.p1).overlaps(rect) {
        return false;
    }
    let span = |start: f64, end: f64, low: f64, high: f64| {
        let (at_low, at_high) = ((low - start) / (end - start), (high - start) / (end - start));
        if start == end { (0.0, 1.0) } else { (at_low.min(at_high), at_low.max(at_high)) }
    };
    let (x, y) = (span(line.p0.x, line.p1.x, rect.x0, rect.x1), span(line.p0.y, line.p1.y, rect.y0, rect.y1));
    x.0.max(y.0) <= x.1.min(y.1)
}

/// A path through the ends of `corners` that rounds the others.
pub(crate) fn smooth(corners: &[Point]) -> BezPath {
    let mut path = BezPath::new();
    let (Some(&first), Some(&last)) = (corners.first(), corners.last()) else { return path };
    path.move_to(first);
    for triple in corners.windows(3) {
        let corner = triple[1];
        let near = |other: Point| corner + unit(other - corner) * (corner.distance(other) / 2.0).min(MAX_ROUNDING);
        path.line_to(near(triple[0]));
        path.quad_to(corner, near(triple[2]));
    }
    path.line_to(last);
    path
}

/// The smoothed route as short segments.
pub(super) fn segments(corners: &[Point]) -> Vec<Line> {
    let mut points = Vec::new();
    kurbo::flatten(smooth(corners), FLATTENING_TOLERANCE, |element| points.extend(element.end_point()));
    points.windows(2).map(|pair| Line::new(pair[0], pair[1])).collect()
}
