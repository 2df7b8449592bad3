//! The levels that are to be ordered, and the sets of them that should stand close together.

use petri_net::Table;

/// A permutation of the vertices.
pub(super) type Line = Vec<usize>;

pub(super) struct Hypergraph {
    /// Distinct sets of two or more vertices.
    pub(super) edges: Table<usize>,
    pub(super) weights: Vec<f64>,
    /// For each vertex, its edges.
    pub(super) incident: Table<usize>,
}

impl Hypergraph {
    pub(super) fn new(vertices: usize, sets: impl Iterator<Item = (Vec<usize>, f64)>) -> Self {
        let distinct = |(mut set, weight): (Vec<usize>, f64)| {
            set.sort_unstable();
            set.dedup();
            (set.len() > 1).then_some((set, weight))
        };
        let mut sets: Vec<_> = sets.filter_map(distinct).collect();
        sets.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut edges, mut weights) = (Table::default(), Vec::new());
        for equal in sets.chunk_by(|a, b| a.0 == b.0) {
            edges.push_row(equal[0].0.iter().copied());
            // A second transition on the same places adds less to a diagram than the first.
            weights.push(equal.iter().map(|(_, weight)| weight).sum::<f64>().sqrt());
        }
        let pins = (0..weights.len()).flat_map(|edge| edges[edge].iter().map(move |&vertex| (vertex, edge)));
        Hypergraph { incident: Table::grouped(vertices, pins), edges, weights }
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.incident.row_count()
    }

    pub(super) fn size(&self) -> usize {
        self.vertex_count() + self.edges.items().len()
    }

    /// The lowest and the highest position of each edge.
    pub(super) fn extents(&self, line: &Line) -> impl Iterator<Item = (usize, usize)> {
        let position = positions(line);
        (0..self.weights.len()).map(move |edge| {
            self.edges[edge]
                .iter()
                .fold((usize::MAX, 0), |(low, high), &v| (low.min(position[v]), high.max(position[v])))
        })
    }

    /// The weighted sum of the lengths of the edges.
    pub(super) fn span(&self, line: &Line) -> f64 {
        self.extents(line).zip(&self.weights).map(|((low, high), weight)| (high - low) as f64 * weight).sum()
    }
}

pub(super) fn positions(line: &Line) -> Vec<usize> {
    let mut position = vec![0; line.len()];
    line.iter().enumerate().for_each(|(at, &vertex)| position[vertex] = at);
    position
}
