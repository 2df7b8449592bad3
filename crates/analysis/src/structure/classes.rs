//! The net classes, each decided in linear time, with the nodes that break it.
//!
//! Classes speak of the flow relation. Inhibitor and reset arcs count for `connected` alone.

use petri_net::{Net, NetClass, Node, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use super::graph::{FlowGraph, loop_weights};
use super::parts::{components, self_loops};
use super::workflow::WorkflowShape;

/// Why a net is not in a class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Violation {
    Weight {
        from: Node,
        to: Node,
        weight: Tokens,
    },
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
    Apart(Node, Node),
    NoPath {
        from: Node,
        to: Node,
    },
    /// The first two source places, or none.
    Sources(Option<[PlaceId; 2]>),
    /// The first two sink places, or none.
    Sinks(Option<[PlaceId; 2]>),
    OffPath(Node),
}

impl Violation {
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
        let n: Vec<String> = self.nodes().into_iter().map(name).collect();
        match *self {
            Violation::Weight { weight, .. } => format!("the arc from {} to {} has weight {weight}", n[0], n[1]),
            Violation::UnequalNeeds { needs: [(_, a), (_, b)], .. } => {
                format!("of {}, {} needs {a} and {} needs {b}", n[0], n[1], n[2])
            }
            Violation::SelfLoop { .. } => format!("{} is both before and after {}", n[0], n[1]),
            Violation::Degree { node, pre, post } => {
                let (before, after) = match node {
                    Node::Place(_) => ("producer", "consumer"),
                    Node::Transition(_) => ("input place", "output place"),
                };
                match if pre == 1 { (post, after) } else { (pre, before) } {
                    (0, what) => format!("{} has no {what}", n[0]),
                    (count, what) => format!("{} has {count} {what}s", n[0]),
                }
            }
            Violation::Choice { .. } => format!("{} and {} share {}, and {1} also needs {}", n[0], n[1], n[2], n[3]),
            Violation::Confusion { .. } => {
                format!(
                    "{} needs {} and {}, while {} needs {1} without {2}, and {} needs {2} without {1}",
                    n[0], n[1], n[2], n[3], n[4]
                )
            }
            Violation::Apart(..) => format!("nothing joins {} and {}", n[0], n[1]),
            Violation::NoPath { .. } => format!("no path leads from {} to {}", n[0], n[1]),
            Violation::Sources(None) => "there is no source place".into(),
            Violation::Sources(_) => format!("{} and {} are both source places", n[0], n[1]),
            Violation::Sinks(None) => "there is no sink place".into(),
            Violation::Sinks(_) => format!("{} and {} are both sink places", n[0], n[1]),
            Violation::OffPath(_) => format!("{} lies on no path from the source to the sink", n[0]),
        }
    }
}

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
    let weight = heavy_arc(net, graph);
    Classes(NetClass::ALL.map(|class| {
        match class {
            NetClass::Ordinary => weight.clone(),
            NetClass::Homogeneous => unequal_needs(net, graph),
            NetClass::LoopFree => {
                self_loops(net, graph).next().map(|(place, transition)| Violation::SelfLoop { place, transition })
            }
            NetClass::StateMachine => net
                .transitions()
                .find_map(|t| degree(t.into(), graph.inputs(t).len(), graph.outputs(t).len()))
                .or_else(|| weight.clone()),
            NetClass::MarkedGraph => net
                .places()
                .find_map(|p| degree(p.into(), graph.producers(p).len(), graph.consumers(p).len()))
                .or_else(|| weight.clone()),
            NetClass::FreeChoice => unfree_choice(net, graph),
            NetClass::ExtendedFreeChoice => unequal_choice(net, graph),
            NetClass::AsymmetricChoice => confusion(net, graph),
            NetClass::Connected => match &components(net)[..] {
                [a, b, ..] => a.nodes().zip(b.nodes()).next().map(|(a, b)| Violation::Apart(a, b)),
                _ => None,
            },
            NetClass::StronglyConnected => missing_path(net, graph),
            NetClass::Workflow => no_workflow(&WorkflowShape::of(net, graph)),
        }
    }))
}

