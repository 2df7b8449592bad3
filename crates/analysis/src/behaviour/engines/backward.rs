//! Backward coverability, for conditions that more tokens never falsify.
//!
//! The markings from which such a condition can be reached form an upward-closed set. The search grows that set
//! backwards from the condition, by its minimal markings, until it holds the initial marking or stops growing, which it
//! must by Dickson's lemma. It needs no bound on the net, and visits only what the condition depends on.
//!
//! Any other condition is first weakened to such a one. If the weaker one cannot be covered, the query is still
//! excluded, but a run counts only if it replays to the condition itself. For a maximum, the search asks for one token
//! more than the record so far; if that cannot be covered, the record is the maximum.

use std::borrow::Cow;
use std::collections::VecDeque;

use petri_kernel::{Certificate, Condition, Uncoverable};

use super::{Engine, Progress};
use crate::behaviour::board::Task;
use crate::behaviour::evidence::Technique;
use crate::behaviour::questions::Query;
use crate::coverability::{Backward, Coverage, Pruning};
use crate::{Budget, Exhausted};

const TECHNIQUE: Technique = Technique::BackwardCoverability;

/// The work of a query's first turn. Each later one is half as long again. A larger value switches less often between
/// queries, and lets a hard one delay the easy ones more.
const FIRST_TURN: u64 = 100_000;
/// What a turn counts for beside its search.
const TURN_OVERHEAD: usize = 1000;

/// The work on one query.
struct BackwardAttempt {
    id: usize,
    /// For a maximum, the record that the search tries to beat.
    record: u128,
    search: Option<Backward>,
    /// The work of its next turn.
    turn: u64,
}

/// What is not coverable, for all the searches: as they have found it, and as the kernel has verified it.
struct Knowledge<'a> {
    pruning: Pruning,
    verified: Uncoverable<'a>,
    /// How many of the pruning's invariants the kernel has seen.
    invariants_seen: usize,
}

struct Backwards<'a> {
    task: &'a Task<'a>,
    knowledge: Option<Knowledge<'a>>,
    attempts: VecDeque<BackwardAttempt>,
    /// What the attempts in the queue hold.
    bytes: usize,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let suits = |(_, query): &(usize, &Query)| match query {
        Query::Reach(goal) => !goal.implies_deadlock(),
        other => matches!(other, Query::Maximum(_)),
    };
    let attempt = |(id, _)| BackwardAttempt { id, record: 0, search: None, turn: FIRST_TURN };
    let attempts: VecDeque<_> = task.open().filter(suits).map(attempt).collect();
    if attempts.is_empty() {
        return None;
    }
    Some(Box::new(Backwards { task, knowledge: None, attempts, bytes: 0 }))
}

impl Engine for Backwards<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let task = self.task;
        let mut end = Progress::Finished;
        let knowledge = self.knowledge.get_or_insert_with(|| Knowledge::new(task));
        while let Some(mut attempt) = self.attempts.pop_front() {
            self.bytes -= attempt.bytes();
            if !task.is_responsible_for(attempt.id) {
                continue;
            }
            let spare = memory.saturating_sub(self.bytes + knowledge.bytes());
            match attempt.run(task, knowledge, &budget.part(attempt.turn), spare) {
                Ok(Progress::OutOfMemory) => end = Progress::OutOfMemory,
                Ok(Progress::Finished) => {}
                Ok(Progress::Paused) | Err(Exhausted) => {
                    attempt.turn = attempt.turn.saturating_add(attempt.turn / 2);
                    self.bytes += attempt.bytes();
                    self.attempts.push_back(attempt);
                }
            }
            if budget.spend(TURN_OVERHEAD).is_err() && !self.attempts.is_empty() {
                return Progress::Paused;
            }
        }
        end
    }

    fn memory(&self) -> usize {
        self.bytes + self.knowledge.as_ref().map_or(0, Knowledge::bytes)
    }
}

impl<'a> Knowledge<'a> {
    fn new(task: &'a Task<'a>) -> Self {
        // The pruning leaves out what an empty siphon starves, and the places that only such transitions fill. The
        // kernel must know both as bounds.
        task.bounds();
        let pruning = Pruning::new(task.net(), task.initial());
        for place in pruning.never_filled() {
            task.verify(TECHNIQUE, |budget| task.checker().admit_sum(&[(place, 1)], budget));
        }
        Knowledge { pruning, verified: Uncoverable::new(task.checker()), invariants_seen: 0 }
    }

    fn bytes(&self) -> usize {
        self.pruning.bytes() + self.verified.bytes()
    }

    /// Has the kernel verify the markings of a search that has ended, so that later searches may stop at them too.
    fn learn(&mut self, task: &Task, search: &Backward) -> Option<Certificate<'_>> {
        let generators = search.generators();
        task.verify(TECHNIQUE, |budget| {
            for weights in &self.pruning.invariants()[self.invariants_seen..] {
                self.verified.add_sum(weights, budget)?;
                self.invariants_seen += 1;
            }
            self.verified.add_generators(&generators, budget)
        })?;
        self.pruning.exclude(&generators);
        Some(Certificate::Uncoverable(&self.verified))
    }
}

impl BackwardAttempt {
    fn bytes(&self) -> usize {
        self.search.as_ref().map_or(0, Backward::bytes)
    }

    fn run(
        &mut self,
        task: &Task,
        knowledge: &mut Knowledge,
        budget: &Budget,
        memory: usize,
    ) -> Result<Progress, Exhausted> {
        let (net, initial) = (task.net(), task.initial());
        let (goal, is_maximum) = match &task.queries()[self.id] {
            Query::Reach(goal) => (Cow::Borrowed(goal), false),
            Query::Maximum(places) => {
                let at_start = places.iter().map(|&place| u128::from(initial[place])).sum();
                let record = task.interval(self.id).reached.max(at_start);
                if record != self.record {
                    self.record = record;
                    self.search = None;
                }
                (Cow::Owned(Condition::above(places, record as i128)), true)
            }
            _ => return Ok(Progress::Finished),
        };

        let search = self.search.get_or_insert_with(|| {
            let mut search = Backward::default();
            for target in knowledge.verified.targets(&goal) {
                search.add_target(initial, &knowledge.pruning, &target);
            }
            search
        });

        match search.run((net, initial), &mut knowledge.pruning, budget, memory)? {
            Coverage::By(trace) if net.replay(initial, &trace).is_ok_and(|end| goal.holds(net, &end)) => {
                task.report_witness(self.id, &trace.into(), TECHNIQUE);
                if is_maximum && task.interval(self.id).reached > self.record {
                    return Ok(Progress::Paused);
                }
            }
            Coverage::Impossible => match knowledge.learn(task, search) {
                Some(certificate) if is_maximum => {
                    task.report_upper_bound(self.id, self.record, certificate, TECHNIQUE, Vec::new())
                }
                Some(certificate) => task.report_unreachable(self.id, certificate, TECHNIQUE, Vec::new()),
                None => {}
            },
            Coverage::OutOfMemory => return Ok(Progress::OutOfMemory),
            Coverage::By(_) | Coverage::Overflow => {}
        }
        Ok(Progress::Finished)
    }
}
