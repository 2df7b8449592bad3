//! Gives out time to the engines, on as many threads as are allowed.
//!
//! This is stride scheduling. Each engine on each task has a slot, and so has the planner. A slot's *virtual time* is
//! the time that it has used, divided by its share, and the slot with the least runs next. A slice lasts half as long
//! as all the slot's earlier ones together, within limits, so quick answers come early and long searches are seldom
//! interrupted.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::plan::Planner;
use crate::Budget;
use crate::behaviour::board::{Board, Demand, Task};
use crate::behaviour::engines::{Engine, EngineEntry, Progress};
use crate::behaviour::evidence::Reason;

/// The first slices are measured in work, so that a small net gets the same answers and traces every time. More work
/// extends that to larger nets, and delays the reductions and the other threads.
const FIRST_WORK: u64 = 300_000;
/// Longer slices waste less on switching, and make an engine with a quick answer wait longer for its turn.
const SHORTEST_SLICE: Duration = Duration::from_micros(500);
const LONGEST_SLICE: Duration = Duration::from_millis(80);
/// How long a thread without work sleeps. A larger value wakes it less often, and it sees the deadline later.
const IDLE_WAIT: Duration = Duration::from_millis(10);
/// The planner's share, on the scale of the engines'. A larger value gives reduced nets sooner, and the engines less
/// time.
const PLANNER_SHARE: f64 = 8.0;
/// A smaller share counts as this, so that virtual time stays finite.
const LEAST_SHARE: f64 = 1e-3;
/// The bytes of each further thread's stack. A larger value allows deeper recursion, and takes more address space.
const STACK: usize = 64 << 20;
/// About what an engine takes for each node and arc of its net, beside what grows with its search.
const ENGINE_BYTES_PER_SIZE: usize = 24;

enum Worker<'a> {
    Planner(Box<Planner<'a>>),
    Engine { task: &'a Task<'a>, entry: &'a EngineEntry, engine: Option<Box<dyn Engine + 'a>> },
}

struct Slot<'a> {
    worker: Worker<'a>,
    used: Duration,
    /// The time used, divided by the share. The slot with the least runs next.
    virtual_time: f64,
}

#[derive(Default)]
struct Queue<'a> {
    slots: Vec<Slot<'a>>,
    running: usize,
    /// The bytes that the running engines may hold.
    promised: usize,
    /// The virtual time of the slot that was taken last. No slot starts before it, so none saves up time.
    now: f64,
}

struct Scheduler<'a> {
    board: &'a Board<'a>,
    engines: &'a [EngineEntry],
    queue: Mutex<Queue<'a>>,
    /// Signalled when a slice has ended.
    returned: Condvar,
}

/// Runs the engines until no query is open, they have all finished, or a limit is reached. Returns the reason why the
/// queries that are still open have no answer.
pub(super) fn work(board: &Board, engines: &[EngineEntry]) -> Reason {
    // These vectors only grow, so the tasks can be borrowed while more are added.
    let nets = boxcar::Vec::new();
    let tasks = boxcar::Vec::new();
    let whole = &tasks[tasks.push(Task::whole(board))];
    let keep = |reduced| &tasks[tasks.push(Task::reduced(board, &nets[nets.push(reduced)]))];

    let scheduler = Scheduler::new(board, engines);
    scheduler.give_first_slices(whole);
    // What is proved on a reduced net is never checked.
    if !scheduler.is_over() && board.problem.demand == Demand::Any {
        let planner = Worker::Planner(Box::new(Planner::new(board, whole, &keep)));
        scheduler.queue.lock().slots.insert(0, Slot { worker: planner, used: Duration::ZERO, virtual_time: 0.0 });
    }
    scheduler.serve_on_all_threads();

    let options = board.problem.options;
    if options.cancelled.load(Relaxed) {
        Reason::Cancelled
    } else if board.has_lacked_memory() {
        Reason::MemoryLimit
    } else if options.is_over() {
        Reason::TimeLimit
    } else {
        Reason::Undecided
    }
}

/// Like [`work`], on these tasks and no others.
pub(super) fn work_on(board: &Board, tasks: &[Task], engines: &[EngineEntry]) {
    let scheduler = Scheduler::new(board, engines);
    for task in tasks {
        scheduler.queue.lock().slots.extend(scheduler.slots_for(task, 0.0));
    }
    scheduler.serve_on_all_threads();
}

/// Runs `serve` on `count` threads, this one among them.
pub(in crate::behaviour) fn on_threads(count: usize, serve: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 1..count {
            // Where no thread can be had, the others do its work.
            _ = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, &serve);
        }
        serve();
    });
}

impl<'a> Slot<'a> {
    fn share(&self) -> f64 {
        match &self.worker {
            Worker::Planner(_) => PLANNER_SHARE,
            Worker::Engine { task, entry, engine } => {
                task.share() * f64::from(entry.share) * engine.as_ref().map_or(1.0, |engine| engine.share_factor())
            }
        }
    }

    fn is_wanted(&self) -> bool {
        match &self.worker {
            Worker::Planner(_) => true,
            Worker::Engine { task, .. } => task.share() > 0.0 && task.open().next().is_some(),
        }
    }

