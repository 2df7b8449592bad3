//! Finds the bindings of a transition by backtracking over its variables.
//!
//! A [`Plan`] fixes the order of the variables, and what to test after each. A conjunct of the guard is tested as soon
//! as it can fail, and an equality is solved for its last variable. With patterns, the search is a join: a partial
//! binding goes on only if every input place may hold a token that agrees with it so far.
//!
//! These tests reject only what no completion could satisfy, so no binding is lost. The whole guard is evaluated again
//! on each complete binding, so none is wrongly admitted.

use std::ops::ControlFlow;

use petri_net::Relation;

use crate::evaluate::{Evaluator, UNBOUND};
use crate::projection::{Probe, Projections};
use crate::sort::encode;
use crate::term::{Component, Expr, Variables};

/// In choosing the next variable, each test that mentions it counts 1. A test counts this much more if it also mentions
/// a bound variable, which keeps the join connected.
const CONNECTED_BONUS: usize = 4;
/// A test counts this much more if the variable is the last that it lacks, so that it can reject at once.
const LAST_VARIABLE_BONUS: usize = 2;

/// A colour that every binding needs on a place.
#[derive(Clone, Copy)]
pub(crate) struct Pattern<'a> {
    pub(crate) place: usize,
    pub(crate) colour: &'a [Component],
}

impl Pattern<'_> {
    pub(crate) fn variables(&self) -> Variables {
        self.colour.iter().flat_map(|part| &part.position).fold(0, |set, position| set | position.variables())
    }
}

pub(crate) struct Plan<'a> {
    /// The number of values of each variable.
    sizes: Vec<u32>,
    guard: &'a Expr,
    conjuncts: Vec<Expr>,
    at_start: Checks<'a>,
    steps: Vec<Step<'a>>,
}

struct Step<'a> {
    variable: usize,
    /// The only value worth trying.
    solution: Option<Expr>,
    checks: Checks<'a>,
}

#[derive(Default)]
struct Checks<'a> {
    conjuncts: Vec<usize>,
    probes: Vec<Probe<'a>>,
}

pub(crate) enum Stop {
    /// The visitor has seen enough.
    Enough,
    OutOfSteps,
    /// The guard has no value for the binding with this code.
    Undefined(u128),
}

impl<'a> Plan<'a> {
    /// With a `trigger`, only bindings in which that pattern is one given token are found. The caller
    /// puts the token's components in the evaluator, after the transition's variables.
    pub(crate) fn new(
        sizes: Vec<u32>,
        guard: &'a Expr,
        patterns: &[Pattern<'a>],
        trigger: Option<Pattern<'a>>,
        projections: &mut Projections,
    ) -> Self {
        let mut conjuncts = Vec::new();
        collect_conjuncts(guard, &mut conjuncts);
        for (at, part) in trigger.iter().flat_map(|pattern| pattern.colour).enumerate() {
            let token = Expr::Variable(sizes.len() + at);
            conjuncts.extend(part.position.clone().map(|position| position.compared(Relation::Equal, token)));
        }
        let mut planner = Planner::new(&sizes, &conjuncts, patterns);
        let at_start = planner.checks(None, projections);
        let mut steps = Vec::new();
        while let Some(step) = planner.next_step(projections) {
            steps.push(step);
        }
        Plan { sizes, guard, conjuncts, at_start, steps }
    }

    /// Visits the code of each binding, in no particular order.
    pub(crate) fn run(
        &self,
        evaluator: &mut Evaluator,
        projections: &Projections,
        visit: &mut dyn FnMut(u128) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        evaluator.binding[..self.sizes.len()].fill(UNBOUND);
        if self.admits(&self.at_start, evaluator, projections) {
            self.descend(&self.steps, evaluator, projections, visit)?;
        }
        if evaluator.spend(1).is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(Stop::OutOfSteps) }
    }

    fn descend(
        &self,
        steps: &[Step],
        evaluator: &mut Evaluator,
        projections: &Projections,
        visit: &mut dyn FnMut(u128) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        let Some((step, rest)) = steps.split_first() else {
            let code = encode(&self.sizes, &evaluator.binding);
            return match evaluator.value(self.guard) {
                Some(0) => ControlFlow::Continue(()),
                Some(_) => visit(code),
                None if evaluator.is_exhausted() => ControlFlow::Break(Stop::OutOfSteps),
                None => ControlFlow::Break(Stop::Undefined(code)),
            };
        };
        let size = self.sizes[step.variable];
        let candidates = match step.solution.as_ref().and_then(|solution| evaluator.value(solution)) {
            Some(value) if (0..i64::from(size)).contains(&value) => value as u32..value as u32 + 1,
            Some(_) => 0..0,
            None => 0..size,
        };
        for position in candidates {
            if evaluator.spend(1 + step.checks.probes.len() as u64).is_none() {
                return ControlFlow::Break(Stop::OutOfSteps);
            }
            evaluator.binding[step.variable] = position;
            if self.admits(&step.checks, evaluator, projections) {
                self.descend(rest, evaluator, projections, visit)?;
            }
        }
        evaluator.binding[step.variable] = UNBOUND;
        ControlFlow::Continue(())
    }

