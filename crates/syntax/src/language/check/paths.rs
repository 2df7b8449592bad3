//! Follows a path such as `guest[i].waiting` through its instances to the nodes that it names.
//!
//! A path names several nodes if an index is `all`, or is left out where that is allowed. It also does if an index
//! depends on a variable that has no value yet: each node then comes with the condition under which it is the one.

use std::sync::Arc;

use petri_colour::{self as colour, Component};
use petri_net::Relation;

use super::Checker;
use crate::language::ast::{Name, Path, Step};
use crate::meaning::{Family, Meaning};
use crate::modules::{InstanceId, NameKind, ScopeId};
use crate::text::quoted;
use crate::{Role, SymbolId};

/// One of the symbols that a path names.
#[derive(Clone)]
pub(in crate::language) struct Target {
    pub(in crate::language) symbol: SymbolId,
    /// All of these hold for the bindings under which it is named.
    pub(in crate::language) conditions: Vec<colour::Expr>,
}

#[derive(Default)]
pub(in crate::language) struct Targets {
    pub(in crate::language) found: Vec<Target>,
    /// Each holds for some bindings under which the path names an instance that a guard has left out.
    pub(in crate::language) gaps: Vec<colour::Expr>,
}

impl Checker<'_> {
    /// With `may_be_whole`, an indexed instance without an index stands for all its copies. The indices of the node
    /// itself are left to the caller.
    pub(in crate::language) fn targets(
        &mut self,
        path: Path,
        kind: NameKind,
        role: Role,
        may_be_whole: bool,
    ) -> Option<Targets> {
        let kind_and_role =
            |at| if at < path.steps.len() { (NameKind::Instance, Role::Reference) } else { (kind, role) };
        let name = |at: usize| path.steps.get(at).map_or(path.name, |step| &step.name);
        let (first_kind, first_role) = kind_and_role(0);
        let mut written = self.resolve(first_kind, name(0), first_role)?;
        let mut targets = Targets { found: vec![Target { symbol: written, conditions: Vec::new() }], gaps: Vec::new() };
        for (at, step) in path.steps.iter().enumerate() {
            let (kind, role) = kind_and_role(at + 1);
            let module = self.family(written)?.module;
            written = self.member(module, kind, step, name(at + 1), role)?;
            for target in std::mem::take(&mut targets.found) {
                self.follow(step, target, written, may_be_whole, &mut targets)?;
            }
        }
        Some(targets)
    }

    /// `None` for an instance that has an error.
    pub(in crate::language) fn family(&self, instance: SymbolId) -> Option<Arc<Family>> {
        if let Meaning::Instances(family) = self.colours.meanings.get(&instance)? { Some(family.clone()) } else { None }
    }

    /// The template that `name` is in `module`.
    fn member(&mut self, module: ScopeId, kind: NameKind, step: &Step, name: &Name, role: Role) -> Option<SymbolId> {
        let (names, instance, node) = (&self.names[module.index()], quoted(&step.name.text), quoted(&name.text));
        if let Some(member) = names.get(kind, &name.text) {
            self.mention(name, member, role);
            if self.modules.is_parameter(member) {
                return self
                    .fail(name.range, format!("{node} is a parameter of {instance}: name the place that it is given"));
            }
            return Some(member);
        }
        if self.modules.scopes[module.index()].is_broken {
            return None;
        }
        let kinds = [NameKind::PLACE, NameKind::TRANSITION, NameKind::Instance];
        let message = match kinds.into_iter().find(|&other| names.get(other, &name.text).is_some()) {
            Some(other) => format!("{node} is {} of {instance}, not {}", other.with_article(), kind.with_article()),
            None => format!("{instance} has no {} {node}{}", kind.noun(), self.suggestion(module, kind, &name.text)),
        };
        self.fail(name.range, message)
    }

    /// Adds to `out` the copy of `member` in each instance that `step` names, given that `from` is the step's symbol.
    fn follow(
        &mut self,
        step: &Step,
        from: Target,
        member: SymbolId,
        may_be_whole: bool,
        out: &mut Targets,
    ) -> Option<()> {
        let family = self.family(from.symbol)?;
        let index = match &step.indices {
            Some(indices) => self.indices(&step.name, indices, Some(&family.domain))?,
            None if family.domain.is_empty() || may_be_whole => self.every_colour(&family.domain),
            None => return self.lacks_index(&step.name, &family.domain),
        };
        let Some(instances) = &family.instances else {
            out.found.push(Target { symbol: member, ..from });
            return Some(());
        };
        let mut known = Vec::with_capacity(index.len());
        for Component { position, .. } in &index {
            known.push(match position {
                Some(position) if self.is_bound() => Some(self.evaluate(position, step.name.range)? as u32),
                Some(position) => position.constant().map(|position| position as u32),
                None => None,
            });
        }
        let mut alternatives = Vec::new();
        for instance in self.matching(step, &family, instances, &known)? {
            let mut conditions = from.conditions.clone();
            for ((component, known), &at) in index.iter().zip(&known).zip(&self.modules.instance(instance).binding) {
                if let (Some(position), None) = (&component.position, known) {
                    conditions.push(position.clone().compared(Relation::Equal, colour::Expr::Const(at.into())));
                }
            }
            alternatives.push(colour::Expr::And(conditions.clone()));
            out.found.push(Target { symbol: self.modules.copy_in(instance, member)?, conditions });
        }
        let names_one = index.iter().all(|component| component.position.is_some());
        let is_complete = self.colours.sorts.count(&family.domain) == Some(instances.len() as u128);
        if names_one && known.contains(&None) && !is_complete {
            let none = colour::Expr::Or(alternatives).negated();
            out.gaps.push(colour::Expr::And(from.conditions.into_iter().chain([none]).collect()));
        }
        Some(())
    }

    /// The instances whose indices agree with those that are `known`. If all are known, there must be one.
    fn matching(
        &mut self,
        step: &Step,
        family: &Family,
        instances: &[InstanceId],
        known: &[Option<u32>],
    ) -> Option<Vec<InstanceId>> {
        let binding = |instance: &InstanceId| &self.modules.instance(*instance).binding;
        let Some(tuple) = known.iter().copied().collect::<Option<Vec<u32>>>() else {
            let agrees = |instance: &InstanceId| {
                known.iter().zip(binding(instance)).all(|(known, at)| known.is_none_or(|known| known == *at))
            };
            return Some(instances.iter().copied().filter(agrees).collect());
        };
        match instances.binary_search_by(|instance| binding(instance).cmp(&tuple)) {
            Ok(at) => Some(vec![instances[at]]),
            Err(_) => {
                let name = quoted(&self.colours.sorts.instance_name(&step.name.text, &family.domain, &tuple));
                self.fail(step.name.range, format!("there is no instance {name}: its guard leaves it out"))
            }
        }
    }
}
