//! Warns of a name from the user that is one node's id and another's label.
//!
//! The id wins. Reports print display names, so a name that was copied from one may mean another node than it did there.

use std::collections::HashSet;

use petri_syntax::naming::DisplayNames;
use petri_syntax::{ParsedFile, SymbolKind};

use crate::output;

pub(crate) struct NameCheck<'a> {
    names: DisplayNames<'a>,
    given: HashSet<String>,
}

impl<'a> NameCheck<'a> {
    pub(crate) const NODES: [SymbolKind; 2] = [SymbolKind::Place, SymbolKind::Transition];

    pub(crate) fn of(parsed: &'a ParsedFile) -> Self {
        NameCheck { names: DisplayNames::of(parsed), given: HashSet::new() }
    }

    /// `kinds` is what the name may stand for. Each warning is given once.
    pub(crate) fn check(&mut self, kinds: &[SymbolKind], name: &str) {
        if let Some(warning) = self.names.clash(kinds, name)
            && self.given.insert(warning.clone())
        {
            output::warn(&warning);
        }
    }
}
