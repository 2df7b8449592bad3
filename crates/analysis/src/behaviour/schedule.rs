//! Gives out time to the engines in growing slices.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::Method;
use super::board::Board;
use super::engines::{ENGINES, Progress};
use super::task::Task;
use crate::Budget;

/// Runs until nothing is open, and else says why it stopped.
pub(super) fn work(board: &Board) -> Method {
    let task = Task::whole(board);
    let options = board.options;
    let mut engines: Vec<_> = ENGINES.iter().filter_map(|entry| Some(((entry.start)(&task)?, entry.share))).collect();
    let over = || options.cancelled.load(Relaxed) || board.open_count() == 0;
    let (mut slice, mut reason) = (Duration::from_micros(200), Method::Undecided);
    while !engines.is_empty() && !over() {
        if Instant::now() >= options.deadline {
            return Method::TimeLimit;
        }
        let others: usize = engines.iter().map(|(engine, _)| engine.memory()).sum();
        engines.retain_mut(|(engine, share)| {
            let budget =
                Budget::unlimited().until(options.deadline.min(Instant::now() + slice * *share)).watching(&over);
            let progress = engine.run(&budget, (options.memory + engine.memory()).saturating_sub(others));
            if progress == Progress::OutOfMemory {
                reason = Method::MemoryLimit;
            }
            progress == Progress::Paused
        });
        slice = slice * 3 / 2;
    }
    if options.cancelled.load(Relaxed) { Method::Cancelled } else { reason }
}
