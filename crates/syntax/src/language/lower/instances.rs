//! Expands the instances of modules.
//!
//! An instance is made by checking its module's statements once more, with the instance's copies in the place of the
//! templates. That takes two passes over the tree of instances, because an argument may name a place of an instance
//! that stands further down. The first *declares*: it makes the instances, and their constants, colours and places. The
//! second *connects*: it gives the place parameters their places, and the transitions their arcs.

use std::sync::Arc;

use petri_colour::{self as colour, SortId, Unlisted};
use text_size::TextRange;

use super::Lowering;
use super::templates::kind_of;
use crate::language::ast::{self, Body, Module, ParameterKind, Statement};
use crate::language::check::{Site, Variable};
use crate::limits::{MAX_EXPANSION, MAX_INSTANCE_DEPTH, MAX_INSTANCES};
use crate::meaning::{Family, Meaning};
use crate::modules::{Instance, InstanceId, NO_NODE, NameKind, ScopeId};
use crate::text::quoted;
use crate::{Role, Symbol, SymbolId, SymbolKind};

/// A name of this many bytes takes as much memory as a word of a module does.
const BYTES_FOR_A_WORD: usize = 32;

/// An `instance` statement between the two passes.
pub(super) struct Declared<'a> {
    module: ScopeId,
    variables: Vec<Variable<'a>>,
}

/// The argument for a constant or a colour parameter, with the template of that.
enum Value {
    Number(SymbolId, colour::Expr, TextRange),
    Colour(SymbolId, Vec<SortId>),
}

impl<'a> Lowering<'a> {
    /// The first pass over a module, by itself or in an instance.
    pub(super) fn declare_body(&mut self, module: &'a Module<'a>) {
        self.define(&module.statements);
        for group in &module.parameters {
            let ParameterKind::Place(Some(domain)) = &group.kind else { continue };
            let domain = self.checker.domain(domain);
            for name in &group.names {
                if let Some(parameter) = self.declared(SymbolKind::Place, name) {
                    self.set_colour(parameter, domain.as_deref());
                }
            }
        }
        for statement in &module.statements {
            match &statement.body {
                Body::Places(groups) => {
                    for group in groups {
                        self.places(group, statement);
                    }
                }
                Body::Transition(transition) => {
                    _ = self.declare_once(SymbolKind::Transition, &transition.name, statement.range)
                }
                Body::Joint(joint) => _ = self.declare_once(SymbolKind::Transition, &joint.name, statement.range),
                _ => {}
            }
        }
        self.declare_instances(&module.statements);
    }

    /// The second pass over a module, by itself or in an instance.
    pub(super) fn connect_body(&mut self, module: &'a Module<'a>) {
        self.connect_instances(&module.statements);
        for statement in &module.statements {
            if let Some((name, _)) = statement.as_transition()
                && let Some(symbol) = self.declared(SymbolKind::Transition, name)
            {
                self.add_transition(symbol, statement);
            }
        }
    }

    /// The second pass over all instances. Each comes after the one that gives it its places.
    pub(super) fn connect_all(&mut self) {
        for instance in (0..self.checker.modules.instances.len() as u32).map(InstanceId) {
            let site = self.checker.site_of(instance);
            self.checker.enter(site);
            self.connect_body(self.templates[&site.scope]);
        }
        self.checker.enter(Site::TOP);
    }

