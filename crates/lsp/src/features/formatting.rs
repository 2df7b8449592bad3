//! Formats a whole document, as one edit.

use tower_lsp::lsp_types::TextEdit;

use crate::view::View;

pub(crate) fn format(view: &View) -> Option<Vec<TextEdit>> {
    let formatted = view.snapshot.file().format_text(view.snapshot.text())?;
    Some(view.text_edits(view.replacement(&formatted)))
}
