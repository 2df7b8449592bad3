//! Gives out time to the work on temporal questions, on as many threads as are allowed.
//!
//! This is stride scheduling, as in the portfolio: the slot that has used the least time for its share runs next, in
//! slices that grow. Each open question has a slot for each of its engines, and one for reducing the net. Two more slots
//! ask the portfolio for lemmas, and try to prove termination. When a formula gets simpler, its engines start again.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::engines::{ENGINES, Engine, EngineEntry, SharedDiagram};
use super::logic::Untranslated;
use super::reduction;
use super::session::Session;
use super::task::Task;
use crate::Budget;
use crate::behaviour::evidence::Reason;
use crate::behaviour::portfolio::on_threads;
use crate::behaviour::questions::Options;
use crate::diagrams::Stop;

/// The first slices are measured in work, so that a small net gets the same answers and traces every time.
const FIRST_WORK: u64 = 100_000;
/// Longer slices waste less on switching, and make an engine with a quick answer wait longer for its turn.
const SHORTEST_SLICE: Duration = Duration::from_micros(500);
/// The portfolio starts afresh in each turn, so its turns are long: at least this, and so much for each node and arc.
const SHORTEST_LEMMA_TURN: Duration = Duration::from_millis(15);
const LEMMA_TURN_PER_SIZE: Duration = Duration::from_nanos(1500);
/// How long a thread without work sleeps.
const IDLE_WAIT: Duration = Duration::from_millis(10);
/// The shares of the other workers, on the scale of the engines'. That of the lemmas counts for each open question.
const PREPARING_SHARE: f64 = 16.0;
const REDUCING_SHARE: f64 = 4.0;
const TERMINATION_SHARE: f64 = 8.0;
const LEMMA_SHARE: f64 = 6.0;
/// Up to this size, an engine's setup counts as free.
const SMALL_NET: usize = 5_000;
/// About what the other workers take before they can pause, in seconds for each node and arc. Like the engines, they
/// wait until their shares are worth that much.
const TERMINATION_TIME_PER_SIZE: f64 = 1e-7;
const REDUCING_TIME_PER_SIZE: f64 = 5e-7;
/// The work that one reduction may take for each node and arc, and in all.
const REDUCTION_WORK: u64 = 2_000;
const MOST_REDUCTION_WORK: u64 = 30_000_000;
/// About what a reduction or a linear program takes for each node and arc.
const REDUCTION_BYTES_PER_SIZE: usize = 300;
/// A reduced net must be smaller than this part of the user's. A higher value makes more of them, and each needs a
/// diagram of its own.
const WORTH_REDUCING: f64 = 0.8;
/// The factor on the shares of a question's engines on the user's net, once it has a reduced one.
const SHARE_BESIDE_REDUCED: f64 = 0.4;

/// Who works on the questions. The portfolio uses all, and a cross-check or a test one at a time.
#[derive(Clone, Copy)]
pub(super) struct Plan<'a> {
    pub(super) engines: &'a [EngineEntry],
    pub(super) nets: Nets,
    /// Whether formulas are simplified by the initial marking and by lemmas.
    pub(super) simplifies: bool,
}

pub(super) const PORTFOLIO: Plan = Plan { engines: ENGINES, nets: Nets::Both, simplifies: true };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Nets {
    Whole,
    Reduced,
    Both,
}

enum Worker<'a> {
    Lemmas,
    Termination,
    /// Simplifies and translates the formula, and makes a task of it.
    Preparer,
    Reducer(&'a Task),
    Engine {
        task: &'a Task,
        entry: &'a EngineEntry,
        diagram: SharedDiagram,
        engine: Option<Box<dyn Engine + 'a>>,
    },
}

struct Slot<'a> {
    worker: Worker<'a>,
    /// The question, and the version of its task. The lemmas and termination have no question, and a preparer no
    /// version.
    question: Option<usize>,
    version: Option<usize>,
    share: f64,
    used: Duration,
    /// The time used, divided by the share.
    virtual_time: f64,
}

#[derive(Default)]
struct Queue<'a> {
    slots: Vec<Slot<'a>>,
    running: usize,
    /// The bytes that the running slots may hold, and those of the reduced nets.
    promised: usize,
    /// The virtual time of the slot that was taken last. No slot starts before it.
    now: f64,
    /// While the lemmas have no slot, the time that they have used.
    resting_lemmas: Option<Duration>,
}

struct Scheduler<'a> {
    session: &'a Session<'a>,
    plan: Plan<'a>,
    tasks: &'a boxcar::Vec<Task>,
    /// That of the user's net.
    diagram: SharedDiagram,
    queue: Mutex<Queue<'a>>,
    returned: Condvar,
}

