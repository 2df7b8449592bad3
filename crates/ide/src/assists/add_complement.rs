//! Gives a bounded place its complement. The marking graph stays the same.

use petri_net::PlaceId;

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::quoted;

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let complement =
        super::proved_bound(snapshot, place).and_then(|bound| super::complement(snapshot, place, bound, None));
    let proposal = |(name, edit): (String, _)| {
        Proposal::new(snapshot, format!("Add the complement place {}", quoted(&name)), &[edit])
    };
    complement.and_then(proposal).into_iter().collect()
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
