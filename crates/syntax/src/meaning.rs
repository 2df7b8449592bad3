//! What the symbols of a coloured net stand for, kept so that questions can name constants, values and instances.

use std::sync::Arc;

use petri_colour::{SortId, Sorts, decode, encode};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::Name;
use crate::modules::{InstanceId, ScopeId};
use crate::{SourceMap, Symbol, SymbolId, SymbolKind, TextRange};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// Its declaration has an error, so its uses get none.
    Broken,
    Number(i64),
    Value(SortId, u32),
    /// A colour, or a coloured place, which has an instance for each tuple.
    Domain(Vec<SortId>),
    /// A coloured transition, with the sorted codes of the bindings that have an instance.
    Bindings(Vec<SortId>, Arc<[u128]>),
    Module(ScopeId),
    Instances(Arc<Family>),
}

/// What an `instance` statement has made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Family {
    pub(crate) module: ScopeId,
    /// The colours of its indices.
    pub(crate) domain: Vec<SortId>,
    /// In the order of their bindings. It is `None` for a statement in a module, as long as that is only a template.
    pub(crate) instances: Option<Vec<InstanceId>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Colours {
    pub(crate) sorts: Sorts,
    /// A plain node has no entry.
    pub(crate) meanings: FxHashMap<SymbolId, Meaning>,
    pub(crate) may_have_false_sinks: bool,
    /// The colours that stand for a module's colour parameters while it is checked by itself. They fit anything.
    pub(crate) open_sorts: FxHashSet<SortId>,
}

impl Colours {
    /// Empty for a plain node, and `None` for a broken one.
    pub(crate) fn domain(&self, symbol: SymbolId) -> Option<&[SortId]> {
        match self.meanings.get(&symbol) {
            Some(Meaning::Domain(domain) | Meaning::Bindings(domain, _)) => Some(domain),
            Some(_) => None,
            None => Some(&[]),
        }
    }

    pub(crate) fn has_coloured_nodes(&self, symbols: &[Symbol]) -> bool {
        self.meanings.keys().any(|id| matches!(symbols[id.0 as usize].kind, SymbolKind::Place | SymbolKind::Transition))
    }

    /// In PNML a value's symbol has its id, and instances show its name. These are the names that differ.
    pub(crate) fn display_names(&self, symbols: &[Symbol]) -> impl Iterator<Item = (String, SymbolId)> {
        symbols.iter().zip((0..).map(SymbolId)).filter_map(|(symbol, id)| match self.meanings.get(&id)? {
            &Meaning::Value(sort, position) => {
                let name = self.sorts[sort].value(position);
                if name == symbol.name { None } else { Some((name, id)) }
            }
            _ => None,
        })
    }

    /// The colour of a node's instance, counted from its first.
    pub(crate) fn tuple(&self, node: SymbolId, instance: u32) -> Vec<u32> {
        let sizes = self.sorts.sizes(self.domain(node).unwrap_or_default());
        let code = match self.meanings.get(&node) {
            Some(Meaning::Bindings(_, codes)) => codes[instance as usize],
            _ => instance.into(),
        };
        let mut tuple = vec![0; sizes.len()];
        decode(&sizes, code, &mut tuple);
        tuple
    }

    /// Whether the binding that is written as `indices` has an instance. `None` if `transition` has no such binding.
    pub(crate) fn has_instance(&self, transition: SymbolId, indices: &str) -> Option<bool> {
        let Meaning::Bindings(domain, codes) = self.meanings.get(&transition)? else { return None };
        let code = encode(&self.sorts.sizes(domain), &self.sorts.read_indices(domain, indices)?);
        Some(codes.binary_search(&code).is_ok())
    }

    /// The instances of a node that match `pattern`, in which `None` matches each position.
    pub(crate) fn select(&self, node: SymbolId, symbol: &Symbol, pattern: &[Option<u32>]) -> Vec<u32> {
        let instances = symbol.instances.clone();
        let Some(tuple) = pattern.iter().copied().collect::<Option<Vec<u32>>>() else {
            let matches = |tuple: Vec<u32>| {
                pattern.iter().zip(tuple).all(|(wanted, at)| wanted.is_none_or(|wanted| wanted == at))
            };
            return instances.filter(|at| matches(self.tuple(node, at - symbol.instances.start))).collect();
        };
        let code = encode(&self.sorts.sizes(self.domain(node).unwrap_or_default()), &tuple);
        let rank = match self.meanings.get(&node) {
            Some(Meaning::Bindings(_, codes)) => codes.binary_search(&code).ok(),
            _ => usize::try_from(code).ok(),
        };
        let Some(rank) = rank else { return Vec::new() };
        instances.skip(rank).take(1).collect()
    }
}

/// A symbol that has no instances until the net is unfolded.
pub(crate) fn add_symbol(source: &mut SourceMap, kind: SymbolKind, name: &Name, declaration: TextRange) -> SymbolId {
    source.symbols.push(new_symbol(kind, name, declaration));
    SymbolId(source.symbols.len() as u32 - 1)
}

pub(crate) fn new_symbol(kind: SymbolKind, name: &Name, declaration: TextRange) -> Symbol {
    Symbol {
        kind,
        name: name.text.to_string(),
        range: name.range,
        declaration: Some(declaration),
        doc: None,
        instances: 0..0,
        parameters: Vec::new(),
    }
}
