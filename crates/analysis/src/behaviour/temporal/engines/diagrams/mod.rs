//! Decides temporal formulas by fixed points on a decision diagram of all reachable markings.
//!
//! All tasks on one model share the diagram. Whichever has a slice goes on building it, and once it is there each
//! computes its own sets on it. All answers rest on trust.

mod ctl;
mod ltl;
mod sets;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::Mutex;
use sets::Sets;

use super::Engine;
use crate::Budget;
use crate::behaviour::engines::PUMP_SEARCH;
use crate::behaviour::temporal::logic::Automaton;
use crate::behaviour::temporal::task::{Finding, Model, Task};
use crate::coverability::CoverabilitySet;
use crate::diagrams::{Race, Stop};

/// How long a thread waits for another to be done with the diagram, before it turns to other work.
const PATIENCE: Duration = Duration::from_millis(2);
/// The factor on the engine's share once the diagram is built, and an answer is likely.
const SHARE_WHEN_BUILT: f64 = 4.0;

#[derive(Default)]
enum Stage {
    #[default]
    Ready,
    Racing(Box<Race>),
    Built(Box<Sets>),
    Abandoned(Stop),
}

#[derive(Default)]
struct Diagram {
    stage: Mutex<Stage>,
    bytes: AtomicUsize,
    is_built: AtomicBool,
    /// The number of engines that use it.
    users: AtomicUsize,
}

/// The diagram of one model. Clones share it.
#[derive(Clone, Default)]
pub(in crate::behaviour::temporal) struct SharedDiagram(Arc<Diagram>);

impl SharedDiagram {
    /// Its bytes, if no engine counts them as its own.
    pub(in crate::behaviour::temporal) fn unclaimed_bytes(&self) -> usize {
        if self.0.users.load(Relaxed) == 0 { self.0.bytes.load(Relaxed) } else { 0 }
    }
}

enum Fixpoints<'a> {
    Ctl(ctl::Labelling),
    Ltl(ltl::EmersonLei, &'a Automaton),
}

struct Diagrams<'a> {
    task: &'a Task,
    diagram: Arc<Diagram>,
    fixpoints: Fixpoints<'a>,
    has_waited: bool,
}

pub(super) fn start<'a>(task: &'a Task, diagram: &SharedDiagram) -> Option<Box<dyn Engine + 'a>> {
    let fixpoints = match &task.automaton {
        Some(automaton) => Fixpoints::Ltl(ltl::EmersonLei::new(automaton), automaton),
        None => Fixpoints::Ctl(ctl::Labelling::new()),
    };
    diagram.0.users.fetch_add(1, Relaxed);
    Some(Box::new(Diagrams { task, diagram: diagram.0.clone(), fixpoints, has_waited: false }))
}

impl Drop for Diagrams<'_> {
    fn drop(&mut self) {
        self.diagram.users.fetch_sub(1, Relaxed);
    }
}

impl Engine for Diagrams<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Result<Finding, Stop> {
        // The quick engines of all questions have their first slices before the costly preparation.
        if !std::mem::replace(&mut self.has_waited, true) {
            return Err(Stop::Paused);
        }
        let memory = memory.saturating_sub(self.memory()) + self.diagram.bytes.load(Relaxed);
        let mut stage = self.diagram.stage.try_lock_for(PATIENCE).ok_or(Stop::Paused)?;
        let result = stage.build(&self.task.model, budget, memory).and_then(|sets| {
            // An operation does not see what the others have left behind.
            sets.space.limit_memory(memory - memory / 4);
            match &mut self.fixpoints {
                Fixpoints::Ctl(labelling) => labelling.run(self.task, sets, budget),
                Fixpoints::Ltl(emerson_lei, automaton) => emerson_lei.run(self.task, automaton, sets, budget),
            }
        });
        // There is no garbage collection, so a diagram that has filled the memory is of no use to the other tasks.
        if matches!(result, Err(Stop::OutOfMemory)) && stage.bytes() > memory / 2 {
            *stage = Stage::Abandoned(Stop::OutOfMemory);
        }
        self.diagram.bytes.store(stage.bytes(), Relaxed);
        self.diagram.is_built.store(matches!(*stage, Stage::Built(_)), Relaxed);
        result
    }

    fn memory(&self) -> usize {
        self.diagram.bytes.load(Relaxed) / self.diagram.users.load(Relaxed).max(1)
    }

    fn share_factor(&self) -> f64 {
        if self.diagram.is_built.load(Relaxed) { SHARE_WHEN_BUILT } else { 1.0 }
    }
}

impl Stage {
    fn bytes(&self) -> usize {
        match self {
            Stage::Ready | Stage::Abandoned(_) => 0,
            Stage::Racing(race) => race.bytes(),
            Stage::Built(sets) => sets.space.bytes(),
        }
    }

    fn build(&mut self, model: &Model, budget: &Budget, memory: usize) -> Result<&mut Sets, Stop> {
        let marked = (&model.net, &model.initial);
        loop {
            *self = match self {
                Stage::Ready if has_pump(model, memory) => Stage::Abandoned(Stop::Overflow),
                Stage::Ready => {
                    let invariants = model.bounds().invariants();
                    Stage::Racing(Box::new(
                        model.unsliced(|all| Race::new(marked, invariants, model.units.clone(), all)),
                    ))
                }
                Stage::Racing(race) => match model.unsliced(|unsliced| race.run(marked, (budget, unsliced), memory)) {
                    Ok((space, all)) => Stage::Built(Box::new(Sets::new(model.net.clone(), space, all))),
                    Err(Stop::Paused) => return Err(Stop::Paused),
                    Err(stop) => Stage::Abandoned(stop),
                },
                Stage::Built(sets) => return Ok(sets),
                Stage::Abandoned(stop) => return Err(*stop),
            };
        }
    }
}

fn has_pump(model: &Model, memory: usize) -> bool {
    if model.bounds().all_known() {
        return false;
    }
    let mut set = CoverabilitySet::new(&model.net, &model.initial);
    model.options.with_budget(PUMP_SEARCH, |budget| set.explore(&model.net, budget, memory));
    !set.unbounded_places().is_empty()
}
