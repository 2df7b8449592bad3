//! Quick fixes.

use crate::findings::silence;
use crate::{Action, ActionKind, Finding, Snapshot};

pub(crate) fn offer(snapshot: &Snapshot, finding: &Finding) -> Option<Action> {
    let (title, edits) = (format!("Allow `{}` here", finding.code), vec![silence::edit(snapshot, finding)?]);
    Some(Action { title, kind: ActionKind::QuickFix, edits, preferred: false, finding: Some(finding.clone()) })
}
