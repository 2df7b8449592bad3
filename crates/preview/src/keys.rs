//! Finds the figures that stand for a place in the text, or for a set of nodes.

use std::collections::BTreeSet;

use petri_ide::Snapshot;
use petri_net::Node;
use petri_render::{instance_key, node_key};
use petri_syntax::modules::{InstanceId, NameKind};
use petri_syntax::{SourceMap, SymbolId, TextSize};

/// The most nodes, and the most instances, that are lit up at once. All their keys are sent, whether drawn or not.
const MAX_KEYS: usize = 1000;

/// The keys of the nodes whose name is at `offset`, or else of those whose declaration holds it. The keys of the
/// instances that hold them follow. The name of an instance or a module gives only instances.
pub fn nodes_at(snapshot: &Snapshot, offset: TextSize) -> Option<Vec<String>> {
    let source = snapshot.source();
    if let Some(occurrence) = source.occurrence_at(offset) {
        let keys = keys_of(source, occurrence.symbol, source.copies_named(snapshot.text(), occurrence));
        if !keys.is_empty() {
            return Some(keys);
        }
    }
    let holds_offset = |&symbol: &SymbolId| {
        let declaration = source.declaration(symbol).and_then(|location| location.own_range());
        declaration.is_some_and(|range| range.contains_inclusive(offset))
    };
    // The declaration of a module holds those of its members, which are nearer.
    let declared = source.written_symbols().map(|(symbol, _)| symbol).filter(holds_offset);
    let symbol = declared.max_by_key(|&symbol| source.name_kind(symbol) != NameKind::Module)?;
    Some(keys_of(source, symbol, source.modules().copies(symbol)))
}

/// The keys for a written symbol. If a module declares it, `copies` are those that are meant.
fn keys_of(source: &SourceMap, symbol: SymbolId, copies: Vec<SymbolId>) -> Vec<String> {
    let (modules, meant) = (source.modules(), if copies.is_empty() { vec![symbol] } else { copies });
    let mut nodes = Vec::new();
    let mut instances = Vec::new();
    match source.name_kind(symbol) {
        NameKind::Module => {
            let all = (0..).map(InstanceId).take(modules.instances().len());
            instances.extend(all.filter(|&instance| modules.module_of(instance) == symbol));
        }
        NameKind::Instance => {
            instances = source.instances_made_by(symbol);
            instances.retain(|&instance| meant.binary_search(&modules.instance(instance).statement).is_ok());
        }
        // A part of a joint step has no node of its own.
        NameKind::TRANSITION => {
            nodes.extend(meant.iter().flat_map(|&copy| source.firings_of(copy)).take(MAX_KEYS).map(Node::from));
        }
        NameKind::Symbol(_) => nodes.extend(meant.iter().flat_map(|&copy| source.symbol(copy).nodes()).take(MAX_KEYS)),
    }
    instances.extend(nodes.iter().filter_map(|&node| source.instance_of(node)));
    nodes.into_iter().map(node_key).chain(with_those_around(source, instances.into_iter())).collect()
}

/// The keys of `instances`, and of all instances around them.
pub(crate) fn with_those_around(source: &SourceMap, instances: impl Iterator<Item = InstanceId>) -> Vec<String> {
    let mut found = BTreeSet::new();
    for instance in instances {
        if found.len() >= MAX_KEYS {
            break;
        }
        found.extend(std::iter::successors(Some(instance), |&inner| source.modules().instance(inner).parent));
    }
    found.into_iter().map(instance_key).collect()
}
