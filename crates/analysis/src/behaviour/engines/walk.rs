//! Random walks from the initial marking, each with a strategy of its own. One walk serves all open queries.
//!
//! Every second walk may be at least twice as long as the shortest, every fourth at least four times, and so on, so
//! that each length gets about the same time. A walk finds witnesses, and for a [`Query::Maximum`] it finds markings
//! with more tokens than were seen before. It proves nothing unreachable.
//!
//! The [`Walker`] has a *monitor*, which tells after each step which queries the marking satisfies. The walker collects
//! these witnesses, and hands them to the task when a walk ends or the engine pauses.

use fastrand::Rng;

use super::walking::{WalkStrategy, Walker};
use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::Task;
use crate::behaviour::questions::Query;

/// The steps of the shortest walk. A larger value reaches deeper, and tries fewer strategies.
const SHORTEST_WALK: u64 = 128;
/// How often the length of a walk may double. A larger value reaches deeper, and tries fewer strategies.
const MOST_DOUBLINGS: u32 = 13;
/// One walk in so many also gets two steps for each transition, so as to cross a large net. A larger value makes fewer
/// such walks, and more short ones.
const CROSSING_PERIOD: u64 = 16;
/// At least once in so many walks, the open queries are counted, and the monitor is rebuilt without the settled ones if
/// those are many. A larger value spends less time on counting, and more on watching queries that are settled.
const PRUNING_PERIOD: u64 = 256;
/// A walk may take the engine's memory divided by this, since the kernel replays a copy. A larger divisor ends long
/// walks sooner.
const MEMORY_DIVISOR: usize = 4;

struct Walk<'a> {
    task: &'a Task<'a>,
    walker: Walker<'a>,
    strategy: WalkStrategy<'a>,
    rng: Rng,
    /// How many walks have been started.
    walks: u64,
    steps_left: u64,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    if !task.has_open(Query::is_about_a_marking) {
        return None;
    }
    let mut walker = Walker::new(task);
    // The initial marking may be a witness already.
    walker.report();
    let rng = Rng::with_seed(task.net().size() as u64);
    // No walk has begun. With no steps left, the first step fails on purpose, and `run` then starts the first walk.
    Some(Box::new(Walk { task, walker, strategy: WalkStrategy::new(task), rng, walks: 0, steps_left: 0 }))
}

impl Walk<'_> {
    /// Takes one step, which fires one transition once or several times in a row. Returns false if the walk is over: it
    /// has no steps or memory left, or it cannot fire.
    #[inline]
    fn step(&mut self, memory: usize) -> bool {
        if self.steps_left == 0 || self.walker.bytes() >= memory / MEMORY_DIVISOR {
            return false;
        }
        let Some((transition, firings)) = self.strategy.choose(self.walker.cursor(), &mut self.rng) else {
            return false;
        };
        let has_fired = self.walker.fire(transition, firings);
        if has_fired {
            self.steps_left -= 1;
        }
        has_fired
    }

    fn start_walk(&mut self) {
        self.walks += 1;
        if self.walks.is_power_of_two() || self.walks.is_multiple_of(PRUNING_PERIOD) {
            self.walker.prune();
        }
        let mut least = SHORTEST_WALK;
        if self.walks % CROSSING_PERIOD == 1 {
            least += 2 * self.task.net().transition_count() as u64;
        }
        self.steps_left = least << self.walks.trailing_zeros().min(MOST_DOUBLINGS);
        self.strategy.change(&mut self.rng);
    }
}

impl Engine for Walk<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        self.walker.prune();
        while budget.spend(self.walker.take_work() + self.strategy.take_work()).is_ok() {
            let has_stepped = self.step(memory);
            if has_stepped {
                continue;
            }
            // The walk is over. Restarting also hands in its witnesses.
            self.walker.restart();
            if !self.task.has_open(Query::is_about_a_marking) {
                return Progress::Finished;
            }
            self.start_walk();
        }
        self.walker.report();
        Progress::Paused
    }

    fn memory(&self) -> usize {
        self.walker.bytes()
    }
}
