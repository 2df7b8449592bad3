//! Draws a graph in layers, by Sugiyama's method.
//!
//! The method has four phases. [`acyclic`](super::acyclic) reverses some edges to remove the cycles.
//! [`layers`](super::layers) assigns each vertex to a layer. [`crossings`](super::crossings) orders each layer so that
//! few edges cross. This module does the last phase, coordinate assignment, and then routes the edges through their
//! dummy vertices.
//!
//! Each slot gets room for its figure and its label. [`spacing`](super::spacing) and [`align`](super::align) place the
//! slots within their layers, and each layer is as thick as its thickest slot, so no two figures overlap.
//!
//! The work is done in a [`Frame`], where x runs from one layer to the next and y runs across, within a layer. For a
//! drawing that runs down the page, the two are swapped at the end.

use kurbo::{Line, Point, Size, Vec2};
use petri_net::Table;

use super::layers::Layers;
use super::spacing::Spacing;
use super::{Direction, Drawing, LayoutGraph, Outline, positioned};
use crate::picture::Flow;

// Lengths are in pixels. Larger gaps are easier to read, and fit less on a page.
const FIGURE_GAP: f64 = 22.0;
const EDGE_GAP: f64 = 14.0;
const LAYER_GAP: f64 = 34.0;
const MAX_LAYER_GAP: f64 = 8.0 * LAYER_GAP;
const COMPONENT_GAP: f64 = 12.0;
/// The gap between two layers is at least this share of the distance that an edge runs across. A larger value makes
/// edges less steep.
const GAP_PER_SLANT: f64 = 0.3;
/// With a layer for the labels, each edge has two gaps to cross, so each gap gets only this share of its size.
const GAP_SHARE_WITH_LABELS: f64 = 0.6;
/// The room round an edge's label between two layers, and between a loop and its label.
const EDGE_LABEL_PADDING: f64 = 8.0;
const LOOP_LABEL_PADDING: f64 = 4.0;
/// How far a loop stands out from its figure.
const LOOP_REACH: f64 = 30.0;
/// The shape of the page that a drawing should fill.
const PAGE: Size = Size::new(1.3, 1.0);
/// Nets are read from the left and graphs of markings from the top, unless the other direction is clearly better. The
/// size of the drawing that runs to the right is multiplied by one of these before the two are compared.
const NET_BIAS: f64 = 0.6;
const MARKING_GRAPH_BIAS: f64 = 1.3;
/// A column of components is about as high as a square of slots this thick, so that many components fill a page.
const TYPICAL_SLOT_THICKNESS: f64 = 100.0;
const MIN_COLUMN_HEIGHT: f64 = 600.0;
/// How much it matters that a segment is straight, by the number of dummy vertices at its ends. A long edge should be
/// straight in its middle, and figures should line up with each other before they line up with its ends.
const STRAIGHTNESS_WEIGHTS: [f64; 3] = [3.0, 1.0, 6.0];
/// An edge that passes nearer than this to a figure gets another corner.
const CLEARANCE: f64 = 7.0;
/// That corner lies this far outside the layer, and leans by this share towards the next corner.
const EXIT_DISTANCE: f64 = 10.0;
const EXIT_LEAN: f64 = 0.125;
/// A corner is dropped if it is nearer than this to the line that would replace it.
const MIN_BEND: f64 = 1.5;

pub(super) fn draw(graph: &LayoutGraph, direction: Option<Direction>) -> (Drawing, Direction) {
    let layers = Layers::of(graph);
    let frame = match direction {
        Some(direction) => Frame::new(graph, &layers, direction),
        None => {
            let right = Frame::new(graph, &layers, Direction::Right);
            let down = Frame::new(graph, &layers, Direction::Down);
            let bias = if graph.flow == Flow::Tokens { NET_BIAS } else { MARKING_GRAPH_BIAS };
            if right.page_size() * bias <= down.page_size() { right } else { down }
        }
    };
    (frame.drawing(), frame.direction)
}

/// The coordinates of the slots, for one direction.
struct Frame<'a> {
    graph: &'a LayoutGraph,
    layers: &'a Layers,
    direction: Direction,
    /// For each slot, the room that it takes with its label.
    room: Vec<Size>,
    centres: Vec<Point>,
    /// For each slot, the thickness of its layer.
    thickness: Vec<f64>,
}

impl<'a> Frame<'a> {
    fn new(graph: &'a LayoutGraph, layers: &'a Layers, direction: Direction) -> Self {
        let (centres, thickness) = (vec![Point::ZERO; layers.rank.len()], vec![0.0; layers.rank.len()]);
        let mut frame = Frame { graph, layers, direction, room: Vec::new(), centres, thickness };
        frame.room = frame.rooms();
        let ranks = frame.place_across();
        frame.place_along(&ranks);
        frame
    }

