//! Refactorings, offered on the name of a place.

mod add_complement;
mod assert_bound;
mod assert_invariant;
mod replace_capacity;
mod replace_inhibitors;
mod short_circuit;
#[cfg(test)]
mod tests;

use petri_analysis::behaviour::Value;
use petri_net::{Comparison, Formula, GuardKind, Node, PlaceId, Question, Tokens};
use petri_syntax::{NetEdit, TextRange};

use crate::rewrite::{self, Proposal};
use crate::{Action, ActionKind, Snapshot};

/// Each is given the place under the cursor, or the first instance of a coloured one.
const ASSISTS: &[fn(&Snapshot, PlaceId) -> Vec<Proposal>] = &[
    add_complement::propose,
    replace_inhibitors::propose,
    replace_capacity::propose,
    short_circuit::propose,
    assert_bound::propose,
    assert_invariant::propose,
];

pub(crate) fn offer(snapshot: &Snapshot, range: TextRange) -> Vec<Action> {
    let source = snapshot.source();
    let symbol = source.occurrence_at(range.start()).filter(|_| snapshot.parsed().errors.is_empty());
    let Some(Node::Place(place)) = symbol.and_then(|name| source.symbol(name.symbol).nodes().next()) else {
        return Vec::new();
    };
    let proposals = ASSISTS.iter().flat_map(|propose| propose(snapshot, place));
    let action = |Proposal { title, edits }| Action {
        title,
        kind: ActionKind::Refactor,
        edits,
        preferred: false,
        finding: None,
    };
    proposals.filter(|proposal| proposal.attempt(snapshot).is_some()).map(action).collect()
}

/// The exact bound, or failing that one from the structure.
fn proved_bound(snapshot: &Snapshot, place: PlaceId) -> Option<Tokens> {
    match snapshot.bound(place).and_then(|answer| answer.value.as_ref()) {
        Some(&Value::Bound(bound)) => Some(bound),
        _ => Some(snapshot.structure()?.bounds[place.index()].as_ref()?.limit),
    }
}

/// A complement that changes no behaviour. No edit could add it to the final markings that a file declares.
fn complement(
    snapshot: &Snapshot,
    place: PlaceId,
    limit: Tokens,
    absorbed: Option<GuardKind>,
) -> Option<(String, NetEdit)> {
    rewrite::add_complement(snapshot, place, limit, absorbed).filter(|_| snapshot.model().final_markings.is_empty())
}

/// Asserts that `comparison` always holds, unless the file does already.
fn assertion(snapshot: &Snapshot, title: String, comparison: Comparison) -> Option<Proposal> {
    let sorted = |comparison: &Comparison| {
        let mut terms = comparison.terms.clone();
        terms.sort_unstable();
        Comparison { terms, ..*comparison }
    };
    let is_asserted = snapshot.parsed().assertions.iter().any(|assertion| {
        matches!(&assertion.question, Question::Always(Formula::Compare(old)) if sorted(old) == sorted(&comparison))
    });
    let edit = NetEdit::AddAssertion(Question::Always(Formula::Compare(comparison)));
    if is_asserted { None } else { Proposal::new(snapshot, title, &[edit]) }
}
