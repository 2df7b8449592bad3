//! The FORCE heuristic (Aloul, Markov and Sakallah), which shortens the edges of a hypergraph.
//!
//! Each round finds the centre of gravity of every edge, gives each vertex the weighted mean of the centres of its
//! edges, and sorts the vertices by that. A round can make the order worse, so the best one is kept.

use super::hypergraph::{Arrangement, Hypergraph, positions};
use crate::Budget;

/// The rounds without a shorter span after which the search stops. A larger value finds better orders, and takes
/// longer.
const PATIENCE: usize = 8;

pub(super) fn force(graph: &Hypergraph, mut arrangement: Arrangement, budget: &Budget) -> Arrangement {
    let mut best = arrangement.clone();
    let mut best_span = graph.span(&arrangement);
    let mut idle_rounds = 0;
    while idle_rounds < PATIENCE && budget.spend(8 * graph.size() + 1).is_ok() {
        let targets = targets(graph, &arrangement);
        arrangement.sort_by(|&a, &b| targets[a].total_cmp(&targets[b]));

        let span = graph.span(&arrangement);
        if span < best_span {
            best.clone_from(&arrangement);
            best_span = span;
            idle_rounds = 0;
        } else {
            idle_rounds += 1;
        }
    }
    best
}

/// The position to which its edges pull each vertex. A vertex without edges goes to the front.
fn targets(graph: &Hypergraph, arrangement: &Arrangement) -> Vec<f64> {
    let position = positions(arrangement);
    let centre = |edge: &[usize]| edge.iter().map(|&v| position[v]).sum::<usize>() as f64 / edge.len() as f64;
    let centres: Vec<_> = (0..graph.weights.len()).map(|edge| centre(&graph.edges[edge])).collect();

    let target = |vertex: usize| {
        let mut weighted_sum = 0.0;
        let mut total_weight = 0.0;
        for &edge in &graph.incident[vertex] {
            weighted_sum += centres[edge] * graph.weights[edge];
            total_weight += graph.weights[edge];
        }
        if total_weight > 0.0 { weighted_sum / total_weight } else { -1.0 }
    };
    (0..arrangement.len()).map(target).collect()
}
