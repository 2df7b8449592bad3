//! An unmarked siphon stays empty, so its transitions are dead. An unmarked trap that can get a token never
//! empties again, so the net is not reversible. Both hold with weights, special arcs and capacities.

use super::Property::{DeadlockFree, Live, LiveAndBounded, Reversible};
use super::{Component, Conclusions, Reason, Theorem};
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem = Theorem { decides: &[Live, DeadlockFree, Reversible, LiveAndBounded], apply };

pub(super) const TRAP: &str = "an unmarked trap";

fn apply(component: &Component, found: &mut Conclusions, _: &Budget) -> Result<(), Exhausted> {
    if let Some(reason) = component.unmarked_siphon() {
        found.add(Live, false, "an unmarked siphon", reason);
    }
    // Other transitions are known to fire only once the net is known to be live.
    let trap = component.unmarked_trap();
    let fills = |t| component.net.outputs(t).iter().any(|(place, _)| trap.binary_search(place).is_ok());
    if component.net.enabled(&component.marking).any(fills) {
        found.add(Reversible, false, TRAP, Reason::UnmarkedTrap(trap.to_vec()));
    }
    Ok(())
}