/// Runs until no question is open, all workers have finished, or a limit is reached.
pub(super) fn work(session: &Session, plan: Plan) {
    let tasks = boxcar::Vec::new();
    let queue = Mutex::new(Queue { resting_lemmas: Some(Duration::ZERO), ..Queue::default() });
    let scheduler =
        Scheduler { session, plan, tasks: &tasks, diagram: SharedDiagram::default(), queue, returned: Condvar::new() };
    if plan.simplifies {
        let head_start = SHORTEST_SLICE.as_secs_f64() + TERMINATION_TIME_PER_SIZE * session.model.net.size() as f64;
        scheduler.queue.lock().slots.push(Slot::new(Worker::Termination, None, None, TERMINATION_SHARE, head_start));
    }
    scheduler.serve(true);
    if !scheduler.is_over() {
        on_threads(session.model.options.threads, || scheduler.serve(false));
    }
}

impl<'a> Slot<'a> {
    fn new(worker: Worker<'a>, question: Option<usize>, version: Option<usize>, share: f64, head_start: f64) -> Self {
        Slot { worker, question, version, share, used: Duration::ZERO, virtual_time: head_start / share }
    }

    fn memory(&self) -> usize {
        if let Worker::Engine { engine: Some(engine), .. } = &self.worker { engine.memory() } else { 0 }
    }
}

impl<'a> Scheduler<'a> {
    fn is_over(&self) -> bool {
        self.session.model.options.is_over() || self.session.open_count() == 0
    }

    fn is_wanted(&self, question: Option<usize>, version: Option<usize>) -> bool {
        let Some(entry) = question.map(|question| &self.session.entries[question]) else { return true };
        entry.is_open() && version.is_none_or(|version| version == entry.version.load(Relaxed))
    }

