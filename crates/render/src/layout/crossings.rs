//! Crossing reduction, the third phase of Sugiyama's method. It needs a proper layering: every edge must join two
//! neighbouring layers.
//!
//! The library sweeps over the layers, and ends each sweep with the transpose heuristic, which swaps neighbours. That
//! finds a local minimum, which depends on the order of the edges. So it is restarted with the edges shuffled, and the
//! best result is kept. The seed is fixed, so a graph always gets the same picture.
//!
//! Transposing is quadratic in the breadth of a layer. A broader graph gets fewer starts, and a very broad one gets a
//! single start without transposing.

use rust_sugiyama::configure::Config;

/// The work for reducing crossings, in the units of [`transposition_cost`]: some hundredths of a second.
const EFFORT: usize = 40_000;
/// Small graphs stop here. Further starts would cost time, and seldom find fewer crossings.
const MAX_STARTS: usize = 24;
/// The work for each vertex of a layer, apart from comparing it with the others.
const COST_PER_VERTEX: usize = 10;

/// Where the library puts a vertex.
pub(super) struct Placed {
    pub(super) vertex: usize,
    pub(super) layer: usize,
    /// Across the layers, for vertices of unit size.
    pub(super) position: f64,
}

/// The vertices of each connected component.
type Arrangement = Vec<Vec<Placed>>;

/// The arrangement with the fewest crossings from several starts. `rank` has the layer of each vertex.
pub(super) fn reduce(rank: &[usize], edges: &[(usize, usize)]) -> Arrangement {
    let (count, starts) = (rank.len(), EFFORT / transposition_cost(rank));
    let (mut edges, mut random) = (simple_edges(edges.iter().copied()), fastrand::Rng::with_seed(0));
    let mut best = arrange(count, &edges, starts > 0);
    let mut fewest = count_crossings(&best, count, &edges);
    for _ in 1..starts.min(MAX_STARTS) {
        if fewest == 0 {
            break;
        }
        random.shuffle(&mut edges);
        let other = arrange(count, &edges, true);
        let found = count_crossings(&other, count, &edges);
        if found < fewest {
            (best, fewest) = (other, found);
        }
    }
    best
}

/// Drops loops and repeated edges. The library visits the last edge first, so this order keeps that of the text.
pub(super) fn simple_edges(edges: impl Iterator<Item = (usize, usize)>) -> Vec<(u32, u32)> {
    let mut edges: Vec<_> = edges.filter(|(from, to)| from != to).map(|(from, to)| (from as u32, to as u32)).collect();
    edges.sort_unstable_by(|a, b| b.cmp(a));
    edges.dedup();
    edges
}

/// Runs the library once.
pub(super) fn arrange(count: usize, edges: &[(u32, u32)], transpose: bool) -> Arrangement {
    let vertices: Vec<_> = (0..count as u32).map(|vertex| (vertex, (0.0, 0.0))).collect();
    let config = Config { vertex_spacing: 1.0, transpose, ..Config::default() };
    let placed = |(vertex, (x, y)): (usize, (f64, f64))| Placed { vertex, layer: y.round() as usize, position: x };
    let components = rust_sugiyama::from_vertices_and_edges(&vertices, edges, &config).into_iter();
    components.map(|(found, ..)| found.into_iter().map(placed).collect()).collect()
}

fn transposition_cost(rank: &[usize]) -> usize {
    let mut breadths = vec![0; rank.iter().max().map_or(0, |last| last + 1)];
    for &layer in rank {
        breadths[layer] += 1;
    }
    breadths.iter().map(|breadth| breadth * (breadth + COST_PER_VERTEX)).sum::<usize>().max(1)
}

/// Two edges from one layer cross if their sources are in one order and their targets in the other.
fn count_crossings(arrangement: &Arrangement, count: usize, edges: &[(u32, u32)]) -> usize {
    let (mut layer, mut position) = (vec![(0, 0); count], vec![0.0; count]);
    for (component, vertices) in arrangement.iter().enumerate() {
        for placed in vertices {
            layer[placed.vertex] = (component, placed.layer);
            position[placed.vertex] = placed.position;
        }
    }
    let line = |&(from, to): &(u32, u32)| (layer[from as usize], position[from as usize], position[to as usize]);
    let mut lines: Vec<_> = edges.iter().map(line).collect();
    lines.sort_unstable_by_key(|&(layer, ..)| layer);
    let mut crossings = 0;
    for from_one_layer in lines.chunk_by(|a, b| a.0 == b.0) {
        for &(_, source, target) in from_one_layer {
            crossings += from_one_layer.iter().filter(|&&(_, from, to)| source < from && target > to).count();
        }
    }
    crossings
}
