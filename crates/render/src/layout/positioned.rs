//! The drawing of a net whose file has coordinates. It keeps the author's arrangement, at a scale that fits ours.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use kurbo::{Line, Point, Vec2};

use super::geometry::unit;
use super::{Drawing, Edge, Outline, Skeleton};

/// After scaling, the closer pairs of neighbours are about this far apart, and no two figures are nearer than `CLEAR`.
const PITCH: f64 = 64.0;
const CLEAR: f64 = 42.0;
/// A coordinate past this is no place on a page.
const FARTHEST: f64 = 1e7;
const PARALLEL_GAP: f64 = 22.0;

/// The positions to draw with, if most nodes have one of their own. Tools that know no geometry write one for all.
pub(crate) fn usable_positions(mut positions: Vec<Option<Point>>) -> Option<Vec<Option<Point>>> {
    for position in &mut positions {
        position.take_if(|point| !(point.x.abs() < FARTHEST && point.y.abs() < FARTHEST));
    }
    let mut distinct: Vec<_> = positions.iter().flatten().map(|point| (point.x.to_bits(), point.y.to_bits())).collect();
    distinct.sort_unstable();
    distinct.dedup();
    (distinct.len() > 1 && distinct.len() * 4 >= positions.len() * 3).then_some(positions)
}

pub(super) fn draw(skeleton: &Skeleton) -> Drawing {
    let centres = centres(skeleton);
    let outlines = skeleton.outlines(&centres);
    let mut bends: Vec<_> = skeleton.edges.iter().map(|edge| Vec::from_iter(detour(edge, &outlines))).collect();
    part_parallels(skeleton, &centres, &mut bends);
    Drawing { centres, bends, label_room: vec![None; skeleton.edges.len()] }
}

/// A figure without a position goes near its neighbours, and one that would cover another steps aside.
fn centres(skeleton: &Skeleton) -> Vec<Point> {
    let scale = scale(&skeleton.vertices.iter().filter_map(|vertex| vertex.position).collect::<Vec<_>>());
    let mut order: Vec<_> = (0..skeleton.vertices.len()).collect();
    order.sort_by_key(|&vertex| skeleton.vertices[vertex].position.is_none());
    let mut centres = vec![None; order.len()];
    for vertex in order {
        let (wanted, clear) = match skeleton.vertices[vertex].position {
            Some(position) => ((position.to_vec2() * scale).to_point(), CLEAR),
            None => (amid_neighbours(skeleton, vertex, &centres), PITCH),
        };
        let is_free = |spot: &Point| centres.iter().flatten().all(|other: &Point| other.distance(*spot) >= clear);
        centres[vertex] = spiral(wanted).find(is_free);
    }
    centres.into_iter().flatten().collect()
}

fn scale(positions: &[Point]) -> f64 {
    let nearest = |a: &Point| positions.iter().map(|b| a.distance(*b)).filter(|&d| d > 1e-6).reduce(f64::min);
    let mut distances: Vec<_> = positions.iter().filter_map(nearest).collect();
    distances.sort_by(f64::total_cmp);
    distances.get(distances.len() / 4).map_or(1.0, |typical| PITCH / typical)
}

fn amid_neighbours(skeleton: &Skeleton, vertex: usize, centres: &[Option<Point>]) -> Point {
    let touching = skeleton.edges.iter().filter(|edge| edge.from == vertex || edge.to == vertex);
    let mut near: Vec<_> = touching.filter_map(|edge| centres[edge.from + edge.to - vertex]).collect();
    if near.is_empty() {
        near.extend(centres.iter().flatten().max_by(|a, b| a.y.total_cmp(&b.y)));
    }
    (near.iter().map(|point| point.to_vec2()).sum::<Vec2>() / near.len().max(1) as f64).to_point()
}

fn spiral(centre: Point) -> impl Iterator<Item = Point> {
    let ring = move |ring: u32| {
        let turn = move |step| Vec2::from_angle(TAU * (0.25 + f64::from(step) / f64::from(8 * ring)));
        (0..8 * ring).map(move |step| centre + turn(step) * f64::from(ring) * CLEAR * 0.6)
    };
    [centre].into_iter().chain((1..).flat_map(ring))
}

/// A corner that leads an edge round the figures on its straight line, or round most of them.
fn detour(edge: &Edge, outlines: &[Outline]) -> Option<Point> {
    let (from, to) = (outlines[edge.from].rect.center(), outlines[edge.to].rect.center());
    let hits = |start, end, margin| {
        let others = outlines.iter().enumerate().filter(|&(vertex, _)| vertex != edge.from && vertex != edge.to);
        others.filter(|(_, outline)| outline.is_near(Line::new(start, end), margin)).count()
    };
    let straight = hits(from, to, 2.0);
    if straight == 0 {
        return None;
    }
    let aside = unit(to - from).turn_90() * CLEAR / 2.0;
    let offsets = (1..=8).flat_map(|step| [f64::from(step), -f64::from(step)]);
    let corners = offsets.map(|offset| from.midpoint(to) + aside * offset);
    let cost = |corner: Point| hits(from, corner, 8.0) + hits(corner, to, 8.0);
    corners
        .map(|corner| (cost(corner), corner))
        .min_by_key(|best| best.0)
        .filter(|best| best.0 < straight)
        .map(|best| best.1)
}

/// Bends the straight edges that join the same two figures away from each other.
pub(super) fn part_parallels(skeleton: &Skeleton, centres: &[Point], bends: &mut [Vec<Point>]) {
    let mut bundles = BTreeMap::<_, Vec<_>>::new();
    for (index, edge) in skeleton.edges.iter().enumerate().filter(|&(index, _)| bends[index].is_empty()) {
        bundles.entry((edge.from.min(edge.to), edge.from.max(edge.to))).or_default().push(index);
    }
    for ((a, b), bundle) in bundles.into_iter().filter(|(_, bundle)| bundle.len() > 1) {
        let aside = unit(centres[b] - centres[a]).turn_90() * PARALLEL_GAP;
        for (nth, &index) in bundle.iter().enumerate() {
            let offset = nth as f64 - (bundle.len() - 1) as f64 / 2.0;
            bends[index].push(centres[a].midpoint(centres[b]) + aside * offset);
        }
    }
}
