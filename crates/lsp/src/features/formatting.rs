//! Formats a whole document, as one edit, or some of its lines.

use tower_lsp::lsp_types::{Range, TextEdit};

use crate::view::View;

pub(crate) fn format(view: &View) -> Option<Vec<TextEdit>> {
    let formatted = view.snapshot.file().format_text(view.snapshot.text())?;
    Some(view.text_edits(view.replacement(&formatted)))
}

pub(crate) fn format_range(view: &View, range: Range) -> Option<Vec<TextEdit>> {
    Some(view.text_edits(view.snapshot.file().format_lines(view.snapshot.text(), view.lines.offsets(range))?))
}
