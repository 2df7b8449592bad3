//! The input of the ordering heuristics. A vertex is a future level, and an edge is a set of levels that should stand
//! close together because a transition or a flow touches them all.

use petri_net::Table;

/// A linear arrangement: the vertex at each position.
pub(super) type Arrangement = Vec<usize>;

pub(super) struct Hypergraph {
    /// Distinct sets of two or more vertices.
    pub(super) edges: Table<usize>,
    pub(super) weights: Vec<f64>,
    /// For each vertex, its edges.
    pub(super) incident: Table<usize>,
}

impl Hypergraph {
    /// Equal sets become one edge, and sets of fewer than two vertices are dropped.
    pub(super) fn new(vertices: usize, weighted_sets: impl Iterator<Item = (Vec<usize>, f64)>) -> Self {
        let mut sets = Vec::new();
        for (mut set, weight) in weighted_sets {
            set.sort_unstable();
            set.dedup();
            if set.len() > 1 {
                sets.push((set, weight));
            }
        }
        sets.sort_by(|(a, _), (b, _)| a.cmp(b));

        let mut edges = Table::default();
        let mut weights = Vec::new();
        for equal in sets.chunk_by(|(a, _), (b, _)| a == b) {
            let (set, _) = &equal[0];
            edges.push_row(set.iter().copied());
            // A second transition on the same places adds less to a diagram than the first.
            weights.push(equal.iter().map(|(_, weight)| weight).sum::<f64>().sqrt());
        }
        let incidences = (0..weights.len()).flat_map(|edge| edges[edge].iter().map(move |&vertex| (vertex, edge)));
        Hypergraph { incident: Table::grouped(vertices, incidences), edges, weights }
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.incident.row_count()
    }

    /// The number of vertices, and of pairs of an edge and one of its vertices.
    pub(super) fn size(&self) -> usize {
        self.vertex_count() + self.edges.items().len()
    }

    /// The lowest and the highest position of each edge.
    pub(super) fn extents(&self, arrangement: &Arrangement) -> impl Iterator<Item = (usize, usize)> {
        let position = positions(arrangement);
        (0..self.weights.len()).map(move |edge| {
            self.edges[edge]
                .iter()
                .fold((usize::MAX, 0), |(low, high), &v| (low.min(position[v]), high.max(position[v])))
        })
    }

    /// The weighted sum of the lengths of the edges.
    pub(super) fn span(&self, arrangement: &Arrangement) -> f64 {
        self.extents(arrangement).zip(&self.weights).map(|((low, high), weight)| (high - low) as f64 * weight).sum()
    }
}

/// The position of each vertex.
pub(super) fn positions(arrangement: &Arrangement) -> Vec<usize> {
    let mut position = vec![0; arrangement.len()];
    for (at, &vertex) in arrangement.iter().enumerate() {
        position[vertex] = at;
    }
    position
}