    /// From the page to the frame, or back.
    fn turn(&self, size: Size) -> Size {
        if self.direction == Direction::Right { size } else { Size::new(size.height, size.width) }
    }

    fn on_page(&self, point: Point) -> Point {
        self.turn(point.to_vec2().to_size()).to_vec2().to_point()
    }

    /// How many times larger than [`PAGE`] a page must be to hold the drawing.
    fn page_size(&self) -> f64 {
        let corner = self.centres.iter().fold(Size::ZERO, |size, centre| size.max(centre.to_vec2().to_size()));
        let size = self.turn(corner);
        (size.width / PAGE.width).max(size.height / PAGE.height)
    }

    fn rooms(&self) -> Vec<Size> {
        let mut room = vec![Size::new(0.0, EDGE_GAP); self.layers.rank.len()];
        for (slot, vertex) in self.graph.vertices.iter().enumerate() {
            let (shape, label) = (self.turn(vertex.size), self.turn(vertex.label));
            // Above or below a figure, a label may reach into the gaps between the layers.
            let length = if self.direction == Direction::Right { label.width - LAYER_GAP / 2.0 } else { 0.0 };
            room[slot] = Size::new(shape.width.max(length), shape.height + label.height + FIGURE_GAP);
        }
        for (edge, path) in self.graph.edges.iter().zip(&self.layers.paths) {
            let label = self.turn(edge.label);
            if edge.from == edge.to {
                room[edge.from].height += 2.0 * (LOOP_REACH + label.height);
            } else if let Some(slot) = self.label_slot(path) {
                room[slot] = Size::new(label.width, label.height + EDGE_GAP);
            }
        }
        room
    }

    /// The dummy vertex that holds an edge's label: one near the middle, in a layer without figures.
    fn label_slot(&self, path: &[usize]) -> Option<usize> {
        let middle = ((path.len() - 1) / 2).saturating_sub(1) | 1;
        if self.graph.flow == Flow::Discovery && path.len() > 2 { Some(path[middle]) } else { None }
    }

    /// Stacks the components, in several columns if there are many. Returns each slot's layer on the page.
    fn place_across(&mut self) -> Vec<usize> {
        let breadth: Vec<_> = self.room.iter().map(|room| room.height).collect();
        let mean = breadth.iter().sum::<f64>() / breadth.len().max(1) as f64;
        let mut across: Vec<_> = self.layers.across.iter().map(|position| position * mean).collect();
        let spacing = Spacing { breadth: &breadth, pulls: &self.pulls() };
        let column_height = (breadth.iter().sum::<f64>() * TYPICAL_SLOT_THICKNESS).sqrt().max(MIN_COLUMN_HEIGHT);
        let (mut ranks, mut used, mut first_rank, mut next_rank) = (self.layers.rank.clone(), 0.0, 0, 0);
        for component in &self.layers.components {
            spacing.settle(component, &mut across);
            spacing.align(component, &mut across);
            let slots = || component.iter().flatten().copied();
            let low = slots().map(|slot| across[slot] - breadth[slot] / 2.0).fold(f64::MAX, f64::min);
            let high = slots().map(|slot| across[slot] + breadth[slot] / 2.0).fold(f64::MIN, f64::max);
            if used > column_height {
                (used, first_rank) = (0.0, next_rank);
            }
            for slot in slots() {
                self.centres[slot].y = across[slot] - low + used;
                ranks[slot] += first_rank;
                next_rank = next_rank.max(ranks[slot] + 1);
            }
            used += high - low + COMPONENT_GAP;
        }
        ranks
    }

    /// The pieces of the edges that join two neighbouring layers.
    fn segments(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let segments = self.layers.paths.iter().flat_map(|path| path.windows(2)).map(|pair| (pair[0], pair[1]));
        segments.filter(|&(from, to)| self.layers.rank[from].abs_diff(self.layers.rank[to]) == 1)
    }

    /// For each slot, its neighbours, each with the weight of the segment that leads there.
    fn pulls(&self) -> Table<(usize, f64)> {
        let is_dummy = |slot| usize::from(slot >= self.graph.vertices.len());
        let pulls = self.segments().flat_map(|(from, to)| {
            let weight = STRAIGHTNESS_WEIGHTS[is_dummy(from) + is_dummy(to)];
            [(from, (to, weight)), (to, (from, weight))]
        });
        Table::grouped(self.room.len(), pulls)
    }

