//! Builds joint steps. A step has the guards and the arcs of all its parts, and the parts are taken out of the net.
//!
//! A coloured part with indices has its variables replaced by those. One without indices brings its variables along,
//! and a variable that has the name and the colour of an earlier one is that one. Copies of a module's colour count as
//! one colour if they have the same values. Where the instance that holds a part depends on the step's variables, each
//! instance's arcs, guard and variables count only under the bindings that choose it.

use std::sync::Arc;

use petri_colour::{self as colour, ColouredNode, Expr, Inscription, MAX_ARITY, MAX_NODES};
use petri_net::Relation;
use rustc_hash::{FxHashMap, FxHashSet};
use text_size::TextRange;

use super::{Lowering, order};
use crate::language::ast::{Joint, Path};
use crate::language::check::{Checker, Site, Target, Variable};
use crate::meaning::Meaning;
use crate::modules::{NO_NODE, NameKind, Origin, Part, PartOf, ScopeId};
use crate::text::quoted;
use crate::{Role, SymbolId};

/// How deep joint steps may be parts of one another. Each level deepens the expressions, on which code recurses.
const MAX_DEPTH: usize = 16;

/// The most bindings of a step, times the instances among which they choose for one part. Each pair costs the unfolding
/// several steps, so a larger value would only let it run out of those, seconds later.
const MAX_CHOICES: usize = 25_000_000;

/// A joint step whose parts have been found, and may not all have their arcs yet.
pub(super) struct PendingStep<'a> {
    symbol: SymbolId,
    site: Site,
    syntax: &'a Joint<'a>,
    variables: Vec<Variable<'a>>,
    guard: Expr,
    parts: Vec<(Path<'a, 'a>, Target)>,
}

/// A joint step, while its parts are added and afterwards.
#[derive(Default)]
struct Step {
    guards: Vec<Expr>,
    arcs: Vec<Inscription>,
    /// Its parts at any depth.
    parts: Vec<(SymbolId, PartOf)>,
    depth: usize,
    size: usize,
}

impl<'a> Lowering<'a> {
    /// Finds the parts of a step. `None` if it has an error.
    pub(super) fn prepare_step(&mut self, symbol: SymbolId, syntax: &'a Joint<'a>) -> Option<()> {
        let bound = self.bind(symbol, &syntax.binder);
        let parts = self.checker.each(&syntax.parts, |checker, part| {
            let path = part.as_path()?;
            let targets = checker.targets(path, NameKind::TRANSITION, Role::Reference, false);
            // The indices are checked when the part's variables are known. Their names count even if it never is.
            if let Some(indices) = path.indices {
                checker.indices(path.name, indices, None);
            }
            Some((path, targets?.found))
        });
        if self.checker.is_in_template() {
            return None;
        }
        let ((domain, guard), mut found) = (bound?, Vec::new());
        for (path, mut targets) in parts? {
            if targets.iter().any(|target| !target.conditions.is_empty()) || targets.is_empty() {
                let chosen = self.ever_chosen(path, targets.len(), &domain, &guard)?;
                targets.retain(|target| chosen.contains(&target.symbol));
            }
            found.extend(targets.into_iter().map(|target| (path, target)));
        }
        let (site, variables) = (self.checker.site, self.checker.variables.clone());
        self.steps.push(PendingStep { symbol, site, syntax, variables, guard, parts: found });
        Some(())
    }

    /// The transitions that `path` names under some binding that meets `guard`. The others still fire alone.
    fn ever_chosen(
        &mut self,
        path: Path,
        candidates: usize,
        domain: &[colour::SortId],
        guard: &Expr,
    ) -> Option<FxHashSet<SymbolId>> {
        let checker = &mut self.checker;
        let bindings = match checker.bindings(domain, guard, MAX_NODES) {
            Ok(bindings) => bindings,
            Err(cause) => {
                return checker.unlisted(
                    cause,
                    path.range,
                    format!("this has too many bindings: the limit is {MAX_NODES}"),
                );
            }
        };
        if bindings.len().saturating_mul(candidates) > MAX_CHOICES {
            let message = format!("{} bindings choose among {candidates} instances", bindings.len());
            return checker.fail(path.range, format!("{message}: the limit for their product is {MAX_CHOICES}"));
        }
        let mut chosen = FxHashSet::default();
        for binding in bindings {
            (self.checkpoint)();
            checker.binding = binding;
            let targets = checker.targets(path, NameKind::TRANSITION, Role::Reference, false);
            checker.binding.clear();
            chosen.extend(targets?.found.into_iter().map(|target| target.symbol));
        }
        Some(chosen)
    }

