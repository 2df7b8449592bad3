//! Answers requests for inlay hints. A setting can turn off those that show bounds.

use petri_ide::insight::{self, HintKind};
use tower_lsp::lsp_types::{InlayHint, InlayHintTooltip, Range};

use crate::session::Session;
use crate::view::View;

pub(crate) fn within(session: &Session, view: &View, range: Range) -> Option<Vec<InlayHint>> {
    let with_bounds = session.settings.is_on("/hints/bounds");
    let hints = insight::inlay_hints(&view.snapshot, view.lines.offsets(range)).into_iter();
    let hints = hints.filter(|hint| with_bounds || hint.kind != HintKind::Bound).map(|hint| InlayHint {
        position: view.lines.position(hint.offset),
        label: hint.label.into(),
        tooltip: Some(InlayHintTooltip::String(hint.tooltip)),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    });
    Some(hints.collect())
}
