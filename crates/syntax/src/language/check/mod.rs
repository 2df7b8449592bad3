//! Resolves names and checks types, turning syntax into the inscriptions of a coloured net.
//!
//! A method gives `None` once an error has been reported, and goes on with the other parts first, so that each
//! name is recorded.

mod arguments;
mod bags;
mod conditions;
mod paths;
mod scopes;
mod values;
mod variables;

use std::borrow::Cow;

use petri_colour::{BindingLister, Checkpoint, SortId};
use rustc_hash::{FxHashMap, FxHashSet};
use text_size::TextRange;

use super::ast::Name;
use super::shorten;
use crate::meaning::{Colours, Meaning};
use crate::modules::{FileIndex, Imports, Location, ModuleMap, NameKind, ScopeId};
use crate::spelling::nearest;
use crate::steps::{NameSpace, NameTable, UNCANCELLED};
use crate::text::quoted;
use crate::{ErrorKind, Occurrence, Role, SourceMap, SymbolId, SymbolKind, SyntaxError};

pub(super) use bags::Term;
pub(super) use paths::Target;
pub(super) use scopes::{Names, Site};
pub(super) use variables::Variable;

pub(super) struct Checker<'a> {
    /// The text that the present site is in.
    pub(super) text: &'a str,
    /// The net's own text, and then the digest of each file that it uses.
    texts: Vec<&'a str>,
    pub(super) site: Site,
    pub(super) colours: Cow<'a, Colours>,
    pub(super) modules: Cow<'a, ModuleMap>,
    /// For each scope.
    pub(super) names: Vec<Names<'a>>,
    /// For each used file, the path in the `use` statement of the net's own file that leads to it.
    pub(super) anchors: Vec<TextRange>,
    /// The variables of the statement that is being checked.
    pub(super) variables: Vec<Variable<'a>>,
    /// The values of the first of their slots, while something is checked for one binding after another.
    pub(super) binding: Vec<u32>,
    /// Where each range and enumeration is written. The copies of a module's colour agree in that.
    pub(super) sort_declarations: FxHashMap<SortId, (ScopeId, TextRange)>,
    lister: BindingLister<'a>,
    pub(super) mentions: Vec<Occurrence>,
    /// All lie in the net's own text.
    pub(super) errors: Vec<SyntaxError>,
    /// For the errors that were found elsewhere, their ranges and where that was.
    pub(super) causes: Vec<(TextRange, Location)>,
    /// Where errors have been found in modules, so that each further instance does not report them again.
    faulty: FxHashSet<Location>,
}

impl<'a> Checker<'a> {
    /// For a file whose plain statements have the names in `table`.
    pub(super) fn for_file(
        text: &'a str,
        imports: &'a Imports,
        table: &'a NameTable,
        checkpoint: Checkpoint<'a>,
    ) -> Self {
        let mut checker = Checker::new(text, imports, Cow::default(), Cow::default(), checkpoint);
        for kind in [SymbolKind::Place, SymbolKind::Transition] {
            *checker.own_names().space(kind) = NameSpace::new(table);
        }
        checker
    }

    fn new(
        text: &'a str,
        imports: &'a Imports,
        colours: Cow<'a, Colours>,
        modules: Cow<'a, ModuleMap>,
        checkpoint: Checkpoint<'a>,
    ) -> Self {
        Checker {
            text,
            texts: std::iter::once(text).chain(imports.files.iter().skip(1).map(|file| &*file.digest)).collect(),
            site: Site::TOP,
            colours,
            names: (0..modules.scopes.len().max(1)).map(|_| Names::default()).collect(),
            modules,
            anchors: Vec::new(),
            variables: Vec::new(),
            binding: Vec::new(),
            sort_declarations: FxHashMap::default(),
            lister: BindingLister::new(checkpoint),
            mentions: Vec::new(),
            errors: Vec::new(),
            causes: Vec::new(),
            faulty: FxHashSet::default(),
        }
    }

    /// For a question in `text` about a file that has been read.
    pub(super) fn for_questions(text: &'a str, source: &'a SourceMap) -> Self {
        let (colours, modules) = (Cow::Borrowed(&source.colours), Cow::Borrowed(&source.modules));
        let mut checker = Checker::new(text, &source.modules.imports, colours, modules, UNCANCELLED);
        for (id, symbol) in source.written_symbols() {
            let origin = source.modules.origins.get(&id);
            let (scope, kind) = origin.map_or((ScopeId::OWN_FILE, symbol.kind.into()), |it| (it.scope, it.kind));
            checker.names[scope.index()].define(kind, symbol.name.as_str().into(), id);
        }
        // Only PNML has such names, and it has no modules.
        if source.modules.is_empty() {
            for (name, id) in source.colours.display_names(&source.symbols) {
                checker.own_names().define(SymbolKind::ColourValue.into(), name.into(), id);
            }
        }
        checker
    }