    /// Builds all steps, each after those among its parts, and then takes the parts out of the net.
    pub(super) fn join_steps(&mut self) {
        let pending = std::mem::take(&mut self.steps);
        if pending.is_empty() {
            return;
        }
        let indices: FxHashMap<SymbolId, usize> =
            self.builder.source.transition_symbols.iter().copied().zip(0..).collect();
        let step_of: FxHashMap<SymbolId, usize> = pending.iter().map(|step| step.symbol).zip(0..).collect();
        let inner =
            |at: usize| pending[at].parts.iter().filter_map(|(_, part)| step_of.get(&part.symbol).copied()).collect();
        let order = order::topological(pending.len(), inner);
        for &(_, at) in &order.cycles {
            let PendingStep { symbol, site, syntax, .. } = pending[at];
            self.checker.enter(site);
            self.checker.set_meaning(symbol, Meaning::Broken);
            self.checker.fail::<()>(syntax.name.range, format!("{} is a part of itself", quoted(&syntax.name.text)));
        }
        let mut steps = FxHashMap::default();
        for pending in order.items.into_iter().map(|at| &pending[at]) {
            self.checker.enter(pending.site);
            self.checker.variables.clone_from(&pending.variables);
            match self.join(pending, &indices, &steps) {
                Some(step) => _ = steps.insert(pending.symbol, step),
                None => self.checker.set_meaning(pending.symbol, Meaning::Broken),
            }
        }
        self.checker.variables.clear();
        self.checker.enter(Site::TOP);
        let in_order = pending.iter().filter_map(|pending| Some((pending.symbol, steps.remove(&pending.symbol)?)));
        self.remove_parts(in_order.collect(), &indices);
    }

    fn join(
        &mut self,
        pending: &PendingStep<'a>,
        indices: &FxHashMap<SymbolId, usize>,
        built: &FxHashMap<SymbolId, Step>,
    ) -> Option<Step> {
        let symbol = pending.symbol;
        self.checker.colours.domain(symbol)?;
        let mut step = Step { guards: vec![pending.guard.clone()], ..Step::default() };
        let (own_slots, mut uses) = (self.checker.variable_sorts().len(), Vec::new());
        for (path, Target { symbol: part, conditions }) in &pending.parts {
            self.checker.colours.domain(*part)?;
            let at = *indices.get(part)?;
            let binding = self.binding_of_part(*path, *part, at)?;
            let inner = built.get(part);
            // Each variable of the part may be replaced by the longest index.
            let is_simple = binding.iter().all(|value| matches!(value, Expr::Const(_) | Expr::Variable(_)));
            let growth = if is_simple { 1 } else { usize::from(path.range.end() - path.name.range.end()) };
            let size =
                inner.map_or_else(|| self.size_of_transition(*part, at), |inner| inner.size).saturating_mul(growth);
            self.charge(symbol, size)?;
            step.size += size;
            step.depth = step.depth.max(inner.map_or(0, |inner| inner.depth) + 1);
            if step.depth > MAX_DEPTH {
                return self
                    .checker
                    .fail(path.range, format!("joint steps are nested too deep: the limit is {MAX_DEPTH}"));
            }
            let used = PartOf { step: symbol, condition: Expr::And(conditions.clone()), binding };
            uses.push((path.range, used.clone()));
            step.add(*part, &self.net.transitions[at], inner, used);
        }
        step.guards.extend((own_slots..self.checker.variable_sorts().len()).filter_map(|slot| pin(slot, &uses)));
        step.guards.retain(|guard| *guard != Expr::TRUE);
        let guard = if step.guards.is_empty() { Expr::TRUE } else { Expr::And(std::mem::take(&mut step.guards)) };
        let (domain, arcs) = (self.checker.variable_sorts(), std::mem::take(&mut step.arcs));
        self.net.transitions[indices[&symbol]] = colour::Transition { domain, guard, arcs };
        self.keep_variables(symbol);
        Some(step)
    }

    /// The value of each variable of a part, over the variables of the step. Those may grow.
    fn binding_of_part(&mut self, path: Path, part: SymbolId, at: usize) -> Option<Vec<Expr>> {
        let checker = &mut self.checker;
        if let Some(indices) = path.indices {
            let colour = checker.indices(path.name, indices, Some(&self.net.transitions[at].domain))?;
            return match colour.into_iter().map(|component| component.position).collect() {
                Some(binding) => Some(binding),
                None => checker.fail(path.range, "a part fires with one binding, so `all` cannot be its index".into()),
            };
        }
        let mut binding = Vec::new();
        for own in self.variables_of.get(&part).into_iter().flatten() {
            let width = own.domain.as_ref()?.len();
            let is_same = |other: &&Variable| {
                other.name.text == own.name.text && (other.domain == own.domain || are_copies(checker, other, own))
            };
            let slot = match checker.variables.iter().find(is_same) {
                Some(same) => same.slot,
                None => {
                    let slot = checker.variable_sorts().len();
                    if slot + width > MAX_ARITY {
                        return checker
                            .fail(path.range, format!("there are too many variables: the limit is {MAX_ARITY}"));
                    }
                    checker.variables.push(Variable { slot, is_inherited: true, ..own.clone() });
                    slot
                }
            };
            binding.extend((slot..slot + width).map(Expr::Variable));
        }
        Some(binding)
    }

