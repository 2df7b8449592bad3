//! Resolves names and checks types, turning syntax into the inscriptions of a coloured net.
//!
//! A method gives `None` once an error has been reported, and goes on with the other parts first, so that each
//! name is recorded.

mod bags;
mod conditions;
mod values;

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use text_size::TextRange;

use super::ast::Name;
use super::shorten;
use crate::meaning::{Colours, Meaning};
use crate::steps::{NameSpace, NameTable};
use crate::{ErrorKind, Occurrence, Role, SourceMap, SymbolId, SymbolKind, SyntaxError};
use petri_colour::SortId;

pub(super) use bags::Term;

pub(super) struct Checker<'a> {
    pub(super) text: &'a str,
    pub(super) colours: Cow<'a, Colours>,
    /// Places, transitions, colours and constants have a name space each.
    names: [NameSpace<'a>; 4],
    /// One name may be a value of several enumerations.
    values: FxHashMap<Cow<'a, str>, Vec<SymbolId>>,
    /// The variables of the transition that is being checked.
    pub(super) variables: Vec<Variable<'a>>,
    pub(super) mentions: Vec<Occurrence>,
    pub(super) errors: Vec<SyntaxError>,
}

pub(super) struct Variable<'a> {
    pub(super) name: Name<'a>,
    pub(super) symbol: SymbolId,
    /// A variable of a product colour takes one slot of the binding for each component, from this one on.
    pub(super) slot: usize,
    pub(super) domain: Option<Vec<SortId>>,
}

fn name_space(kind: SymbolKind) -> usize {
    match kind {
        SymbolKind::Place => 0,
        SymbolKind::Transition => 1,
        SymbolKind::Colour => 2,
        SymbolKind::Constant | SymbolKind::ColourValue | SymbolKind::Variable => 3,
    }
}

impl<'a> Checker<'a> {
    /// For a file whose plain statements have the names in `table`.
    pub(super) fn for_file(text: &'a str, table: &'a NameTable) -> Self {
        let mut checker = Checker::new(text, Cow::Owned(Colours::default()));
        for kind in [SymbolKind::Place, SymbolKind::Transition] {
            *checker.names_of(kind) = NameSpace::new(table);
        }
        checker
    }

    pub(super) fn names_of(&mut self, kind: SymbolKind) -> &mut NameSpace<'a> {
        &mut self.names[name_space(kind)]
    }

    fn new(text: &'a str, colours: Cow<'a, Colours>) -> Self {
        let (names, values) = Default::default();
        Checker { text, colours, names, values, variables: Vec::new(), mentions: Vec::new(), errors: Vec::new() }
    }

    /// For a question in `text` about a file that has been read.
    pub(super) fn for_questions(text: &'a str, source: &'a SourceMap) -> Self {
        let mut checker = Checker::new(text, Cow::Borrowed(&source.colours));
        for (symbol, id) in source.symbols.iter().zip(0..) {
            checker.define(symbol.kind, symbol.name.as_str().into(), SymbolId(id));
        }
        for (name, id) in source.colours.display_names(&source.symbols) {
            checker.define(SymbolKind::ColourValue, name.into(), id);
        }
        checker
    }

    /// Where a name is defined twice, the first symbol keeps it.
    pub(super) fn define(&mut self, kind: SymbolKind, name: Cow<'a, str>, symbol: SymbolId) {
        match kind {
            SymbolKind::ColourValue => self.values.entry(name).or_default().push(symbol),
            SymbolKind::Variable => {}
            _ => self.names[name_space(kind)].define(name, symbol),
        }
    }

    pub(super) fn set_meaning(&mut self, symbol: SymbolId, meaning: Meaning) {
        self.colours.to_mut().meanings.insert(symbol, meaning);
    }

    pub(super) fn find(&self, kind: SymbolKind, name: &str) -> Option<SymbolId> {
        match kind {
            SymbolKind::ColourValue => self.values.get(name).map(|symbols| symbols[0]),
            SymbolKind::Variable => self.variable(name).map(|variable| variable.symbol),
            _ => self.names[name_space(kind)].get(name),
        }
    }

    fn variable(&self, name: &str) -> Option<&Variable<'a>> {
        self.variables.iter().find(|variable| variable.name.text == name)
    }

    pub(super) fn resolve(&mut self, kind: SymbolKind, name: &Name, role: Role) -> Option<SymbolId> {
        let Some(symbol) = self.find(kind, &name.text) else { return self.unknown(kind, name) };
        self.mention(name, symbol, role);
        Some(symbol)
    }

    pub(super) fn mention(&mut self, name: &Name, symbol: SymbolId, role: Role) {
        self.mentions.push(Occurrence { range: name.range, symbol, role });
    }

    pub(super) fn unknown<T>(&mut self, expected: SymbolKind, name: &Name) -> Option<T> {
        use SymbolKind::*;
        let (written, what) = (shorten(&name.text), expected.noun());
        let kinds = [Place, Transition, Colour, Constant, ColourValue, Variable];
        let message = match kinds.into_iter().find(|&kind| self.find(kind, &name.text).is_some()) {
            Some(other) => format!("`{written}` is a {}, not a {what}", other.noun()),
            None => format!("there is no {what} `{written}`"),
        };
        let kind = ErrorKind::UnknownName { name: name.text.to_string(), expected };
        self.errors.push(SyntaxError { kind, range: name.range, message });
        None
    }

    pub(super) fn fail<T>(&mut self, range: TextRange, message: String) -> Option<T> {
        self.errors.push(SyntaxError::new(range, message));
        None
    }

    pub(super) fn expected<T>(&mut self, what: &str, range: TextRange) -> Option<T> {
        self.fail(range, format!("expected {what}, found `{}`", self.excerpt(range)))
    }

    pub(super) fn excerpt(&self, range: TextRange) -> String {
        shorten(&self.text[range])
    }

    /// Checks every item, even after one has failed.
    pub(super) fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut check: impl FnMut(&mut Self, I) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut all = Some(Vec::new());
        for item in items {
            match (check(self, item), &mut all) {
                (Some(checked), Some(all)) => all.push(checked),
                _ => all = None,
            }
        }
        all
    }
}
