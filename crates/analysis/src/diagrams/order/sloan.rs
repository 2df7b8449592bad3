//! Sloan's ordering, which keeps the wavefront small on the way between two distant vertices.
//! As Meijer and van de Pol do, it runs on the graph whose nodes are both the vertices and the edges.

use std::collections::BinaryHeap;

use super::hypergraph::{Hypergraph, Line};

/// How much a node less in the front counts against a step of distance from the end.
const FRONT_WEIGHT: i64 = 2;

const UNSEEN: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Inactive,
    Preactive,
    Active,
    Numbered,
}

struct Sloan<'a> {
    graph: &'a Hypergraph,
    distance: Vec<usize>,
    priority: Vec<i64>,
    status: Vec<Status>,
    queue: BinaryHeap<(i64, usize)>,
}

pub(super) fn sloan(graph: &Hypergraph) -> Line {
    let nodes = graph.vertex_count() + graph.weights.len();
    let mut sloan = Sloan {
        graph,
        distance: vec![UNSEEN; nodes],
        priority: vec![0; nodes],
        status: vec![Status::Inactive; nodes],
        queue: BinaryHeap::new(),
    };
    let mut line = Vec::new();
    for vertex in 0..graph.vertex_count() {
        if sloan.status[vertex] != Status::Numbered {
            sloan.number_component(vertex, &mut line);
        }
    }
    line
}

fn neighbours(graph: &Hypergraph, node: usize) -> impl ExactSizeIterator<Item = usize> {
    let vertices = graph.vertex_count();
    let (row, offset) =
        if node < vertices { (&graph.incident[node], vertices) } else { (&graph.edges[node - vertices], 0) };
    row.iter().map(move |&other| other + offset)
}

impl Sloan<'_> {
    /// Sets the distances from `start`, and returns its component, nearest first.
    fn measure_from(&mut self, start: usize, previous: &[usize]) -> Vec<usize> {
        previous.iter().for_each(|&node| self.distance[node] = UNSEEN);
        let (mut reached, mut next) = (vec![start], 0);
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

    fn number_component(&mut self, vertex: usize, line: &mut Line) {
        let mut component = self.measure_from(vertex, &[]);
        for _ in 0..2 {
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
            if std::mem::replace(&mut self.status[node], Status::Numbered) == Status::Preactive {
                neighbours(self.graph, node).for_each(|other| self.raise(other));
            }
            line.extend((node < self.graph.vertex_count()).then_some(node));
            for other in neighbours(self.graph, node) {
                if self.status[other] == Status::Preactive {
                    self.status[other] = Status::Active;
                    self.raise(other);
                    neighbours(self.graph, other).for_each(|beyond| self.raise(beyond));
                }
            }
        }
    }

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
