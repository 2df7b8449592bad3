//! FORCE (Aloul, Markov and Sakallah): each vertex moves to the mean of the centres of its edges.

use super::hypergraph::{Hypergraph, Line, positions};
use crate::Budget;

/// Rounds without a shorter span, after which it stops.
const PATIENCE: usize = 8;

pub(super) fn force(graph: &Hypergraph, mut line: Line, budget: &Budget) -> Line {
    let (mut best, mut idle) = ((graph.span(&line), line.clone()), 0);
    while budget.spend(8 * graph.size() + 1).is_ok() {
        let position = positions(&line);
        let centre = |edge: &[usize]| edge.iter().map(|&v| position[v]).sum::<usize>() as f64 / edge.len() as f64;
        let centres: Vec<_> = (0..graph.weights.len()).map(|edge| centre(&graph.edges[edge])).collect();
        let target = |vertex: usize| {
            let pulls = graph.incident[vertex].iter().map(|&edge| (centres[edge], graph.weights[edge]));
            let (sum, total) = pulls.fold((0.0, 0.0), |(sum, total), (at, weight)| (sum + at * weight, total + weight));
            if total > 0.0 { sum / total } else { -1.0 }
        };
        let targets: Vec<f64> = (0..line.len()).map(target).collect();
        line.sort_by(|&a, &b| targets[a].total_cmp(&targets[b]));
        let span = graph.span(&line);
        idle += 1;
        if span < best.0 {
            (best, idle) = ((span, line.clone()), 0);
        } else if idle == PATIENCE {
            break;
        }
    }
    best.1
}
