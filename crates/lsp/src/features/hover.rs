//! Answers a hover with Markdown about what is under the cursor.

use petri_ide::insight;
use petri_syntax::TextSize;
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::view::View;

pub(crate) fn hover(view: &View, at: TextSize) -> Option<Hover> {
    let hover = insight::hover(&view.snapshot, at)?;
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value: hover.markdown });
    Some(Hover { contents, range: Some(view.lines.range(hover.range)) })
}
