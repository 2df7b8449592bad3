//! The engines of the portfolio. Each file says which queries its engine settles, and why it may.

#[cfg(test)]
mod alone;
mod avoiding;
mod backward;
mod best_first;
mod breadth_first;
mod coverability;
mod depth_first;
mod diagrams;
mod hints;
mod invariants;
mod novelty;
mod pairs;
mod probe;
mod state_equation;
mod theorems;
mod walk;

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

    /// A factor on its share, for an engine that can tell that it is near its end, or far from it.
    fn promise(&self) -> f64 {
        1.0
    }
}

pub(super) struct Entry {
    /// `None` where the engine has nothing to offer. Costly preparation belongs in [`Engine::run`].
    pub(super) start: for<'a> fn(&'a Task<'a>) -> Option<Box<dyn Engine + 'a>>,
    /// Its part of the time, relative to the others.
    pub(super) share: u32,
}

/// In the order of their first slices: a proof that a user can check comes before a search that only says "none found".
pub(super) const ENGINES: &[Entry] = &[
    Entry { start: hints::start, share: 1 },
    Entry { start: walk::start, share: 4 },
    Entry { start: invariants::start, share: 4 },
    Entry { start: state_equation::start, share: 5 },
    Entry { start: theorems::start, share: 1 },
    Entry { start: breadth_first::start, share: 1 },
    Entry { start: pairs::start, share: 10 },
    Entry { start: avoiding::start, share: 8 },
    Entry { start: coverability::start, share: 1 },
    Entry { start: depth_first::start, share: 3 },
    Entry { start: best_first::start, share: 3 },
    Entry { start: novelty::start, share: 3 },
    Entry { start: probe::start, share: 3 },
    Entry { start: diagrams::start, share: 12 },
    Entry { start: backward::start, share: 2 },
];
