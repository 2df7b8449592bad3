//! The engines of the portfolio. Each file says which queries its engine settles, and why it may.

mod avoiding;
mod backward;
mod best_first;
mod breadth_first;
mod coverability;
mod depth_first;
mod descent;
mod diagrams;
mod hints;
mod invariants;
mod novelty;
mod pairs;
mod probe;
mod state_equation;
mod theorems;
mod walk;
mod walking;

#[cfg(test)]
pub(super) use diagrams::new_race;
pub(super) use diagrams::{PUMP_SEARCH, select};

use super::board::Task;
use crate::Budget;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// The slice ended, and the engine wants another.
    Paused,
    /// The engine can settle nothing more.
    Finished,
    /// The engine has given up at the memory limit.
    OutOfMemory,
}

/// One method at work on one [`Task`]. It runs in slices of time, and reports to the task as it goes.
pub(crate) trait Engine: Send {
    /// Goes on until `budget` ends, holding at most `memory` bytes. Slices grow from well under a millisecond.
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress;

    /// The bytes that it holds between slices.
    fn memory(&self) -> usize {
        0
    }

    /// A factor on its share, for an engine that can tell that it is near its end, or far from it.
    fn share_factor(&self) -> f64 {
        1.0
    }
}

/// How the scheduler starts an engine, and how much time it gives it.
pub(crate) struct EngineEntry {
    /// What a cross-check or a test calls it.
    pub(super) name: &'static str,
    /// `None` where the engine has nothing to offer. Costly preparation belongs in [`Engine::run`].
    pub(super) start: for<'a> fn(&'a Task<'a>) -> Option<Box<dyn Engine + 'a>>,
    /// Its part of the time, relative to the others. A larger value speeds up what it is best at, and slows down all
    /// else.
    pub(super) share: u32,
    /// Whether it can show the kernel that a query has no witness.
    pub(super) has_certificates: bool,
}

/// In the order of their first slices: a proof that a user can check comes before a search that only says "none found".
pub(super) const ENGINES: &[EngineEntry] = &[
    EngineEntry { name: "hints", start: hints::start, share: 1, has_certificates: false },
    EngineEntry { name: "walk", start: walk::start, share: 4, has_certificates: false },
    EngineEntry { name: "invariants", start: invariants::start, share: 4, has_certificates: true },
    EngineEntry { name: "state equation", start: state_equation::start, share: 5, has_certificates: true },
    EngineEntry { name: "theorems", start: theorems::start, share: 1, has_certificates: false },
    EngineEntry { name: "breadth first", start: breadth_first::start, share: 1, has_certificates: true },
    EngineEntry { name: "pairs", start: pairs::start, share: 10, has_certificates: true },
    EngineEntry { name: "avoiding", start: avoiding::start, share: 8, has_certificates: false },
    EngineEntry { name: "coverability", start: coverability::start, share: 1, has_certificates: true },
    EngineEntry { name: "eager coverability", start: coverability::start_eagerly, share: 1, has_certificates: false },
    EngineEntry { name: "depth first", start: depth_first::start, share: 3, has_certificates: false },
    EngineEntry { name: "best first", start: best_first::start, share: 3, has_certificates: false },
    EngineEntry { name: "novelty", start: novelty::start, share: 3, has_certificates: false },
    EngineEntry { name: "probe", start: probe::start, share: 3, has_certificates: false },
    EngineEntry { name: "diagrams", start: diagrams::start, share: 12, has_certificates: false },
    EngineEntry { name: "backward", start: backward::start, share: 2, has_certificates: true },
    EngineEntry { name: "descent", start: descent::start, share: 2, has_certificates: false },
];
