//! The few kinds of question that engines answer. Each goal is put in terms of these.

use petri_net::{Net, PlaceId, TransitionId};

use super::condition::Condition;

/// Each query is settled either by a *witness*, or by a proof that there is none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Query {
    /// The witness is a run to a marking that satisfies the condition.
    Reach(Condition),
    /// The witness is a run to `goal`, on which no marking satisfies `avoiding`.
    Avoid { goal: Condition, avoiding: Condition },
    /// The most tokens that these distinct places hold together. The witness is a chain of pumps.
    Maximum(Vec<PlaceId>),
    /// The witness is a chain of pumps for one of these places.
    Bounded(Vec<PlaceId>),
    /// The witness is a single pump, for any place.
    Finite,
    /// The size of the marking graph. The witness is a single pump.
    Count,
    /// The witness is a run to a marking from which the condition cannot be reached.
    Home(Condition),
    /// The witness is a run to a marking from which no member of some group can ever fire.
    Live(Vec<Group>),
}

impl Query {
    /// What cannot be reached after the witness of a [`Query::Home`], or of a [`Query::Live`] that names `dead`.
    pub(super) fn target(&self, net: &Net, dead: Option<TransitionId>) -> Option<Condition> {
        match self {
            Query::Home(target) => Some(target.clone()),
            Query::Live(groups) => groups.iter().find(|group| group.named == dead).map(|group| group.enabled(net)),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub(crate) members: Vec<TransitionId>,
    /// The transition of the user's net that an answer names when the group is dead.
    pub(crate) named: Option<TransitionId>,
}

impl Group {
    pub(super) fn enabled(&self, net: &Net) -> Condition {
        Condition::any(self.members.iter().map(|&member| Condition::enabled(net, member)))
    }
}
