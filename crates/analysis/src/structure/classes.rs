//! Decides the net classes, each in linear time, and names the nodes that break one.
//!
//! [`NetClass`] gives the definitions. They speak of the flow relation, in which a read arc is a self-loop. Inhibitor
//! and reset arcs count for `connected` alone.

use petri_net::{Net, NetClass, Node, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use super::graph::{FlowGraph, post_weight, pre_weight};
use super::parts::{components, self_loops};
use super::workflow::WorkflowShape;

/// Why a net is not in a class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Violation {
    /// An arc has a weight above 1.
    Weight {
        from: Node,
        to: Node,
        weight: Tokens,
    },
    /// Two transitions need different numbers of tokens from one place.
    UnequalNeeds {
        place: PlaceId,
        needs: [(TransitionId, Tokens); 2],
    },
    SelfLoop {
        place: PlaceId,
        transition: TransitionId,
    },
    /// The sizes of a node's pre-set and post-set, which are not both 1.
    Degree {
        node: Node,
        pre: usize,
        post: usize,
    },
    /// Both transitions need `place`, and the second also needs `other`.
    Choice {
        place: PlaceId,
        transitions: [TransitionId; 2],
        other: PlaceId,
    },
    /// `shared` needs both places, and each place has a transition that does not need the other.
    Confusion {
        shared: TransitionId,
        sides: [(PlaceId, TransitionId); 2],
    },
    /// The two nodes are in different components.
    Apart(Node, Node),
    NoPath {
        from: Node,
        to: Node,
    },
    /// The first two source places, or none.
    Sources(Option<[PlaceId; 2]>),
    /// The first two sink places, or none.
    Sinks(Option<[PlaceId; 2]>),
    /// The node lies on no path from the source to the sink.
    OffPath(Node),
}

impl Violation {
    /// The nodes to blame.
    pub fn nodes(&self) -> Vec<Node> {
        match *self {
            Violation::Weight { from, to, .. } | Violation::NoPath { from, to } | Violation::Apart(from, to) => {
                vec![from, to]
            }
            Violation::UnequalNeeds { place, needs: [(a, _), (b, _)] } => vec![place.into(), a.into(), b.into()],
            Violation::SelfLoop { place, transition } => vec![place.into(), transition.into()],
            Violation::Degree { node, .. } | Violation::OffPath(node) => vec![node],
            Violation::Choice { place, transitions: [a, b], other } => {
                vec![a.into(), b.into(), place.into(), other.into()]
            }
            Violation::Confusion { shared, sides: [(p, a), (q, b)] } => {
                vec![shared.into(), p.into(), q.into(), a.into(), b.into()]
            }
            Violation::Sources(places) | Violation::Sinks(places) => {
                places.into_iter().flatten().map(Node::Place).collect()
            }
        }
    }

    /// A clause that fits after "not free-choice: ". `name` quotes a node.
    pub fn describe(&self, name: &dyn Fn(Node) -> String) -> String {
        match *self {
            Violation::Weight { from, to, weight } => {
                format!("the arc from {} to {} has weight {weight}", name(from), name(to))
            }
            Violation::UnequalNeeds { place, needs: [(first, first_needs), (second, second_needs)] } => {
                let [place, first, second] = [place.into(), first.into(), second.into()].map(name);
                format!("of {place}, {first} needs {first_needs} and {second} needs {second_needs}")
            }
            Violation::SelfLoop { place, transition } => {
                format!("{} is both before and after {}", name(place.into()), name(transition.into()))
            }
            Violation::Degree { node, pre, post } => {
                let (before, after) = match node {
                    Node::Place(_) => ("producer", "consumer"),
                    Node::Transition(_) => ("input place", "output place"),
                };
                let (count, what) = if pre == 1 { (post, after) } else { (pre, before) };
                match count {
                    0 => format!("{} has no {what}", name(node)),
                    _ => format!("{} has {count} {what}s", name(node)),
                }
            }
            Violation::Choice { place, transitions: [first, second], other } => {
                let [first, second, place, other] = [first.into(), second.into(), place.into(), other.into()].map(name);
                format!("{first} and {second} share {place}, and {second} also needs {other}")
            }
            Violation::Confusion { shared, sides: [(left, left_user), (right, right_user)] } => {
                let [shared, left, right, left_user, right_user] =
                    [shared.into(), left.into(), right.into(), left_user.into(), right_user.into()].map(name);
                format!(
                    "{shared} needs {left} and {right}, while {left_user} needs {left} without {right}, \
                     and {right_user} needs {right} without {left}"
                )
            }
            Violation::Apart(one, other) => format!("nothing joins {} and {}", name(one), name(other)),
            Violation::NoPath { from, to } => format!("no path leads from {} to {}", name(from), name(to)),
            Violation::Sources(None) => "there is no source place".into(),
            Violation::Sources(Some([first, second])) => {
                format!("{} and {} are both source places", name(first.into()), name(second.into()))
            }
            Violation::Sinks(None) => "there is no sink place".into(),
            Violation::Sinks(Some([first, second])) => {
                format!("{} and {} are both sink places", name(first.into()), name(second.into()))
            }
            Violation::OffPath(node) => format!("{} lies on no path from the source to the sink", name(node)),
        }
    }
}

