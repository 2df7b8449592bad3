//! Two conditions that a connected net must meet to be both live and bounded: it is strongly connected, and a
//! T-semiflow covers its transitions. Weights are allowed. A net that fails one is not live or not bounded, and these
//! theorems do not say which.

use petri_net::NetClass;

use super::Property::{Bounded, Live, LiveAndBounded};
use super::{Component, Conclusions, Reason, Theorem};
use crate::structure::flows::{Cover, transition_cover};
use crate::{Budget, Exhausted};

pub(super) const STRONG: Theorem = Theorem { decides: &[Live, Bounded, LiveAndBounded], apply: strong };
pub(super) const COVERED: Theorem = Theorem { decides: &[Live, Bounded, LiveAndBounded], apply: covered };

fn strong(component: &Component, found: &mut Conclusions, _: &Budget) -> Result<(), Exhausted> {
    if component.is(NetClass::Connected)
        && let Some(reason) = component.missing_path()
    {
        found.add(LiveAndBounded, false, "the strong connectedness theorem", reason);
    }
    Ok(())
}

fn covered(component: &Component, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    if component.is(NetClass::Connected)
        && found.live_and_bounded.is_none()
        && let Cover::Misses(transition) = transition_cover(&component.net, budget)?
    {
        found.add(LiveAndBounded, false, "the T-invariant theorem", Reason::Uncovered(transition.into()));
    }
    Ok(())
}
