//! The few kinds of search problem that engines work on. Each goal is put in terms of these.

use petri_kernel::Condition;
use petri_net::{Net, PlaceId, TransitionId};

/// A search problem, which is settled either by a *witness* or by a proof that there is none. It does not know which of
/// the two is good news: the [`Clause`](super::Clause)s that use it do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Query {
    /// The witness is a run to a marking that satisfies the condition.
    Reach(Condition),
    /// The witness is a run to `goal`, on which no marking satisfies `avoiding`.
    Avoid { goal: Condition, avoiding: Condition },
    /// The most tokens that these distinct places hold together. The witness is a chain of pumps, which shows that
    /// there is no maximum.
    Maximum(Vec<PlaceId>),
    /// Whether these places are bounded. The witness is a chain of pumps that fills one of them.
    Bounded(Vec<PlaceId>),
    /// Whether the net is bounded. The witness is a single pump, for any place.
    Finite,
    /// The size of the marking graph. The witness is a single pump, which shows that it is infinite.
    Count,
    /// The witness is a run to a marking from which the condition cannot be reached.
    Home(Condition),
    /// The witness is a run to a marking from which no member of some group can ever fire.
    Live(Vec<Group>),
}

impl Query {
    /// Whether one marking can settle the query or advance it, so that any walk may be of use.
    pub(crate) fn is_about_a_marking(&self) -> bool {
        matches!(self, Query::Reach(_) | Query::Maximum(_))
    }

    /// Whether it asks if something can always be reached again. Its witness then leads to a *point of no return*: a
    /// marking from which that is no longer so.
    pub(crate) fn is_about_recurrence(&self) -> bool {
        matches!(self, Query::Home(_) | Query::Live(_))
    }

    /// The places whose tokens it asks to bound.
    pub(crate) fn summed_places(&self, net: &Net) -> Option<Vec<PlaceId>> {
        match self {
            Query::Maximum(places) | Query::Bounded(places) => Some(places.clone()),
            Query::Finite => Some(net.places().collect()),
            _ => None,
        }
    }

    /// What must always stay reachable, for a [`Query::Home`] or [`Query::Live`] to have no witness.
    pub(crate) fn targets(&self, net: &Net) -> Vec<Condition> {
        match self {
            Query::Home(target) => vec![target.clone()],
            Query::Live(groups) => groups.iter().map(|group| group.enabled(net)).collect(),
            _ => Vec::new(),
        }
    }

    /// What cannot be reached after the witness of a [`Query::Home`], or of a [`Query::Live`] that names `dead`.
    pub(crate) fn target(&self, net: &Net, dead: Option<TransitionId>) -> Option<Condition> {
        match self {
            Query::Home(target) => Some(target.clone()),
            Query::Live(groups) => groups.iter().find(|group| group.named == dead).map(|group| group.enabled(net)),
            _ => None,
        }
    }
}

/// Transitions that are live together if, from every reachable marking, one of them can fire again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub(crate) members: Vec<TransitionId>,
    /// The transition of the user's net that an answer names when the group is dead.
    pub(crate) named: Option<TransitionId>,
}

impl Group {
    pub(crate) fn enabled(&self, net: &Net) -> Condition {
        Condition::any(self.members.iter().map(|&member| Condition::enabled(net, member)))
    }
}
