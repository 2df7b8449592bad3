//! Gathers the fixes and refactorings for a range of the text, each as a list of edits.

use petri_syntax::modules::FileIndex;
use petri_syntax::{TextEdit, TextRange};

use crate::{Finding, Snapshot, assists, fixes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    Refactor,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    /// Sorted, and disjoint.
    pub edits: Vec<TextEdit>,
    pub preferred: bool,
    /// What a quick fix mends.
    pub finding: Option<Finding>,
}

/// An [`Action`] whose edits may lie in a used file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkspaceAction {
    pub action: Action,
    pub file: FileIndex,
    pub refinement: Option<Refinement>,
}

/// The kinds of refactoring that editors have a menu or a key for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    Extract,
    Inline,
}

/// How many findings of a wide selection get fixes. Each fix costs a trial, so more keep the user waiting for the menu.
const MAX_MENDED: usize = 4;

pub(crate) fn collect(snapshot: &Snapshot, range: TextRange) -> Vec<WorkspaceAction> {
    let findings = snapshot.findings().iter();
    let mut touched: Vec<_> = findings.filter(|finding| finding.range.intersect(range).is_some()).collect();
    // A finding that is selected exactly comes first, and then the gravest.
    touched.sort_by_key(|finding| (finding.range != range, finding.severity));
    let mut trials = fixes::Trials::new(snapshot);
    let mut actions = Vec::new();
    for finding in touched.into_iter().take(MAX_MENDED) {
        actions.extend(fixes::offer(snapshot, finding, &mut trials));
    }
    actions.extend(assists::offer(snapshot, range));
    actions
}
