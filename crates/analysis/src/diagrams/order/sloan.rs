//! Sloan's algorithm for reducing the profile and wavefront of a sparse matrix, used as a variable order.
//!
//! It numbers the nodes of a graph on the way between two distant ones. The wavefront is the set of unnumbered nodes
//! beside numbered ones. The next node is the one with the highest priority, which favours nodes that are far from the
//! end and add little to the wavefront.
//!
//! As Meijer and van de Pol do, it runs on the bipartite graph whose nodes are the vertices of the hypergraph, followed
//! by its edges. Only the vertices go into the result.

use std::collections::BinaryHeap;

use super::hypergraph::{Arrangement, Hypergraph};

/// How much a node less in the wavefront counts against a step of distance from the end. A larger value makes the
/// choice greedier, and a smaller one makes it closer to breadth-first order.
const FRONT_WEIGHT: i64 = 2;

const UNSEEN: usize = usize::MAX;

/// How often the search for two distant nodes restarts from the farthest one. A larger value may find a more distant
/// pair, and each restart costs a breadth-first search.
const PERIPHERY_SWEEPS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// Not yet queued.
    Inactive,
    /// Queued, but not beside a numbered node.
    Preactive,
    /// In the wavefront.
    Active,
    Numbered,
}

struct Sloan<'a> {
    graph: &'a Hypergraph,
    distance: Vec<usize>,
    priority: Vec<i64>,
    status: Vec<Status>,
    /// Nodes with their priorities. An entry whose priority is out of date is skipped.
    queue: BinaryHeap<(i64, usize)>,
}

pub(super) fn sloan(graph: &Hypergraph) -> Arrangement {
    let nodes = graph.vertex_count() + graph.weights.len();
    let mut sloan = Sloan {
        graph,
        distance: vec![UNSEEN; nodes],
        priority: vec![0; nodes],
        status: vec![Status::Inactive; nodes],
        queue: BinaryHeap::new(),
    };
    let mut arrangement = Vec::new();
    for vertex in 0..graph.vertex_count() {
        if sloan.status[vertex] != Status::Numbered {
            sloan.number_component(vertex, &mut arrangement);
        }
    }
    arrangement
}

fn neighbours(graph: &Hypergraph, node: usize) -> impl ExactSizeIterator<Item = usize> {
    let vertices = graph.vertex_count();
    let (row, offset) =
        if node < vertices { (&graph.incident[node], vertices) } else { (&graph.edges[node - vertices], 0) };
    row.iter().map(move |&other| other + offset)
}

impl Sloan<'_> {
    /// Forgets the distances of the `previous` nodes, and sets those from `start`. Returns its component, nearest
    /// first.
    fn measure_from(&mut self, start: usize, previous: &[usize]) -> Vec<usize> {
        for &node in previous {
            self.distance[node] = UNSEEN;
        }
        let mut reached = vec![start];
        let mut next = 0;
        self.distance[start] = 0;
        while let Some(&node) = reached.get(next) {
            next += 1;
            for other in neighbours(self.graph, node) {
                if self.distance[other] == UNSEEN {
                    self.distance[other] = self.distance[node] + 1;
                    reached.push(other);
                }
            }
        }
        reached
    }

    /// Of the nodes that are farthest away, one with few neighbours.
    fn farthest(&self, reached: &[usize]) -> usize {
        let key = |&&node: &&usize| (self.distance[node], std::cmp::Reverse(neighbours(self.graph, node).len()));
        reached.iter().max_by_key(key).copied().unwrap_or(0)
    }

    fn number_component(&mut self, vertex: usize, arrangement: &mut Arrangement) {
        let mut component = self.measure_from(vertex, &[]);
        for _ in 0..PERIPHERY_SWEEPS {
            component = self.measure_from(self.farthest(&component), &component);
        }
        for &node in &component {
            let degree = neighbours(self.graph, node).len() as i64;
            self.priority[node] = self.distance[node] as i64 - FRONT_WEIGHT * (degree + 1);
        }

        self.raise(self.farthest(&component));
        while let Some((priority, node)) = self.queue.pop() {
            if self.status[node] == Status::Numbered || priority != self.priority[node] {
                continue;
            }
            let was_preactive = self.status[node] == Status::Preactive;
            self.status[node] = Status::Numbered;
            if was_preactive {
                self.raise_neighbours(node);
            }
            if node < self.graph.vertex_count() {
                arrangement.push(node);
            }
            for other in neighbours(self.graph, node) {
                if self.status[other] == Status::Preactive {
                    self.status[other] = Status::Active;
                    self.raise(other);
                    self.raise_neighbours(other);
                }
            }
        }
    }

    fn raise_neighbours(&mut self, node: usize) {
        for other in neighbours(self.graph, node) {
            self.raise(other);
        }
    }

    /// Queues a node with a higher priority, because numbering it would now add one node less to the wavefront.
    fn raise(&mut self, node: usize) {
        match self.status[node] {
            Status::Numbered => return,
            Status::Inactive => self.status[node] = Status::Preactive,
            Status::Preactive | Status::Active => {}
        }
        self.priority[node] += FRONT_WEIGHT;
        self.queue.push((self.priority[node], node));
    }
}
