//! Turns a violation of a formula of LTL into an outcome, with a short lasso that the kernel has checked on the user's
//! net against the user's formula.

use std::sync::Arc;

use petri_kernel::{Check, Lasso, Verified, check_ltl_violation};
use petri_net::{Fairness, Ltl};

use super::engines::{ENGINES, SharedDiagram};
use super::logic::{Automaton, Facts, Formulas, Id};
use super::task::{Finding, Model, Task};
use crate::behaviour::evidence::{Blame, Case, Evidence, Ground, Outcome, Technique, Trusted, Witness};
use crate::behaviour::explicit::fire_until_dead;
use crate::behaviour::questions::Traces;

/// The search for a shorter lasso, and each engine's search for a loop that is still missing, may take the work of the
/// outcome divided by these.
const SHORTENING_DIVISOR: u64 = 10;
const CLOSING_DIVISOR: u64 = 3;
/// A lifted lasso may take the memory limit divided by this.
const MEMORY_DIVISOR: usize = 8;

/// A question of LTL about the user's net.
pub(super) struct Refutation<'a> {
    pub(super) model: &'a Model,
    pub(super) formula: &'a Ltl,
    pub(super) fairness: &'a Fairness,
}

/// A violation on the user's net, with the reason to believe it.
#[derive(Clone)]
pub(super) struct Violation {
    pub(super) lasso: Option<Lasso>,
    pub(super) ground: Ground,
    pub(super) technique: Technique,
}

