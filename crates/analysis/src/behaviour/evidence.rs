//! Turns the outcome of a query into the answer that the user reads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use petri_net::{Marking, Net, TransitionId};

use super::board::Outcome;
use super::claim::Clause;
use super::condition::Condition;
use super::query::Query;
use super::{Answer, Method, Options, Traces, Value, Verdict, shorten, soundness};
use crate::Budget;

const LONGEST_TRACE: usize = 1_000_000;
/// Thousands of goals may be asked at once. Those that only confirm that a transition can fire share this much.
const ROUTINE_STEPS: usize = 1_000_000;
const SHORTENING_WORK: u64 = 3_000_000;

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

    pub(super) fn present(&self, verdict: Verdict, query: &Query, failed: Option<&Clause>, outcome: Outcome) -> Answer {
        let witnessed = outcome.is_witnessed();
        let mut answer = Answer { verdict, ..outcome.answer };
        if let Some((run, end)) = outcome.run.filter(|_| self.options.traces != Traces::None) {
            let routine = verdict == Verdict::Yes && matches!(query, Query::Reach(goal) if is_enabledness(goal));
            if !routine || self.routine_steps.fetch_add(end, Relaxed) < ROUTINE_STEPS {
                answer.trace = run.expanded(end, LONGEST_TRACE);
                self.shorten(&mut answer, query, routine);
            }
        }
        if let Some(clause) = failed {
            answer.place = answer.place.or(clause.place);
            answer.transition = answer.transition.or(clause.transition);
            if !witnessed && clause.transition.is_some() {
                answer.trace = Some(Vec::new());
            }
            if let Some(fault) = clause.fault {
                answer.value = Some(Value::Unsound(fault));
                soundness::locate(self.net, self.initial, fault, &mut answer);
            }
        }
        answer
    }

    fn shorten(&self, answer: &mut Answer, query: &Query, routine: bool) {
        const MOST_ROUTINE_TRACES: usize = 16;
        let Some(trace) = answer.trace.as_mut().filter(|_| !answer.shortest) else { return };
        let work = match self.options.traces {
            Traces::None | Traces::Any => return,
            Traces::Short if routine && self.shortened.fetch_add(1, Relaxed) >= MOST_ROUTINE_TRACES => return,
            Traces::Short => SHORTENING_WORK,
            Traces::Shortest => u64::MAX,
        };
        let cancelled = || self.options.cancelled.load(Relaxed);
        let budget = Budget::work(work).until(self.options.deadline).watching(&cancelled);
        let Some(goal) = self.end_of(query, trace) else { return };
        let shortest = shorten::shorten(self.net, self.initial, &goal, trace, self.options.memory / 2, &budget);
        if shortest && matches!(query, Query::Reach(_)) {
            answer.shortest = true;
            answer.method = if trace.is_empty() { Method::InitialMarking } else { Method::Search };
        }
    }

    /// What another trace would have to reach in order to be a witness too.
    fn end_of(&self, query: &Query, trace: &[TransitionId]) -> Option<Condition> {
        match query {
            Query::Reach(goal) => Some(goal.clone()),
            Query::Home(_) | Query::Live(_) => {
                Condition::of(&petri_net::Formula::exactly(&self.net.replay(self.initial, trace).ok()?), self.net)
            }
            _ => None,
        }
    }
}

fn is_enabledness(condition: &Condition) -> bool {
    let mut single_places = !condition.mentions_deadlock();
    condition.for_each_inequality(&mut |inequality| single_places &= inequality.terms.len() == 1);
    single_places
}
