//! Computes which places can be marked together, refutes what that refutes, and leaves it for the other engines.

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::Method;
use crate::behaviour::pairs::Closure;
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;

struct PairsEngine<'a> {
    task: &'a Task<'a>,
    closure: Closure,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    task.open().find(|(_, query)| matches!(query, Query::Reach(_) | Query::Maximum(_) | Query::Live(_)))?;
    Some(Box::new(PairsEngine { task, closure: Closure::of(task.net(), task.initial().counts())? }))
}

impl Engine for PairsEngine<'_> {
    fn run(&mut self, budget: &Budget, _: usize) -> Progress {
        let (task, method) = (self.task, Method::ConcurrencyRelation);
        let Ok(pairs) = self.closure.close(budget) else { return Progress::Paused };
        for (id, query) in task.open() {
            match query {
                Query::Reach(goal) if pairs.refutes(goal) => task.excluded(id, method, Vec::new()),
                Query::Maximum(places) => {
                    if let Some(most) = places.iter().map(|&place| pairs.limit(place).map(u128::from)).sum() {
                        task.at_most(id, most, method, Vec::new());
                    }
                }
                Query::Live(groups) => {
                    let dead = groups.iter().find(|group| group.members.iter().all(|t| !pairs.may_fire(t.index())));
                    dead.into_iter().for_each(|group| task.found_dead(id, &Default::default(), group, method));
                }
                _ => {}
            }
        }
        task.publish(pairs);
        Progress::Finished
    }
}
