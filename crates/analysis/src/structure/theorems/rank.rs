//! The rank theorem (Desel and Esparza). A connected, ordinary, extended free-choice net is live and bounded exactly if
//! semiflows cover its places and its transitions, the rank of its incidence matrix is one less than the number of its
//! clusters, and every non-empty siphon is marked.

use petri_net::Node;

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible};
use super::{Component, Conclusion, Conclusions, Reason, Theorem};
use crate::structure::clusters;
use crate::structure::flows::{Cover, place_cover, rank, transition_cover};
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem =
    Theorem { decides: &[Live, Bounded, DeadlockFree, Reversible, LiveAndBounded], apply };

fn apply(component: &Component, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    if found.live_and_bounded.is_none() {
        found.live_and_bounded = decide(component, budget)?;
    }
    Ok(())
}

/// Whether the component is live and bounded. The cheapest conditions are tested first.
pub(super) fn decide(component: &Component, budget: &Budget) -> Result<Option<Conclusion>, Exhausted> {
    if !component.is_free_choice() {
        return Ok(None);
    }
    let conclude = |holds, reason| Ok(Some(Conclusion { holds, theorem: "the rank theorem", reason }));
    if let Some(reason) = component.missing_path().or_else(|| component.unmarked_siphon()) {
        return conclude(false, reason);
    }
    let rank = rank(&component.net, budget)?;
    let clusters = clusters(&component.net).len();
    if rank + 1 != clusters {
        return conclude(false, Reason::Rank { rank, clusters });
    }
    match place_cover(&component.net, budget)? {
        Cover::Misses(place) => return conclude(false, Reason::Uncovered(Node::Place(place))),
        Cover::Unknown => return Ok(None),
        Cover::Full => {}
    }
    match transition_cover(&component.net, budget)? {
        Cover::Misses(transition) => conclude(false, Reason::Uncovered(Node::Transition(transition))),
        Cover::Unknown => Ok(None),
        Cover::Full => conclude(true, Reason::Rank { rank, clusters }),
    }
}
