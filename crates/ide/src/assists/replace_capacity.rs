//! Proposes to replace a weak or strict capacity by a complement place, for tools that know no capacities.
//!
//! The complement holds the free room, and each transition takes from it the room that the capacity asked for. The same
//! transitions are enabled at every marking, so the marking graph stays the same.

use petri_net::{GuardKind, PlaceId};
use petri_syntax::NetEdit;

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::quoted;

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let Some(capacity) = snapshot.net().capacity(place) else { return Vec::new() };
    let Some((name, add)) = super::complement(snapshot, place, capacity.limit(), Some(GuardKind::Capacity)) else {
        return Vec::new();
    };
    let remove = NetEdit::SetCapacity { place: snapshot.source().symbol_of(place), capacity: None };
    let title = format!("Replace the capacity by the complement place {}", quoted(&name));
    Proposal::new(snapshot, title, &[remove, add]).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn a_strict_capacity_needs_room_for_a_self_loop_and_a_weak_one_does_not() {
        for (strict, arcs) in [("", 4), (" strict", 6)] {
            let text =
                format!("place slot capacity 2{strict}\ntransition put: () -> slot\ntransition turn: slot -> slot\n");
            let after = Editor::check(&Editor::check(&text).apply("slot", "Replace the capacity").unwrap()).snapshot();
            assert_eq!((after.net().has_capacities(), after.net().arc_count()), (false, arcs));
        }
    }
}
