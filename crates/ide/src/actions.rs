//! Fixes and refactorings, as edits of the text.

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

/// Each fix costs a trial, so a wide selection gets those of its gravest findings.
const MAX_MENDED: usize = 4;

pub(crate) fn collect(snapshot: &Snapshot, range: TextRange) -> Vec<Action> {
    let mut touched: Vec<_> = snapshot.findings().iter().filter(|f| f.range.intersect(range).is_some()).collect();
    touched.sort_by_key(|finding| (finding.range != range, finding.severity));
    let fixes = touched.into_iter().take(MAX_MENDED).flat_map(|finding| fixes::offer(snapshot, finding));
    fixes.chain(assists::offer(snapshot, range)).collect()
}