/// The classes that a net is in, and for each other class the reason why it is not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Classes([Option<Violation>; NetClass::ALL.len()]);

impl Classes {
    pub fn holds(&self, class: NetClass) -> bool {
        self.violation(class).is_none()
    }

    pub fn violation(&self, class: NetClass) -> Option<&Violation> {
        self.0[class as usize].as_ref()
    }

    /// The classes that hold.
    pub fn iter(&self) -> impl Iterator<Item = NetClass> + '_ {
        NetClass::ALL.into_iter().filter(|&class| self.holds(class))
    }
}

pub fn classes(net: &Net) -> Classes {
    let graph = &FlowGraph::new(net);
    let not_ordinary = why_not_ordinary(net, graph);
    Classes(NetClass::ALL.map(|class| {
        match class {
            NetClass::Ordinary => not_ordinary.clone(),
            NetClass::Homogeneous => why_not_homogeneous(net, graph),
            NetClass::LoopFree => {
                self_loops(net, graph).next().map(|(place, transition)| Violation::SelfLoop { place, transition })
            }
            NetClass::StateMachine => net
                .transitions()
                .find_map(|t| wrong_degree(t.into(), graph.inputs(t).len(), graph.outputs(t).len()))
                .or_else(|| not_ordinary.clone()),
            NetClass::MarkedGraph => net
                .places()
                .find_map(|p| wrong_degree(p.into(), graph.producers(p).len(), graph.consumers(p).len()))
                .or_else(|| not_ordinary.clone()),
            NetClass::FreeChoice => why_not_free_choice(net, graph),
            NetClass::ExtendedFreeChoice => why_not_extended_free_choice(net, graph),
            NetClass::AsymmetricChoice => why_not_asymmetric_choice(net, graph),
            NetClass::Connected => why_not_connected(net),
            NetClass::StronglyConnected => why_not_strongly_connected(net, graph),
            NetClass::Workflow => why_not_workflow(&WorkflowShape::of(net, graph)),
        }
    }))
}

fn wrong_degree(node: Node, pre: usize, post: usize) -> Option<Violation> {
    if pre == 1 && post == 1 { None } else { Some(Violation::Degree { node, pre, post }) }
}

fn why_not_ordinary(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    for t in net.transitions() {
        for &p in graph.inputs(t).iter().chain(graph.outputs(t)) {
            let (pre, post) = (pre_weight(net, p, t), post_weight(net, p, t));
            if pre > 1 {
                return Some(Violation::Weight { from: p.into(), to: t.into(), weight: pre });
            }
            if post > 1 {
                return Some(Violation::Weight { from: t.into(), to: p.into(), weight: post });
            }
        }
    }
    None
}

fn why_not_homogeneous(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    for place in net.places() {
        let Some((&first, rest)) = graph.consumers(place).split_first() else { continue };
        let first_needs = pre_weight(net, place, first);
        for &other in rest {
            let other_needs = pre_weight(net, place, other);
            if other_needs != first_needs {
                return Some(Violation::UnequalNeeds { place, needs: [(first, first_needs), (other, other_needs)] });
            }
        }
    }
    None
}

fn why_not_free_choice(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    for place in net.places() {
        let consumers = graph.consumers(place);
        if let Some(&join) = consumers.iter().find(|&&t| graph.inputs(t).len() > 1)
            && let Some(&rival) = consumers.iter().find(|&&t| t != join)
            && let Some(&other) = graph.inputs(join).iter().find(|&&p| p != place)
        {
            return Some(Violation::Choice { place, transitions: [rival, join], other });
        }
    }
    None
}

/// An item of the sorted list `these` that the sorted list `those` lacks.
fn only_in<T: Ord + Copy>(these: &[T], those: &[T]) -> Option<T> {
    these.iter().copied().find(|item| those.binary_search(item).is_err())
}

fn why_not_extended_free_choice(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    // Each pre-set is represented by the first transition that has it, so that two compare in constant time.
    let mut first_with = FxHashMap::default();
    let mut representative = Vec::with_capacity(net.transition_count());
    for t in net.transitions() {
        representative.push(*first_with.entry(graph.inputs(t)).or_insert(t));
    }

    for place in net.places() {
        let Some((&first, rest)) = graph.consumers(place).split_first() else { continue };
        let differs = |t: &&TransitionId| representative[t.index()] != representative[first.index()];
        let Some(&second) = rest.iter().find(differs) else { continue };
        for [rival, join] in [[first, second], [second, first]] {
            if let Some(other) = only_in(graph.inputs(join), graph.inputs(rival)) {
                return Some(Violation::Choice { place, transitions: [rival, join], other });
            }
        }
    }
    None
}

