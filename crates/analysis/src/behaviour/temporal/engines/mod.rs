//! The engines for temporal formulas. Each says in [`ENGINES`] which questions it keeps the answer to.

mod ample;
mod bias;
mod breadth_first;
mod depth_first;
mod diagrams;
mod graph;
mod lassos;
mod local;
mod product;
mod valuation;
mod walk;

pub(super) use diagrams::SharedDiagram;
pub(super) use local::Local;

use super::task::{Finding, Task};
use crate::Budget;
use crate::diagrams::Stop;

/// One method at work on one [`Task`].
pub(super) trait Engine: Send {
    /// Goes on until it finds something or `budget` ends, holding at most `memory` bytes. It may be run again after a
    /// pause, and a walk also after what it has found.
    fn run(&mut self, budget: &Budget, memory: usize) -> Result<Finding, Stop>;

    /// The bytes that it holds between slices.
    fn memory(&self) -> usize;

    /// A factor on its share, for an engine that can tell that it is near its end, or far from it.
    fn share_factor(&self) -> f64 {
        1.0
    }
}

/// The questions that an engine is right about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Logic {
    /// All of LTL, under any fairness.
    FairLtl,
    /// LTL without `fires` and without fairness.
    StateLtl,
    Ctl,
}

pub(super) struct EngineEntry {
    /// What a cross-check or a test calls it.
    pub(super) name: &'static str,
    pub(super) logic: Logic,
    /// `None` where the engine has nothing to offer. The diagram is that of the task's model.
    pub(super) start: for<'a> fn(&'a Task, &SharedDiagram) -> Option<Box<dyn Engine + 'a>>,
    /// Its part of a question's time, relative to the others.
    pub(super) share: u32,
    /// About how long it takes before it can pause, in nanoseconds for each node and arc. It waits until its share is
    /// worth that much, so that on a large net the cheap engines of all questions come first.
    pub(super) setup: u32,
}

impl EngineEntry {
    pub(super) fn serves(&self, task: &Task) -> bool {
        match self.logic {
            Logic::FairLtl => task.automaton.is_some(),
            Logic::StateLtl => {
                task.automaton.is_some() && task.fairness.is_empty() && !task.formulas.traits(task.root).has_fires
            }
            Logic::Ctl => task.automaton.is_none(),
        }
    }
}

/// In the order of their first slices, so that a small net gets a short lasso.
pub(super) const ENGINES: &[EngineEntry] = &[
    EngineEntry { name: "breadth first", logic: Logic::FairLtl, start: breadth_first::start, share: 1, setup: 30 },
    EngineEntry { name: "walk", logic: Logic::FairLtl, start: walk::start, share: 4, setup: 0 },
    EngineEntry { name: "depth first", logic: Logic::FairLtl, start: depth_first::start, share: 2, setup: 40 },
    EngineEntry { name: "stubborn", logic: Logic::StateLtl, start: depth_first::start_stubborn, share: 2, setup: 100 },
    EngineEntry { name: "LTL on diagrams", logic: Logic::StateLtl, start: diagrams::start, share: 6, setup: 400 },
    EngineEntry { name: "local", logic: Logic::Ctl, start: local::start, share: 8, setup: 0 },
    EngineEntry { name: "CTL on diagrams", logic: Logic::Ctl, start: diagrams::start, share: 8, setup: 400 },
];
