//! What the portfolio can be asked.

use petri_net::{PlaceId, Question, Tokens, TransitionId};

/// One request to [`Search::decide`](crate::behaviour::Search::decide), which gives it one outcome. It is a
/// [`Question`] as a user writes it, or a request that no question expresses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// Whether the property holds.
    Ask(Question),
    /// The most tokens that these places hold together: a yes with their number, or a no with pumps.
    Bound(Vec<PlaceId>),
    /// Each of these groups of transitions is live, as in [`Question::TransitionLive`].
    AllLive(Vec<Vec<TransitionId>>),
    /// The size of the marking graph: a yes with its counts, or a no if it is infinite.
    States,
    /// Whether some reachable marking can fire each transition this often, in some order. A yes has a trace and a
    /// cycle.
    Realisable(Vec<(TransitionId, Tokens)>),
}

impl Goal {
    /// Whether it asks only which markings can be reached, so that a certificate may exist for either verdict.
    pub(crate) fn is_about_reachability(&self) -> bool {
        use Question::*;
        match self {
            Goal::Bound(_) => true,
            Goal::Ask(question) => matches!(
                question,
                Bounded | PlacesBounded(_) | Safe | DeadlockFree | QuasiLive | Always(_) | Never(_) | Reachable { .. }
            ),
            Goal::AllLive(_) | Goal::States | Goal::Realisable(_) => false,
        }
    }
}
