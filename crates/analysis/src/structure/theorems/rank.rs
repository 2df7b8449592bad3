//! The rank theorem (Desel and Esparza). A connected, ordinary, extended free-choice net is live and bounded exactly if
//! semiflows cover its places and its transitions, the rank of its incidence matrix is one less than the number of its
//! clusters, and every non-empty siphon is marked.

use petri_net::Node;

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible};
use super::{Case, Conclusion, Conclusions, Reason, Theorem};
use crate::structure::clusters;
use crate::structure::flows::{first_uncovered_place, first_uncovered_transition, rank};
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem =
    Theorem { serves: &[Live, Bounded, DeadlockFree, Reversible, LiveAndBounded], apply };

fn apply(case: &Case, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    if found.live_and_bounded.is_none() {
        found.live_and_bounded = decide(case, budget)?;
    }
    Ok(())
}

pub(super) fn decide(case: &Case, budget: &Budget) -> Result<Option<Conclusion>, Exhausted> {
    if !case.is_free_choice() {
        return Ok(None);
    }
    let conclude = |holds, reason| Ok(Some(Conclusion { holds, theorem: "the rank theorem", reason }));
    if let Some(reason) = case.missing_path().or_else(|| case.unmarked_siphon()) {
        return conclude(false, reason);
    }
    let (rank, clusters) = (rank(&case.net, budget)?, clusters(&case.net).len());
    if rank + 1 != clusters {
        return conclude(false, Reason::Rank { rank, clusters });
    }
    let Some(place) = first_uncovered_place(&case.net, budget)? else { return Ok(None) };
    if let Some(place) = place {
        return conclude(false, Reason::Uncovered(Node::Place(place)));
    }
    match first_uncovered_transition(&case.net, budget)? {
        Some(Some(transition)) => conclude(false, Reason::Uncovered(Node::Transition(transition))),
        Some(None) => conclude(true, Reason::Rank { rank, clusters }),
        None => Ok(None),
    }
}