fn degree(node: Node, pre: usize, post: usize) -> Option<Violation> {
    ((pre, post) != (1, 1)).then_some(Violation::Degree { node, pre, post })
}

fn heavy_arc(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    let mut pairs =
        net.transitions().flat_map(|t| graph.inputs(t).iter().chain(graph.outputs(t)).map(move |&p| (p, t)));
    pairs.find_map(|(p, t)| match loop_weights(net, p, t) {
        (weight @ 2.., _) => Some(Violation::Weight { from: p.into(), to: t.into(), weight }),
        (_, weight @ 2..) => Some(Violation::Weight { from: t.into(), to: p.into(), weight }),
        _ => None,
    })
}

fn unequal_needs(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    net.places().find_map(|place| {
        let mut needs = graph.consumers(place).iter().map(|&t| (t, loop_weights(net, place, t).0));
        let first = needs.next()?;
        needs.find(|other| other.1 != first.1).map(|other| Violation::UnequalNeeds { place, needs: [first, other] })
    })
}

fn unfree_choice(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    net.places().find_map(|place| {
        let consumers = graph.consumers(place);
        let &wide = consumers.iter().find(|&&t| graph.inputs(t).len() > 1)?;
        let &rival = consumers.iter().find(|&&t| t != wide)?;
        let &other = graph.inputs(wide).iter().find(|&&p| p != place)?;
        Some(Violation::Choice { place, transitions: [rival, wide], other })
    })
}

/// An item of the sorted list `these` that the sorted list `those` lacks.
fn only_in<T: Ord + Copy>(these: &[T], those: &[T]) -> Option<T> {
    these.iter().copied().find(|item| those.binary_search(item).is_err())
}

fn unequal_choice(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    let mut first_with = FxHashMap::default();
    let twin: Vec<_> = net.transitions().map(|t| *first_with.entry(graph.inputs(t)).or_insert(t)).collect();
    net.places().find_map(|place| {
        let (&a, rest) = graph.consumers(place).split_first()?;
        let &b = rest.iter().find(|t| twin[t.index()] != twin[a.index()])?;
        [[a, b], [b, a]].into_iter().find_map(|transitions @ [a, b]| {
            only_in(graph.inputs(b), graph.inputs(a)).map(|other| Violation::Choice { place, transitions, other })
        })
    })
}

/// Sort each pre-set by the size of its places' post-sets. These form a chain in every pre-set
/// exactly if each place has the same successor in all the pre-sets that hold it.
fn confusion(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    let mut seen: Vec<Option<(TransitionId, Option<PlaceId>)>> = vec![None; net.place_count()];
    let overlap = |shared, p: PlaceId, q: Option<PlaceId>| {
        let (of_p, of_q) = (graph.consumers(p), graph.consumers(q?));
        Some(Violation::Confusion { shared, sides: [(p, only_in(of_p, of_q)?), (q?, only_in(of_q, of_p)?)] })
    };
    let mut chain = Vec::new();
    for t in net.transitions() {
        graph.inputs(t).clone_into(&mut chain);
        chain.sort_unstable_by_key(|&p| (graph.consumers(p).len(), p));
        for (at, &p) in chain.iter().enumerate() {
            let next = chain.get(at + 1).copied();
            let (first, expected) = *seen[p.index()].get_or_insert((t, next));
            if next != expected {
                return overlap(t, p, next).or_else(|| overlap(first, p, expected));
            }
        }
    }
    None
}

fn missing_path(net: &Net, graph: &FlowGraph) -> Option<Violation> {
    let first = net.nodes().next()?;
    let forward = graph.first_not_after([first]).map(|to| Violation::NoPath { from: first, to });
    forward.or_else(|| graph.first_not_before([first]).map(|from| Violation::NoPath { from, to: first }))
}

fn no_workflow(shape: &WorkflowShape) -> Option<Violation> {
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
