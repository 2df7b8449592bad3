//! Formatting.

use tower_lsp::lsp_types::TextEdit;

use crate::view::View;

pub(crate) fn format(view: &View) -> Option<Vec<TextEdit>> {
    let tidy = petri_syntax::format_text(view.snapshot.text(), view.snapshot.parsed())?;
    Some(view.text_edits(view.replacement(&tidy)))
}
