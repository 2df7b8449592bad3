//! Turns the proved bound of a place into an assertion.

use petri_net::{Comparison, PlaceId, Relation};

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::{count, quoted};

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let proposal = |bound| {
        let title = format!("Assert that {} holds at most {}", quoted(snapshot.name(place)), count(bound, "token"));
        let (terms, constant) = (vec![(place, 1)], i64::try_from(bound).ok()?);
        super::assertion(snapshot, title, Comparison { terms, relation: Relation::LessOrEqual, constant })
    };
    super::proved_bound(snapshot, place).and_then(proposal).into_iter().collect()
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
