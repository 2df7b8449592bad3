//! Layer assignment, the second phase of Sugiyama's method, and the order within each layer.
//!
//! The result is a proper layering, in which every edge joins two neighbouring layers. To get there, a long edge is
//! given a dummy vertex in each layer that it crosses. A *slot* is a place in a layer, held by either a real vertex or
//! a dummy one.
//!
//! The `rust_sugiyama` library does the ranking and the ordering, but it does not tell where it leads a long edge. So
//! it runs twice: once for the layers, and once more, in [`crossings`], with our own dummy vertices.

use super::crossings::{self, arrange, simple_edges};
use super::{LayoutGraph, acyclic};
use crate::picture::Flow;

/// Past this many dummy vertices, the longest edges get none, and are drawn straight. A larger value would take longer
/// to order.
const MAX_DUMMIES: usize = 5000;

/// The first slots are the real vertices. The others are dummy vertices, where edges may bend.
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
        let reversed = acyclic::reversed_edges(graph);
        let mut ends = Vec::with_capacity(reversed.len());
        for (edge, &is_reversed) in graph.edges.iter().zip(&reversed) {
            ends.push(if is_reversed { (edge.to, edge.from) } else { (edge.from, edge.to) });
        }
        // Labelled edges span two layers at least, and the label goes between.
        let spread = if graph.flow == Flow::Discovery { 2 } else { 1 };
        let mut rank: Vec<_> = ranks(graph, &ends).into_iter().map(|layer| layer * spread).collect();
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
