//! Proposes to write the bound of a place down as an assertion.
//!
//! The bound is proved, so the assertion holds now. It fails once a later edit lets the place hold more.

use petri_net::{Comparison, PlaceId, Relation};

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::{count, quoted};

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let Some(bound) = super::proved_bound(snapshot, place) else { return Vec::new() };
    let Ok(constant) = i64::try_from(bound) else { return Vec::new() };
    let title = format!("Assert that {} holds at most {}", quoted(snapshot.name(place)), count(bound, "token"));
    let comparison = Comparison { terms: vec![(place, 1)], relation: Relation::LessOrEqual, constant };
    super::assertion(snapshot, title, comparison).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn a_bound_is_asserted_once() {
        let editor = Editor::check("place idle = 2\nplace busy\ntransition go: idle -> busy\n");
        let after = editor.apply("busy", "Assert that").unwrap();
        assert!(after.ends_with("assert always busy <= 2\n"), "{after}");
        assert_eq!(Editor::check(&after).apply("busy", "Assert that"), None);
    }
}
