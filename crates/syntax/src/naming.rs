//! Resolves the names that a user may type and that are not in the list of the net's nodes.
//!
//! The unfolding of a large coloured net is *pruned*: it leaves out bindings that can never fire. These can still be
//! named. A node may also have a *label*, which PNML calls its display name. Reports print that, and it may be the id
//! of another node. Only the sibling crates use this module.

use rustc_hash::FxHashMap;

use crate::meaning::Colours;
use crate::text::quoted;
use crate::{Model, ParsedFile, Symbol, SymbolId, SymbolKind};

/// The label of a node. The instances of a coloured node have their indices after its label, and those are cut off.
pub fn label<'m>(model: &'m Model, symbol: &Symbol) -> Option<&'m str> {
    let first = symbol.nodes().next()?;
    let indices = model.names.of(first).strip_prefix(&symbol.name).unwrap_or_default();
    model.decorations.get(&first)?.label.as_deref()?.strip_suffix(indices)
}

/// The symbols of these kinds whose label is `name`, as it is written or as it is printed.
pub fn with_label(model: &Model, symbols: &[Symbol], kinds: &[SymbolKind], name: &str) -> Vec<SymbolId> {
    let mut found = Vec::new();
    for (symbol, id) in symbols.iter().zip(0..) {
        if kinds.contains(&symbol.kind)
            && let Some(label) = label(model, symbol)
            && (label == name || as_printed(label) == name)
        {
            found.push(SymbolId(id));
        }
    }
    found
}

/// The message for a label that all of `found` have.
pub fn ambiguity(symbols: &[Symbol], name: &str, found: &[SymbolId]) -> String {
    /// A larger value lists more of a common label's nodes, and makes a longer line.
    const LISTED: usize = 12;
    let names: Vec<_> = found.iter().take(LISTED).map(|id| quoted(&symbols[id.0 as usize].name)).collect();
    let more = if found.len() > LISTED { ", …" } else { "" };
    format!("{} nodes are labelled {}: name one of {}{more}", found.len(), quoted(name), names.join(", "))
}

/// Whether `name`, such as `open[3,3]`, is a binding that a pruned unfolding has no instance for. It can never fire.
pub fn is_omitted(parsed: &ParsedFile, name: &str) -> bool {
    is_omitted_from(&parsed.model, &parsed.source.symbols, &parsed.source.colours, name)
}

pub(crate) fn is_omitted_from(model: &Model, symbols: &[Symbol], colours: &Colours, name: &str) -> bool {
    if model.omitted.is_none() {
        return false;
    }
    let mut is_binding = false;
    for (symbol, id) in symbols.iter().zip(0..).filter(|(symbol, _)| symbol.kind == SymbolKind::Transition) {
        for prefix in [Some(symbol.name.as_str()), label(model, symbol)].into_iter().flatten() {
            let Some(indices) = name.strip_prefix(prefix) else { continue };
            match colours.has_instance(SymbolId(id), indices) {
                Some(true) => return false,
                // It is a binding of this transition, and has no instance.
                Some(false) => is_binding = true,
                None => {}
            }
        }
    }
    is_binding
}

/// The nodes, by their ids and by their display names.
pub struct DisplayNames<'a> {
    model: &'a Model,
    by_id: FxHashMap<(SymbolKind, &'a str), &'a Symbol>,
    by_label: FxHashMap<(SymbolKind, String), &'a Symbol>,
}

impl<'a> DisplayNames<'a> {
    pub fn of(parsed: &'a ParsedFile) -> Self {
        let model = &parsed.model;
        let mut names = DisplayNames { model, by_id: FxHashMap::default(), by_label: FxHashMap::default() };
        if model.decorations.is_empty() {
            return names;
        }
        for symbol in &parsed.source.symbols {
            names.by_id.insert((symbol.kind, &symbol.name), symbol);
            if let Some(label) = label(model, symbol).map(as_printed)
                && label != symbol.name
            {
                names.by_label.entry((symbol.kind, label)).or_insert(symbol);
            }
        }
        names
    }

    /// A warning, if `name` is the id of one node of these kinds and the display name of another.
    pub fn clash(&self, kinds: &[SymbolKind], name: &str) -> Option<String> {
        let with_id = |id| kinds.iter().find_map(|&kind| self.by_id.get(&(kind, id)).copied());
        // An instance is as ambiguous as its node.
        let meant = with_id(name).or_else(|| with_id(name.split_once('[')?.0))?;
        let other = kinds.iter().find_map(|&kind| self.by_label.get(&(kind, meant.name.clone())))?;
        let shown = match label(self.model, meant) {
            Some(label) => format!(", whose display name is {}", quoted(&as_printed(label))),
            None => String::new(),
        };
        let (id, noun) = (quoted(&meant.name), meant.kind.noun());
        let (other_id, other_noun) = (quoted(&other.name), other.kind.noun());
        Some(format!(
            "{id} means the {noun} with that id{shown}; for the {other_noun} whose display name is {id}, write {other_id}"
        ))
    }
}

/// A label on one line, with single spaces.
pub(crate) fn as_printed(label: &str) -> String {
    label.split_whitespace().collect::<Vec<_>>().join(" ")
}