    fn memory(&self) -> usize {
        match &self.worker {
            Worker::Planner(planner) => planner.memory(),
            Worker::Engine { engine: Some(engine), task, .. } => {
                engine.memory() + ENGINE_BYTES_PER_SIZE * task.net().size()
            }
            Worker::Engine { engine: None, .. } => 0,
        }
    }

    fn run(&mut self, budget: &Budget, memory: usize, new: &mut Vec<&'a Task<'a>>) -> Progress {
        match &mut self.worker {
            Worker::Planner(planner) => planner.run(budget, memory, new),
            Worker::Engine { task, entry, engine } => {
                let Some(memory) = memory.checked_sub(ENGINE_BYTES_PER_SIZE * task.net().size()) else {
                    return Progress::OutOfMemory;
                };
                if engine.is_none() {
                    *engine = (entry.start)(task);
                }
                engine.as_mut().map_or(Progress::Finished, |engine| engine.run(budget, memory))
            }
        }
    }
}

impl<'a> Queue<'a> {
    fn memory(&self) -> usize {
        self.promised + self.slots.iter().map(Slot::memory).sum::<usize>()
    }

    /// Takes out the slot that runs next. Slots that are no longer wanted are dropped on the way.
    fn take(&mut self) -> Option<Slot<'a>> {
        let is_ready = |slot: &Slot| !matches!(&slot.worker, Worker::Planner(planner) if planner.is_idle());
        loop {
            let ready = self.slots.iter().enumerate().filter(|(_, slot)| is_ready(slot));
            let (index, _) = ready.min_by(|(_, a), (_, b)| a.virtual_time.total_cmp(&b.virtual_time))?;
            let mut slot = self.slots.remove(index);
            if slot.is_wanted() {
                slot.virtual_time = slot.virtual_time.max(self.now);
                self.now = slot.virtual_time;
                return Some(slot);
            }
        }
    }
}

impl<'a> Scheduler<'a> {
    fn new(board: &'a Board<'a>, engines: &'a [EngineEntry]) -> Self {
        Scheduler { board, engines, queue: Mutex::default(), returned: Condvar::new() }
    }

    fn slots_for(&self, task: &'a Task<'a>, virtual_time: f64) -> impl Iterator<Item = Slot<'a>> + use<'a> {
        let demand = self.board.problem.demand;
        let wanted = self.engines.iter().filter(move |entry| demand == Demand::Any || entry.has_certificates);
        wanted.map(move |entry| Slot {
            worker: Worker::Engine { task, entry, engine: None },
            used: Duration::ZERO,
            virtual_time,
        })
    }

    fn give_first_slices(&self, task: &'a Task<'a>) {
        for mut slot in self.slots_for(task, 0.0) {
            if self.is_over() {
                break;
            }
            let memory = self.board.problem.options.engine_memory().saturating_sub(self.queue.lock().memory());
            let progress = self.board.with_budget(FIRST_WORK, |budget| slot.run(budget, memory, &mut Vec::new()));
            self.give_back(&mut self.queue.lock(), slot, progress);
        }
    }

    fn give_back(&self, queue: &mut Queue<'a>, slot: Slot<'a>, progress: Progress) {
        match progress {
            Progress::Paused => queue.slots.push(slot),
            Progress::OutOfMemory => self.board.note_lack_of_memory(),
            Progress::Finished => {}
        }
    }

    fn serve_on_all_threads(&self) {
        if !self.is_over() {
            on_threads(self.board.problem.options.threads, || self.serve());
        }
    }

    fn is_over(&self) -> bool {
        self.board.is_over() || Instant::now() >= self.board.problem.options.deadline
    }

    /// Runs slices on this thread until the search is over, or no slot is left.
    fn serve(&self) {
        let options = self.board.problem.options;
        let mut queue = self.queue.lock();
        while !self.is_over() {
            let Some(mut slot) = queue.take() else {
                if queue.running == 0 {
                    break;
                }
                self.returned.wait_for(&mut queue, IDLE_WAIT);
                continue;
            };

            // The memory that nobody holds is divided among the threads that are free.
            let spare = options.engine_memory().saturating_sub(queue.memory() + slot.memory());
            let memory = slot.memory() + spare / options.threads.saturating_sub(queue.running).max(1);
            queue.running += 1;
            queue.promised += memory;
            drop(queue);

            let mut new = Vec::new();
            let start = Instant::now();
            let deadline = options.deadline.min(start + (slot.used / 2).clamp(SHORTEST_SLICE, LONGEST_SLICE));
            let over = || self.board.is_over();
            let progress = slot.run(&Budget::unlimited().until(deadline).watching(&over), memory, &mut new);
            slot.used += start.elapsed();
            slot.virtual_time += start.elapsed().as_secs_f64() / slot.share().max(LEAST_SHARE);

            queue = self.queue.lock();
            queue.running -= 1;
            queue.promised -= memory;
            let now = queue.now;
            queue.slots.extend(new.into_iter().flat_map(|task| self.slots_for(task, now)));
            self.give_back(&mut queue, slot, progress);
            self.returned.notify_all();
        }
    }
}
