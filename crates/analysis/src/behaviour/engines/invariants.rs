//! Settles what the bounds from place invariants settle by themselves, in one pass over the queries.

use petri_net::PlaceId;

use super::Engine;
use crate::behaviour::Method;
use crate::behaviour::condition::Condition;
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    for (id, query) in task.open() {
        match query {
            Query::Reach(Condition::Deadlock)
            | Query::Avoid { .. }
            | Query::Count
            | Query::Home(_)
            | Query::Live(_) => {}
            Query::Reach(goal) => {
                let (limits, mut used) = (task.limits(), Vec::new());
                if limits.simplify(goal, &mut used) == Condition::FALSE {
                    task.excluded(id, limits.method(&used), limits.proofs(&used));
                }
            }
            Query::Maximum(places) => {
                let limits = task.limits();
                if let Some(most) = places.iter().map(|&place| limits.of(place).map(u128::from)).sum() {
                    task.at_most(id, most, limits.method(places), limits.proofs(places));
                }
            }
            Query::Bounded(places) => exclude_if_bounded(task, id, places),
            Query::Finite => exclude_if_bounded(task, id, &task.net().places().collect::<Vec<_>>()),
        }
    }
    None
}

fn exclude_if_bounded(task: &Task, query: usize, places: &[PlaceId]) {
    let limits = task.limits();
    if places.iter().all(|&place| limits.of(place).is_some()) {
        let method = if places.is_empty() { Method::Structure } else { limits.method(places) };
        task.excluded(query, method, limits.proofs(places));
    }
}