/// The post-sets of the inputs of each transition must form a chain under inclusion. To test that without comparing
/// sets, each pre-set is sorted by the size of its places' post-sets. They all form chains exactly if each place has
/// the same successor in all the pre-sets that hold it.
fn why_not_asymmetric_choice(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    // For each place, the first transition that needs it, and its successor in the pre-set of that transition.
    let mut seen: Vec<Option<(TransitionId, Option<PlaceId>)>> = vec![None; net.place_count()];
    let mut chain = Vec::new();
    for t in net.transitions() {
        graph.inputs(t).clone_into(&mut chain);
        chain.sort_unstable_by_key(|&p| (graph.consumers(p).len(), p));
        for (at, &p) in chain.iter().enumerate() {
            let next = chain.get(at + 1).copied();
            let (first, expected) = *seen[p.index()].get_or_insert((t, next));
            if next != expected {
                let here = next.and_then(|next| confusion(graph, t, p, next));
                return here.or_else(|| confusion(graph, first, p, expected?));
            }
        }
    }
    None
}

/// The violation by two inputs of `shared`, unless the post-set of one includes that of the other.
fn confusion(graph: &FlowGraph, shared: TransitionId, left: PlaceId, right: PlaceId) -> Option<Violation> {
    let left_user = only_in(graph.consumers(left), graph.consumers(right))?;
    let right_user = only_in(graph.consumers(right), graph.consumers(left))?;
    Some(Violation::Confusion { shared, sides: [(left, left_user), (right, right_user)] })
}

fn why_not_connected(net: &Net) -> Option<Violation> {
    let [first, second, ..] = &components(net)[..] else { return None };
    Some(Violation::Apart(first.nodes().next()?, second.nodes().next()?))
}

fn why_not_strongly_connected(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    let first = net.nodes().next()?;
    if let Some(to) = graph.first_not_after([first]) {
        return Some(Violation::NoPath { from: first, to });
    }
    let from = graph.first_not_before([first])?;
    Some(Violation::NoPath { from, to: first })
}

fn why_not_workflow(shape: &WorkflowShape) -> Option<Violation> {
    if shape.sources.len() != 1 {
        Some(Violation::Sources(shape.sources.first_chunk().copied()))
    } else if shape.sinks.len() != 1 {
        Some(Violation::Sinks(shape.sinks.first_chunk().copied()))
    } else {
        shape.off_path.map(Violation::OffPath)
    }
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{Shape, net_of, plain_names, random_net};

    use super::*;
    use crate::structure::strong_components;

    #[test]
    fn classes_follow_their_definitions() {
        for seed in 0..3000 {
            let (net, _) = random_net(seed, Shape::of(seed));
            let (graph, found) = (FlowGraph::new(&net), classes(&net));
            let sharing = |accept: &dyn Fn(&[TransitionId], &[TransitionId]) -> bool| {
                let pairs = net.places().flat_map(|p| net.places().map(move |q| (p, q))).filter(|(p, q)| p != q);
                let post_sets = pairs.map(|(p, q)| (graph.consumers(p), graph.consumers(q)));
                post_sets.filter(|(a, b)| a.iter().any(|t| b.contains(t))).all(|(a, b)| accept(a, b))
            };
            let within = |a: &[TransitionId], b: &[TransitionId]| a.iter().all(|t| b.contains(t));
            for (class, expected) in [
                (NetClass::FreeChoice, sharing(&|a, b| a.len() == 1 && b.len() == 1)),
                (NetClass::ExtendedFreeChoice, sharing(&|a, b| a == b)),
                (NetClass::AsymmetricChoice, sharing(&|a, b| within(a, b) || within(b, a))),
                (NetClass::StronglyConnected, strong_components(&net).len() == 1),
            ] {
                assert_eq!(found.holds(class), expected, "{class:?}, seed {seed}");
            }
        }
    }

    #[test]
    fn a_violation_names_its_nodes() {
        let (net, _) = net_of(&[0; 3], &[(&[0], &[2, 2]), (&[0, 1], &[2]), (&[1], &[1])]);
        let (names, found) = (plain_names(&net), classes(&net));
        let why = |class| found.violation(class).unwrap().describe(&|node| names.of(node).into());
        assert_eq!(why(NetClass::Ordinary), "the arc from t0 to p2 has weight 2");
        assert_eq!(why(NetClass::FreeChoice), "t0 and t1 share p0, and t1 also needs p1");
        assert_eq!(
            why(NetClass::AsymmetricChoice),
            "t1 needs p0 and p1, while t0 needs p0 without p1, and t2 needs p1 without p0"
        );
        assert_eq!(why(NetClass::MarkedGraph), "p0 has no producer");
        assert_eq!(why(NetClass::Workflow), "p1 lies on no path from the source to the sink");
        assert_eq!(found.iter().collect::<Vec<_>>(), [NetClass::Homogeneous, NetClass::Connected]);
    }
}
