//! A connected state machine keeps its number of tokens, and is live exactly if it is strongly connected and marked.
//! Then its tokens can be laid out in any way, so it is reversible, and each place can hold them all.

use petri_net::{NetClass, PlaceId};

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible, Safe};
use super::{Component, Conclusions, Reason, Theorem};
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem =
    Theorem { decides: &[Live, Bounded, Safe, DeadlockFree, Reversible, LiveAndBounded], apply };

const NAME: &str = "the state machine theorem";

fn apply(component: &Component, found: &mut Conclusions, _: &Budget) -> Result<(), Exhausted> {
    if !component.is(NetClass::StateMachine) {
        return Ok(());
    }
    let tokens = component.marking.total();
    found.add(Bounded, true, NAME, Reason::Fact("no firing changes the number of tokens"));
    if tokens <= 1 {
        found.add(Safe, true, NAME, Reason::Fact("the net never holds more than one token"));
    }
    if let Some(reason) = component.missing_path().or_else(|| component.unmarked_siphon()) {
        found.add(Live, false, NAME, reason);
    } else {
        for property in [Live, Reversible] {
            found.add(property, true, NAME, Reason::Fact("the net is strongly connected and has a token"));
        }
        if tokens > 1 {
            found.add(Safe, false, NAME, Reason::Crowded(PlaceId(0)));
        }
    }
    Ok(())
}
