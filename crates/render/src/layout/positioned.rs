//! Draws a net whose file has coordinates. It keeps the author's arrangement, at a scale that fits our figures.
//!
//! Editors differ in their units, so the scale comes from the distances between nearest neighbours. The figures are
//! then put down one by one, each at the first free spot on a spiral round the place that it wants. A figure without
//! coordinates wants the barycentre of its neighbours. The spiral has no end, so every figure finds a spot.
//!
//! An edge is straight, unless one bend leads it past more of the figures in its way.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use kurbo::{Line, Point, Vec2};

use super::geometry::unit;
use super::{Drawing, Edge, LayoutGraph, Outline};

/// After scaling, the lower quartile of the distances between nearest neighbours. A larger value leaves more room for
/// labels.
const PITCH: f64 = 64.0;
/// No two centres are nearer than this. A larger value moves more figures from where the author put them.
const MIN_DISTANCE: f64 = 42.0;
/// A coordinate past this is no place on a page.
const MAX_COORDINATE: f64 = 1e7;
/// The distance between the bends of edges that join the same two figures.
pub(super) const PARALLEL_GAP: f64 = 22.0;
/// The distance between the rings of the spiral, as a share of [`MIN_DISTANCE`]. A smaller value finds nearer spots,
/// more slowly.
const RING_SPACING: f64 = 0.6;
/// The bends that are tried on each side of an edge. A larger value gets round larger obstacles, by longer routes.
const DETOUR_STEPS: i32 = 8;
/// A straight edge may pass this near to a figure. A detour must keep further away, to be worth its bend.
const STRAIGHT_CLEARANCE: f64 = 2.0;
const DETOUR_CLEARANCE: f64 = 8.0;

/// The positions to draw with, if most nodes have one of their own. Tools that know no geometry write one for all.
pub(crate) fn usable_positions(mut positions: Vec<Option<Point>>) -> Option<Vec<Option<Point>>> {
    for position in &mut positions {
        position.take_if(|point| !(point.x.abs() < MAX_COORDINATE && point.y.abs() < MAX_COORDINATE));
    }
    let mut distinct: Vec<_> = positions.iter().flatten().map(|point| (point.x.to_bits(), point.y.to_bits())).collect();
    distinct.sort_unstable();
    distinct.dedup();
    let three_quarters_differ = distinct.len() * 4 >= positions.len() * 3;
    if distinct.len() > 1 && three_quarters_differ { Some(positions) } else { None }
}

pub(super) fn draw(graph: &LayoutGraph) -> Drawing {
    let centres = centres(graph);
    let outlines = graph.outlines(&centres);
    let mut bends: Vec<_> = graph.edges.iter().map(|edge| Vec::from_iter(detour(edge, &outlines))).collect();
    separate_parallel_edges(graph, &centres, &mut bends);
    Drawing { centres, bends, label_room: vec![None; graph.edges.len()] }
}

/// A figure without a position goes near its neighbours, and one that would cover another steps aside.
fn centres(graph: &LayoutGraph) -> Vec<Point> {
    let scale = scale(&graph.vertices.iter().filter_map(|vertex| vertex.position).collect::<Vec<_>>());
    let mut order: Vec<_> = (0..graph.vertices.len()).collect();
    order.sort_by_key(|&vertex| graph.vertices[vertex].position.is_none());
    let mut centres = vec![None; order.len()];
    for vertex in order {
        let (wanted, clear) = match graph.vertices[vertex].position {
            Some(position) => ((position.to_vec2() * scale).to_point(), MIN_DISTANCE),
            None => (barycentre(graph, vertex, &centres), PITCH),
        };
        let is_free = |spot: &Point| centres.iter().flatten().all(|other: &Point| other.distance(*spot) >= clear);
        centres[vertex] = spiral(wanted).find(is_free);
    }
    centres.into_iter().flatten().collect()
}

fn scale(positions: &[Point]) -> f64 {
    let nearest = |point: &Point| {
        let distances = positions.iter().map(|other| point.distance(*other));
        distances.filter(|&distance| distance > 1e-6).reduce(f64::min)
    };
    let mut distances: Vec<_> = positions.iter().filter_map(nearest).collect();
    distances.sort_by(f64::total_cmp);
    distances.get(distances.len() / 4).map_or(1.0, |typical| PITCH / typical)
}

fn barycentre(graph: &LayoutGraph, vertex: usize, centres: &[Option<Point>]) -> Point {
    let touching = graph.edges.iter().filter(|edge| edge.from == vertex || edge.to == vertex);
    let mut near: Vec<_> = touching.filter_map(|edge| centres[edge.from + edge.to - vertex]).collect();
    if near.is_empty() {
        near.extend(centres.iter().flatten().max_by(|a, b| a.y.total_cmp(&b.y)));
    }
    (near.iter().map(|point| point.to_vec2()).sum::<Vec2>() / near.len().max(1) as f64).to_point()
}

fn spiral(centre: Point) -> impl Iterator<Item = Point> {
    let ring = move |ring: u32| {
        let turn = move |step| Vec2::from_angle(TAU * (0.25 + f64::from(step) / f64::from(8 * ring)));
        (0..8 * ring).map(move |step| centre + turn(step) * f64::from(ring) * MIN_DISTANCE * RING_SPACING)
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
    let straight = hits(from, to, STRAIGHT_CLEARANCE);
    if straight == 0 {
        return None;
    }
    let aside = unit(to - from).turn_90() * MIN_DISTANCE / 2.0;
    let offsets = (1..=DETOUR_STEPS).flat_map(|step| [f64::from(step), -f64::from(step)]);
    let corners = offsets.map(|offset| from.midpoint(to) + aside * offset);
    let cost = |corner: Point| hits(from, corner, DETOUR_CLEARANCE) + hits(corner, to, DETOUR_CLEARANCE);
    let (fewest, corner) = corners.map(|corner| (cost(corner), corner)).min_by_key(|&(cost, _)| cost)?;
    if fewest < straight { Some(corner) } else { None }
}

/// Bends the straight edges that join the same two figures away from each other.
pub(super) fn separate_parallel_edges(graph: &LayoutGraph, centres: &[Point], bends: &mut [Vec<Point>]) {
    let mut bundles = BTreeMap::<_, Vec<_>>::new();
    for (index, edge) in
        graph.edges.iter().enumerate().filter(|&(index, edge)| bends[index].is_empty() && edge.anchors == [None; 2])
    {
        bundles.entry((edge.from.min(edge.to), edge.from.max(edge.to))).or_default().push(index);
    }
    for ((first, second), bundle) in bundles.into_iter().filter(|(_, bundle)| bundle.len() > 1) {
        let aside = unit(centres[second] - centres[first]).turn_90() * PARALLEL_GAP;
        for (nth, &index) in bundle.iter().enumerate() {
            let offset = nth as f64 - (bundle.len() - 1) as f64 / 2.0;
            bends[index].push(centres[first].midpoint(centres[second]) + aside * offset);
        }
    }
}
