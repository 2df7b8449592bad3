//! Draws a graph in layers, by Sugiyama's method.
//!
//! The method has four phases. [`acyclic`](super::acyclic) reverses some edges to remove the cycles.
//! [`layers`](super::layers) assigns each vertex to a layer. [`crossings`](super::crossings) orders each layer so that
//! few edges cross. This module does the last phase, coordinate assignment, and [`routes`](super::routes) then leads
//! the edges through their dummy vertices.
//!
//! Each slot gets room for its figure and its label. [`spacing`](super::spacing) and [`align`](super::align) place the
//! slots within their layers, and each layer is as thick as its thickest slot, so no two figures overlap.
//!
//! The work is done in [`Coordinates`] where x runs from one layer to the next and y runs across, within a layer. For a
//! drawing that runs down the page, the two are swapped at the end.

use kurbo::{Point, Size, Vec2};
use petri_net::Table;

use super::layers::Layers;
use super::routes::{EXIT_DISTANCE, Router};
use super::spacing::{Pull, Spacing};
use super::{Direction, Drawing, LayoutGraph, Role, Side, positioned};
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
/// The same for an edge to a frame. Such edges come in bundles, which are hard to follow when they are steep.
const GAP_PER_SLANT_AT_FRAME: f64 = 0.55;
/// The gap beside a layer of ports, which the padding of the frame adds to.
const PORT_GAP: f64 = 10.0;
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

pub(super) fn draw(graph: &LayoutGraph, direction: Option<Direction>) -> (Drawing, Direction) {
    let layers = Layers::of(graph);
    let coordinates = match direction {
        Some(direction) => Coordinates::new(graph, &layers, direction),
        None => {
            let right = Coordinates::new(graph, &layers, Direction::Right);
            let down = Coordinates::new(graph, &layers, Direction::Down);
            if reads_better_to_the_right(graph, right.extent(), down.extent()) { right } else { down }
        }
    };
    (coordinates.drawing(), coordinates.direction)
}

pub(super) fn draw_layers(graph: &LayoutGraph, layers: &Layers, direction: Direction) -> Drawing {
    Coordinates::new(graph, layers, direction).drawing()
}

/// Compares the sizes of a graph's two drawings, by how many times larger than [`PAGE`] a page must be to hold them.
pub(super) fn reads_better_to_the_right(graph: &LayoutGraph, right: Size, down: Size) -> bool {
    let pages = |size: Size| (size.width / PAGE.width).max(size.height / PAGE.height);
    let bias = if graph.flow == Flow::Tokens { NET_BIAS } else { MARKING_GRAPH_BIAS };
    pages(right) * bias <= pages(down)
}

/// The coordinates of the slots, for one direction.
pub(super) struct Coordinates<'a> {
    pub(super) graph: &'a LayoutGraph,
    pub(super) layers: &'a Layers,
    direction: Direction,
    /// For each slot, the room that it takes with its label.
    pub(super) room: Vec<Size>,
    pub(super) centres: Vec<Point>,
    /// For each slot, the thickness of its layer.
    pub(super) thickness: Vec<f64>,
}

impl<'a> Coordinates<'a> {
    fn new(graph: &'a LayoutGraph, layers: &'a Layers, direction: Direction) -> Self {
        let (centres, thickness) = (vec![Point::ZERO; layers.rank.len()], vec![0.0; layers.rank.len()]);
        let mut this = Coordinates { graph, layers, direction, room: Vec::new(), centres, thickness };
        this.room = this.rooms();
        let ranks = this.place_across();
        this.place_along(&ranks);
        this
    }

    pub(super) fn turn(&self, size: Size) -> Size {
        self.direction.turn(size)
    }

    pub(super) fn on_page(&self, point: Point) -> Point {
        self.turn(point.to_vec2().to_size()).to_vec2().to_point()
    }

    /// The size of the drawing on the page, up to its last centres.
    fn extent(&self) -> Size {
        self.turn(self.centres.iter().fold(Size::ZERO, |size, centre| size.max(centre.to_vec2().to_size())))
    }

    fn rooms(&self) -> Vec<Size> {
        let mut room = vec![Size::new(0.0, EDGE_GAP); self.layers.rank.len()];
        for (slot, vertex) in self.graph.vertices.iter().enumerate() {
            if self.graph.port(slot).is_some() {
                continue;
            }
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
        let column_height = self.column_height(breadth.iter().sum());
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

    /// Past this height, the next component starts a new column.
    fn column_height(&self, total_breadth: f64) -> f64 {
        let mut thickness = TYPICAL_SLOT_THICKNESS;
        for (vertex, room) in self.graph.vertices.iter().zip(&self.room) {
            match vertex.role {
                Role::Figure => {}
                Role::Frame => thickness = thickness.max(room.width / PAGE.width),
                // The edge of a port runs on to the border, and a second column would be in its way.
                Role::Port(_) => return f64::INFINITY,
            }
        }
        (total_breadth * thickness).sqrt().max(MIN_COLUMN_HEIGHT)
    }

    /// For each slot, the pulls of its neighbours.
    fn pulls(&self) -> Table<Pull> {
        let is_dummy = |slot| usize::from(slot >= self.graph.vertices.len() || self.graph.port(slot).is_some());
        let segments = self.layers.segments(self.graph, self.direction);
        let pulls = segments.iter().flat_map(|&[(from, from_offset), (to, to_offset)]| {
            let (weight, offset) = (STRAIGHTNESS_WEIGHTS[is_dummy(from) + is_dummy(to)], to_offset - from_offset);
            [(from, Pull { slot: to, weight, offset }), (to, Pull { slot: from, weight, offset: -offset })]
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
        for (vertex, &rank) in ranks.iter().enumerate() {
            match self.graph.port(vertex) {
                Some(Side::Before) if rank == 0 => gap[rank] = PORT_GAP,
                Some(Side::After) if rank + 1 == count => gap[rank.saturating_sub(1)] = PORT_GAP,
                _ => {}
            }
        }
        let is_frame = |slot: usize| self.graph.vertices.get(slot).is_some_and(|vertex| vertex.role == Role::Frame);
        for [(from, from_offset), (to, to_offset)] in self.layers.segments(self.graph, self.direction) {
            let rank = ranks[from].min(ranks[to]);
            let slant = (self.centres[from].y + from_offset - self.centres[to].y - to_offset).abs();
            let wanted = if is_frame(from) || is_frame(to) {
                2.0 * EXIT_DISTANCE + slant * GAP_PER_SLANT_AT_FRAME
            } else {
                slant * GAP_PER_SLANT * share
            };
            gap[rank] = gap[rank].max(wanted.min(MAX_LAYER_GAP));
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
        let router = Router::new(self, self.graph.outlines(&centres));
        let (mut bends, mut label_room) = (Vec::new(), Vec::new());
        for (index, (edge, path)) in self.graph.edges.iter().zip(&self.layers.paths).enumerate() {
            let label = self.turn(edge.label);
            let (corners, room) = match path[..] {
                [vertex] => self.self_loop(vertex, label),
                _ => (router.corners(index), self.label_slot(path).map(|slot| self.centres[slot])),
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
}
