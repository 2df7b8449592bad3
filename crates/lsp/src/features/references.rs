//! Finds where a name is defined and where it is used, for going to a definition, references and highlights.

use petri_ide::navigation::{self, Access, Declared};
use petri_syntax::TextSize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location, ReferenceContext,
};

use super::users;
use crate::session::Session;
use crate::view::View;

pub(crate) fn definition(session: &Session, view: &View, at: TextSize) -> Option<GotoDefinitionResponse> {
    match navigation::definition_anywhere(&view.snapshot, at)? {
        (Some(file), range) => Some(session.location_in(file, range)?.into()),
        (None, range) => Some(view.location(range).into()),
    }
}

pub(crate) fn all(session: &Session, view: &View, at: TextSize, context: ReferenceContext) -> Result<Vec<Location>> {
    let ranges = navigation::references(&view.snapshot, at, context.include_declaration);
    let mut locations: Vec<_> = ranges.into_iter().map(|range| view.location(range)).collect();
    if let Some(declared) = Declared::at(&view.snapshot, at) {
        for (file, snapshot) in users::of(session, view, &declared)? {
            let ranges = declared.references_in(&snapshot, context.include_declaration).into_iter();
            locations.extend(ranges.map(|range| Location::new(file.uri.clone(), file.lines.range(range))));
        }
    }
    Ok(locations)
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
