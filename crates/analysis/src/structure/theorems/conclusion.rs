//! What the theorems conclude, the reasons that they give, and how conclusions about components add up to those about
//! the whole net.

use petri_net::{Node, PlaceId, TransitionId};

use crate::structure::words::{self, MOST_NODES_IN_REASON};
use crate::structure::{Flow, Subnet};

/// A property of a marked net that some theorem can decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    Live,
    Bounded,
    Safe,
    DeadlockFree,
    Reversible,
    /// Some theorems refute the two together, and do not say which fails.
    LiveAndBounded,
}

impl Property {
    pub const ALL: [Property; 6] = [
        Property::Bounded,
        Property::Safe,
        Property::DeadlockFree,
        Property::Live,
        Property::Reversible,
        Property::LiveAndBounded,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Property::Live => "live",
            Property::Bounded => "bounded",
            Property::Safe => "safe",
            Property::DeadlockFree => "deadlock-free",
            Property::Reversible => "reversible",
            Property::LiveAndBounded => "live-and-bounded",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conclusion {
    pub holds: bool,
    /// Words that fit after "by".
    pub theorem: &'static str,
    pub reason: Reason,
}

/// The premise that the net meets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// A clause about the whole net.
    Fact(&'static str),
    UnmarkedSiphon(Vec<PlaceId>),
    /// The siphon holds no marked trap.
    SiphonWithoutTrap(Vec<PlaceId>),
    UnmarkedTrap(Vec<PlaceId>),
    /// The weighted sum never exceeds `total`, and `transition` needs more.
    Starved {
        transition: TransitionId,
        weights: Flow<PlaceId>,
        total: i128,
    },
    /// Every circuit through the place, or the state machine around it, holds two tokens or more.
    Crowded(PlaceId),
    NoPath {
        from: Node,
        to: Node,
    },
    /// The node is in no semiflow.
    Uncovered(Node),
    /// The rank of the incidence matrix, and the number of clusters.
    Rank {
        rank: usize,
        clusters: usize,
    },
}

impl Reason {
    /// A clause that fits after "because". `name` quotes a node.
    pub fn describe(&self, name: &dyn Fn(Node) -> String) -> String {
        let set = |places| words::set(places, name, MOST_NODES_IN_REASON);
        match self {
            Reason::Fact(clause) => (*clause).into(),
            Reason::UnmarkedSiphon(places) => format!("the siphon {} is unmarked", set(places)),
            Reason::SiphonWithoutTrap(places) => format!("the siphon {} holds no marked trap", set(places)),
            Reason::UnmarkedTrap(places) => {
                format!("the trap {} starts empty, and keeps a token once it has one", set(places))
            }
            Reason::Starved { transition, weights, total } => {
                let sum = words::sum(weights, name, MOST_NODES_IN_REASON);
                format!("{sum} never exceeds {total}, and {} needs more", name((*transition).into()))
            }
            Reason::Crowded(place) => format!("two tokens can gather on {}", name((*place).into())),
            Reason::NoPath { from, to } => format!("no path leads from {} to {}", name(*from), name(*to)),
            Reason::Uncovered(node @ Node::Place(_)) => format!("{} is in no P-semiflow", name(*node)),
            Reason::Uncovered(node) => format!("{} is in no T-semiflow", name(*node)),
            Reason::Rank { rank, clusters } if rank + 1 == *clusters => format!(
                "semiflows cover the net, every siphon is marked, and the rank, {rank}, is one less than the number of clusters"
            ),
            Reason::Rank { rank, clusters } => {
                format!(
                    "the incidence matrix has rank {rank}, and not one less than the number of clusters, {clusters}"
                )
            }
        }
    }

    /// The same reason, from the ids of a subnet to those of the whole net.
    fn lifted(&self, part: &Subnet) -> Reason {
        let place = |p: &PlaceId| part.places[p.index()];
        let places = |list: &[PlaceId]| list.iter().map(place).collect();
        let node = |node: &Node| match node {
            Node::Place(p) => place(p).into(),
            Node::Transition(t) => part.transitions[t.index()].into(),
        };
        match self {
            Reason::Fact(_) | Reason::Rank { .. } => self.clone(),
            Reason::UnmarkedSiphon(list) => Reason::UnmarkedSiphon(places(list)),
            Reason::SiphonWithoutTrap(list) => Reason::SiphonWithoutTrap(places(list)),
            Reason::UnmarkedTrap(list) => Reason::UnmarkedTrap(places(list)),
            Reason::Starved { transition, weights, total } => Reason::Starved {
                transition: part.transitions[transition.index()],
                weights: weights.iter().map(|(p, weight)| (place(p), *weight)).collect(),
                total: *total,
            },
            Reason::Crowded(p) => Reason::Crowded(place(p)),
            Reason::NoPath { from, to } => Reason::NoPath { from: node(from), to: node(to) },
            Reason::Uncovered(uncovered) => Reason::Uncovered(node(uncovered)),
        }
    }
}

/// The conclusion about each property, or `None` where no theorem decides.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conclusions {
    pub live: Option<Conclusion>,
    pub bounded: Option<Conclusion>,
    pub safe: Option<Conclusion>,
    pub deadlock_free: Option<Conclusion>,
    pub reversible: Option<Conclusion>,
    pub live_and_bounded: Option<Conclusion>,
}

impl Conclusions {
    pub fn get(&self, property: Property) -> Option<&Conclusion> {
        match property {
            Property::Live => self.live.as_ref(),
            Property::Bounded => self.bounded.as_ref(),
            Property::Safe => self.safe.as_ref(),
            Property::DeadlockFree => self.deadlock_free.as_ref(),
            Property::Reversible => self.reversible.as_ref(),
            Property::LiveAndBounded => self.live_and_bounded.as_ref(),
        }
    }

