//! Cycle removal, the first phase of Sugiyama's method. It chooses the edges to reverse, a feedback arc set, so that
//! the graph has no cycle and reads in the direction that the net runs.
//!
//! The vertices are numbered in the order in which tokens would reach them. The edges are then added greedily to an
//! empty graph: the forward ones first, then the backward ones, and last those that move no tokens. Each edge has a
//! preferred direction, and takes the other only if the preferred one would close a cycle. An acyclic graph never has
//! paths both ways between two vertices, so one of the directions is always safe.
//!
//! A graph of markings needs none of this. Its vertices are numbered in the order of their discovery, and each edge
//! points to the later one.

use std::collections::VecDeque;

use petgraph::algo::{DfsSpace, has_path_connecting, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petri_net::Table;

use super::{Edge, LayoutGraph};
use crate::picture::Flow;

/// For each edge, whether it runs against the layers.
pub(super) fn reversed_edges(graph: &LayoutGraph) -> Vec<bool> {
    if graph.flow == Flow::Discovery {
        return graph.edges.iter().map(|edge| edge.from > edge.to).collect();
    }
    let (time, component) = (firing_order(graph), components(graph));
    let mut order: Vec<_> = graph.edges.iter().enumerate().collect();
    order.sort_by_key(|(_, edge)| (edge.loose, time[edge.from] > time[edge.to], time[edge.from]));
    let (mut acyclic, mut space) = (without_edges(graph), DfsSpace::default());
    let mut reversed = vec![false; order.len()];
    for (index, edge) in order {
        let (from, to) = (NodeIndex::new(edge.from), NodeIndex::new(edge.to));
        let is_backward = time[edge.from] > time[edge.to];
        let returns = graph.vertices[edge.to].root && component[edge.from] == component[edge.to];
        // An edge that returns to a root would rather be reversed, so that the root stays in front.
        reversed[index] = if is_backward && (edge.loose || returns) {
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
fn firing_order(graph: &LayoutGraph) -> Vec<usize> {
    let count = graph.vertices.len();
    let flowing = graph.edges.iter().filter(|edge| !edge.loose);
    let successors = Table::grouped(count, flowing.clone().map(|edge| (edge.from, edge.to)));
    let mut missing = vec![0usize; count];
    for edge in flowing {
        missing[edge.to] += 1;
    }
    let mut ready: VecDeque<_> = (0..count).filter(|&i| graph.vertices[i].root || missing[i] == 0).collect();
    let (mut waiting, mut rest) = (VecDeque::new(), 0..count);
    let (mut time, mut now) = (vec![usize::MAX; count], 0);
    while let Some(vertex) = ready.pop_front().or_else(|| waiting.pop_front()).or_else(|| rest.next()) {
        if time[vertex] != usize::MAX {
            continue;
        }
        time[vertex] = now;
        now += 1;
        for &next in &successors[vertex] {
            missing[next] -= 1;
            let is_place = graph.vertices[next].round;
            if missing[next] == 0 || is_place {
                ready.push_back(next);
            } else {
                waiting.push_back(next);
            }
        }
    }
    time
}

/// The strongly connected component of each vertex.
fn components(graph: &LayoutGraph) -> Vec<usize> {
    let mut flow = without_edges(graph);
    let ends = |edge: &Edge| (NodeIndex::new(edge.from), NodeIndex::new(edge.to));
    flow.extend_with_edges(graph.edges.iter().filter(|edge| !edge.loose).map(ends));
    let mut component = vec![0; graph.vertices.len()];
    for (index, members) in kosaraju_scc(&flow).into_iter().enumerate() {
        for member in members {
            component[member.index()] = index;
        }
    }
    component
}

fn without_edges(graph: &LayoutGraph) -> DiGraph<(), ()> {
    let mut empty = DiGraph::new();
    for _ in &graph.vertices {
        empty.add_node(());
    }
    empty
}
