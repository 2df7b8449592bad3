//! Asks structure theory, on the user's net and on each reduced one. A theorem may apply only after reductions.

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::Method;
use crate::behaviour::condition::Condition;
use crate::behaviour::query::{Group, Query};
use crate::behaviour::task::Task;
use crate::structure::{self, Property};

struct Theorems<'a> {
    task: &'a Task<'a>,
    /// An attempt cannot be resumed, so each is paid for afterwards, and the next one gets more.
    work: u64,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    Some(Box::new(Theorems { task, work: 100_000 + 50 * task.net().size() as u64 }))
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

/// Whether the groups are live only if the net is.
fn ask_for_every_transition(task: &Task, groups: &[Group]) -> bool {
    let mut alone = vec![false; task.net().transition_count()];
    groups.iter().filter(|group| group.members.len() == 1).for_each(|group| alone[group.members[0].index()] = true);
    alone.iter().all(|&alone| alone)
}

impl Engine for Theorems<'_> {
    fn run(&mut self, _: &Budget, _: usize) -> Progress {
        let task = self.task;
        let asked: Vec<_> = task.open().filter_map(|(id, query)| Some((id, sufficient(task, query)?))).collect();
        let wanted: Vec<_> =
            Property::ALL.into_iter().filter(|&property| asked.iter().any(|ask| ask.1 == property)).collect();
        if wanted.is_empty() {
            return Progress::Finished;
        }
        let (conclusions, cut_short) = task.within(self.work, |budget| {
            (structure::apply_theorems_for(task.net(), task.initial(), &wanted, budget), budget.is_exhausted())
        });
        for (id, property) in asked {
            let Some(conclusion) = conclusions.get(property) else { continue };
            let method = Method::Theorem(conclusion.theorem);
            match &task.queries()[id] {
                _ if conclusion.holds => task.excluded(id, method, Vec::new()),
                Query::Live(groups) if !task.needs_traces() && ask_for_every_transition(task, groups) => {
                    task.exists(id, None, method)
                }
                _ => {}
            }
        }
        self.work = self.work.saturating_mul(4);
        if cut_short { Progress::Paused } else { Progress::Finished }
    }
}