    fn admits(&self, checks: &Checks, evaluator: &Evaluator, projections: &Projections) -> bool {
        checks.probes.iter().all(|probe| projections.admit(probe, evaluator))
            && checks.conjuncts.iter().all(|&at| evaluator.value(&self.conjuncts[at]) != Some(0))
    }
}

fn collect_conjuncts(guard: &Expr, conjuncts: &mut Vec<Expr>) {
    match guard {
        Expr::And(parts) => {
            for part in parts {
                collect_conjuncts(part, conjuncts);
            }
        }
        other => conjuncts.push(other.clone()),
    }
}

/// Orders the variables greedily: first those that an equality fixes, then the most constrained.
struct Planner<'a, 'b> {
    sizes: &'b [u32],
    conjuncts: Vec<(&'b Expr, Variables)>,
    patterns: &'b [Pattern<'a>],
    unbound: Variables,
}

impl<'a, 'b> Planner<'a, 'b> {
    fn new(sizes: &'b [u32], conjuncts: &'b [Expr], patterns: &'b [Pattern<'a>]) -> Self {
        let conjuncts = conjuncts.iter().map(|conjunct| (conjunct, conjunct.variables())).collect();
        Planner { sizes, conjuncts, patterns, unbound: (1 << sizes.len()) - 1 }
    }

    fn next_step(&mut self, projections: &mut Projections) -> Option<Step<'a>> {
        let (variable, solution) = match self.conjuncts.iter().find_map(|&(conjunct, used)| self.solve(conjunct, used))
        {
            Some((variable, solution)) => (variable, Some(solution)),
            None => {
                let open = (0..self.sizes.len()).filter(|variable| self.unbound >> variable & 1 == 1);
                let rank = |&variable: &usize| (std::cmp::Reverse(self.constraint_on(variable)), self.sizes[variable]);
                (open.min_by_key(rank)?, None)
            }
        };
        self.unbound &= !(1 << variable);
        Some(Step { variable, solution, checks: self.checks(Some(variable), projections) })
    }

    /// How strongly the patterns and the guard constrain `variable`.
    fn constraint_on(&self, variable: usize) -> usize {
        let in_patterns = self.patterns.iter().map(Pattern::variables);
        let tests = in_patterns.chain(self.conjuncts.iter().map(|&(_, used)| used));
        let weight = |used: Variables| {
            let is_connected = used & !self.unbound != 0;
            let is_last = used & self.unbound == 1 << variable;
            1 + CONNECTED_BONUS * usize::from(is_connected) + LAST_VARIABLE_BONUS * usize::from(is_last)
        };
        tests.filter(|used| used >> variable & 1 == 1).map(weight).sum()
    }

    /// If `conjunct` is an equality that fixes its one unbound variable, gives that variable and its value.
    fn solve(&self, conjunct: &Expr, used: Variables) -> Option<(usize, Expr)> {
        let Expr::Compare(left, Relation::Equal, right) = conjunct else { return None };
        if (used & self.unbound).count_ones() != 1 {
            return None;
        }
        let (open, known) = if self.is_bound(left) { (right, left) } else { (left, right) };
        if !self.is_bound(known) {
            return None;
        }
        match &**open {
            Expr::Variable(variable) => Some((*variable, (**known).clone())),
            Expr::Shift { position, by, size } => match **position {
                Expr::Variable(variable) if self.sizes.get(variable) == Some(size) && self.is_bound(by) => {
                    Some((variable, (**known).clone().shifted((**by).clone().negative(), *size)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn is_bound(&self, expr: &Expr) -> bool {
        expr.variables() & self.unbound == 0
    }

    /// The tests that can say something new once `variable` is bound; for `None`, before any is.
    fn checks(&self, variable: Option<usize>, projections: &mut Projections) -> Checks<'a> {
        let is_affected = |used: Variables| variable.is_none_or(|variable| used >> variable & 1 == 1);
        let mut checks = Checks::default();
        for (at, &(conjunct, used)) in self.conjuncts.iter().enumerate() {
            // A conjunction can hide under `or` and `not`, and may then be false before all its variables are bound.
            if is_affected(used) && (used & self.unbound == 0 || matches!(conjunct, Expr::Or(_) | Expr::Not(_))) {
                checks.conjuncts.push(at);
            }
        }
        for pattern in self.patterns {
            let known: Vec<_> = pattern
                .colour
                .iter()
                .map(|part| match &part.position {
                    Some(position) if self.is_bound(position) => Some(position),
                    _ => None,
                })
                .collect();
            if variable.is_none() || known.iter().flatten().any(|position| is_affected(position.variables())) {
                checks.probes.push(projections.probe(*pattern, &known));
            }
        }
        checks
    }
}
