//! Refactorings.

use petri_syntax::TextRange;

use crate::{Action, Snapshot};

pub(crate) fn offer(_: &Snapshot, _: TextRange) -> Vec<Action> {
    Vec::new()
}
