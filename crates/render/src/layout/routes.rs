//! Edge routing, the last step of a layered drawing. It turns the slots of an edge into corners.
//!
//! An edge crosses each layer straight, through its dummy vertex. It leaves the layer of a figure at any angle that hits
//! nothing else there, or else by a corner within the figure's own room. It leaves a frame straight from its anchor. So
//! an edge runs aslant only through free space, and enters no frame but those at its ends.

use kurbo::{Line, Point, Vec2};
use rustc_hash::FxHashMap;

use super::layered::Coordinates;
use super::positioned::PARALLEL_GAP;
use super::{Edge, Outline, Role};

/// An edge that passes nearer than this to a figure gets another corner.
const CLEARANCE: f64 = 7.0;
/// That corner lies this far outside the layer, and leans by this share towards the next corner.
pub(super) const EXIT_DISTANCE: f64 = 10.0;
const EXIT_LEAN: f64 = 0.125;
/// Between such corners of edges that join the same two figures.
const LANE_WIDTH: f64 = 10.0;
/// A corner is dropped if it is nearer than this to the line that would replace it.
const MIN_BEND: f64 = 1.5;

pub(super) struct Router<'a> {
    coordinates: &'a Coordinates<'a>,
    /// These are on the page, and all other points here are in the axes of `coordinates`.
    outlines: Vec<Outline>,
    has_frames: bool,
    lanes: Vec<Lane>,
}

/// The place of an edge among those that join the same two figures.
#[derive(Clone, Copy)]
struct Lane {
    nth: usize,
    count: usize,
}

/// One end of an edge.
#[derive(Clone, Copy)]
struct End {
    vertex: usize,
    anchor: Option<Vec2>,
    /// 1 if the edge lies towards the later layers, and -1 if towards the earlier ones.
    way: f64,
}

impl<'a> Router<'a> {
    pub(super) fn new(coordinates: &'a Coordinates<'a>, outlines: Vec<Outline>) -> Self {
        let graph = coordinates.graph;
        let has_frames = graph.vertices.iter().any(|vertex| vertex.role == Role::Frame);
        let mut bundles = FxHashMap::<_, Vec<usize>>::default();
        for (index, (edge, path)) in graph.edges.iter().zip(&coordinates.layers.paths).enumerate() {
            // Only a frame makes a layer so thick that parallel edges would run on top of each other for long.
            if has_frames && edge.anchors == [None; 2] && path.len() == 2 {
                bundles.entry((edge.from.min(edge.to), edge.from.max(edge.to))).or_default().push(index);
            }
        }
        let mut lanes = vec![Lane { nth: 0, count: 1 }; graph.edges.len()];
        for bundle in bundles.values() {
            for (nth, &edge) in bundle.iter().enumerate() {
                lanes[edge] = Lane { nth, count: bundle.len() };
            }
        }
        Router { coordinates, outlines, has_frames, lanes }
    }

    /// The corners between the ends of an edge that is no loop.
    pub(super) fn corners(&self, index: usize) -> Vec<Point> {
        let Coordinates { graph, layers, centres, .. } = self.coordinates;
        let (edge, path, lane) = (&graph.edges[index], &layers.paths[index], self.lanes[index]);
        let way = (centres[edge.to].x - centres[edge.from].x).signum();
        let first = End { vertex: edge.from, anchor: edge.anchors[0], way };
        let last = End { vertex: edge.to, anchor: edge.anchors[1], way: -way };
        let mut corners = self.start(first);
        corners.extend(path[1..path.len() - 1].iter().flat_map(|&slot| [self.side(slot, -way), self.side(slot, way)]));
        corners.extend(self.start(last).into_iter().rev());
        corners.dedup();
        let stray = self.stray(edge, lane);
        if self.hits(first, corners[1], stray) {
            corners.insert(1, self.exit(first, corners[1], lane));
        }
        let before = corners.len() - 2;
        if self.hits(last, corners[before], stray) {
            corners.insert(before + 1, self.exit(last, corners[before], lane));
            // The new corner has turned the first segment, and a frame is large enough to be in its way now.
            if self.has_frames && before == 0 && self.hits(first, corners[1], stray) {
                corners.insert(1, self.exit(first, corners[1], lane));
            }
        }
        straightened(&corners)
    }

    /// The centre of a figure, or the anchor on a frame and the point where the edge has left the frame's layer.
    fn start(&self, end: End) -> Vec<Point> {
        let centre = self.coordinates.centres[end.vertex];
        let Some(anchor) = end.anchor else { return vec![centre] };
        let start = centre + self.coordinates.turn(anchor.to_size()).to_vec2();
        vec![start, Point::new(self.side(end.vertex, end.way).x + end.way * EXIT_DISTANCE, start.y)]
    }

    /// Where a line through the centre of a slot leaves its layer.
    fn side(&self, slot: usize, way: f64) -> Point {
        self.coordinates.centres[slot] + Vec2::new(way * self.coordinates.thickness[slot] / 2.0, 0.0)
    }

    /// How far an edge may end up from its corners: parallel edges are bent apart, and one to a wide box aims off centre.
    fn stray(&self, edge: &Edge, lane: Lane) -> f64 {
        let off_centre = |vertex: usize, anchor: Option<Vec2>| {
            let size = self.outlines[vertex].rect.size();
            if anchor.is_some() { 0.0 } else { (size.width - size.height).max(0.0) / 2.0 }
        };
        let aim = off_centre(edge.from, edge.anchors[0]).max(off_centre(edge.to, edge.anchors[1]));
        aim + (lane.count - 1) as f64 * PARALLEL_GAP / 2.0
    }

    /// Whether the line from a figure to `other` comes near something else in the figure's layer. It must keep clear of
    /// a frame even if it strays.
    fn hits(&self, end: End, other: Point, stray: f64) -> bool {
        let Coordinates { graph, centres, .. } = self.coordinates;
        let line = Line::new(self.coordinates.on_page(centres[end.vertex]), self.coordinates.on_page(other));
        let is_beside = |&vertex: &usize| vertex != end.vertex && centres[vertex].x == centres[end.vertex].x;
        let is_hit = |vertex: usize| {
            let margin = if graph.vertices[vertex].role == Role::Frame { CLEARANCE + stray } else { CLEARANCE };
            self.outlines[vertex].is_near(line, margin)
        };
        end.anchor.is_none() && (0..self.outlines.len()).filter(is_beside).any(is_hit)
    }

    /// The corner by which an edge leaves the layer of a figure on its way to `other`.
    fn exit(&self, end: End, other: Point, lane: Lane) -> Point {
        let reach = self.coordinates.room[end.vertex].height / 2.0;
        let half_bundle = ((lane.count - 1) as f64 * LANE_WIDTH / 2.0).min(reach);
        let wanted = (other.y - self.coordinates.centres[end.vertex].y) * EXIT_LEAN;
        let middle = wanted.clamp(half_bundle - reach, reach - half_bundle);
        let lean = (middle - half_bundle + lane.nth as f64 * LANE_WIDTH).min(reach);
        self.side(end.vertex, end.way) + Vec2::new(end.way * EXIT_DISTANCE, lean)
    }
}

/// The inner corners, without those that hardly turn the line.
pub(super) fn straightened(corners: &[Point]) -> Vec<Point> {
    let mut kept = vec![corners[0]];
    for pair in corners[1..].windows(2) {
        let (before, corner, after) = (kept[kept.len() - 1], pair[0], pair[1]);
        if (corner - before).cross(after - before).abs() > MIN_BEND * before.distance(after) {
            kept.push(corner);
        }
    }
    kept.split_off(1)
}