impl Refutation<'_> {
    fn check(&self, lasso: &Lasso) -> Check<Option<Verified>> {
        let marked = (&self.model.net, &self.model.initial);
        self.model.unsliced(|budget| check_ltl_violation(marked, self.formula, self.fairness, lasso, budget))
    }

    /// A run that an engine has found on `found_on`. `None` if it shows nothing.
    pub(super) fn run(&self, found_on: &Model, lasso: Lasso, technique: Technique) -> Option<Violation> {
        let lasso = self.model.scrutiny.verified(technique, self.lifted(found_on, lasso))?;
        let ground = match self.model.scrutiny.verified(technique, self.check(&lasso))? {
            Some(verified) => Ground::Checked(verified),
            // The kernel reads the formula as it is written, and so may not see that every continuation violates it.
            None if lasso.cycle.is_none() => Ground::Trusted(Trusted::Rewriting),
            None => return None,
        };
        Some(Violation { lasso: Some(lasso), ground, technique })
    }

    /// Like [`Refutation::run`], where a rejection is no mistake.
    pub(super) fn candidate(&self, found_on: &Model, lasso: Lasso) -> Option<Violation> {
        let lasso = self.lifted(found_on, lasso).ok()?;
        let ground = Ground::Checked(self.check(&lasso).ok()??);
        Some(Violation { lasso: Some(lasso), ground, technique: Technique::Walk })
    }

    fn lifted(&self, found_on: &Model, lasso: Lasso) -> Check<Lasso> {
        let Some(lift) = &found_on.lift else { return Ok(lasso) };
        let Model { net, initial, options, .. } = self.model;
        let mut lasso = lift.lasso(&lasso, options.memory / MEMORY_DIVISOR)?;
        // A reduced net may leave out the last steps before a deadlock.
        if lasso.cycle.as_ref().is_some_and(Vec::is_empty)
            && let Ok(end) = net.replay(initial, &lasso.trace)
        {
            let rest = self.model.unsliced(|budget| fire_until_dead(net, &end, budget));
            let room = options.memory / MEMORY_DIVISOR / size_of::<u32>();
            lasso.trace.extend(rest.steps(rest.end()).take(room));
            if net.replay(initial, &lasso.trace).is_ok_and(|end| net.enabled(&end).next().is_some()) {
                return Err(petri_kernel::Rejection::TooLarge);
            }
        }
        Ok(lasso)
    }

    /// `task` gives what is left of the question on the user's net, if it has an automaton.
    pub(super) fn outcome(&self, mut violation: Violation, task: impl FnOnce() -> Task, work: u64) -> Outcome {
        let mut witness = Witness::default();
        if self.model.wants_traces() {
            self.improve(&mut violation, &Task { needs_loop: true, ..task() }, work);
        }
        if self.model.options.traces != Traces::None
            && let Some(Lasso { trace, cycle }) = violation.lasso
            && trace.len() + cycle.as_ref().map_or(0, Vec::len) <= self.model.options.longest_trace()
        {
            witness = Witness { trace: Some(trace), cycle, shortest: false };
        }
        Outcome::decided(
            false,
            Case::new(Evidence::Run(witness), violation.ground, violation.technique),
            Blame::default(),
        )
    }

    fn improve(&self, violation: &mut Violation, task: &Task, work: u64) {
        let length = |lasso: &Lasso| Some(lasso.trace.len() + lasso.cycle.as_ref()?.len());
        let known = violation.lasso.as_ref().and_then(length);
        let mut better = None;
        if known.is_none() || self.model.options.traces != Traces::Any {
            better = self.search(task, &["breadth first"], &Lasso::default(), work / SHORTENING_DIVISOR);
        }
        if better.is_none() && known.is_none() {
            better = match &violation.lasso {
                Some(start) => self.continuation(start, task, work / CLOSING_DIVISOR),
                None => self.search(task, &["walk", "depth first"], &Lasso::default(), work / CLOSING_DIVISOR),
            };
        }
        if let Some((lasso, verified)) = better
            && known.is_none_or(|known| length(&lasso) <= Some(known))
        {
            (violation.lasso, violation.ground) = (Some(lasso), Ground::Checked(verified));
        }
        if let Some(lasso) = &mut violation.lasso {
            let rolled = rolled_back(lasso);
            if rolled != *lasso && matches!(self.check(&rolled), Ok(Some(_))) {
                *lasso = rolled;
            }
        }
    }

    /// Any fair lasso that starts with this trace.
    fn continuation(&self, start: &Lasso, task: &Task, work: u64) -> Option<(Lasso, Verified)> {
        let Model { net, initial, options, scrutiny, .. } = self.model;
        let end = net.replay(initial, &start.trace).ok()?;
        let mut formulas = Formulas::new();
        let automaton = self.model.unsliced(|budget| Automaton::of(&mut formulas, Id::TRUE, &Facts::default(), budget));
        let task = Task {
            model: Arc::new(Model::new(net.clone(), end, options, scrutiny)),
            formulas,
            root: Id::TRUE,
            automaton: Some(automaton.ok()?),
            fairness: task.fairness.clone(),
            needs_loop: true,
            reports_parts: false,
        };
        self.search(&task, &["walk", "depth first"], start, work)
    }

    /// Runs these engines in turn on a task that starts after the trace of `start`.
    fn search(&self, task: &Task, names: &[&str], start: &Lasso, work: u64) -> Option<(Lasso, Verified)> {
        let options = &self.model.options;
        for name in names {
            let entry = ENGINES.iter().find(|entry| entry.name == *name)?;
            let mut engine = (entry.start)(task, &SharedDiagram::default())?;
            let found = options.with_budget(work, |budget| {
                while let Ok(Finding::Run(rest, _) | Finding::Candidate(rest)) = engine.run(budget, options.memory / 4)
                {
                    let lasso = Lasso { trace: [&start.trace[..], &rest.trace].concat(), cycle: rest.cycle };
                    if let Ok(Some(verified)) = self.check(&lasso) {
                        return Some((lasso, verified));
                    }
                    budget.spend(task.model.net.size()).ok()?;
                }
                None
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }
}

/// The same run, with a cycle that is no repetition of a shorter one, and that starts as early as it can.
fn rolled_back(lasso: &Lasso) -> Lasso {
    let Lasso { mut trace, cycle: Some(mut cycle) } = lasso.clone() else { return lasso.clone() };
    let repeats =
        |&period: &usize| cycle.len().is_multiple_of(period) && cycle[period..] == cycle[..cycle.len() - period];
    let Some(period) = (1..=cycle.len()).find(repeats) else { return lasso.clone() };
    cycle.truncate(period);
    let shared = trace.iter().rev().zip(cycle.iter().rev().cycle()).take_while(|(one, other)| one == other).count();
    trace.truncate(trace.len() - shared);
    cycle.rotate_right(shared % period);
    Lasso { trace, cycle: Some(cycle) }
}