    pub(super) fn set_meaning(&mut self, symbol: SymbolId, meaning: Meaning) {
        self.colours.to_mut().meanings.insert(symbol, meaning);
    }

    pub(super) fn resolve(&mut self, kind: impl Into<NameKind>, name: &Name, role: Role) -> Option<SymbolId> {
        let kind = kind.into();
        let Some(symbol) = self.find(kind, &name.text) else { return self.unknown(kind, name) };
        self.mention(name, symbol, role);
        self.require_unambiguous(kind, name, symbol)?;
        Some(symbol)
    }

    /// The net's own text is checked once as it is written. Each instance and each binding only repeats that.
    pub(super) fn records_mentions(&self) -> bool {
        self.site.instance.is_none() && self.binding.is_empty() && self.file() == FileIndex::OWN
    }

    pub(super) fn mention(&mut self, name: &Name, symbol: SymbolId, role: Role) {
        if self.records_mentions() {
            self.mentions.push(Occurrence { range: name.range, symbol, role });
        }
    }

    pub(super) fn unknown<T>(&mut self, expected: impl Into<NameKind>, name: &Name) -> Option<T> {
        use SymbolKind::*;
        let (expected, written) = (expected.into(), shorten(&name.text));
        let lacks_a_file = self.modules.scopes.get(self.file().0 as usize).is_some_and(|file| file.is_broken);
        if lacks_a_file && !expected.is_member() {
            // It may well be in the file that could not be read.
            return None;
        }
        let kinds = [Place, Transition, Colour, Constant, ColourValue, Variable].map(NameKind::from);
        let mut kinds = kinds.into_iter().chain([NameKind::Module, NameKind::Instance]);
        let is_outside = self.names[ScopeId::OWN_FILE.index()].get(expected, &name.text).is_some();
        let mut message = match kinds.find(|&kind| self.find(kind, &name.text).is_some()) {
            Some(other) => format!("`{written}` is {}, not {}", other.with_article(), expected.with_article()),
            None if is_outside && expected == NameKind::PLACE && self.file() == FileIndex::OWN => {
                format!("a module cannot see the place `{written}` outside it: make it a parameter")
            }
            None => format!("there is no {} `{written}`", expected.noun()),
        };
        let kind = match expected {
            NameKind::Symbol(expected) => ErrorKind::UnknownName { name: name.text.to_string(), expected },
            _ => {
                message += &self.suggestion(self.site.scope, expected, &name.text);
                ErrorKind::UnknownName { name: name.text.to_string(), expected: crate::modules::NO_NODE }
            }
        };
        self.report(SyntaxError { kind, range: name.range, message });
        None
    }

    /// "; did you mean …?", if `scope` has a name of this kind that is spelt nearly so. A module may be anywhere.
    fn suggestion(&self, scope: ScopeId, kind: NameKind, name: &str) -> String {
        let scopes =
            if kind == NameKind::Module { &self.names[..] } else { &self.names[scope.index()..=scope.index()] };
        let mut known: Vec<_> = scopes.iter().flat_map(|names| names.spellings(kind)).collect();
        known.sort_unstable();
        nearest(name, known).map_or_else(String::new, |other| format!("; did you mean {}?", quoted(other)))
    }

    pub(super) fn fail<T>(&mut self, range: TextRange, message: String) -> Option<T> {
        self.report(SyntaxError::new(range, message));
        None
    }

    /// The range of `error` lies in the text of the present site. An error in an instance goes to the `instance`
    /// statement, since the module alone did not have it, and an error in another file goes to the `use` statement.
    pub(super) fn report(&mut self, error: SyntaxError) {
        let cause = Location { file: self.file(), range: error.range };
        if self.site == Site::TOP {
            return self.errors.push(error);
        }
        let is_new = self.faulty.insert(cause);
        let (range, message) = match self.site.instance {
            None if cause.file == FileIndex::OWN => return self.errors.push(error),
            _ if !is_new => return,
            Some(_) if self.modules.scopes[self.site.scope.index()].is_broken => return,
            Some(instance) => {
                let instance = self.modules.instance(instance);
                (instance.range, format!("in {}: {}", quoted(&instance.name), error.message))
            }
            None => {
                let file = &self.modules.imports.files[cause.file.0 as usize];
                (self.anchors[cause.file.0 as usize], format!("in {}: {}", quoted(&file.name), error.message))
            }
        };
        self.causes.push((range, cause));
        self.errors.push(SyntaxError::new(range, message));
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
