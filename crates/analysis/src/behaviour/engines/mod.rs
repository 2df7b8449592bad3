//! The engines of the portfolio. Each file says which queries its engine settles, and why it may.

mod breadth_first;
mod coverability;

use super::task::Task;
use crate::Budget;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// The slice ended, and the engine wants another.
    Paused,
    /// The engine can settle nothing more.
    Finished,
    OutOfMemory,
}

pub(crate) trait Engine: Send {
    /// Goes on until `budget` ends, holding at most `memory` bytes. Slices grow from well under a millisecond.
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress;

    /// The bytes that it holds between slices.
    fn memory(&self) -> usize {
        0
    }
}

pub(super) struct Entry {
    /// `None` where the engine has nothing to offer. Costly preparation belongs in [`Engine::run`].
    pub(super) start: for<'a> fn(&'a Task<'a>) -> Option<Box<dyn Engine + 'a>>,
    /// Its part of the time, relative to the others.
    pub(super) share: u32,
}

/// In the order of their first slices.
pub(super) const ENGINES: &[Entry] =
    &[Entry { start: breadth_first::start, share: 4 }, Entry { start: coverability::start, share: 2 }];