    /// Takes out the slot that runs next, after adding those that are due and dropping those that are not wanted.
    fn take(&self, queue: &mut Queue<'a>, only_first_slices: bool) -> Option<Slot<'a>> {
        for (question, entry) in self.session.entries.iter().enumerate() {
            if entry.is_stale.swap(false, Relaxed) {
                let slot = Slot::new(Worker::Preparer, Some(question), None, PREPARING_SHARE, 0.0);
                queue.slots.retain(|other| other.question != Some(question) || other.version.is_some());
                queue.slots.insert(0, slot);
            }
        }
        queue.slots.retain(|slot| self.is_wanted(slot.question, slot.version));
        let candidates = queue.slots.iter().enumerate();
        let (index, slot) = candidates.min_by(|(_, a), (_, b)| a.virtual_time.total_cmp(&b.virtual_time))?;
        if only_first_slices && (slot.question.is_none() || !slot.used.is_zero()) {
            return None;
        }
        let mut slot = queue.slots.remove(index);
        slot.virtual_time = slot.virtual_time.max(queue.now);
        queue.now = slot.virtual_time;
        Some(slot)
    }

    /// Runs slices on this thread until the search is over, or no slot is left.
    fn serve(&self, only_first_slices: bool) {
        let options = &self.session.model.options;
        let mut queue = self.queue.lock();
        while !self.is_over() {
            let Some(mut slot) = self.take(&mut queue, only_first_slices) else {
                if queue.running == 0 {
                    break;
                }
                self.returned.wait_for(&mut queue, IDLE_WAIT);
                continue;
            };

            // The memory that nobody holds is divided among the threads that are free.
            let held = queue.promised + slot.memory() + queue.slots.iter().map(Slot::memory).sum::<usize>();
            let spare = options.engine_memory().saturating_sub(held + self.diagram.unclaimed_bytes());
            let memory = slot.memory() + spare / options.threads.saturating_sub(queue.running).max(1);
            queue.running += 1;
            queue.promised += memory;
            drop(queue);

            let start = Instant::now();
            let mut made = None;
            let goes_on = self.run(&mut slot, memory, &mut made);
            slot.used += start.elapsed().max(Duration::from_nanos(1));
            slot.virtual_time += start.elapsed().as_secs_f64() / self.share(&slot);

            queue = self.queue.lock();
            queue.running -= 1;
            queue.promised -= memory;
            if let (Some((task, version)), Some(question)) = (made, slot.question) {
                self.add_task(&mut queue, question, version, task);
            }
            if goes_on {
                queue.slots.push(slot);
            } else if matches!(slot.worker, Worker::Lemmas) {
                queue.resting_lemmas = Some(slot.used);
            }
            self.returned.notify_all();
        }
    }

    fn share(&self, slot: &Slot) -> f64 {
        match &slot.worker {
            Worker::Lemmas => slot.share * self.session.open_count().max(1) as f64,
            Worker::Engine { engine: Some(engine), .. } => slot.share * engine.share_factor(),
            _ => slot.share,
        }
    }

    fn add_task(&self, queue: &mut Queue<'a>, question: usize, version: usize, task: Task) {
        let task = &self.tasks[self.tasks.push(task)];
        let is_reduced = task.model.lift.is_some();
        let size = task.model.net.size();
        let mut new = Vec::new();
        if is_reduced {
            queue.promised += REDUCTION_BYTES_PER_SIZE / 3 * size;
            for slot in queue.slots.iter_mut().filter(|slot| slot.question == Some(question)) {
                slot.share *= SHARE_BESIDE_REDUCED;
            }
        }
        if is_reduced || self.plan.nets != Nets::Reduced {
            let diagram = if is_reduced { SharedDiagram::default() } else { self.diagram.clone() };
            for entry in self.plan.engines.iter().filter(|entry| entry.serves(task)) {
                let worker = Worker::Engine { task, entry, diagram: diagram.clone(), engine: None };
                let head_start = 1e-9 * f64::from(entry.setup) * size.saturating_sub(SMALL_NET) as f64;
                new.push(Slot::new(worker, Some(question), Some(version), entry.share.into(), head_start));
            }
        }
        if !is_reduced && self.plan.nets != Nets::Whole && reduction::keep(task).is_some() {
            let head_start = SHORTEST_SLICE.as_secs_f64() + REDUCING_TIME_PER_SIZE * size as f64;
            new.push(Slot::new(Worker::Reducer(task), Some(question), Some(version), REDUCING_SHARE, head_start));
        }
        for slot in new {
            queue.slots.push(Slot { virtual_time: queue.now + slot.virtual_time, ..slot });
        }
    }

    fn wake_lemmas(&self, queue: &mut Queue<'a>) {
        if self.plan.simplifies
            && let Some(used) = queue.resting_lemmas.take()
        {
            let slot = Slot::new(Worker::Lemmas, None, None, LEMMA_SHARE, self.lemma_turn().as_secs_f64() / 8.0);
            queue.slots.push(Slot { used, virtual_time: queue.now + slot.virtual_time, ..slot });
        }
    }

    fn lemma_turn(&self) -> Duration {
        let size = u32::try_from(self.session.model.net.size()).unwrap_or(u32::MAX);
        SHORTEST_LEMMA_TURN + LEMMA_TURN_PER_SIZE * size
    }

    /// Runs one slice, and says whether the slot wants another. `made` gets a new task, with its version.
    fn run(&self, slot: &mut Slot<'a>, memory: usize, made: &mut Option<(Task, usize)>) -> bool {
        let session = self.session;
        let options = &session.model.options;
        let Some(question) = slot.question else {
            if matches!(slot.worker, Worker::Termination) {
                let turn = options.for_at_most((self.lemma_turn() / 4).max(2 * slot.used));
                let has_room = REDUCTION_BYTES_PER_SIZE * session.model.net.size() <= memory;
                return has_room && turn.with_budget(u64::MAX, |budget| session.prove_termination(budget));
            }
            let turn = options.for_at_most(self.lemma_turn().max(2 * slot.used));
            return session.prove_lemmas(Options { memory, threads: 1, ..turn }, !slot.used.is_zero());
        };

        let entry = &session.entries[question];
        let version = slot.version;
        let is_over = || options.cancelled.load(Relaxed) || !self.is_wanted(Some(question), version);
        let budget = if slot.used.is_zero() {
            Budget::work(FIRST_WORK).until(options.deadline)
        } else {
            Budget::unlimited().until(options.deadline.min(Instant::now() + (slot.used / 2).max(SHORTEST_SLICE)))
        };
        let budget = &budget.watching(&is_over);
        match &mut slot.worker {
            Worker::Lemmas | Worker::Termination => false,
            Worker::Preparer => match session.new_task(question, budget) {
                Ok(task) => {
                    *made = task.map(|task| (task, entry.version.load(Relaxed)));
                    self.wake_lemmas(&mut self.queue.lock());
                    false
                }
                Err(Untranslated::Interrupted) => true,
                Err(Untranslated::TooLarge) => {
                    entry.give_reason(Reason::FormulaTooLarge);
                    self.wake_lemmas(&mut self.queue.lock());
                    false
                }
            },
            Worker::Reducer(task) => {
                let size = task.model.net.size();
                let part = if self.plan.nets == Nets::Reduced { 1.0 } else { WORTH_REDUCING };
                if REDUCTION_BYTES_PER_SIZE * size <= memory / 2 {
                    let work = MOST_REDUCTION_WORK.min(REDUCTION_WORK * (size as u64 + 100));
                    *made = options.with_budget(work, |budget| reduction::reduced(task, part, budget)).zip(version);
                }
                false
            }
            Worker::Engine { task, entry: engine_entry, diagram, engine } => {
                if engine.is_none() {
                    *engine = (engine_entry.start)(task, diagram);
                }
                match engine.as_mut().map(|engine| engine.run(budget, memory)) {
                    Some(Ok(finding)) => session.take(question, task, finding),
                    Some(Err(Stop::Paused)) => true,
                    Some(Err(Stop::OutOfMemory)) => {
                        entry.give_reason(Reason::MemoryLimit);
                        false
                    }
                    Some(Err(Stop::Overflow)) | None => false,
                }
            }
        }
    }
}
