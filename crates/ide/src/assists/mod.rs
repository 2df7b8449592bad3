//! Refactorings, most of which are offered on the name of a place. Each has a file of its own, whose header says why it is right.
//!
//! Unlike a fix, a refactoring mends no finding, so its trial only checks that the edited text parses. None is offered
//! in a file with errors, where the net may not be the one that the author means.

mod add_complement;
mod assert_bound;
mod assert_invariant;
mod modules;
mod replace_capacity;
mod replace_inhibitors;
mod short_circuit;
#[cfg(test)]
mod tests;

use petri_analysis::behaviour::Outcome;
use petri_net::{Comparison, Formula, GuardKind, Node, PlaceId, Question, Tokens};
use petri_syntax::{NetEdit, TextRange};

use crate::neutral::NeutralEdit;
use crate::rewrite::{self, Proposal};
use crate::{ActionKind, Snapshot, WorkspaceAction};

/// Each is given the place under the cursor, or the first instance of a coloured one.
const ASSISTS: &[fn(&Snapshot, PlaceId) -> Vec<Proposal>] = &[
    add_complement::propose,
    replace_inhibitors::propose,
    replace_capacity::propose,
    short_circuit::propose,
    assert_bound::propose,
    assert_invariant::propose,
];

pub(crate) fn offer(snapshot: &Snapshot, range: TextRange) -> Vec<WorkspaceAction> {
    if !snapshot.file().errors.is_empty() {
        return Vec::new();
    }
    let mut actions = modules::offer(snapshot, range);
    actions.extend(on_place(snapshot, range));
    actions
}

fn on_place(snapshot: &Snapshot, range: TextRange) -> Vec<WorkspaceAction> {
    let source = snapshot.source();
    let Some(occurrence) = source.occurrence_at(range.start()) else { return Vec::new() };
    let Some(Node::Place(place)) = source.symbol(occurrence.symbol).nodes().next() else { return Vec::new() };
    let mut actions = Vec::new();
    for proposal in ASSISTS.iter().flat_map(|propose| propose(snapshot, place)) {
        if proposal.attempt(snapshot).is_some() {
            actions.push(proposal.into_action(ActionKind::Refactor, None, false));
        }
    }
    actions
}

/// The exact bound, or failing that one from the structure.
fn proved_bound(snapshot: &Snapshot, place: PlaceId) -> Option<Tokens> {
    match snapshot.bound_of(place).and_then(Outcome::bound) {
        Some(bound) => Some(bound),
        None => Some(snapshot.structure()?.bounds[place.index()].as_ref()?.limit),
    }
}

/// A complement that changes no behaviour. No edit could add it to the final markings that a file declares.
fn complement(
    snapshot: &Snapshot,
    place: PlaceId,
    limit: Tokens,
    absorbed: Option<GuardKind>,
) -> Option<(String, NetEdit)> {
    let edit = if absorbed.is_some() { NeutralEdit::ReplaceGuardsByComplement } else { NeutralEdit::AddComplement };
    if snapshot.file().declares_an_end() || !edit.keeps_behaviour(snapshot.file()) {
        return None;
    }
    rewrite::add_complement(snapshot, place, limit, absorbed)
}

/// Asserts that `comparison` always holds, unless the file does already.
fn assertion(snapshot: &Snapshot, title: String, comparison: Comparison) -> Option<Proposal> {
    let sorted = |comparison: &Comparison| {
        let mut terms = comparison.terms.clone();
        terms.sort_unstable();
        Comparison { terms, ..*comparison }
    };
    let is_asserted = snapshot.file().assertions.iter().any(|assertion| {
        matches!(&assertion.question, Question::Always(Formula::Compare(old)) if sorted(old) == sorted(&comparison))
    });
    let edit = NetEdit::AddAssertion(Question::Always(Formula::Compare(comparison)));
    if is_asserted { None } else { Proposal::new(snapshot, title, &[edit]) }
}
