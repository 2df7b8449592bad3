//! Draws the conclusions that follow from others, such as that a safe net is bounded. This runs after each theorem, so
//! no theorem has to spell out all that it implies.

use petri_net::NetClass;

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible, Safe};
use super::{Component, Conclusions, Property, Reason, unmarked};

pub(super) fn derive(component: &Component, found: &mut Conclusions) {
    if component.net.arc_count() == 0 {
        decide_isolated_node(component, found);
        return;
    }

    imply(found, (Safe, true), (Bounded, true));
    for (one, other) in [(Live, Bounded), (Bounded, Live)] {
        imply(found, (LiveAndBounded, true), (one, true));
        imply(found, (one, false), (LiveAndBounded, false));
        if found.saying(other, true).is_some() {
            imply(found, (LiveAndBounded, false), (one, false));
            imply(found, (one, true), (LiveAndBounded, true));
        }
    }
    imply(found, (Bounded, false), (Safe, false));
    imply(found, (Live, true), (DeadlockFree, true));

    // A bounded, strongly connected free-choice net is live if it is deadlock-free (Desel and Esparza).
    let is_bounded = found.saying(Bounded, true).is_some();
    if is_bounded && component.is_free_choice() && component.is(NetClass::StronglyConnected) {
        imply(found, (Live, false), (DeadlockFree, false));
    }
    if found.saying(Live, true).is_some() && found.reversible.is_none() {
        decide_reversibility_of_live(component, found);
    }
}

/// If the premise has been concluded, concludes the consequence by the same theorem and for the same reason. Each is a
/// property and whether it holds.
fn imply(found: &mut Conclusions, premise: (Property, bool), consequence: (Property, bool)) {
    let (given, given_holds) = premise;
    let (property, holds) = consequence;
    if found.get(property).is_none()
        && let Some(cause) = found.saying(given, given_holds).cloned()
    {
        found.add(property, holds, cause.theorem, cause.reason);
    }
}

/// In a live net every producer can fire, so an unmarked trap can get a token, and then never empties again.
fn decide_reversibility_of_live(component: &Component, found: &mut Conclusions) {
    let trap = component.unmarked_trap();
    if !trap.is_empty() {
        found.add(Reversible, false, unmarked::TRAP, Reason::UnmarkedTrap(trap.to_vec()));
    } else if component.is_free_choice() && found.saying(Bounded, true).is_some() {
        let reason = Reason::Fact("the net is free-choice, live and bounded, and every trap is marked");
        found.add(Reversible, true, "the home marking theorem", reason);
    }
}

fn decide_isolated_node(component: &Component, found: &mut Conclusions) {
    for property in Property::ALL {
        let holds = match property {
            DeadlockFree => component.net.transition_count() > 0,
            Safe => component.marking.total() <= 1,
            _ => true,
        };
        found.add(property, holds, "a node without arcs", Reason::Fact("no firing changes its marking"));
    }
}
