//! Proposes to write the smallest place invariants that hold a place down as assertions.
//!
//! No firing changes the weighted sum of a P-semiflow, so it always equals its value at the initial marking.

use petri_analysis::structure::{Flow, weighted_tokens, words};
use petri_net::{Comparison, PlaceId, Relation};

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::printable;

/// The invariants that are offered. A larger value gives more choice, and each offer costs a trial and a line of the
/// menu.
const MAX_OFFERS: usize = 3;
/// The terms of a sum that a title shows. A larger value tells long invariants apart, and lengthens the entry in the
/// menu.
const TERMS_IN_A_TITLE: usize = 5;

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let Some(structure) = snapshot.structure() else { return Vec::new() };
    let semiflows = structure.p_semiflows.items.iter();
    let mut holding: Vec<_> = semiflows.filter(|flow| flow.iter().any(|&(other, _)| other == place)).collect();
    holding.sort_by_key(|flow| flow.len());
    holding.into_iter().take(MAX_OFFERS).filter_map(|flow| proposal(snapshot, flow)).collect()
}

fn proposal(snapshot: &Snapshot, flow: &Flow<PlaceId>) -> Option<Proposal> {
    let constant = i64::try_from(weighted_tokens(flow, &snapshot.model().marking)?).ok()?;
    let sum = words::sum(flow, &|node| printable(snapshot.name(node)).into(), TERMS_IN_A_TITLE);
    let comparison = Comparison { terms: flow.clone(), relation: Relation::Equal, constant };
    super::assertion(snapshot, format!("Assert the invariant {sum} = {constant}"), comparison)
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn the_assertion_has_the_weights_and_holds() {
        let editor = Editor::check("place half = 4\nplace pair\ntransition join: 2*half -> pair\n");
        let after = editor.apply("pair", "Assert the invariant").unwrap();
        assert!(after.ends_with("assert always half + 2*pair == 4\n"), "{after}");
        assert_eq!(Editor::check(&after).codes(), [""; 0]);
    }
}
