//! Takes the graph of a net apart: its components, clusters and conflicts, and the nodes at its boundary.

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
    /// The net made of these nodes of `whole`, with their capacities and the arcs between them.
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

    /// The tokens that `whole` has on these places.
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
    /// The nodes must come sorted.
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let mut part = Subnet::default();
        for node in nodes {
            part.push(node);
        }
        part
    }
}

/// Numbers all nodes in one range, with the places first.
fn position(net: &Net, node: impl Into<Node>) -> usize {
    match node.into() {
        Node::Place(place) => place.index(),
        Node::Transition(transition) => net.place_count() + transition.index(),
    }
}

/// The sets of nodes that arcs of these kinds join, in the order of their first nodes.
fn joined_by(net: &Net, kinds: &[ArcKind]) -> Vec<Subnet> {
    let count = net.place_count() + net.transition_count();
    let mut sets = UnionFind::<u32>::new(count);
    for &kind in kinds.iter().filter(|&&kind| net.has(kind)) {
        for t in net.transitions() {
            for &(p, _) in net.places_of(t, kind) {
                sets.union(position(net, p) as u32, position(net, t) as u32);
            }
        }
    }

    let mut parts = Vec::new();
    let mut part_of = vec![None; count];
    for (node, label) in net.nodes().zip(sets.into_labeling()) {
        let part = *part_of[label as usize].get_or_insert(parts.len() as u32) as usize;
        if part == parts.len() {
            parts.push(Subnet::default());
        }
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
        for p in flow.inputs(t) {
            graph.add_edge(NodeIndex::new(p.index()), at, ());
        }
        for p in flow.outputs(t) {
            graph.add_edge(at, NodeIndex::new(p.index()), ());
        }
    }

    // Unlike petgraph's Tarjan, its Kosaraju does not recurse.
    let mut parts = Vec::new();
    for mut nodes in petgraph::algo::kosaraju_scc(&graph).into_iter().rev() {
        nodes.sort_unstable();
        parts.push(nodes.into_iter().map(|node| graph[node]).collect());
    }
    parts
}

/// The transitions in static conflict with `transition`, each with a place that both need and at least one takes from.
/// A rival comes once for each such place.
pub fn conflicts(net: &Net, transition: TransitionId) -> impl Iterator<Item = (TransitionId, PlaceId)> + '_ {
    let rivals = move |place, kind| net.transitions_of(place, kind).iter().map(move |&(rival, _)| (rival, place));
    let takes = move |t, place| net.weight(ArcKind::Input, place, t).is_some();
    // Over a place that it takes from, it competes with all that take or read there.
    let for_taken = net.inputs(transition).iter().flat_map(move |&(place, _)| {
        let readers = rivals(place, ArcKind::Read).filter(move |&(rival, _)| !takes(rival, place));
        rivals(place, ArcKind::Input).chain(readers)
    });
    // Over a place that it only reads, it competes with those that take.
    let only_read = net.places_of(transition, ArcKind::Read).iter().filter(move |&&(p, _)| !takes(transition, p));
    let for_read = only_read.flat_map(move |&(place, _)| rivals(place, ArcKind::Input));
    for_taken.chain(for_read).filter(move |&(rival, _)| rival != transition)
}

/// Whether a node has no arc of any kind.
pub fn is_isolated(net: &Net, node: impl Into<Node>) -> bool {
    match node.into() {
        Node::Place(p) => ArcKind::ALL.into_iter().all(|kind| net.transitions_of(p, kind).is_empty()),
        Node::Transition(t) => ArcKind::ALL.into_iter().all(|kind| net.places_of(t, kind).is_empty()),
    }
}

/// The nodes that lack a pre-set or a post-set, and the self-loops.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Boundary {
    /// Nodes with a post-set and no pre-set.
    pub sources: Vec<Node>,
    /// Nodes with a pre-set and no post-set.
    pub sinks: Vec<Node>,
    /// Nodes without an arc of any kind.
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
