//! Backward coverability, for conditions that more tokens never falsify. It needs no bound on the net, and visits only
//! what the condition depends on.
//!
//! Any other condition is first weakened to such a one. That it cannot be covered then still excludes the query, and a
//! run counts only if it replays to the condition itself. A maximum is the record so far if one more cannot be covered.

use std::borrow::Cow;
use std::collections::VecDeque;

use petri_net::{PlaceId, Tokens};

use super::{Engine, Progress};
use crate::behaviour::Method;
use crate::behaviour::condition::{Condition, Inequality};
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;
use crate::coverability::{Backward, Coverage, Pruning, least_above};
use crate::{Budget, Exhausted};

const METHOD: Method = Method::BackwardCoverability;

/// The most minimal markings that a condition is spelt out to.
const MOST_TARGETS: usize = 2000;

/// The work of a query's first turn. Each later one is half as long again.
const FIRST_TURN: u64 = 100_000;

type Target = Vec<(PlaceId, Tokens)>;

struct Attempt {
    id: usize,
    /// For a maximum, the record that the search tries to beat.
    record: u128,
    search: Option<Backward>,
    turn: u64,
}

struct Backwards<'a> {
    task: &'a Task<'a>,
    pruning: Option<Pruning>,
    attempts: VecDeque<Attempt>,
    bytes: usize,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let suits = |(_, query): &(usize, &Query)| match query {
        Query::Reach(goal) => !goal.implies_deadlock(),
        other => matches!(other, Query::Maximum(_)),
    };
    let attempt = |(id, _)| Attempt { id, record: 0, search: None, turn: FIRST_TURN };
    let attempts: VecDeque<_> = task.open().filter(suits).map(attempt).collect();
    attempts.front()?;
    Some(Box::new(Backwards { task, pruning: None, attempts, bytes: 0 }))
}

impl Engine for Backwards<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let (task, mut end) = (self.task, Progress::Finished);
        let pruning = self.pruning.get_or_insert_with(|| Pruning::new(task.net(), task.initial()));
        while let Some(mut attempt) = self.attempts.pop_front() {
            self.bytes -= attempt.bytes();
            if !task.is_own(attempt.id) {
                continue;
            }
            let spare = memory.saturating_sub(self.bytes + pruning.bytes());
            match attempt.run(task, pruning, &budget.part(attempt.turn), spare) {
                Ok(Progress::OutOfMemory) => end = Progress::OutOfMemory,
                Ok(Progress::Finished) => {}
                Ok(Progress::Paused) | Err(Exhausted) => {
                    attempt.turn = attempt.turn.saturating_add(attempt.turn / 2);
                    self.bytes += attempt.bytes();
                    self.attempts.push_back(attempt);
                }
            }
            if budget.spend(1000).is_err() && !self.attempts.is_empty() {
                return Progress::Paused;
            }
        }
        end
    }

    fn memory(&self) -> usize {
        self.bytes + self.pruning.as_ref().map_or(0, Pruning::bytes)
    }
}

impl Attempt {
    fn bytes(&self) -> usize {
        self.search.as_ref().map_or(0, Backward::bytes)
    }

    fn run(
        &mut self,
        task: &Task,
        pruning: &mut Pruning,
        budget: &Budget,
        memory: usize,
    ) -> Result<Progress, Exhausted> {
        let (net, initial) = (task.net(), task.initial());
        let (goal, is_maximum) = match &task.queries()[self.id] {
            Query::Reach(goal) => (Cow::Borrowed(goal), false),
            Query::Maximum(places) => {
                let record = task.span(self.id).0.max(places.iter().map(|&place| u128::from(initial[place])).sum());
                if std::mem::replace(&mut self.record, record) != record {
                    self.search = None;
                }
                (Cow::Owned(Condition::at_least(places.iter().map(|&place| (place, 1)), record as i128 + 1)), true)
            }
            _ => return Ok(Progress::Finished),
        };
        let search = self.search.get_or_insert_with(|| {
            let mut search = Backward::default();
            targets(task, &goal).iter().for_each(|target| search.add_target(initial, pruning, target));
            search
        });
        match search.run((net, initial), pruning, budget, memory)? {
            Coverage::By(trace) if net.replay(initial, &trace).is_ok_and(|end| goal.holds(net, &end)) => {
                task.found(self.id, &trace.into(), METHOD);
                if is_maximum && task.span(self.id).0 > self.record {
                    return Ok(Progress::Paused);
                }
            }
            Coverage::Impossible if is_maximum => task.exactly(self.id, self.record, METHOD),
            Coverage::Impossible => task.excluded(self.id, METHOD, Vec::new()),
            Coverage::OutOfMemory => return Ok(Progress::OutOfMemory),
            Coverage::By(_) | Coverage::Overflow => {}
        }
        Ok(Progress::Finished)
    }
}

/// Markings of which one is covered wherever the condition holds. What would make them too many is left out.
fn targets(task: &Task, condition: &Condition) -> Vec<Target> {
    let spelt_out = match condition {
        Condition::AtLeast(inequality) => shares(task, inequality),
        Condition::Deadlock => None,
        Condition::Any(parts) => {
            let most = MOST_TARGETS + parts.len();
            Some(parts.iter().flat_map(|part| targets(task, part)).take(most + 1).collect::<Vec<_>>())
                .filter(|all| all.len() <= most)
        }
        Condition::All(parts) => {
            let mut factors: Vec<_> = parts.iter().map(|part| targets(task, part)).collect();
            factors.sort_by_key(Vec::len);
            let mut product = vec![Vec::new()];
            for factor in factors {
                if let [only] = &factor[..] {
                    product.iter_mut().for_each(|target| target.extend(only));
                } else if product.len() * factor.len() <= MOST_TARGETS {
                    product = product.iter().flat_map(|a| factor.iter().map(move |b| [&a[..], b].concat())).collect();
                }
            }
            Some(product.into_iter().map(least_above).collect())
        }
    };
    spelt_out.unwrap_or_else(|| vec![Vec::new()])
}

/// The ways in which the places of positive weight can make up the constant, within their bounds.
fn shares(task: &Task, Inequality { terms, constant }: &Inequality) -> Option<Vec<Target>> {
    let raising: Vec<_> = terms.iter().filter(|(_, weight)| *weight > 0).collect();
    let (mut partial, mut whole) = (vec![(Vec::new(), u64::try_from(*constant).ok().filter(|&c| c > 0)?)], Vec::new());
    for (at, &&(place, weight)) in raising.iter().enumerate() {
        let (weight, most) = (weight.unsigned_abs(), task.limits().of(place).unwrap_or(Tokens::MAX));
        for index in 0..partial.len() {
            let lack = partial[index].1;
            let enough = lack.div_ceil(weight);
            for tokens in if at + 1 == raising.len() { enough } else { 1 }..=enough.min(most) {
                let target = [&partial[index].0[..], &[(place, tokens)]].concat();
                if tokens == enough {
                    whole.push(target)
                } else {
                    partial.push((target, lack - tokens * weight))
                }
                (whole.len() + partial.len() <= MOST_TARGETS).then_some(())?;
            }
        }
    }
    Some(whole)
}
