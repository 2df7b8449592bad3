//! Finds where a name is defined and where it is used, for going to a definition, references and highlights.

use petri_ide::navigation::{self, Access};
use petri_syntax::TextSize;
use tower_lsp::lsp_types::{
    DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location, ReferenceContext,
};

use crate::view::View;

pub(crate) fn definition(view: &View, at: TextSize) -> Option<GotoDefinitionResponse> {
    Some(view.location(navigation::definition(&view.snapshot, at)?).into())
}

pub(crate) fn all(view: &View, at: TextSize, context: ReferenceContext) -> Option<Vec<Location>> {
    let ranges = navigation::references(&view.snapshot, at, context.include_declaration);
    Some(ranges.into_iter().map(|range| view.location(range)).collect())
}

pub(crate) fn highlights(view: &View, at: TextSize) -> Option<Vec<DocumentHighlight>> {
    let highlight = |(range, access)| DocumentHighlight {
        range: view.lines.range(range),
        kind: Some(match access {
            Access::Mention => DocumentHighlightKind::TEXT,
            Access::Read => DocumentHighlightKind::READ,
            Access::Write => DocumentHighlightKind::WRITE,
        }),
    };
    Some(navigation::highlights(&view.snapshot, at).into_iter().map(highlight).collect())
}
