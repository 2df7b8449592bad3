//! Turns the outcome of a query into the answer that the user reads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use petri_net::{Formula, Marking, Net, TransitionId};

use super::board::Outcome;
use super::claim::{Claim, Clause, Role};
use super::condition::Condition;
use super::query::Query;
use super::{Answer, Method, Options, Proof, Traces, Value, Verdict, shorten, soundness};
use crate::{Budget, structure};

const LONGEST_TRACE: usize = 1_000_000;
/// Thousands of goals may be asked at once. Those that only confirm that a transition can fire share this much.
const ROUTINE_STEPS: usize = 1_000_000;
const SHORTENING_WORK: u64 = 3_000_000;

/// A claim that `query` has just decided, and the clause that fails if one does.
pub(super) struct Case<'a> {
    pub(super) queries: &'a [Query],
    pub(super) claim: &'a Claim,
    pub(super) query: usize,
    pub(super) failed: Option<&'a Clause>,
}

impl<'a> Case<'a> {
    /// Where the claim says no more than that some conditions are never met: a trace to any of them will do.
    fn alternatives(&self) -> Option<Vec<(&'a Clause, &'a Condition)>> {
        let alternative = |clause: &'a Clause| match &self.queries[clause.query] {
            Query::Reach(goal) if !clause.wants_witness => Some((clause, goal)),
            _ => None,
        };
        self.claim.clauses.iter().filter(|clause| clause.role != Role::Sufficient).map(alternative).collect()
    }
}

pub(super) struct Presenter<'a> {
    net: &'a Net,
    initial: &'a Marking,
    options: &'a Options,
    routine_steps: AtomicUsize,
    shortened: AtomicUsize,
}

impl<'a> Presenter<'a> {
    pub(super) fn new(net: &'a Net, initial: &'a Marking, options: &'a Options) -> Self {
        Presenter { net, initial, options, routine_steps: AtomicUsize::new(0), shortened: AtomicUsize::new(0) }
    }

    pub(super) fn present(&self, mut case: Case, outcome: Outcome) -> Answer {
        let witnessed = outcome.is_witnessed();
        let verdict = (case.failed.is_none() != case.claim.negated).into();
        let mut answer = Answer { verdict, ..outcome.answer };
        let is_whole_claim =
            case.claim.clauses.iter().filter(|clause| clause.role == Role::Deciding).all(|c| c.query == case.query);
        // A search for the whole claim's shortest trace follows, where the claim has several parts.
        answer.shortest &= is_whole_claim;
        if let Some((run, end)) = outcome.run.filter(|_| self.options.traces != Traces::None) {
            let is_firing = matches!(&case.queries[case.query], Query::Reach(goal) if is_enabledness(goal));
            let routine = verdict == Verdict::Yes && is_firing && self.options.traces != Traces::Shortest;
            if !routine || self.routine_steps.fetch_add(end, Relaxed) < ROUTINE_STEPS {
                let early = self.until_lost(&answer, &case.queries[case.query], run.steps(end));
                answer.trace = early.or_else(|| run.expanded(end, LONGEST_TRACE));
                self.shorten(&mut answer, &mut case, routine);
            }
        }
        if let Some(clause) = case.failed {
            answer.place = answer.place.or(clause.place);
            answer.transition = answer.transition.or(clause.transition);
            if !witnessed && clause.transition.is_some() {
                answer.trace = Some(Vec::new());
            }
            if let Some(fault) = clause.fault {
                answer.value = Some(Value::Unsound(fault));
                soundness::locate(self.net, self.initial, fault, &mut answer);
            }
            let is_deadlock = matches!(&case.queries[case.query], Query::Reach(Condition::Deadlock));
            if verdict == Verdict::No
                && (is_deadlock || answer.transition.is_some())
                && self.options.traces != Traces::None
            {
                answer.proofs.extend(self.empty_siphon(&answer));
            }
        }
        answer
    }

    /// A witness against liveness or a home may go on long after the step that matters.
    fn until_lost(
        &self,
        answer: &Answer,
        query: &Query,
        steps: impl Iterator<Item = TransitionId>,
    ) -> Option<Vec<TransitionId>> {
        const MOST_STEPS: usize = 10_000;
        (!answer.shortest && self.options.traces != Traces::Any).then_some(())?;
        let (lost, start) = (query.target(self.net, answer.transition)?, steps.take(MOST_STEPS).collect::<Vec<_>>());
        shorten::point_of_no_return(self.net, self.initial, &lost, &start, self.options)
    }

    /// A siphon that is empty after the trace, and starves the transition that the answer names.
    fn empty_siphon(&self, answer: &Answer) -> Option<Proof> {
        let end = self.net.replay(self.initial, answer.trace.as_ref()?).ok()?;
        let roots = structure::unmarked_siphon(self.net, &end).roots.into_iter();
        let starving = roots.filter(|root| answer.transition.is_none_or(|transition| root.dead.contains(&transition)));
        starving.max_by_key(|root| root.dead.len()).map(|root| Proof::EmptySiphon(root.places))
    }

    fn shorten(&self, answer: &mut Answer, case: &mut Case, routine: bool) -> Option<()> {
        const MOST_ROUTINE_TRACES: usize = 16;
        let trace = answer.trace.as_mut().filter(|_| !answer.shortest)?;
        let work = match self.options.traces {
            Traces::None | Traces::Any => return None,
            Traces::Short if routine && self.shortened.fetch_add(1, Relaxed) >= MOST_ROUTINE_TRACES => return None,
            Traces::Short => SHORTENING_WORK,
            Traces::Shortest => u64::MAX,
        };
        let end = |trace: &[TransitionId]| self.net.replay(self.initial, trace).ok();
        let alternatives = case.alternatives();
        let goal = match (&alternatives, &case.queries[case.query]) {
            (Some(alternatives), _) => Condition::any(alternatives.iter().map(|&(_, goal)| goal.clone())),
            (None, Query::Reach(goal)) => goal.clone(),
            (None, Query::Home(_) | Query::Live(_)) => Condition::of(&Formula::exactly(&end(trace)?), self.net)?,
            _ => return None,
        };
        let cancelled = || self.options.cancelled.load(Relaxed);
        let budget = Budget::work(work).until(self.options.deadline).watching(&cancelled);
        let shortest = shorten::shorten(self.net, self.initial, &goal, trace, self.options.memory / 2, &budget);
        let end = end(trace)?;
        case.failed = Some(alternatives?.into_iter().find(|(_, goal)| goal.holds(self.net, &end))?.0);
        if shortest {
            answer.method = if trace.is_empty() { Method::InitialMarking } else { Method::Search };
            answer.shortest = true;
        }
        Some(())
    }
}

fn is_enabledness(condition: &Condition) -> bool {
    let mut single_places = !condition.mentions_deadlock();
    condition.for_each_inequality(&mut |inequality| single_places &= inequality.terms.len() == 1);
    single_places
}
