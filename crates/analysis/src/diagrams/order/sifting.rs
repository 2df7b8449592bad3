//! Improves an arrangement by local search: each vertex in turn moves to the position at which the weighted sum of the
//! lengths of the edges is least. This is sifting, with the span in place of the size of a diagram.
//!
//! The span equals the sum, over all gaps between neighbouring positions, of the weight of the edges that cross the
//! gap. Those weights are kept up to date, so one sweep over the gaps near a vertex gives the cost of every position
//! for it.

use super::hypergraph::{Arrangement, Hypergraph, positions};
use crate::Budget;

/// How far a vertex may move at once. A larger value escapes more local optima, and each try takes longer.
const LONGEST_MOVE: usize = 200;

/// A move must shorten the span by this much, so that rounding cannot make vertices move for ever.
const LEAST_GAIN: f64 = 1e-6;

struct Sifter<'a> {
    graph: &'a Hypergraph,
    arrangement: Arrangement,
    position: Vec<usize>,
    /// The weight of the edges that cross the gap before each position.
    cuts: Vec<f64>,
    /// Scratch space for two running sums over the edges of the vertex that moves.
    own_weights: Vec<f64>,
    /// Scratch space: for each gap in reach, the weight of the crossing edges that do not hold that vertex.
    other_cuts: Vec<f64>,
}

/// Stops when nothing moves, or the budget ends.
pub(super) fn sift(graph: &Hypergraph, arrangement: Arrangement, budget: &Budget) -> Arrangement {
    let mut cuts = vec![0.0; arrangement.len() + 1];
    for ((low, high), weight) in graph.extents(&arrangement).zip(&graph.weights) {
        cuts[low + 1] += weight;
        cuts[high + 1] -= weight;
    }
    accumulate(&mut cuts);
    let mut sifter = Sifter {
        graph,
        position: positions(&arrangement),
        arrangement,
        cuts,
        own_weights: Vec::new(),
        other_cuts: Vec::new(),
    };

    let mut spent = 0;
    // The number of vertices in a row that have not moved.
    let mut idle = 0;
    for vertex in (0..graph.vertex_count()).cycle() {
        if budget.spend(std::mem::take(&mut spent)).is_err() || idle == graph.vertex_count() {
            break;
        }
        idle = if sifter.improve(vertex, &mut spent) { 0 } else { idle + 1 };
    }
    sifter.arrangement
}

/// Replaces the values by their prefix sums.
fn accumulate(values: &mut [f64]) {
    for at in 1..values.len() {
        values[at] += values[at - 1];
    }
}

impl Sifter<'_> {
    /// Moves a vertex to its best position in reach, and returns whether it has moved. Adds its work to `spent`.
    ///
    /// The gaps here are those of the arrangement without the vertex, where gap `g` lies before position `g`.
    fn improve(&mut self, vertex: usize, spent: &mut usize) -> bool {
        let from = self.position[vertex];
        let first = from.saturating_sub(LONGEST_MOVE);
        let last = (from + LONGEST_MOVE).min(self.arrangement.len() - 1);
        let width = last - first + 1;

        // For each gap, `begun` is the weight of the vertex's edges that have another vertex before the gap, and
        // `ended` is the weight of those that have all their other vertices before it.
        self.own_weights.clear();
        self.own_weights.resize(2 * (width + 1), 0.0);
        let (begun, ended) = self.own_weights.split_at_mut(width + 1);
        let mut total = 0.0;
        for &edge in &self.graph.incident[vertex] {
            let others = self.graph.edges[edge].iter().filter(|&&other| other != vertex);
            let others_at = others.map(|&other| self.position[other] - usize::from(self.position[other] > from));
            let (low, high) = others_at.fold((usize::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
            let weight = self.graph.weights[edge];
            begun[(low + 1).saturating_sub(first).min(width)] += weight;
            ended[(high + 1).saturating_sub(first).min(width)] += weight;
            total += weight;
            *spent += self.graph.edges[edge].len();
        }
        *spent += 4 * width;
        accumulate(begun);
        accumulate(ended);

        // An edge of the vertex crosses a gap on its left if it has begun, and one on its right if it has not ended.
        let left = |gap: usize| begun[gap - first];
        let right = |gap: usize| total - ended[gap - first];
        let other_cut = |gap| if gap <= from { self.cuts[gap] - left(gap) } else { self.cuts[gap + 1] - right(gap) };
        self.other_cuts.clear();
        self.other_cuts.extend((first..=last).map(other_cut));

        // The costs are the spans, up to a constant. `passed` is what the vertex's edges have gained in the gaps so
        // far.
        let mut to = from;
        let mut best_cost = f64::INFINITY;
        let mut current_cost = 0.0;
        let mut passed = 0.0;
        for gap in first..=last {
            let cost = passed + self.other_cuts[gap - first] + left(gap);
            passed += left(gap) - right(gap);
            if gap == from {
                current_cost = cost;
            }
            if cost < best_cost {
                best_cost = cost;
                to = gap;
            }
        }
        if best_cost > current_cost - LEAST_GAIN {
            return false;
        }

        let (low, high) = (from.min(to), from.max(to));
        if to < from {
            self.arrangement[low..=high].rotate_right(1)
        } else {
            self.arrangement[low..=high].rotate_left(1)
        }
        for at in low..=high {
            self.position[self.arrangement[at]] = at;
        }
        for gap in low..=to {
            self.cuts[gap] = self.other_cuts[gap - first] + left(gap);
        }
        for gap in to..=high {
            self.cuts[gap + 1] = self.other_cuts[gap - first] + right(gap);
        }
        true
    }
}