    fn remove_parts(&mut self, steps: Vec<(SymbolId, Step)>, indices: &FxHashMap<SymbolId, usize>) {
        let removed: FxHashSet<SymbolId> =
            steps.iter().flat_map(|(_, step)| &step.parts).map(|&(part, _)| part).collect();
        let (source, modules) = (&mut self.builder.source, self.checker.modules.to_mut());
        for (part, used) in
            steps.into_iter().filter(|(step, _)| !removed.contains(step)).flat_map(|(_, step)| step.parts)
        {
            let domain = &self.net.transitions[indices[&part]].domain;
            modules
                .parts
                .entry(part)
                .or_insert_with(|| Part { domain: domain.clone(), uses: Vec::new() })
                .uses
                .push(used);
        }
        let (mut new_indices, mut kept) = (Vec::new(), Vec::new());
        for (symbol, transition) in
            std::mem::take(&mut source.transition_symbols).into_iter().zip(self.net.transitions.drain(..))
        {
            if !removed.contains(&symbol) {
                new_indices.push(Some(kept.len()));
                source.transition_symbols.push(symbol);
                kept.push(transition);
                continue;
            }
            new_indices.push(None);
            source.silent.remove(&symbol);
            let own = &mut source.symbols[symbol.0 as usize];
            own.kind = NO_NODE;
            if let Some(declaration) = own.declaration {
                let (kind, scope) = (NameKind::TRANSITION, ScopeId::OWN_FILE);
                modules.origins.insert(symbol, Origin { kind, scope, rank: None, name: own.range, declaration });
            }
        }
        self.net.transitions = kept;
        self.labels.retain_mut(|(node, _)| match node {
            ColouredNode::Place(_) => true,
            ColouredNode::Transition(at) => new_indices[*at].inspect(|new| *at = *new).is_some(),
        });
    }
}

/// Whether two variables have copies of the same colours, with the same values.
fn are_copies(checker: &Checker, one: &Variable, other: &Variable) -> bool {
    let (Some(one), Some(other)) = (&one.domain, &other.domain) else { return false };
    let is_copy = |(one, other): (&colour::SortId, &colour::SortId)| {
        checker.colours.sorts[*one] == checker.colours.sorts[*other]
            && checker.sort_declarations.get(one) == checker.sort_declarations.get(other)
    };
    one.len() == other.len() && one.iter().zip(other).all(is_copy)
}

/// A guard that holds an inherited variable at its first value where no part that has it is chosen. Otherwise each of
/// its values would repeat the step. `uses` are the step's parts, by the place of their paths in the text.
fn pin(slot: usize, uses: &[(TextRange, PartOf)]) -> Option<Expr> {
    let has_it = |(_, used): &(TextRange, PartOf)| used.binding.contains(&Expr::Variable(slot));
    if uses.chunk_by(|one, next| one.0 == next.0).any(|alternatives| alternatives.iter().all(has_it)) {
        return None;
    }
    let chosen = uses.iter().filter(|it| has_it(it)).map(|(_, used)| used.condition.clone());
    Some(Expr::Or(chosen.chain([Expr::Variable(slot).compared(Relation::Equal, Expr::Const(0))]).collect()))
}

impl Step {
    /// `inner` is the step that `part` is, if it is one.
    fn add(&mut self, part: SymbolId, transition: &colour::Transition, inner: Option<&Step>, used: PartOf) {
        let is_always = used.condition == Expr::And(Vec::new());
        let condition = Arc::new(used.condition.clone());
        let guard = transition.guard.substituted(&used.binding);
        let is_plain = is_always || guard == Expr::TRUE;
        self.guards.push(if is_plain { guard } else { Expr::Or(vec![used.condition.clone().negated(), guard]) });
        for arc in &transition.arcs {
            let bag = arc.bag.substituted(&used.binding);
            self.arcs.push(Inscription { bag: if is_always { bag } else { bag.provided(condition.clone()) }, ..*arc });
        }
        for (part, within) in inner.iter().flat_map(|inner| &inner.parts) {
            let condition = Expr::And(vec![used.condition.clone(), within.condition.substituted(&used.binding)]);
            let binding = within.binding.iter().map(|value| value.substituted(&used.binding)).collect();
            self.parts.push((*part, PartOf { step: used.step, condition, binding }));
        }
        self.parts.push((part, used));
    }
}
