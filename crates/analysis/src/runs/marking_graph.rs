//! The part of the marking graph that is nearest to the initial marking, for drawing.

use petri_net::{Marking, Net, TransitionId};
use rustc_hash::FxHashMap;

/// How many firings are tried for each edge that is allowed. Each try copies a marking, even one that leads out of the
/// picture. A larger value finds more of the edges inside the picture, and takes longer.
const TRIES_PER_EDGE: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MarkingGraph {
    /// In breadth-first order, from the initial marking.
    pub markings: Vec<Marking>,
    /// Each edge goes from one index into `markings`, by a transition, to another.
    pub edges: Vec<(usize, TransitionId, usize)>,
    /// For each marking, whether some of its edges were left out.
    pub open: Vec<bool>,
}

impl MarkingGraph {
    /// Searches breadth-first, up to these numbers of markings and edges.
    pub fn explore(net: &Net, initial: &Marking, max_markings: usize, max_edges: usize) -> Self {
        let mut graph = MarkingGraph { markings: vec![initial.clone()], edges: Vec::new(), open: Vec::new() };
        let mut indices = FxHashMap::from_iter([(initial.clone(), 0)]);
        let mut tries_left = max_edges.saturating_mul(TRIES_PER_EDGE);
        while graph.open.len() < graph.markings.len() {
            let source = graph.open.len();
            let marking = graph.markings[source].clone();
            let mut open = false;
            for transition in net.enabled(&marking) {
                if graph.edges.len() >= max_edges || tries_left == 0 {
                    open = true;
                    break;
                }
                tries_left -= 1;

                let Ok(next) = net.successor(&marking, transition) else {
                    open = true;
                    continue;
                };
                if graph.markings.len() < max_markings && !indices.contains_key(&next) {
                    indices.insert(next.clone(), graph.markings.len());
                    graph.markings.push(next.clone());
                }
                match indices.get(&next) {
                    Some(&target) => graph.edges.push((source, transition, target)),
                    None => open = true,
                }
            }
            graph.open.push(open);
        }
        graph
    }
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{NaiveGraph, Shape, random_net};

    use super::*;

    #[test]
    fn it_is_the_marking_graph_or_says_where_it_is_cut() {
        for seed in 0..600 {
            let (net, marking) = random_net(seed, Shape::of(seed));
            let graph = MarkingGraph::explore(&net, &marking, 12, 30);
            assert!(graph.markings.len() <= 12 && graph.edges.len() <= 30);
            for &(from, t, to) in &graph.edges {
                assert_eq!(net.successor(&graph.markings[from], t).as_ref(), Ok(&graph.markings[to]));
            }
            for (index, marking) in graph.markings.iter().enumerate() {
                let drawn = graph.edges.iter().filter(|edge| edge.0 == index).count();
                assert_eq!(graph.open[index], drawn < net.enabled(marking).count(), "seed {seed}");
            }
            if !graph.open.contains(&true) {
                assert_eq!(NaiveGraph::explore(&net, &marking, 12).unwrap().markings, graph.markings);
            }
        }
    }
}
