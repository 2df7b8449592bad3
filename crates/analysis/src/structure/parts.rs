//! The parts of a net: components, clusters, conflicts, and the nodes at its boundary.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petri_net::{ArcKind, Marking, Net, NetBuilder, Node, PlaceId, TransitionId};

use super::graph::FlowGraph;

/// Some nodes of a net, sorted. In the net that they form, a node's id is its index here.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Subnet {
    pub places: Vec<PlaceId>,
    pub transitions: Vec<TransitionId>,
}

impl Subnet {
    /// These nodes of `whole`, with their capacities and the arcs between them.
    pub fn net(&self, whole: &Net) -> Net {
        if (self.places.len(), self.transitions.len()) == (whole.place_count(), whole.transition_count()) {
            return whole.clone();
        }
        let mut builder = NetBuilder::with_nodes(self.places.len(), self.transitions.len());
        for (local, &place) in self.places.iter().enumerate() {
            builder.set_capacity(PlaceId::new(local), whole.capacity(place));
        }
        for (local, &transition) in self.transitions.iter().enumerate() {
            for arc in whole.arcs_of(transition) {
                if let Ok(place) = self.places.binary_search(&arc.place) {
                    builder.add_arc(arc.kind, PlaceId::new(place), TransitionId::new(local), arc.weight);
                }
            }
        }
        builder.build().expect("the arcs come from a net")
    }

    pub fn marking(&self, whole: &Marking) -> Marking {
        self.places.iter().map(|&place| whole[place]).collect()
    }

    /// The places, then the transitions.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + '_ {
        self.places.iter().copied().map(Node::Place).chain(self.transitions.iter().copied().map(Node::Transition))
    }

    fn push(&mut self, node: Node) {
        match node {
            Node::Place(place) => self.places.push(place),
            Node::Transition(transition) => self.transitions.push(transition),
        }
    }
}

impl FromIterator<Node> for Subnet {
    /// The nodes come in order.
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let mut part = Subnet::default();
        nodes.into_iter().for_each(|node| part.push(node));
        part
    }
}

fn position(net: &Net, node: impl Into<Node>) -> usize {
    match node.into() {
        Node::Place(place) => place.index(),
        Node::Transition(transition) => net.place_count() + transition.index(),
    }
}

/// The sets of nodes that arcs of these kinds join, in the order of their first nodes.
fn joined_by(net: &Net, kinds: &[ArcKind]) -> Vec<Subnet> {
    let count = net.place_count() + net.transition_count();
    let mut sets = UnionFind::<usize>::new(count);
    for t in net.transitions() {
        for &(p, _) in kinds.iter().flat_map(|&kind| net.places_of(t, kind)) {
            sets.union(position(net, p), position(net, t));
        }
    }
    let (mut parts, mut part_of) = (Vec::new(), vec![None; count]);
    for (node, label) in net.nodes().zip(sets.into_labeling()) {
        let part = *part_of[label].get_or_insert_with(|| {
            parts.push(Subnet::default());
            parts.len() - 1
        });
        parts[part].push(node);
    }
    parts
}

/// The connected components. Arcs of every kind connect, so that each component behaves on its own.
pub fn components(net: &Net) -> Vec<Subnet> {
    joined_by(net, &ArcKind::ALL)
}

/// The least sets that hold the post-set of each of their places and the pre-set of each of their transitions.
pub fn clusters(net: &Net) -> Vec<Subnet> {
    joined_by(net, &[ArcKind::Input, ArcKind::Read])
}

/// The strongly connected components of the flow relation. No arc leads from one to an earlier one.
pub fn strong_components(net: &Net) -> Vec<Subnet> {
    let flow = FlowGraph::new(net);
    let mut graph = DiGraph::<Node, ()>::with_capacity(net.place_count() + net.transition_count(), net.arc_count());
    for node in net.nodes() {
        graph.add_node(node);
    }
    for t in net.transitions() {
        let at = NodeIndex::new(position(net, t));
        let inputs = flow.inputs(t).iter().map(|p| (NodeIndex::new(p.index()), at));
        for (from, to) in inputs.chain(flow.outputs(t).iter().map(|p| (at, NodeIndex::new(p.index())))) {
            graph.add_edge(from, to, ());
        }
    }
    // Unlike petgraph's Tarjan, its Kosaraju does not recurse.
    let parts = petgraph::algo::kosaraju_scc(&graph).into_iter().rev().map(|mut nodes| {
        nodes.sort_unstable();
        nodes.into_iter().map(|node| graph[node]).collect()
    });
    parts.collect()
}

