//! Local search: each vertex in turn moves to where the edges are shortest in sum.

use super::hypergraph::{Hypergraph, Line, positions};
use crate::Budget;

/// How far a vertex may move at once.
const REACH: usize = 200;

struct Sifter<'a> {
    graph: &'a Hypergraph,
    line: Line,
    position: Vec<usize>,
    /// The weight of the edges that cross the gap before each position.
    cuts: Vec<f64>,
    own: Vec<f64>,
    costs: Vec<f64>,
}

/// Stops when nothing moves, or the budget ends.
pub(super) fn sift(graph: &Hypergraph, line: Line, budget: &Budget) -> Line {
    let mut cuts = vec![0.0; line.len() + 1];
    for ((low, high), weight) in graph.extents(&line).zip(&graph.weights) {
        cuts[low + 1] += weight;
        cuts[high + 1] -= weight;
    }
    accumulate(&mut cuts);
    let mut sifter = Sifter { graph, position: positions(&line), line, cuts, own: Vec::new(), costs: Vec::new() };
    let (mut spent, mut idle) = (0, 0);
    for vertex in (0..graph.vertex_count()).cycle() {
        if budget.spend(std::mem::take(&mut spent)).is_err() || idle == graph.vertex_count() {
            break;
        }
        idle = if sifter.improve(vertex, &mut spent) { 0 } else { idle + 1 };
    }
    sifter.line
}

fn accumulate(values: &mut [f64]) {
    (1..values.len()).for_each(|at| values[at] += values[at - 1]);
}

impl Sifter<'_> {
    /// Positions here are those of the line without the vertex, where gap `g` lies before position `g`.
    fn improve(&mut self, vertex: usize, spent: &mut usize) -> bool {
        let from = self.position[vertex];
        let (first, last) = (from.saturating_sub(REACH), (from + REACH).min(self.line.len() - 1));
        // The weight of the vertex's edges that have another vertex before each gap, and that have all of them there.
        let width = last - first + 1;
        self.own.clear();
        self.own.resize(2 * (width + 1), 0.0);
        let (begun, ended) = self.own.split_at_mut(width + 1);
        let mut total = 0.0;
        for &edge in &self.graph.incident[vertex] {
            let others = self.graph.edges[edge].iter().filter(|&&other| other != vertex);
            let places = others.map(|&other| self.position[other] - usize::from(self.position[other] > from));
            let (low, high) = places.fold((usize::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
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
        let (left, right) = (|gap: usize| begun[gap - first], |gap: usize| total - ended[gap - first]);
        let foreign = |gap| if gap <= from { self.cuts[gap] - left(gap) } else { self.cuts[gap + 1] - right(gap) };
        self.costs.clear();
        self.costs.extend((first..=last).map(foreign));
        let (mut best, mut passed, mut current) = ((f64::INFINITY, from), 0.0, 0.0);
        for gap in first..=last {
            let cost = passed + self.costs[gap - first] + left(gap);
            passed += left(gap) - right(gap);
            current = if gap == from { cost } else { current };
            best = if cost < best.0 { (cost, gap) } else { best };
        }
        let to = best.1;
        if best.0 > current - 1e-6 {
            return false;
        }
        let (low, high) = (from.min(to), from.max(to));
        if to < from {
            self.line[low..=high].rotate_right(1)
        } else {
            self.line[low..=high].rotate_left(1)
        }
        (low..=high).for_each(|at| self.position[self.line[at]] = at);
        (low..=to).for_each(|gap| self.cuts[gap] = self.costs[gap - first] + left(gap));
        (to..=high).for_each(|gap| self.cuts[gap + 1] = self.costs[gap - first] + right(gap));
        true
    }
}
