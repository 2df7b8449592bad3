//! Asks structure theory, on the user's net and on each reduced one. A theorem may apply only after reductions.
//!
//! The theorems speak of the whole net: it is safe, bounded, free of deadlocks, live or reversible. Each of these
//! properties rules out the witnesses of some queries. The kernel does not check theorems, so these answers rest on
//! trust.

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::Task;
use crate::behaviour::evidence::Trusted;
use crate::behaviour::questions::{Group, Query};
use crate::structure::{self, Property};
use petri_kernel::Condition;

/// The work of the first attempt: so much for any net, and so much for each node and arc. A larger value needs fewer
/// attempts, and delays the engines that follow.
const FIRST_WORK: u64 = 100_000;
const FIRST_WORK_PER_SIZE: u64 = 50;
/// Each later attempt gets so many times as much. A larger value repeats less work, and overruns a slice further.
const WORK_GROWTH: u64 = 4;

struct Theorems<'a> {
    task: &'a Task<'a>,
    /// The work of the next attempt. An attempt cannot be resumed, so it may outlast its slice.
    work: u64,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    Some(Box::new(Theorems { task, work: FIRST_WORK + FIRST_WORK_PER_SIZE * task.net().size() as u64 }))
}

/// The property that leaves the query without a witness if it holds.
fn sufficient(task: &Task, query: &Query) -> Option<Property> {
    match query {
        Query::Reach(goal) if goal.implies_deadlock() => Some(Property::DeadlockFree),
        Query::Reach(Condition::AtLeast(at_least))
            if matches!(at_least.terms[..], [(_, 1)]) && at_least.constant == 2 =>
        {
            Some(Property::Safe)
        }
        Query::Finite => Some(Property::Bounded),
        Query::Home(goal) if goal.holds(task.net(), task.initial()) => Some(Property::Reversible),
        Query::Live(groups) if groups.iter().all(|group| !group.members.is_empty()) => Some(Property::Live),
        _ => None,
    }
}

/// Whether each transition is a group by itself, so that the groups are live only if the net is.
fn ask_for_every_transition(task: &Task, groups: &[Group]) -> bool {
    let mut is_asked = vec![false; task.net().transition_count()];
    for group in groups {
        if let [only] = group.members[..] {
            is_asked[only.index()] = true;
        }
    }
    !is_asked.contains(&false)
}

impl Engine for Theorems<'_> {
    fn run(&mut self, _: &Budget, _: usize) -> Progress {
        let task = self.task;
        let asked: Vec<_> = task.open().filter_map(|(id, query)| Some((id, sufficient(task, query)?))).collect();
        let is_wanted = |wanted: &Property| asked.iter().any(|(_, property)| property == wanted);
        let wanted: Vec<_> = Property::ALL.into_iter().filter(is_wanted).collect();
        if wanted.is_empty() {
            return Progress::Finished;
        }

        let (conclusions, cut_short) = task.with_budget(self.work, |budget| {
            (structure::apply_theorems_for(task.net(), task.initial(), &wanted, budget), budget.is_exhausted())
        });
        for (id, property) in asked {
            let Some(conclusion) = conclusions.get(property) else { continue };
            let trusted = Trusted::Theorem(conclusion.theorem);
            if conclusion.holds {
                task.trust_no_witness(id, trusted);
            } else if let Query::Live(groups) = &task.queries()[id]
                && !task.needs_traces()
                && ask_for_every_transition(task, groups)
            {
                task.trust_witness(id, None, trusted);
            }
        }

        self.work = self.work.saturating_mul(WORK_GROWTH);
        if cut_short { Progress::Paused } else { Progress::Finished }
    }
}
