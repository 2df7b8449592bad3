//! The part of the marking graph that is nearest to the initial marking, for drawing.

use petri_net::{Marking, Net, TransitionId};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MarkingGraph {
    /// In breadth-first order, from the initial marking.
    pub markings: Vec<Marking>,
    pub edges: Vec<(usize, TransitionId, usize)>,
    /// For each marking, whether some of its edges were left out.
    pub open: Vec<bool>,
}

impl MarkingGraph {
    pub fn explore(net: &Net, initial: &Marking, max_markings: usize, max_edges: usize) -> Self {
        let mut graph = MarkingGraph { markings: vec![initial.clone()], edges: Vec::new(), open: Vec::new() };
        let mut indices = FxHashMap::from_iter([(initial.clone(), 0)]);
        // Each try copies a marking, also one that leads out of the picture.
        let mut tries = 0..max_edges.saturating_mul(4);
        while let Some(marking) = graph.markings.get(graph.open.len()).cloned() {
            let (source, mut open) = (graph.open.len(), false);
            for transition in net.enabled(&marking) {
                if graph.edges.len() >= max_edges || tries.next().is_none() {
                    open = true;
                    break;
                }
                let target = net.successor(&marking, transition).ok().and_then(|next| {
                    if graph.markings.len() < max_markings && !indices.contains_key(&next) {
                        indices.insert(next.clone(), graph.markings.len());
                        graph.markings.push(next.clone());
                    }
                    indices.get(&next).copied()
                });
                graph.edges.extend(target.map(|target| (source, transition, target)));
                open |= target.is_none();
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
