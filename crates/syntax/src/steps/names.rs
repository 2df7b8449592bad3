//! Gives the names in a text ids, so that resolving them after an edit takes no hashing.
//!
//! A [`NameId`] identifies a spelling. A [`SymbolId`] identifies what the file means by it, such as a place. The
//! `string_interner` crate calls its ids symbols too, but here a symbol is always what a name refers to.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use string_interner::backend::StringBackend;
use string_interner::symbol::SymbolU32;
use string_interner::{StringInterner, Symbol as _};

use crate::SymbolId;

/// The index of a name in a [`NameTable`].
pub(crate) type NameId = SymbolU32;

/// Interns the names in a text's [plain statements](super::statements), which only name nodes, with a count for each. A
/// quoted name is stored without its quotes, so `"a"` and `a` get the same id. Cloning the table takes no hashing.
pub(crate) type NameTable = StringInterner<StringBackend<NameId>>;

/// Maps the names of one name space to their symbols. A name can be looked up by its text, and more quickly by its id
/// if it has one.
#[derive(Default)]
pub(crate) struct NameSpace<'a> {
    /// Without a table, all names go into `by_text`.
    table: Option<&'a NameTable>,
    /// For each id of `table`, the symbol of that name, once it is defined.
    by_id: Vec<Option<SymbolId>>,
    /// The symbols whose names are not in `table`, such as names that occur in no plain statement.
    by_text: FxHashMap<Cow<'a, str>, SymbolId>,
}

impl<'a> NameSpace<'a> {
    pub(crate) fn new(table: &'a NameTable) -> Self {
        NameSpace { table: Some(table), by_id: vec![None; table.len()], by_text: FxHashMap::default() }
    }

    pub(crate) fn get(&self, name: &str) -> Option<SymbolId> {
        match self.id_of(name) {
            Some(id) => self.get_by_id(id),
            None => self.by_text.get(name).copied(),
        }
    }

    /// `id` is from this name space's table.
    pub(crate) fn get_by_id(&self, id: NameId) -> Option<SymbolId> {
        self.by_id[id.to_usize()]
    }

    /// Makes `name` refer to `symbol`. A name that is defined already keeps its first symbol.
    pub(crate) fn define(&mut self, name: Cow<'a, str>, symbol: SymbolId) {
        match self.id_of(&name) {
            Some(id) => self.define_by_id(id, symbol),
            None => _ = self.by_text.entry(name).or_insert(symbol),
        }
    }

    /// Like [`define`](Self::define), for an `id` from this name space's table.
    pub(crate) fn define_by_id(&mut self, id: NameId, symbol: SymbolId) {
        self.by_id[id.to_usize()].get_or_insert(symbol);
    }

    /// The names that are not in the table, in no order.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = &str> {
        self.by_text.keys().map(|name| &**name)
    }

    fn id_of(&self, name: &str) -> Option<NameId> {
        self.table?.get(name)
    }
}
