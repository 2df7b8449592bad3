//! An ordinary net in which every siphon holds a marked trap is deadlock-free, and live if it is asymmetric-choice.
//! An extended free-choice net is live only then (Commoner and Hack).

use petri_net::NetClass;

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible};
use super::{Component, Conclusions, Reason, Theorem};
use crate::structure::siphon_trap_property;
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem =
    Theorem { decides: &[Live, Bounded, DeadlockFree, Reversible, LiveAndBounded], apply };

const COMMONER: &str = "Commoner's theorem";
const PROPERTY: &str = "the siphon-trap property";

fn apply(component: &Component, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    let asymmetric = component.is(NetClass::AsymmetricChoice);
    // A net that is known not to be live may still be deadlock-free by this property, unless the property implies
    // liveness.
    let can_help = if asymmetric { found.live.is_none() } else { found.deadlock_free.is_none() };
    if !component.is(NetClass::Ordinary) || !can_help {
        return Ok(());
    }
    match siphon_trap_property(&component.net, &component.marking, budget)? {
        Some(siphon) if component.is_free_choice() => {
            found.add(Live, false, COMMONER, Reason::SiphonWithoutTrap(siphon))
        }
        Some(_) => {}
        None => {
            let reason = Reason::Fact("every siphon holds a marked trap");
            if asymmetric {
                found.add(Live, true, if component.is_free_choice() { COMMONER } else { PROPERTY }, reason.clone());
            }
            found.add(DeadlockFree, true, PROPERTY, reason);
        }
    }
    Ok(())
}
