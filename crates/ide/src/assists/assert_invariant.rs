//! Turns the smallest place invariants that hold a place into assertions.

use petri_analysis::structure::{Flow, weighted_tokens, words};
use petri_net::{Comparison, PlaceId, Relation};

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::printable;

const MAX_OFFERS: usize = 3;
const TERMS_IN_A_TITLE: usize = 5;

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let semiflows = snapshot.structure().into_iter().flat_map(|structure| &structure.p_semiflows.items);
    let mut holding: Vec<_> = semiflows.filter(|flow| flow.iter().any(|&(other, _)| other == place)).collect();
    holding.sort_by_key(|flow| flow.len());
    let proposal = |flow: &Flow<PlaceId>| {
        let constant = i64::try_from(weighted_tokens(flow, &snapshot.model().marking)?).ok()?;
        let sum = words::sum(flow, &|node| printable(snapshot.name(node)).into(), TERMS_IN_A_TITLE);
        let comparison = Comparison { terms: flow.clone(), relation: Relation::Equal, constant };
        super::assertion(snapshot, format!("Assert the invariant {sum} = {constant}"), comparison)
    };
    holding.into_iter().take(MAX_OFFERS).filter_map(proposal).collect()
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
