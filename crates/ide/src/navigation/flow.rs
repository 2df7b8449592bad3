//! The pre-set and post-set of a node, with the arcs that make them.

use std::collections::BTreeMap;

use petri_net::ArcKind;
use petri_syntax::{Role, SymbolId, SymbolKind, TextRange, TextSize};

use super::{is_node, kind_of};
use crate::Snapshot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The pre-set.
    Incoming,
    /// The post-set.
    Outgoing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Neighbour {
    pub symbol: SymbolId,
    pub arcs: Vec<TextRange>,
}

/// The place or transition whose name is at `offset`.
pub fn node_at(snapshot: &Snapshot, offset: TextSize) -> Option<SymbolId> {
    let source = snapshot.source();
    let id = source.occurrence_at(offset)?.symbol;
    if is_node(source, id) { Some(id) } else { None }
}

/// Finds a node again after an edit. One in a module is found by its [qualified name](qualified_name).
pub fn node_named(snapshot: &Snapshot, kind: SymbolKind, name: &str) -> Option<SymbolId> {
    let source = snapshot.source();
    let mut candidates = source.written_symbols().filter(|(_, symbol)| name.ends_with(&symbol.name)).map(|(id, _)| id);
    candidates.find(|&id| kind_of(source, id) == kind && qualified_name(snapshot, id) == name)
}

/// The name of a symbol, after that of its module if it is in one.
pub fn qualified_name(snapshot: &Snapshot, symbol: SymbolId) -> String {
    let name = &snapshot.source().symbol(symbol).name;
    match snapshot.source().modules().owner(symbol) {
        Some(module) => format!("{}::{name}", qualified_name(snapshot, module)),
        None => name.clone(),
    }
}

/// A read arc counts as a self-loop. Inhibitor and reset arcs carry no flow.
pub fn neighbours(snapshot: &Snapshot, node: SymbolId, direction: Direction) -> Vec<Neighbour> {
    let source = snapshot.source();
    let is_place = kind_of(source, node) == SymbolKind::Place;
    // Arc kinds are named from the transition's side.
    let flow = match (is_place, direction) {
        (true, Direction::Incoming) | (false, Direction::Outgoing) => ArcKind::Output,
        (true, Direction::Outgoing) | (false, Direction::Incoming) => ArcKind::Input,
    };
    let mut found: BTreeMap<SymbolId, Vec<TextRange>> = BTreeMap::new();
    for occurrence in &source.occurrences {
        if let Role::Arc { kind, with } = occurrence.role
            && (kind == flow || kind == ArcKind::Read)
            && (occurrence.symbol == node || with == node)
        {
            found.entry(if with == node { occurrence.symbol } else { with }).or_default().push(occurrence.range);
        }
    }
    found.into_iter().map(|(symbol, arcs)| Neighbour { symbol, arcs }).collect()
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::*;
    use crate::navigation::testing::{PNML, cursor};

    fn sets(format: Format, text: &str) -> [String; 2] {
        let (snapshot, at) = cursor(format, text);
        [Direction::Incoming, Direction::Outgoing].map(|direction| {
            let found = neighbours(&snapshot, node_at(&snapshot, at).unwrap(), direction);
            found.iter().map(|neighbour| snapshot.symbol_name(neighbour.symbol)).collect()
        })
    }

    #[test]
    fn incoming_is_the_pre_set_and_outgoing_the_post_set() {
        assert_eq!(sets(Format::Tina, "tr |t a r?1 i?-1 -> b\npl c t ->\n"), ["ar", "rbc"]);
        assert_eq!(sets(Format::Tina, "tr t a -> |b\ntr u b -> c\n"), ["t", "u"]);
        assert_eq!(sets(Format::Pnml, &PNML.replacen("\"t\"", "\"|t\"", 1)), ["a", "a"]);
    }
}
