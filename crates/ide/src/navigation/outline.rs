//! The symbols of a document, and the search among them.

use petri_net::Node;
use petri_syntax::modules::{FileIndex, NameKind};
use petri_syntax::{ParsedFile, SymbolId, SymbolKind, TextRange};
use rustc_hash::FxHashMap;

use super::{fit, kind_of};
use crate::Snapshot;
use crate::document::label_of;
use crate::wording::count;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// The declaration. It holds `name_range`.
    pub range: TextRange,
    pub name_range: TextRange,
    /// The values of a colour, or what a module declares.
    pub children: Vec<Entry>,
}

/// Everything but the variables, in the order of the text.
pub fn outline(snapshot: &Snapshot) -> Vec<Entry> {
    let (source, mut listed) = (snapshot.source(), listed(snapshot.file()).collect::<Vec<_>>());
    listed.sort_by_key(|&id| source.symbol(id).range.start());
    let mut by_module = FxHashMap::<Option<SymbolId>, Vec<SymbolId>>::default();
    for id in listed {
        by_module.entry(source.modules().owner(id)).or_default().push(id);
    }
    entries(snapshot, &by_module, None)
}

/// The entries of what `module` declares, or else the file.
fn entries(
    snapshot: &Snapshot,
    by_module: &FxHashMap<Option<SymbolId>, Vec<SymbolId>>,
    module: Option<SymbolId>,
) -> Vec<Entry> {
    let mut outline: Vec<Entry> = Vec::new();
    for &id in by_module.get(&module).into_iter().flatten() {
        let entry = Entry { children: entries(snapshot, by_module, Some(id)), ..entry(snapshot, id) };
        match outline.last_mut() {
            Some(colour) if entry.kind == SymbolKind::ColourValue && colour.range.contains_range(entry.range) => {
                colour.children.push(entry);
            }
            _ => outline.push(entry),
        }
    }
    outline
}

/// What this file declares, but for the variables.
fn listed(parsed: &ParsedFile) -> impl Iterator<Item = SymbolId> {
    let source = &parsed.source;
    let ids = source.written_symbols().map(|(id, _)| id);
    ids.filter(|&id| source.name_kind(id) != NameKind::VARIABLE && source.modules().file_of(id) == FileIndex::OWN)
}

pub fn entry(snapshot: &Snapshot, id: SymbolId) -> Entry {
    named_entry(snapshot.file(), id, snapshot.name_in_text(id))
}

/// One entry for each name and each label that fits `query`.
#[doc(hidden)]
pub fn search_file(parsed: &ParsedFile, query: &str) -> Vec<Entry> {
    let mut found = Vec::new();
    for id in listed(parsed) {
        let symbol = parsed.source.symbol(id);
        for name in [Some(symbol.name.as_str()), label_of(parsed, symbol)].into_iter().flatten() {
            if fit(query, name).is_some() {
                found.push(named_entry(parsed, id, name));
            }
        }
    }
    found
}

fn named_entry(parsed: &ParsedFile, id: SymbolId, name: &str) -> Entry {
    let symbol = parsed.source.symbol(id);
    let kind = kind_of(&parsed.source, id);
    let range = match symbol.declaration {
        // The declaration of a value is that of its whole colour.
        Some(declaration) if kind != SymbolKind::ColourValue => declaration.cover(symbol.range),
        _ => symbol.range,
    };
    Entry {
        // Editors refuse a blank name.
        name: if name.trim().is_empty() { format!("{name:?}") } else { name.to_owned() },
        kind,
        detail: detail(parsed, id),
        range,
        name_range: symbol.range,
        children: Vec::new(),
    }
}

/// The colours of a node, the parameters of a module, the module of an instance, and the initial tokens of a place.
pub(super) fn detail(parsed: &ParsedFile, id: SymbolId) -> String {
    let symbol = parsed.source.symbol(id);
    let mut tokens = 0usize;
    for node in symbol.nodes() {
        if let Node::Place(place) = node {
            tokens = tokens.saturating_add(parsed.model.marking[place].try_into().unwrap_or(usize::MAX));
        }
    }
    let mut parts = symbol.parameters.clone();
    parts.extend(parsed.source.module_named_by(id).map(|module| parsed.source.symbol(module).name.clone()));
    if tokens > 0 {
        parts.push(count(tokens, "token"));
    }
    parts.join(", ")
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::*;
    use crate::navigation::testing::cursor;

    #[test]
    fn values_stand_under_their_colour_and_variables_nowhere() {
        let text = "place p: C = all\ncolor C = {red, blue}\ntransition t(c: C): p[c] -> ()\n";
        let outline = outline(&cursor(Format::Petri, text).0);
        let shown: Vec<_> = outline.iter().map(|it| (&*it.name, &*it.detail, it.children.len())).collect();
        assert_eq!(shown, [("p", "C, 2 tokens", 0), ("C", "", 2), ("t", "c: C", 0)]);
        assert!(outline.iter().all(|entry| entry.range.contains_range(entry.name_range)));
    }

    #[test]
    fn search_finds_names_and_labels() {
        let (snapshot, _) = cursor(Format::Tina, "tr t1 : Boil rebuild -> bill other\n");
        let names: Vec<_> = search_file(snapshot.file(), "bil").into_iter().map(|entry| entry.name).collect();
        assert_eq!(names, ["Boil", "rebuild", "bill"]);
    }
}
