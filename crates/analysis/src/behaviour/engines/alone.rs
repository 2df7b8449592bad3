//! Runs one engine by itself, for its tests.

use std::sync::Mutex;
use std::time::Duration;

use petri_net::{Marking, Net};

use super::Engine;
use crate::Budget;
use crate::behaviour::board::Board;
use crate::behaviour::claim::Queries;
use crate::behaviour::task::Task;
use crate::behaviour::{Answer, Goal, Options};

pub(super) fn alone(
    start: for<'a> fn(&'a Task<'a>) -> Option<Box<dyn Engine + 'a>>,
    (net, initial): (&Net, &Marking),
    goal: Goal,
    work: u64,
) -> Option<Answer> {
    let (mut queries, options) = (Queries::new(net), Options::within(Duration::from_secs(600)));
    let claims = vec![queries.claim(&goal, initial)?];
    let answer = Mutex::new(None);
    let report = |_, found| *answer.lock().unwrap() = Some(found);
    let board = Board::new((net, initial, &options), queries.into_list(), claims, &report);
    if let Some(mut engine) = start(&Task::whole(&board)) {
        engine.run(&Budget::work(work), 1 << 28);
    }
    answer.lock().unwrap().take()
}
