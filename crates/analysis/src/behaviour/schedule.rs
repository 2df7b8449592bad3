//! Gives out time: to each engine of each task by its share, in growing slices, on as many threads as allowed.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Method;
use super::board::Board;
use super::engines::{ENGINES, Engine, Entry, Progress};
use super::plan::Planner;
use super::task::Task;
use crate::Budget;

/// The first slices are measured in work, so that a small net gets the same answers and traces every time.
const FIRST_WORK: u64 = 300_000;
const SHORTEST_SLICE: Duration = Duration::from_micros(500);
const LONGEST_SLICE: Duration = Duration::from_millis(80);
const PLANNER_SHARE: f64 = 8.0;
const STACK: usize = 64 << 20;

enum Worker<'a> {
    Planner(Box<Planner<'a>>),
    Engine { task: &'a Task<'a>, entry: &'static Entry, engine: Option<Box<dyn Engine + 'a>> },
}

struct Slot<'a> {
    worker: Worker<'a>,
    used: Duration,
    /// The time used, divided by the share. The slot with the least runs next.
    turn: f64,
}

#[derive(Default)]
struct Queue<'a> {
    slots: Vec<Slot<'a>>,
    running: usize,
    /// The bytes that the running engines may hold.
    promised: usize,
    now: f64,
    out_of_memory: bool,
}

struct Scheduler<'a> {
    board: &'a Board<'a>,
    queue: Mutex<Queue<'a>>,
    returned: Condvar,
}

/// Runs until nothing is open, and else says why it stopped.
pub(super) fn work(board: &Board) -> Method {
    let tasks = boxcar::Vec::new();
    let whole = &tasks[tasks.push(Task::whole(board))];
    let keep = |reduced| &tasks[tasks.push(Task::reduced(board, reduced))];
    let scheduler = Scheduler { board, queue: Mutex::default(), returned: Condvar::new() };
    for mut slot in slots_for(whole, 0.0) {
        if scheduler.is_over() {
            break;
        }
        let memory = scheduler.memory().saturating_sub(scheduler.queue().memory());
        let progress = board.within(FIRST_WORK, |budget| slot.run(budget, memory, &mut Vec::new()));
        scheduler.queue().give_back(slot, progress);
    }
    if !scheduler.is_over() {
        let planner = Worker::Planner(Box::new(Planner::new(board, whole, &keep)));
        scheduler.queue().slots.insert(0, Slot { worker: planner, used: Duration::ZERO, turn: 0.0 });
        std::thread::scope(|scope| {
            for _ in 1..board.options.threads {
                // Where no thread can be had, the others do its work.
                _ = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || scheduler.serve());
            }
            scheduler.serve();
        });
    }
    if board.options.cancelled.load(Relaxed) {
        Method::Cancelled
    } else if scheduler.queue().out_of_memory {
        Method::MemoryLimit
    } else if Instant::now() >= board.options.deadline {
        Method::TimeLimit
    } else {
        Method::Undecided
    }
}

fn slots_for<'a>(task: &'a Task<'a>, turn: f64) -> impl Iterator<Item = Slot<'a>> {
    ENGINES.iter().map(move |entry| Slot {
        worker: Worker::Engine { task, entry, engine: None },
        used: Duration::ZERO,
        turn,
    })
}

impl<'a> Slot<'a> {
    fn share(&self) -> f64 {
        match &self.worker {
            Worker::Planner(_) => PLANNER_SHARE,
            Worker::Engine { task, entry, engine } => {
                task.share() * f64::from(entry.share) * engine.as_ref().map_or(1.0, |engine| engine.promise())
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
            Worker::Engine { engine: Some(engine), .. } => engine.memory(),
            _ => 0,
        }
    }

    fn run(&mut self, budget: &Budget, memory: usize, new: &mut Vec<&'a Task<'a>>) -> Progress {
        match &mut self.worker {
            Worker::Planner(planner) => planner.run(budget, new),
            Worker::Engine { task, entry, engine } => {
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

    fn give_back(&mut self, slot: Slot<'a>, progress: Progress) {
        self.out_of_memory |= progress == Progress::OutOfMemory;
        if progress == Progress::Paused {
            self.slots.push(slot);
        }
    }

    fn take(&mut self) -> Option<Slot<'a>> {
        let is_ready = |slot: &Slot| !matches!(&slot.worker, Worker::Planner(planner) if planner.is_idle());
        loop {
            let ready = self.slots.iter().enumerate().filter(|(_, slot)| is_ready(slot));
            let mut slot = self.slots.remove(ready.min_by(|a, b| a.1.turn.total_cmp(&b.1.turn))?.0);
            if slot.is_wanted() {
                slot.turn = slot.turn.max(self.now);
                self.now = slot.turn;
                return Some(slot);
            }
        }
    }
}

impl<'a> Scheduler<'a> {
    fn queue(&self) -> MutexGuard<'_, Queue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Engines count what grows with the search. The rest of the limit is for the nets, and for growing a table.
    fn memory(&self) -> usize {
        self.board.options.memory / 4 * 3
    }

    fn is_over(&self) -> bool {
        self.board.is_over() || Instant::now() >= self.board.options.deadline
    }

    fn serve(&self) {
        let options = self.board.options;
        let mut queue = self.queue();
        while !self.is_over() {
            let Some(mut slot) = queue.take() else {
                if queue.running == 0 {
                    break;
                }
                queue =
                    self.returned.wait_timeout(queue, SHORTEST_SLICE * 20).unwrap_or_else(PoisonError::into_inner).0;
                continue;
            };
            let spare = self.memory().saturating_sub(queue.memory() + slot.memory());
            let memory = slot.memory() + spare / options.threads.saturating_sub(queue.running).max(1);
            (queue.running, queue.promised) = (queue.running + 1, queue.promised + memory);
            drop(queue);
            let (start, mut new) = (Instant::now(), Vec::new());
            let deadline = options.deadline.min(start + (slot.used / 2).clamp(SHORTEST_SLICE, LONGEST_SLICE));
            let over = || self.board.is_over();
            let progress = slot.run(&Budget::unlimited().until(deadline).watching(&over), memory, &mut new);
            slot.used += start.elapsed();
            slot.turn += start.elapsed().as_secs_f64() / slot.share().max(1e-3);
            queue = self.queue();
            (queue.running, queue.promised) = (queue.running - 1, queue.promised - memory);
            let now = queue.now;
            queue.slots.extend(new.into_iter().flat_map(|task| slots_for(task, now)));
            queue.give_back(slot, progress);
            self.returned.notify_all();
        }
    }
}