/// The transitions in static conflict with `transition`, each with a place that both need and at least one takes from.
/// A rival comes once for each such place.
pub fn conflicts(net: &Net, transition: TransitionId) -> impl Iterator<Item = (TransitionId, PlaceId)> + '_ {
    let rivals = move |place, kind| net.transitions_of(place, kind).iter().map(move |&(rival, _)| (rival, place));
    let takes = move |t, place| net.weight(ArcKind::Input, place, t).is_some();
    let for_taken = net.inputs(transition).iter().flat_map(move |&(place, _)| {
        let readers = rivals(place, ArcKind::Read).filter(move |&(rival, _)| !takes(rival, place));
        rivals(place, ArcKind::Input).chain(readers)
    });
    let only_read = net.places_of(transition, ArcKind::Read).iter().filter(move |&&(p, _)| !takes(transition, p));
    let for_read = only_read.flat_map(move |&(place, _)| rivals(place, ArcKind::Input));
    for_taken.chain(for_read).filter(move |&(rival, _)| rival != transition)
}

/// Whether a node has no arc of any kind.
pub fn is_isolated(net: &Net, node: impl Into<Node>) -> bool {
    net.arcs_of(node).next().is_none()
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Boundary {
    /// Nodes with a post-set and no pre-set.
    pub sources: Vec<Node>,
    /// Nodes with a pre-set and no post-set.
    pub sinks: Vec<Node>,
    pub isolated: Vec<Node>,
    pub self_loops: Vec<(PlaceId, TransitionId)>,
}

pub fn boundary(net: &Net) -> Boundary {
    let graph = FlowGraph::new(net);
    let mut boundary = Boundary { self_loops: self_loops(net, &graph).collect(), ..Boundary::default() };
    for node in net.nodes() {
        let empty_sides = match node {
            Node::Place(p) => (graph.producers(p).is_empty(), graph.consumers(p).is_empty()),
            Node::Transition(t) => (graph.inputs(t).is_empty(), graph.outputs(t).is_empty()),
        };
        match empty_sides {
            (true, false) => boundary.sources.push(node),
            (false, true) => boundary.sinks.push(node),
            (true, true) if is_isolated(net, node) => boundary.isolated.push(node),
            _ => {}
        }
    }
    boundary
}

pub(super) fn self_loops<'a>(net: &Net, graph: &'a FlowGraph) -> impl Iterator<Item = (PlaceId, TransitionId)> + 'a {
    net.transitions().flat_map(move |t| {
        graph.inputs(t).iter().filter(move |p| graph.outputs(t).binary_search(p).is_ok()).map(move |&p| (p, t))
    })
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{Shape, net_of, random_net};

    use super::*;

    fn ids(parts: &[Subnet]) -> String {
        parts.iter().map(|part| format!("{:?}{:?} ", part.places, part.transitions)).collect()
    }

    #[test]
    fn parts_of_a_cycle_with_an_exit() {
        let (net, _) = net_of(&[1, 0, 0, 0], &[(&[0], &[1]), (&[1], &[0]), (&[1], &[2])]);
        assert_eq!(ids(&components(&net)), "[p0, p1, p2][t0, t1, t2] [p3][] ");
        assert_eq!(ids(&clusters(&net)), "[p0][t0] [p1][t1, t2] [p2][] [p3][] ");
        assert!(ids(&strong_components(&net)).contains("[p0, p1][t0, t1] [][t2] [p2][] "));
        assert_eq!(conflicts(&net, TransitionId(1)).collect::<Vec<_>>(), [(TransitionId(2), PlaceId(1))]);
        let (sinks, isolated) = (vec![PlaceId(2).into()], vec![PlaceId(3).into()]);
        assert_eq!(boundary(&net), Boundary { sinks, isolated, ..Boundary::default() });
    }

    #[test]
    fn two_readers_are_not_in_conflict() {
        let mut builder = NetBuilder::with_nodes(1, 3);
        for (t, kind) in [ArcKind::Read, ArcKind::Read, ArcKind::Input].into_iter().enumerate() {
            builder.add_arc(kind, PlaceId(0), TransitionId::new(t), 1);
        }
        let net = builder.build().unwrap();
        let rivals = |t| conflicts(&net, TransitionId(t)).map(|(rival, _)| rival.0).collect::<Vec<_>>();
        assert_eq!([rivals(0), rivals(2)], [vec![2], vec![0, 1]]);
    }

    #[test]
    fn a_component_fires_as_it_does_in_the_whole() {
        for seed in 0..500 {
            let (net, marking) = random_net(seed, Shape::Extended);
            for part in components(&net) {
                let (local, tokens) = (part.net(&net), part.marking(&marking));
                for (t, &whole) in local.transitions().zip(&part.transitions) {
                    let expected = net.successor(&marking, whole).ok().map(|next| part.marking(&next));
                    assert_eq!(local.successor(&tokens, t).ok(), expected, "seed {seed}");
                }
            }
        }
    }
}
