//! Computes the concurrency relation, which has every pair of places that can be marked together, and perhaps more.
//!
//! A condition that needs a pair outside the relation is unreachable, a transition that needs one is dead, and a place
//! that is not paired with itself is safe. The kernel checks the relation once. The task's checker then keeps it, for
//! the state equation to use.

use petri_kernel::{Certificate, FiringSequence, Relation};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::{Loss, Task};
use crate::behaviour::evidence::Technique;
use crate::behaviour::questions::Query;
use crate::concurrency::Closure;

const TECHNIQUE: Technique = Technique::ConcurrencyRelation;
/// The relation outlives this engine, so it may take only the engine's memory divided by this. A larger divisor leaves
/// more to the others, and gives up on smaller nets.
const MEMORY_DIVISOR: usize = 4;

struct PairsEngine<'a> {
    task: &'a Task<'a>,
    closure: Option<Closure>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    if !task.has_open(|query| query.is_about_a_marking() || matches!(query, Query::Live(_))) {
        return None;
    }
    Some(Box::new(PairsEngine { task, closure: None }))
}

impl Engine for PairsEngine<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let task = self.task;
        if self.closure.is_none() {
            if Closure::bytes(task.net().place_count()) > memory / MEMORY_DIVISOR {
                return Progress::Finished;
            }
            self.closure = Closure::of(task.net(), task.initial().counts());
        }
        let Some(closure) = &mut self.closure else { return Progress::Finished };
        let Ok(pairs) = closure.close(budget) else { return Progress::Paused };
        let (markable, rows) = pairs.into_sets();
        task.verify(TECHNIQUE, |budget| task.checker().admit_relation(markable, rows, budget));
        if let Some(relation) = task.checker().relation() {
            conclude(task, relation);
        }
        Progress::Finished
    }

    fn memory(&self) -> usize {
        if self.closure.is_some() { Closure::bytes(self.task.net().place_count()) } else { 0 }
    }
}

fn conclude(task: &Task, relation: &Relation) {
    let net = task.net();
    let certificate = Certificate::Concurrency;
    for (id, query) in task.open() {
        match query {
            Query::Reach(goal) if relation.excludes(net, goal) => {
                task.report_unreachable(id, certificate, TECHNIQUE, Vec::new())
            }
            Query::Maximum(places) => {
                if let Some(limit) = places.iter().map(|&place| relation.bound(place).map(u128::from)).sum() {
                    task.report_upper_bound(id, limit, certificate, TECHNIQUE, Vec::new());
                }
            }
            Query::Live(groups) => {
                if let Some(dead) = groups.iter().find(|group| group.members.iter().all(|&t| !relation.may_fire(t))) {
                    task.report_loss(id, Some(dead), &FiringSequence::default(), Loss::Never(certificate, TECHNIQUE));
                }
            }
            _ => {}
        }
    }
}
