//! Checks each module by itself, as it is written. That gives its names their templates, and finds the errors that
//! every instance would have.
//!
//! The parameters have no values here. A constant parameter counts as broken, which keeps what depends on it from being
//! checked, and a colour parameter is an *open* colour, which fits any other. The rest is found in each instance.

use petri_colour::{Sort, SortId, Values};
use rustc_hash::FxHashMap;

use super::{Lowering, order};
use crate::SymbolKind;
use crate::language::ast::{Body, Module, Name, ParameterKind, Statement};
use crate::language::check::Site;
use crate::meaning::Meaning;
use crate::modules::{FileIndex, NameKind, Scope, ScopeId};
use crate::text::quoted;

pub(super) fn kind_of(parameter: &ParameterKind) -> SymbolKind {
    match parameter {
        ParameterKind::Place(_) => SymbolKind::Place,
        ParameterKind::Constant => SymbolKind::Constant,
        ParameterKind::Colour => SymbolKind::Colour,
    }
}

impl<'a> Lowering<'a> {
    /// Declares the names of the modules among `statements`, and makes their scopes.
    pub(super) fn declare_modules(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            let Body::Module(module) = &statement.body else { continue };
            let Some(symbol) = self.declare_once(NameKind::Module, &module.name, statement.range) else { continue };
            let postponed = module.statements.iter().filter(|inner| super::is_postponed(inner));
            let scope = self.add_scope(Scope {
                parent: Some(self.checker.site.scope),
                module: Some(symbol),
                block: module.block,
                postponed: postponed.map(|inner| inner.range.start()).collect(),
                is_broken: statement.is_broken || module.statements.iter().any(|inner| inner.is_broken),
                ..Scope::of_file(self.checker.file())
            });
            self.templates.insert(scope, module);
            // A broken header may have lost parameters, so no instance can be held to it.
            self.checker
                .set_meaning(symbol, if statement.is_broken { Meaning::Broken } else { Meaning::Module(scope) });
            self.scopes_by_start.insert((self.checker.file(), statement.range.start()), scope);
            let text = self.checker.text;
            self.builder.source.symbols[symbol.0 as usize].parameters = module
                .each_parameter()
                .map(|(name, group)| format!("{}: {}", &text[name.range], &text[group.range]))
                .collect();
        }
    }

    /// Declares all that the modules among `statements` hold.
    pub(super) fn declare_templates(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            let Some(&scope) = self.scopes_by_start.get(&(self.checker.file(), statement.range.start())) else {
                continue;
            };
            let (module, outer) = (self.templates[&scope], self.checker.enter(Site::of(scope)));
            self.declare_parameters(module);
            self.declare_modules(&module.statements);
            self.declare_body(module);
            self.declare_templates(&module.statements);
            self.checker.enter(outer);
        }
    }

    fn declare_parameters(&mut self, module: &Module<'a>) {
        for (name, group) in module.each_parameter() {
            let declaration = name.range.cover(group.range);
            let Some(symbol) = self.declare_once(kind_of(&group.kind), name, declaration) else { continue };
            match group.kind {
                ParameterKind::Place(_) => {}
                ParameterKind::Constant => self.checker.set_meaning(symbol, Meaning::Broken),
                ParameterKind::Colour => {
                    let sort = self.add_unknown_range(name);
                    self.checker.colours.to_mut().open_sorts.insert(sort);
                    self.checker.set_meaning(symbol, Meaning::Domain(vec![sort]));
                }
            }
        }
        let scope = &mut self.checker.modules.to_mut().scopes[self.checker.site.scope.index()];
        scope.parameter_count = scope.members.len();
    }

    /// A colour whose ends are not known yet. It is so wide that no constant in a module falls outside it.
    pub(super) fn add_unknown_range(&mut self, name: &Name) -> SortId {
        let values = Values::Range { first: i64::from(i32::MIN), size: u32::MAX };
        self.checker.colours.to_mut().sorts.add(Sort { name: name.text.to_string(), values })
    }

    /// Reports each `instance` statement by which a module would hold itself, and marks it as broken.
    pub(super) fn break_cycles(&mut self) {
        let mut held = FxHashMap::<usize, Vec<_>>::default();
        for (&scope, module) in &self.templates {
            for statement in &module.statements {
                if let Body::Instance(instance) = &statement.body
                    && let Some(symbol) = self.checker.names[scope.index()].get(NameKind::Instance, &instance.name.text)
                    && let (Some(family), Some(name)) = (self.checker.family(symbol), &instance.module)
                {
                    held.entry(scope.index()).or_default().push((family.module.index(), symbol, name));
                }
            }
        }
        let modules_in = |scope| held.get(&scope).into_iter().flatten().map(|&(module, ..)| module).collect();
        for (holder, module) in order::topological(self.checker.modules.scopes.len(), modules_in).cycles {
            self.checker.enter(Site::of(ScopeId(holder as u32)));
            for &(_, symbol, name) in held[&holder].iter().filter(|(other, ..)| *other == module) {
                if self.checker.family(symbol).is_some() {
                    self.checker.set_meaning(symbol, Meaning::Broken);
                    self.checker
                        .fail::<()>(name.range, format!("{} would hold itself, without end", quoted(&name.text)));
                }
            }
        }
        self.checker.enter(Site::TOP);
    }

    /// Checks the arcs and arguments in the modules of the net's own file. Other files get that when they are read by
    /// themselves, and in the instances.
    pub(super) fn check_templates(&mut self) {
        for scope in (0..self.checker.modules.scopes.len() as u32).map(ScopeId) {
            if let Some(&module) = self.templates.get(&scope)
                && self.checker.modules.scopes[scope.index()].file == FileIndex::OWN
            {
                self.checker.enter(Site::of(scope));
                self.connect_body(module);
            }
        }
        self.checker.enter(Site::TOP);
    }
}
