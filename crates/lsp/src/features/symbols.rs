//! Gives the outline of a document, as a tree or as a flat list, whichever the editor can show.

use petri_ide::navigation::{self, Entry};
use petri_syntax::modules::NameKind;
use petri_syntax::{SourceMap, SymbolKind, TextRange};
use tower_lsp::lsp_types::{self as lsp, DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation};

use crate::abilities::Abilities;
use crate::view::View;

pub(crate) fn outline(view: &View) -> Option<DocumentSymbolResponse> {
    let entries = navigation::outline(&view.snapshot).into_iter();
    Some(if view.client.nested_symbols {
        DocumentSymbolResponse::Nested(entries.map(|entry| nested(view, entry)).collect())
    } else {
        DocumentSymbolResponse::Flat(entries.flat_map(|entry| listed(view, entry, None)).collect())
    })
}

/// An entry, and after it what it declares if it is a module.
fn listed(view: &View, mut entry: Entry, container_name: Option<String>) -> Vec<SymbolInformation> {
    let members = std::mem::take(&mut entry.children).into_iter().filter(|it| it.kind != SymbolKind::ColourValue);
    let own = flat(view.location(entry.name_range), view.snapshot.source(), entry, view.client);
    let members: Vec<_> = members.flat_map(|member| listed(view, member, Some(own.name.clone()))).collect();
    std::iter::once(SymbolInformation { container_name, ..own }).chain(members).collect()
}

/// What the name at `range` is, given the nearest kind of symbol.
pub(super) fn name_kind(source: &SourceMap, range: TextRange, kind: SymbolKind) -> NameKind {
    match kind {
        SymbolKind::Variable if let Some(name) = source.occurrence_at(range.start()) => source.name_kind(name.symbol),
        _ => kind.into(),
    }
}

pub(super) fn kind(kind: impl Into<NameKind>, client: Abilities) -> lsp::SymbolKind {
    let kind = match kind.into() {
        NameKind::Module => return lsp::SymbolKind::CLASS,
        NameKind::Instance => return lsp::SymbolKind::NAMESPACE,
        NameKind::Symbol(kind) => kind,
    };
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
        kind: kind(name_kind(view.snapshot.source(), entry.name_range, entry.kind), view.client),
        range: view.lines.range(entry.range),
        selection_range: view.lines.range(entry.name_range),
        children: if children.is_empty() { None } else { Some(children) },
        tags: None,
        deprecated: None,
    }
}

#[expect(deprecated, reason = "the struct cannot be built without its field `deprecated`")]
pub(super) fn flat(location: Location, source: &SourceMap, entry: Entry, client: Abilities) -> SymbolInformation {
    let (name, kind) = (entry.name, kind(name_kind(source, entry.name_range, entry.kind), client));
    SymbolInformation { name, kind, location, container_name: None, tags: None, deprecated: None }
}