    pub(super) fn declare_instances(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            let Body::Instance(instance) = &statement.body else { continue };
            let Some(symbol) = self.declare_once(NameKind::Instance, &instance.name, statement.range) else { continue };
            let template = self.checker.modules.written(symbol);
            let may_expand =
                !self.builder.is_refused() && (template == symbol || self.checker.family(template).is_some());
            let family = if may_expand { self.declare_family(symbol, instance, statement.is_broken) } else { None };
            self.checker.set_meaning(symbol, family.map_or(Meaning::Broken, |it| Meaning::Instances(Arc::new(it))));
            self.checker.variables.clear();
        }
    }

    fn declare_family(&mut self, symbol: SymbolId, instance: &'a ast::Instance<'a>, is_broken: bool) -> Option<Family> {
        let bound = self.bind(symbol, &instance.binder);
        let name = instance.module.as_ref()?;
        let module = self.checker.resolve(NameKind::Module, name, Role::Reference)?;
        let &Meaning::Module(module) = self.checker.colours.meanings.get(&module)? else { return None };
        self.declared_instances.insert(symbol, Declared { module, variables: self.checker.variables.clone() });

        let (wanted, given) = (self.templates[&module].each_parameter().count(), instance.arguments.len());
        let errors = self.checker.errors.len();
        let values = self.values(instance, module);
        if wanted != given && !is_broken {
            // The arguments may be out of step with the parameters, so what is wrong with each would mislead.
            self.checker.errors.truncate(errors);
            let symbol = self.checker.modules.scopes[module.index()].module?;
            let parameters = self.builder.source.symbol(symbol).parameters.join(", ");
            let signature = quoted(&format!("{}({parameters})", name.text));
            let plural = if wanted == 1 { "" } else { "s" };
            return self
                .checker
                .fail(name.range, format!("{signature} takes {wanted} argument{plural}, and gets {given}"));
        }
        if is_broken || self.checker.variables.iter().any(|variable| variable.domain.is_none()) {
            return None;
        }
        if self.checker.is_in_template() {
            return Some(Family { module, domain: self.checker.variable_sorts(), instances: None });
        }
        let ((domain, guard), values) = (bound?, values?);
        let bindings = self.bindings_within_limits(symbol, instance, module, &domain, &guard)?;
        let mut instances = Vec::with_capacity(bindings.len());
        for binding in bindings {
            let name =
                self.checker.colours.sorts.instance_name(&self.builder.source.symbol(symbol).name, &domain, &binding);
            instances.push(self.expand(symbol, module, name, binding, &values)?);
        }
        Some(Family { module, domain, instances: Some(instances) })
    }

    /// The arguments that are no places.
    fn values(&mut self, instance: &ast::Instance<'a>, module: ScopeId) -> Option<Vec<Value>> {
        let (mut values, mut are_sound) = (Vec::new(), true);
        for ((name, group), argument) in self.templates[&module].each_parameter().zip(&instance.arguments) {
            let parameter = self.checker.names[module.index()].get(kind_of(&group.kind).into(), &name.text)?;
            let value = match group.kind {
                ParameterKind::Place(_) => continue,
                ParameterKind::Constant => {
                    self.checker.number(argument).map(|it| Value::Number(parameter, it, argument.range))
                }
                ParameterKind::Colour => {
                    self.checker.colour_argument(argument, name).map(|it| Value::Colour(parameter, it))
                }
            };
            are_sound &= value.is_some();
            values.extend(value);
        }
        if are_sound { Some(values) } else { None }
    }

    /// The limits are tested before any of the instances is made, so that a refusal is quick.
    fn bindings_within_limits(
        &mut self,
        symbol: SymbolId,
        instance: &ast::Instance,
        module: ScopeId,
        domain: &[SortId],
        guard: &colour::Expr,
    ) -> Option<Vec<Vec<u32>>> {
        let modules = &self.checker.modules;
        let around = std::iter::successors(self.checker.site.instance, |&instance| modules.instance(instance).parent);
        if around.count() == MAX_INSTANCE_DEPTH {
            return self.refuse(symbol, &format!("instances are nested too deep: the limit is {MAX_INSTANCE_DEPTH}"));
        }
        let bindings = match self.checker.bindings(domain, guard, MAX_INSTANCES - self.instance_count) {
            Ok(bindings) => bindings,
            Err(Unlisted::TooMany) => {
                return self.refuse(symbol, &format!("the net has too many instances: the limit is {MAX_INSTANCES}"));
            }
            Err(cause) => return self.checker.unlisted(cause, instance.name.range, String::new()),
        };
        self.instance_count += bindings.len();
        let own = self.templates[&module].statements.iter().filter(|it| !matches!(it.body, Body::Module(_)));
        let members = &self.checker.modules.scopes[module.index()].members;
        let length = |symbol: SymbolId| self.builder.source.symbol(symbol).name.len();
        let names: usize = members.iter().map(|&member| length(symbol) + length(member)).sum();
        let size = own.map(|statement| statement.size).sum::<usize>() + members.len() + names / BYTES_FOR_A_WORD;
        self.charge(symbol, size.saturating_mul(bindings.len()))?;
        Some(bindings)
    }

    /// Counts `size` more words and marks of the expansion, on behalf of `symbol`.
    pub(super) fn charge(&mut self, symbol: SymbolId, size: usize) -> Option<()> {
        self.expansion = self.expansion.saturating_add(size);
        if self.expansion <= MAX_EXPANSION {
            return Some(());
        }
        self.refuse(
            symbol,
            &format!("the net is too large when written out: the limit is {MAX_EXPANSION} words and marks"),
        )
    }

    fn refuse<T>(&mut self, symbol: SymbolId, reason: &str) -> Option<T> {
        let Symbol { name, range, .. } = self.builder.source.symbol(symbol);
        self.builder.refuse(*range, format!("with {} {reason}", quoted(name)));
        None
    }

    /// Makes one instance of `module`, and declares all that it holds.
    fn expand(
        &mut self,
        statement: SymbolId,
        module: ScopeId,
        name: String,
        binding: Vec<u32>,
        values: &[Value],
    ) -> Option<InstanceId> {
        (self.checkpoint)();
        self.checker.binding = binding;
        let meanings = self.checker.each(values, |checker, value| match value {
            Value::Number(parameter, number, range) => {
                Some((*parameter, Meaning::Number(checker.evaluate(number, *range)?)))
            }
            Value::Colour(parameter, domain) => Some((*parameter, Meaning::Domain(domain.clone()))),
        });
        let (binding, meanings) = (std::mem::take(&mut self.checker.binding), meanings?);

        let (source, modules) = (&mut self.builder.source, self.checker.modules.to_mut());
        let (range, first_copy) = (source.symbol(statement).range, SymbolId(source.symbols.len() as u32));
        for &member in &modules.scopes[module.index()].members {
            let kind = match modules.origins[&member].kind {
                NameKind::Symbol(kind @ (SymbolKind::Place | SymbolKind::Transition))
                    if !modules.is_parameter(member) =>
                {
                    kind
                }
                _ => NO_NODE,
            };
            let name = [&name, ".", &source.symbol(member).name].concat();
            source.symbols.push(Symbol {
                kind,
                name,
                range,
                declaration: None,
                doc: None,
                instances: 0..0,
                parameters: Vec::new(),
            });
        }
        let instance = InstanceId(modules.instances.len() as u32);
        let parent = self.checker.site.instance;
        modules.instances.push(Instance { name, parent, range, statement, binding, scope: module, first_copy });

        let outer = self.checker.enter(self.checker.site_of(instance));
        let variables = std::mem::take(&mut self.checker.variables);
        for (parameter, meaning) in meanings {
            self.checker.set_meaning(self.checker.copy_here(parameter), meaning);
        }
        self.declare_body(self.templates[&module]);
        self.checker.variables = variables;
        self.checker.enter(outer);
        if self.builder.is_refused() { None } else { Some(instance) }
    }

    /// Gives the instances that `statements` have made the places that they are passed.
    pub(super) fn connect_instances(&mut self, statements: &[Statement<'a>]) {
        for statement in statements {
            let Body::Instance(instance) = &statement.body else { continue };
            let Some(symbol) = self.declared(NameKind::Instance, &instance.name) else { continue };
            let Some(Declared { module, variables }) = self.declared_instances.remove(&symbol) else { continue };
            self.checker.variables = variables;
            let (family, errors) = (self.checker.family(symbol), self.checker.errors.len());
            let instances = family.as_ref().and_then(|family| family.instances.as_deref()).unwrap_or_default();
            for ((name, group), argument) in self.templates[&module].each_parameter().zip(&instance.arguments) {
                if let ParameterKind::Place(_) = group.kind
                    && let Some(parameter) = self.checker.names[module.index()].get(NameKind::PLACE, &name.text)
                {
                    self.pass_place(argument, name, parameter, instances);
                }
            }
            // The statement has its error already, and its arguments were only read for their names.
            if family.is_none() {
                self.checker.errors.truncate(errors);
            }
            self.checker.variables.clear();
        }
    }

    fn pass_place(&mut self, argument: &ast::Expr, name: &ast::Name, parameter: SymbolId, instances: &[InstanceId]) {
        let checker = &mut self.checker;
        let mut is_sound = !checker.records_mentions() || checker.place_argument(argument, name, parameter).is_some();
        for &instance in instances {
            let Some(copy) = checker.modules.copy_in(instance, parameter) else { continue };
            checker.binding.clone_from(&checker.modules.instance(instance).binding);
            match if is_sound { checker.place_argument(argument, name, copy) } else { None } {
                Some(place) => _ = checker.modules.to_mut().arguments.insert(copy, place),
                None => {
                    is_sound = false;
                    checker.set_meaning(copy, Meaning::Broken);
                }
            }
        }
        checker.binding.clear();
    }
}
