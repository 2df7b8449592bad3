//! Layers and the order within them, from the layout library.
//!
//! The library does not tell where it leads a long edge. So it runs twice: once for the layers, and once more with
//! a slot of ours wherever an edge crosses a layer.

use rust_sugiyama::configure::Config;

use super::{Skeleton, orient};
use crate::picture::Flow;

/// Past this many slots, the longest edges get none, and are drawn straight.
const MOST_SLOTS: usize = 5000;

/// The work for reducing crossings, in the units of [`sorting_cost`]: some hundredths of a second.
const EFFORT: usize = 40_000;
const MOST_TRIES: usize = 24;

/// For each connected component, its vertices with their layer and their position across the layers.
type Arrangement = Vec<Vec<(usize, usize, f64)>>;

/// The first slots are the vertices. The others are the bends of edges.
pub(super) struct Layers {
    pub(super) rank: Vec<usize>,
    /// The library's position of each slot across the layers, for slots of unit size.
    pub(super) across: Vec<f64>,
    /// For each connected component, its layers, each in order.
    pub(super) components: Vec<Vec<Vec<usize>>>,
    /// For each edge, its slots from its source to its target. A loop has one.
    pub(super) paths: Vec<Vec<usize>>,
}

impl Layers {
    pub(super) fn of(skeleton: &Skeleton) -> Layers {
        let reversed = orient::reversed_edges(skeleton);
        let ends =
            skeleton.edges.iter().zip(&reversed).map(|(e, &back)| if back { (e.to, e.from) } else { (e.from, e.to) });
        let ends: Vec<_> = ends.collect();
        // Labelled edges span two layers at least, and the label goes between.
        let spread = if skeleton.flow == Flow::Discovery { 2 } else { 1 };
        let mut rank: Vec<_> = ranks(skeleton, &ends).into_iter().map(|layer| layer * spread).collect();
        let longest = longest_routed(ends.iter().map(|&(from, to)| rank[to] - rank[from]).collect()).max(spread);
        let mut paths: Vec<_> = ends.iter().map(|&(from, to)| add_slots(&mut rank, from, to, longest)).collect();
        let steps = paths.iter().flat_map(|path| path.windows(2)).map(|pair| (pair[0], pair[1]));
        let steps: Vec<_> = steps.filter(|&(from, to)| rank[to] == rank[from] + 1).collect();
        let mut across = vec![0.0; rank.len()];
        let mut components = Vec::new();
        for mut slots in best_arrangement(rank.len(), &steps, EFFORT / sorting_cost(&rank)) {
            slots.iter().for_each(|&(slot, layer, position)| (rank[slot], across[slot]) = (layer, position));
            slots.sort_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)).then(a.0.cmp(&b.0)));
            let layers = slots.chunk_by(|a, b| a.1 == b.1);
            components.push(layers.map(|layer| layer.iter().map(|slot| slot.0).collect()).collect());
        }
        paths.iter_mut().zip(reversed).filter(|(_, back)| *back).for_each(|(path, _)| path.reverse());
        Layers { rank, across, components, paths }
    }
}

/// A vertex in front of all roots draws them into the first layer, where that makes no other edge longer.
fn ranks(skeleton: &Skeleton, ends: &[(usize, usize)]) -> Vec<usize> {
    let count = skeleton.vertices.len();
    let roots = (0..count).filter(|&vertex| skeleton.vertices[vertex].root).map(|root| (count, root));
    let mut rank = vec![0; count + 1];
    for (vertex, layer, _) in
        arrange(count + 1, &simple(ends.iter().copied().chain(roots)), false).into_iter().flatten()
    {
        rank[vertex] = layer;
    }
    rank.truncate(count);
    rank
}

/// The longest span for which all edges up to that span get their slots.
fn longest_routed(mut spans: Vec<usize>) -> usize {
    spans.sort_unstable();
    let mut slots = 0;
    let too_long = spans.into_iter().find(|span| {
        slots += span.saturating_sub(1);
        slots > MOST_SLOTS
    });
    too_long.map_or(usize::MAX, |span| span - 1)
}

fn add_slots(rank: &mut Vec<usize>, from: usize, to: usize, longest: usize) -> Vec<usize> {
    let first = rank.len();
    if rank[to] - rank[from] <= longest {
        rank.extend(rank[from] + 1..rank[to]);
    }
    [from].into_iter().chain(first..rank.len()).chain((from != to).then_some(to)).collect()
}

/// Without loops and repetitions. The library visits the last edge first, so this order keeps that of the text.
fn simple(edges: impl Iterator<Item = (usize, usize)>) -> Vec<(u32, u32)> {
    let mut edges: Vec<_> = edges.filter(|(from, to)| from != to).map(|(from, to)| (from as u32, to as u32)).collect();
    edges.sort_unstable_by(|a, b| b.cmp(a));
    edges.dedup();
    edges
}

/// The library ends each sweep by swapping neighbours, which is quadratic in the breadth of a layer.
fn sorting_cost(rank: &[usize]) -> usize {
    let mut breadths = vec![0; rank.iter().max().map_or(0, |last| last + 1)];
    rank.iter().for_each(|&layer| breadths[layer] += 1);
    breadths.iter().map(|breadth| breadth * (breadth + 10)).sum::<usize>().max(1)
}

/// The arrangement with the fewest crossings from several starts, or with no `tries`, one without the swapping.
/// Every edge joins two neighbouring layers.
fn best_arrangement(count: usize, edges: &[(usize, usize)], tries: usize) -> Arrangement {
    let (mut edges, mut random) = (simple(edges.iter().copied()), fastrand::Rng::with_seed(0));
    let mut best = arrange(count, &edges, tries > 0);
    let mut fewest = crossings(&best, count, &edges);
    for _ in 1..tries.min(MOST_TRIES) {
        if fewest == 0 {
            break;
        }
        random.shuffle(&mut edges);
        let other = arrange(count, &edges, true);
        let found = crossings(&other, count, &edges);
        if found < fewest {
            (best, fewest) = (other, found);
        }
    }
    best
}

fn crossings(arrangement: &Arrangement, count: usize, edges: &[(u32, u32)]) -> usize {
    let mut spots = vec![((0, 0), 0.0); count];
    for (component, vertices) in arrangement.iter().enumerate() {
        vertices.iter().for_each(|&(vertex, layer, position)| spots[vertex] = ((component, layer), position));
    }
    let line = |&(from, to): &(u32, u32)| (spots[from as usize].0, spots[from as usize].1, spots[to as usize].1);
    let mut lines: Vec<_> = edges.iter().map(line).collect();
    lines.sort_unstable_by_key(|line| line.0);
    let in_layer = |lines: &[(_, f64, f64)]| {
        lines.iter().map(|a| lines.iter().filter(|b| a.1 < b.1 && a.2 > b.2).count()).sum::<usize>()
    };
    lines.chunk_by(|a, b| a.0 == b.0).map(in_layer).sum()
}

fn arrange(count: usize, edges: &[(u32, u32)], transpose: bool) -> Arrangement {
    let vertices: Vec<_> = (0..count as u32).map(|vertex| (vertex, (0.0, 0.0))).collect();
    let config = Config { vertex_spacing: 1.0, transpose, ..Config::default() };
    let components = rust_sugiyama::from_vertices_and_edges(&vertices, edges, &config).into_iter();
    components.map(|(found, ..)| found.into_iter().map(|(v, (x, y))| (v, y.round() as usize, x)).collect()).collect()
}