    /// Two layers stand further apart where the edges between them run far across.
    fn place_along(&mut self, ranks: &[usize]) {
        let count = ranks.iter().max().map_or(0, |last| last + 1);
        let share = if self.graph.flow == Flow::Tokens { 1.0 } else { GAP_SHARE_WITH_LABELS };
        let (mut thickness, mut gap) = (vec![0.0f64; count], vec![LAYER_GAP * share; count]);
        for (&rank, room) in ranks.iter().zip(&self.room) {
            thickness[rank] = thickness[rank].max(room.width);
        }
        for (from, to) in self.segments() {
            let rank = ranks[from].min(ranks[to]);
            let slant = (self.centres[from].y - self.centres[to].y).abs();
            gap[rank] = gap[rank].max((slant * GAP_PER_SLANT * share).min(MAX_LAYER_GAP));
        }
        for (edge, path) in self.graph.edges.iter().zip(&self.layers.paths) {
            if path.len() == 2 && edge.label != Size::ZERO {
                let rank = ranks[edge.from].min(ranks[edge.to]);
                gap[rank] = gap[rank].max(LAYER_GAP + self.turn(edge.label).width + EDGE_LABEL_PADDING);
            }
        }
        let mut start = vec![0.0; count + 1];
        for rank in 0..count {
            start[rank + 1] = start[rank] + thickness[rank] + gap[rank];
        }
        for (slot, &rank) in ranks.iter().enumerate() {
            self.centres[slot].x = start[rank] + thickness[rank] / 2.0;
            self.thickness[slot] = thickness[rank];
        }
    }

    fn drawing(&self) -> Drawing {
        let vertices = &self.centres[..self.graph.vertices.len()];
        let centres: Vec<_> = vertices.iter().map(|&centre| self.on_page(centre)).collect();
        let outlines = self.graph.outlines(&centres);
        let (mut bends, mut label_room) = (Vec::new(), Vec::new());
        for (edge, path) in self.graph.edges.iter().zip(&self.layers.paths) {
            let label = self.turn(edge.label);
            let (corners, room) = match path[..] {
                [vertex] => self.self_loop(vertex, label),
                _ => (self.corners(path, &outlines), self.label_slot(path).map(|slot| self.centres[slot])),
            };
            bends.push(corners.into_iter().map(|corner| self.on_page(corner)).collect());
            label_room.push(room.map(|middle| self.on_page(middle)));
        }
        positioned::separate_parallel_edges(self.graph, &centres, &mut bends);
        Drawing { centres, bends, label_room }
    }

    fn self_loop(&self, vertex: usize, label: Size) -> (Vec<Point>, Option<Point>) {
        let shape = self.turn(self.graph.vertices[vertex].size);
        let tip = self.centres[vertex] + Vec2::new(0.0, shape.height / 2.0 + LOOP_REACH);
        let side = Vec2::new(LOOP_REACH / 2.0, 0.0);
        (vec![tip - side, tip + side], Some(tip + Vec2::new(0.0, label.height / 2.0 + LOOP_LABEL_PADDING)))
    }

    /// An edge crosses each layer straight. It leaves its own figures' layers at any angle that hits no other figure.
    fn corners(&self, path: &[usize], outlines: &[Outline]) -> Vec<Point> {
        let (first, last) = (path[0], path[path.len() - 1]);
        let way = (self.centres[last].x - self.centres[first].x).signum();
        let side =
            |slot: usize, sign: f64| self.centres[slot] + Vec2::new(sign * way * self.thickness[slot] / 2.0, 0.0);
        let mut corners = vec![self.centres[first]];
        corners.extend(path[1..path.len() - 1].iter().flat_map(|&slot| [side(slot, -1.0), side(slot, 1.0)]));
        corners.push(self.centres[last]);
        corners.dedup();
        let hits = |end: usize, other: Point| {
            let line = Line::new(self.on_page(self.centres[end]), self.on_page(other));
            let beside = |vertex: usize| vertex != end && self.centres[vertex].x == self.centres[end].x;
            outlines.iter().enumerate().any(|(vertex, outline)| beside(vertex) && outline.is_near(line, CLEARANCE))
        };
        let exit = |end: usize, sign: f64, other: Point| {
            let reach = self.room[end].height / 2.0;
            let lean = ((other.y - self.centres[end].y) * EXIT_LEAN).clamp(-reach, reach);
            side(end, sign) + Vec2::new(sign * way * EXIT_DISTANCE, lean)
        };
        if hits(first, corners[1]) {
            corners.insert(1, exit(first, 1.0, corners[1]));
        }
        let before = corners.len() - 2;
        if hits(last, corners[before]) {
            corners.insert(before + 1, exit(last, -1.0, corners[before]));
        }
        straightened(&corners)
    }
}

/// The inner corners, without those that hardly turn the line.
fn straightened(corners: &[Point]) -> Vec<Point> {
    let mut kept = vec![corners[0]];
    for pair in corners[1..].windows(2) {
        let (before, corner, after) = (kept[kept.len() - 1], pair[0], pair[1]);
        if (corner - before).cross(after - before).abs() > MIN_BEND * before.distance(after) {
            kept.push(corner);
        }
    }
    kept.split_off(1)
}
