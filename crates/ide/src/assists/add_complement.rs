//! Proposes the complement of a bounded place, which holds the bound less the tokens on the place.
//!
//! No reachable marking exceeds the bound, so the complement always has the tokens that a firing takes from it. It
//! never disables a transition, and the marking graph stays the same.

use petri_net::PlaceId;

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::quoted;

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let Some(bound) = super::proved_bound(snapshot, place) else { return Vec::new() };
    let Some((name, add)) = super::complement(snapshot, place, bound, None) else { return Vec::new() };
    let title = format!("Add the complement place {}", quoted(&name));
    Proposal::new(snapshot, title, &[add]).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn only_a_bounded_place_has_a_complement() {
        let editor = Editor::check("pl idle (2)\ntr go idle -> busy log\ntr stop busy -> idle\n");
        assert!(editor.apply("busy", "Add the complement place `busy_free`").unwrap().contains("pl busy_free (2)"));
        assert_eq!(editor.apply("log", "Add the complement"), None);
    }
}
