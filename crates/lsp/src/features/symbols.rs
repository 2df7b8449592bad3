//! Gives the outline of a document, as a tree or as a flat list, whichever the editor can show.

use petri_ide::navigation::{self, Entry};
use petri_syntax::SymbolKind;
use tower_lsp::lsp_types::{self as lsp, DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation};

use crate::abilities::Abilities;
use crate::view::View;

pub(crate) fn outline(view: &View) -> Option<DocumentSymbolResponse> {
    let entries = navigation::outline(&view.snapshot).into_iter();
    Some(if view.client.nested_symbols {
        DocumentSymbolResponse::Nested(entries.map(|entry| nested(view, entry)).collect())
    } else {
        DocumentSymbolResponse::Flat(
            entries.map(|entry| flat(view.location(entry.name_range), entry, view.client)).collect(),
        )
    })
}

pub(super) fn kind(kind: SymbolKind, client: Abilities) -> lsp::SymbolKind {
    match kind {
        SymbolKind::ColourValue if !client.newer_symbol_kinds => lsp::SymbolKind::CONSTANT,
        SymbolKind::Variable if !client.newer_symbol_kinds => lsp::SymbolKind::VARIABLE,
        SymbolKind::Place => lsp::SymbolKind::VARIABLE,
        SymbolKind::Transition => lsp::SymbolKind::FUNCTION,
        SymbolKind::Constant => lsp::SymbolKind::CONSTANT,
        SymbolKind::Colour => lsp::SymbolKind::ENUM,
        SymbolKind::ColourValue => lsp::SymbolKind::ENUM_MEMBER,
        SymbolKind::Variable => lsp::SymbolKind::TYPE_PARAMETER,
    }
}

#[expect(deprecated, reason = "the struct cannot be built without its field `deprecated`")]
fn nested(view: &View, entry: Entry) -> DocumentSymbol {
    let children: Vec<_> = entry.children.into_iter().map(|child| nested(view, child)).collect();
    DocumentSymbol {
        name: entry.name,
        detail: if entry.detail.is_empty() { None } else { Some(entry.detail) },
        kind: kind(entry.kind, view.client),
        range: view.lines.range(entry.range),
        selection_range: view.lines.range(entry.name_range),
        children: if children.is_empty() { None } else { Some(children) },
        tags: None,
        deprecated: None,
    }
}

#[expect(deprecated, reason = "the struct cannot be built without its field `deprecated`")]
pub(super) fn flat(location: Location, entry: Entry, client: Abilities) -> SymbolInformation {
    let (name, kind) = (entry.name, kind(entry.kind, client));
    SymbolInformation { name, kind, location, container_name: None, tags: None, deprecated: None }
}
