//! Layer assignment, the second phase of Sugiyama's method, and the order within each layer.
//!
//! The result is a proper layering, in which every edge joins two neighbouring layers. To get there, a long edge is
//! given a dummy vertex in each layer that it crosses. A *slot* is a place in a layer, held by either a real vertex or
//! a dummy one.
//!
//! The `rust_sugiyama` library does the ranking and the ordering, but it does not tell where it leads a long edge. So
//! it runs twice: once for the layers, and once more, in [`crossings`], with our own dummy vertices.
//!
//! Ports take no part in the ranking. They get a layer of their own before all others, or after them.

use super::crossings::{self, arrange, simple_edges};
use super::{Direction, Edge, LayoutGraph, Side, acyclic};
use crate::picture::Flow;

/// Past this many dummy vertices, the longest edges get none, and are drawn straight. A larger value would take longer
/// to order.
const MAX_DUMMIES: usize = 5000;

/// The first slots are the real vertices. The others are dummy vertices, where edges may bend.
#[derive(Clone, Default)]
pub(super) struct Layers {
    /// For each slot, its layer.
    pub(super) rank: Vec<usize>,
    /// The library's position of each slot across the layers, for slots of unit size.
    pub(super) across: Vec<f64>,
    /// For each connected component, its layers, each in order.
    pub(super) components: Vec<Vec<Vec<usize>>>,
    /// For each edge, its slots from its source to its target. A loop has one.
    pub(super) paths: Vec<Vec<usize>>,
}

impl Layers {
    pub(super) fn of(graph: &LayoutGraph) -> Layers {
        let is_inner = |edge: &Edge| graph.port(edge.from).is_none() && graph.port(edge.to).is_none();
        let inner = LayoutGraph { edges: graph.edges.iter().copied().filter(is_inner).collect(), ..graph.clone() };
        let mut inner_ends = Vec::with_capacity(inner.edges.len());
        for (edge, is_reversed) in inner.edges.iter().zip(acyclic::reversed_edges(&inner)) {
            inner_ends.push(if is_reversed { (edge.to, edge.from) } else { (edge.from, edge.to) });
        }
        // Labelled edges span two layers at least, and the label goes between.
        let spread = if graph.flow == Flow::Discovery { 2 } else { 1 };
        let mut rank: Vec<_> = ranks(graph, &inner_ends).into_iter().map(|layer| layer * spread).collect();
        rank_ports(graph, &mut rank);
        let reversed: Vec<_> = graph.edges.iter().map(|edge| rank[edge.from] > rank[edge.to]).collect();
        let mut ends = Vec::with_capacity(reversed.len());
        for (edge, &is_reversed) in graph.edges.iter().zip(&reversed) {
            ends.push(if is_reversed { (edge.to, edge.from) } else { (edge.from, edge.to) });
        }
        let longest = longest_routed(ends.iter().map(|&(from, to)| rank[to] - rank[from]).collect()).max(spread);
        let mut paths = Vec::with_capacity(ends.len());
        for &(from, to) in &ends {
            paths.push(add_dummies(&mut rank, from, to, longest));
        }
        let steps = paths.iter().flat_map(|path| path.windows(2)).map(|pair| (pair[0], pair[1]));
        let steps: Vec<_> = steps.filter(|&(from, to)| rank[to] == rank[from] + 1).collect();
        let mut across = vec![0.0; rank.len()];
        let mut components = Vec::new();
        for mut slots in crossings::reduce(&rank, &steps) {
            for placed in &slots {
                rank[placed.vertex] = placed.layer;
                across[placed.vertex] = placed.position;
            }
            slots.sort_by(|a, b| {
                a.layer.cmp(&b.layer).then(a.position.total_cmp(&b.position)).then(a.vertex.cmp(&b.vertex))
            });
            let layers = slots.chunk_by(|a, b| a.layer == b.layer);
            components.push(layers.map(|layer| layer.iter().map(|placed| placed.vertex).collect()).collect());
        }
        for (path, is_reversed) in paths.iter_mut().zip(reversed) {
            if is_reversed {
                path.reverse();
            }
        }
        Layers { rank, across, components, paths }
    }

    /// A layer for each vertex, which needs no library. Edges run straight, through whatever is in their way.
    pub(super) fn in_a_row(graph: &LayoutGraph) -> Layers {
        let count = graph.vertices.len();
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by_key(|&vertex| graph.port(vertex).map_or(1, |side| if side == Side::Before { 0 } else { 2 }));
        let mut rank = vec![0; count];
        for (layer, &vertex) in order.iter().enumerate() {
            rank[vertex] = layer;
        }
        let components = vec![order.into_iter().map(|vertex| vec![vertex]).collect()];
        let paths = graph.edges.iter().map(|edge| vec![edge.from, edge.to]).collect();
        Layers { rank, across: vec![0.0; count], components, paths }
    }

    /// The pieces of the edges that join two neighbouring layers. Each end is a slot, and how far across from the slot's
    /// centre the piece meets it.
    pub(super) fn segments(&self, graph: &LayoutGraph, direction: Direction) -> Vec<[(usize, f64); 2]> {
        let mut segments = Vec::new();
        for (edge, path) in graph.edges.iter().zip(&self.paths) {
            let end = |slot: usize| {
                let anchor = [edge.from, edge.to].iter().position(|&end| end == slot).and_then(|end| edge.anchors[end]);
                (slot, anchor.map_or(0.0, |anchor| direction.turn(anchor.to_size()).height))
            };
            let pairs = path.windows(2).filter(|pair| self.rank[pair[0]].abs_diff(self.rank[pair[1]]) == 1);
            segments.extend(pairs.map(|pair| [end(pair[0]), end(pair[1])]));
        }
        segments
    }
}

/// Moves the ports into a new first layer and a new last one.
fn rank_ports(graph: &LayoutGraph, rank: &mut [usize]) {
    if (0..rank.len()).all(|vertex| graph.port(vertex).is_none()) {
        return;
    }
    let last = rank.iter().max().map_or(0, |last| last + 2);
    for (vertex, rank) in rank.iter_mut().enumerate() {
        *rank = match graph.port(vertex) {
            Some(Side::Before) => 0,
            None => *rank + 1,
            Some(Side::After) => last,
        };
    }
}

/// A vertex in front of all roots draws them into the first layer, where that makes no other edge longer.
fn ranks(graph: &LayoutGraph, ends: &[(usize, usize)]) -> Vec<usize> {
    let count = graph.vertices.len();
    let roots = (0..count).filter(|&vertex| graph.vertices[vertex].root).map(|root| (count, root));
    let mut rank = vec![0; count + 1];
    let edges = simple_edges(ends.iter().copied().chain(roots));
    for placed in arrange(count + 1, &edges, false).into_iter().flatten() {
        rank[placed.vertex] = placed.layer;
    }
    rank.truncate(count);
    rank
}

/// The longest span for which all edges up to that span get their dummy vertices.
fn longest_routed(mut spans: Vec<usize>) -> usize {
    spans.sort_unstable();
    let mut dummies = 0;
    for span in spans {
        dummies += span.saturating_sub(1);
        if dummies > MAX_DUMMIES {
            return span - 1;
        }
    }
    usize::MAX
}

/// Returns the slots of the edge, from its source to its target.
fn add_dummies(rank: &mut Vec<usize>, from: usize, to: usize, longest: usize) -> Vec<usize> {
    let first = rank.len();
    if rank[to] - rank[from] <= longest {
        rank.extend(rank[from] + 1..rank[to]);
    }
    let mut path = vec![from];
    path.extend(first..rank.len());
    if from != to {
        path.push(to);
    }
    path
}
