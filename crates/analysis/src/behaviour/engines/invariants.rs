//! Settles what the known bounds on places settle by themselves, in one pass over the queries.
//!
//! A condition is unreachable if it is false whenever each place keeps to its bound, and a sum of places holds no more
//! than the sum of their bounds.

use petri_kernel::{Certificate, Condition};

use super::Engine;
use crate::behaviour::board::Task;
use crate::behaviour::questions::Query;

/// Does all its work at once, and so leaves no engine to run.
pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    for (id, query) in task.open() {
        if task.is_over() {
            break;
        }
        if let Query::Reach(goal) = query
            && *goal != Condition::Deadlock
        {
            let bounds = task.bounds();
            let mut used = Vec::new();
            if bounds.simplify(goal, &mut used) == Condition::FALSE {
                task.report_unreachable(id, Certificate::Bounds, bounds.technique(&used), bounds.proofs(&used));
            }
        } else if let Some(places) = query.summed_places(task.net()) {
            let bounds = task.bounds();
            if let Some(limit) = places.iter().map(|&place| bounds.of(place).map(u128::from)).sum() {
                task.report_upper_bound(
                    id,
                    limit,
                    Certificate::Bounds,
                    bounds.technique(&places),
                    bounds.proofs(&places),
                );
            }
        }
    }
    None
}
