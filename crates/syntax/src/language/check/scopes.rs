//! Finds what a name means where it stands.
//!
//! A module sees its own names, and then the constants, colours and modules around it: those of the modules that it is
//! declared in, of its file, and of the files that this uses, the nearest first. Within an instance, a template that is
//! found so stands for that instance's copy.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Checker, Variable};
use crate::language::ast::Name;
use crate::modules::{FileIndex, InstanceId, NameKind, ScopeId};
use crate::steps::NameSpace;
use crate::text::quoted;
use crate::{SymbolId, SymbolKind};

/// The names that one file or module declares.
#[derive(Default)]
pub(in crate::language) struct Names<'a> {
    /// Places, transitions, colours, constants, modules and instances have a name space each.
    spaces: [NameSpace<'a>; 6],
    /// One name may be a value of several enumerations.
    values: FxHashMap<Cow<'a, str>, Vec<SymbolId>>,
}

fn name_space(kind: NameKind) -> usize {
    match kind {
        NameKind::PLACE => 0,
        NameKind::TRANSITION => 1,
        NameKind::Symbol(SymbolKind::Colour) => 2,
        NameKind::Symbol(_) => 3,
        NameKind::Module => 4,
        NameKind::Instance => 5,
    }
}

impl<'a> Names<'a> {
    pub(in crate::language) fn space(&mut self, kind: impl Into<NameKind>) -> &mut NameSpace<'a> {
        &mut self.spaces[name_space(kind.into())]
    }

    /// Where a name is defined twice, the first symbol keeps it.
    pub(in crate::language) fn define(&mut self, kind: NameKind, name: Cow<'a, str>, symbol: SymbolId) {
        match kind {
            NameKind::Symbol(SymbolKind::ColourValue) => self.values.entry(name).or_default().push(symbol),
            NameKind::VARIABLE => {}
            _ => self.space(kind).define(name, symbol),
        }
    }

    pub(in crate::language) fn get(&self, kind: NameKind, name: &str) -> Option<SymbolId> {
        match kind {
            NameKind::Symbol(SymbolKind::ColourValue) => self.values(name).first().copied(),
            NameKind::VARIABLE => None,
            _ => self.spaces[name_space(kind)].get(name),
        }
    }

    /// The names of a kind, but for those in plain statements.
    pub(super) fn spellings(&self, kind: NameKind) -> impl Iterator<Item = &str> {
        self.spaces[name_space(kind)].spellings()
    }

    pub(in crate::language) fn values(&self, name: &str) -> &[SymbolId] {
        self.values.get(name).map_or(&[], Vec::as_slice)
    }
}

/// Where the statement that is being checked stands: in a file, in a module by itself, or in one instance of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::language) struct Site {
    pub(in crate::language) scope: ScopeId,
    pub(in crate::language) instance: Option<InstanceId>,
}

impl Site {
    pub(in crate::language) const TOP: Site = Site::of(ScopeId::OWN_FILE);

    pub(in crate::language) const fn of(scope: ScopeId) -> Site {
        Site { scope, instance: None }
    }
}

impl<'a> Checker<'a> {
    /// Goes on at `site`, and gives the site that it leaves.
    pub(in crate::language) fn enter(&mut self, site: Site) -> Site {
        let left = std::mem::replace(&mut self.site, site);
        self.text = self.texts[self.file().0 as usize];
        left
    }

    pub(in crate::language) fn site_of(&self, instance: InstanceId) -> Site {
        Site { scope: self.modules.instance(instance).scope, instance: Some(instance) }
    }

    pub(in crate::language) fn file(&self) -> FileIndex {
        self.modules.scopes.get(self.site.scope.index()).map_or(FileIndex::OWN, |scope| scope.file)
    }

    /// Whether a module is being checked by itself, so that its parameters have no values.
    pub(in crate::language) fn is_in_template(&self) -> bool {
        let scope = self.modules.scopes.get(self.site.scope.index());
        self.site.instance.is_none() && scope.is_some_and(|scope| scope.module.is_some())
    }

    /// The names of the present file or module.
    pub(in crate::language) fn own_names(&mut self) -> &mut Names<'a> {
        &mut self.names[self.site.scope.index()]
    }

    /// The present scope, and then those around it.
    fn visible_scopes(&self) -> impl Iterator<Item = ScopeId> {
        let scopes = &self.modules.scopes;
        let enclosing = std::iter::successors(Some(self.site.scope), |scope| scopes.get(scope.index())?.parent);
        enclosing.chain(self.imported_scopes().iter().map(|&(scope, _)| scope))
    }

    fn imported_scopes(&self) -> &[(ScopeId, u32)] {
        self.modules.scopes.get(self.file().0 as usize).map_or(&[], |file| &file.imports)
    }

    pub(in crate::language) fn find(&self, kind: impl Into<NameKind>, name: &str) -> Option<SymbolId> {
        let kind = kind.into();
        if kind == NameKind::VARIABLE {
            return self.variable(name).map(|variable| variable.symbol);
        }
        let reach = if kind.is_member() { 1 } else { usize::MAX };
        let written = self.visible_scopes().take(reach).find_map(|scope| self.names[scope.index()].get(kind, name))?;
        Some(self.copy_here(written))
    }

    /// The values of this name, in all the enumerations that are in sight.
    pub(super) fn values_named(&self, name: &str) -> impl Iterator<Item = SymbolId> {
        let written = self.visible_scopes().flat_map(move |scope| self.names[scope.index()].values(name));
        written.map(|&value| self.copy_here(value))
    }

    /// What a written symbol stands for at the present site.
    pub(in crate::language) fn copy_here(&self, written: SymbolId) -> SymbolId {
        // A module that is declared in another has instances only within an instance of that.
        let mut around = std::iter::successors(self.site.instance, |&instance| self.modules.instance(instance).parent);
        around.find_map(|instance| self.modules.copy_in(instance, written)).unwrap_or(written)
    }

    pub(in crate::language) fn variable(&self, name: &str) -> Option<&Variable<'a>> {
        self.variables.iter().rfind(|variable| variable.name.text == name && !variable.is_inherited)
    }

    /// Reports a name that two used files declare, neither of which is nearer.
    pub(super) fn require_unambiguous(&mut self, kind: NameKind, name: &Name, found: SymbolId) -> Option<()> {
        let (imports, file) = (self.imported_scopes(), self.modules.file_of(found));
        let Some(at) = imports.iter().position(|(scope, _)| scope.0 == file.0) else { return Some(()) };
        let mut equally_near = imports[at + 1..].iter().take_while(|(_, distance)| *distance == imports[at].1);
        let Some((rival, _)) =
            equally_near.find(|(scope, _)| self.names[scope.index()].get(kind, &name.text).is_some())
        else {
            return Some(());
        };
        let [first, second] = [file.0, rival.0].map(|file| quoted(&self.modules.imports.files[file as usize].name));
        self.fail(
            name.range,
            format!("both {first} and {second} declare {} {}", kind.with_article(), quoted(&name.text)),
        )
    }
}
