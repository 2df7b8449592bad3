//! Proposes to extract the selected transitions into a module, and to inline the instance under the cursor.
//!
//! Each is offered only if the new text has been read, and has the same net up to the names of its nodes.

use petri_syntax::TextRange;
use petri_syntax::language::Refactoring;

use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{ActionKind, Refinement, Snapshot, WorkspaceAction};

pub(super) fn offer(snapshot: &Snapshot, range: TextRange) -> Vec<WorkspaceAction> {
    let (file, text, mut actions) = (snapshot.file(), snapshot.text(), Vec::new());
    let mut add = |refinement, words: &str, Refactoring { subject, edits }| {
        let proposal = Proposal::in_text(format!("{words} {}", quoted(&subject)), edits);
        actions.push(WorkspaceAction {
            refinement: Some(refinement),
            ..proposal.into_action(ActionKind::Refactor, None, false)
        });
    };
    if let Some(extraction) = file.extract_module(text, range) {
        add(Refinement::Extract, "Extract into the module", extraction);
    }
    if let Some(inlining) = file.inline_instance(text, snapshot.surroundings(), range.start()) {
        add(Refinement::Inline, "Inline the instance", inlining);
    }
    actions
}
