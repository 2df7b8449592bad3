//! Turns some edges around, so that the graph has no cycle and reads the way that the net runs.

use std::collections::VecDeque;

use petgraph::algo::{DfsSpace, has_path_connecting, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petri_net::Table;

use super::{Edge, Skeleton};
use crate::picture::Flow;

/// For each edge, whether it runs against the layers.
pub(super) fn reversed_edges(skeleton: &Skeleton) -> Vec<bool> {
    if skeleton.flow == Flow::Discovery {
        return skeleton.edges.iter().map(|edge| edge.from > edge.to).collect();
    }
    let (time, component) = (firing_order(skeleton), components(skeleton));
    let mut order: Vec<_> = skeleton.edges.iter().enumerate().collect();
    order.sort_by_key(|(_, edge)| (edge.loose, time[edge.from] > time[edge.to], time[edge.from]));
    let (mut acyclic, mut space) = (vertices_of(skeleton), DfsSpace::default());
    let mut reversed = vec![false; order.len()];
    for (index, edge) in order {
        let (from, to) = (NodeIndex::new(edge.from), NodeIndex::new(edge.to));
        let is_late = time[edge.from] > time[edge.to];
        let returns = skeleton.vertices[edge.to].root && component[edge.from] == component[edge.to];
        reversed[index] = if is_late && (edge.loose || returns) {
            !has_path_connecting(&acyclic, from, to, Some(&mut space))
        } else {
            has_path_connecting(&acyclic, to, from, Some(&mut space))
        };
        let (from, to) = if reversed[index] { (to, from) } else { (from, to) };
        acyclic.add_edge(from, to, ());
    }
    reversed
}

/// Numbers the vertices as tokens from the roots would reach them: a place after one of its inputs, and a
/// transition after all. Where that stalls, it goes on at a vertex that waits, or else at any.
fn firing_order(skeleton: &Skeleton) -> Vec<usize> {
    let count = skeleton.vertices.len();
    let flowing = skeleton.edges.iter().filter(|edge| !edge.loose);
    let successors = Table::grouped(count, flowing.clone().map(|edge| (edge.from, edge.to)));
    let mut missing = vec![0usize; count];
    flowing.for_each(|edge| missing[edge.to] += 1);
    let mut ready: VecDeque<_> = (0..count).filter(|&v| skeleton.vertices[v].root || missing[v] == 0).collect();
    let (mut waiting, mut rest) = (VecDeque::new(), 0..count);
    let (mut time, mut now) = (vec![usize::MAX; count], 0);
    while let Some(vertex) = ready.pop_front().or_else(|| waiting.pop_front()).or_else(|| rest.next()) {
        if time[vertex] == usize::MAX {
            (time[vertex], now) = (now, now + 1);
            for &next in &successors[vertex] {
                missing[next] -= 1;
                if missing[next] == 0 || skeleton.vertices[next].round { &mut ready } else { &mut waiting }
                    .push_back(next);
            }
        }
    }
    time
}

/// The strongly connected component of each vertex.
fn components(skeleton: &Skeleton) -> Vec<usize> {
    let mut graph = vertices_of(skeleton);
    let ends = |edge: &Edge| (NodeIndex::new(edge.from), NodeIndex::new(edge.to));
    graph.extend_with_edges(skeleton.edges.iter().filter(|edge| !edge.loose).map(ends));
    let mut component = vec![0; skeleton.vertices.len()];
    for (index, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member.index()] = index);
    }
    component
}

fn vertices_of(skeleton: &Skeleton) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    for _ in &skeleton.vertices {
        graph.add_node(());
    }
    graph
}