    fn slot(&mut self, property: Property) -> &mut Option<Conclusion> {
        match property {
            Property::Live => &mut self.live,
            Property::Bounded => &mut self.bounded,
            Property::Safe => &mut self.safe,
            Property::DeadlockFree => &mut self.deadlock_free,
            Property::Reversible => &mut self.reversible,
            Property::LiveAndBounded => &mut self.live_and_bounded,
        }
    }

    /// Only the first conclusion about a property is kept.
    pub(super) fn add(&mut self, property: Property, holds: bool, theorem: &'static str, reason: Reason) {
        self.slot(property).get_or_insert(Conclusion { holds, theorem, reason });
    }

    /// The conclusion about `property`, if it says `holds`.
    pub(super) fn saying(&self, property: Property, holds: bool) -> Option<&Conclusion> {
        self.get(property).filter(|conclusion| conclusion.holds == holds)
    }

    /// From the conclusions about all the connected components of a net, each in its own ids, to those about the net.
    pub fn of_components(parts: &[(&Subnet, &Conclusions)]) -> Conclusions {
        let mut whole = Conclusions::default();
        for property in Property::ALL {
            *whole.slot(property) = combined(parts, property);
        }
        whole
    }
}

/// The conclusion about one property of a net, from those about its components.
fn combined(parts: &[(&Subnet, &Conclusions)], property: Property) -> Option<Conclusion> {
    let lifted =
        |part: &Subnet, conclusion: &Conclusion| Conclusion { reason: conclusion.reason.lifted(part), ..*conclusion };

    // One component that keeps moving saves the net from deadlock. One that fails any other property fails it.
    let decisive = property == Property::DeadlockFree;
    for (part, found) in parts {
        if let Some(conclusion) = found.saying(property, decisive) {
            return Some(lifted(part, conclusion));
        }
    }

    // The opposite verdict needs every component.
    let holds = !decisive;
    if parts.iter().any(|(_, found)| found.saying(property, holds).is_none()) {
        return None;
    }
    // Isolated nodes do not count for the reason, unless there is nothing else.
    let with_arcs: Vec<_> = parts.iter().filter(|(part, _)| part.nodes().nth(1).is_some()).collect();
    let (part, found) = match with_arcs[..] {
        [] => parts.first()?,
        [only] => only,
        _ => {
            let clause = if holds { "it holds of each" } else { "each can come to a stop" };
            return Some(Conclusion {
                holds,
                theorem: "the theorems for its components",
                reason: Reason::Fact(clause),
            });
        }
    };
    Some(lifted(part, found.get(property)?))
}
