//! A connected net that is live and bounded is strongly connected, and is covered by a T-semiflow.
//! Weights are allowed.

use petri_net::NetClass;

use super::Property::{Bounded, Live, LiveAndBounded};
use super::{Case, Conclusions, Reason, Theorem};
use crate::structure::flows::first_uncovered_transition;
use crate::{Budget, Exhausted};

pub(super) const STRONG: Theorem = Theorem { serves: &[Live, Bounded, LiveAndBounded], apply: strong };
pub(super) const COVERED: Theorem = Theorem { serves: &[Live, Bounded, LiveAndBounded], apply: covered };

fn strong(case: &Case, found: &mut Conclusions, _: &Budget) -> Result<(), Exhausted> {
    if let Some(reason) = case.missing_path().filter(|_| case.is(NetClass::Connected)) {
        found.add(LiveAndBounded, false, "the strong connectedness theorem", reason);
    }
    Ok(())
}

fn covered(case: &Case, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    if case.is(NetClass::Connected)
        && found.live_and_bounded.is_none()
        && let Some(Some(transition)) = first_uncovered_transition(&case.net, budget)?
    {
        found.add(LiveAndBounded, false, "the T-invariant theorem", Reason::Uncovered(transition.into()));
    }
    Ok(())
}
