//! Reduces the crossings that come from the order of the ports on a frame.
//!
//! The layers were ordered as if every edge met its vertex in the middle. An edge meets a frame at a fixed port, so two
//! edges to one frame can cross too. This is the barycentre heuristic again, with a port counted as a fraction of its
//! frame's position. It sweeps forwards and backwards, and keeps the order with the fewest crossings, so the result is
//! never worse than the order that it starts from.

use petri_net::Table;

use super::layers::Layers;
use super::{Direction, LayoutGraph, Role};

/// More sweeps seldom find a better order.
const SWEEPS: usize = 4;

/// Where a segment meets a slot. The fraction lies between -0.5 and 0.5.
#[derive(Clone, Copy, Default)]
struct End {
    slot: usize,
    fraction: f64,
}

/// The segments of a graph, and the place of each slot in its layer.
struct Sweep {
    /// For each slot, its segments to the layer before and to the layer after, each with the slot's own end first.
    segments: [Table<[End; 2]>; 2],
    position: Vec<f64>,
}

pub(super) fn reordered(graph: &LayoutGraph, layers: &Layers, direction: Direction) -> Layers {
    let mut result = layers.clone();
    if graph.vertices.iter().all(|vertex| vertex.role != Role::Frame) {
        return result;
    }
    let mut sweep = Sweep::new(graph, layers, direction);
    for (component, before) in result.components.iter_mut().zip(&layers.components) {
        *component = sweep.best_order(before);
        for (&slot, &replaced) in component.iter().flatten().zip(before.iter().flatten()) {
            result.across[slot] = layers.across[replaced];
        }
    }
    result
}

impl Sweep {
    fn new(graph: &LayoutGraph, layers: &Layers, direction: Direction) -> Sweep {
        let end = |(slot, offset): (usize, f64)| {
            let breadth = graph.vertices.get(slot).map_or(0.0, |vertex| direction.turn(vertex.size).height);
            End { slot, fraction: offset / breadth.max(1.0) }
        };
        let mut forwards = Vec::new();
        for segment in layers.segments(graph, direction) {
            let [from, to] = segment.map(end);
            forwards.push(if layers.rank[from.slot] < layers.rank[to.slot] { [from, to] } else { [to, from] });
        }
        let count = layers.rank.len();
        let before = Table::grouped(count, forwards.iter().map(|&[from, to]| (to.slot, [to, from])));
        let after = Table::grouped(count, forwards.iter().map(|&[from, to]| (from.slot, [from, to])));
        Sweep { segments: [before, after], position: vec![0.0; count] }
    }

    fn best_order(&mut self, start: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut order = start.to_vec();
        for layer in &order {
            self.number(layer);
        }
        let (mut best, mut fewest) = (order.clone(), self.crossings(&order));
        for sweep in 0..SWEEPS {
            if fewest == 0 {
                break;
            }
            let side = sweep % 2;
            for step in 0..order.len() {
                let layer = &mut order[if side == 0 { step } else { start.len() - 1 - step }];
                let mut keyed: Vec<_> = layer.iter().map(|&slot| (self.barycentre(slot, side), slot)).collect();
                // A slot without neighbours on that side keeps its place.
                let mut moving: Vec<_> = keyed.iter().filter_map(|&(key, slot)| Some((key?, slot))).collect();
                moving.sort_by(|a, b| a.0.total_cmp(&b.0));
                for (entry, (_, slot)) in keyed.iter_mut().filter(|entry| entry.0.is_some()).zip(moving) {
                    entry.1 = slot;
                }
                *layer = keyed.into_iter().map(|(_, slot)| slot).collect();
                self.number(layer);
            }
            let found = self.crossings(&order);
            if found < fewest {
                (best, fewest) = (order.clone(), found);
            }
        }
        best
    }

    fn number(&mut self, layer: &[usize]) {
        for (position, &slot) in layer.iter().enumerate() {
            self.position[slot] = position as f64;
        }
    }

    fn at(&self, end: End) -> f64 {
        self.position[end.slot] + end.fraction
    }

    fn barycentre(&self, slot: usize, side: usize) -> Option<f64> {
        let segments = &self.segments[side][slot];
        let sum: f64 = segments.iter().map(|&[_, other]| self.at(other)).sum();
        if segments.is_empty() { None } else { Some(sum / segments.len() as f64) }
    }

    fn crossings(&self, order: &[Vec<usize>]) -> usize {
        let mut crossings = 0;
        for layer in order {
            let onwards = layer.iter().flat_map(|&slot| &self.segments[1][slot]);
            let lines: Vec<_> = onwards.map(|segment| segment.map(|end| self.at(end))).collect();
            for [source, target] in &lines {
                crossings += lines.iter().filter(|[from, to]| source < from && target > to).count();
            }
        }
        crossings
    }
}
