//! Random walks of growing length, in several tempers. One walk serves all open queries. It proves nothing
//! unreachable: it finds witnesses, and raises maxima.

use fastrand::Rng;

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::explicit::{Temper, Walker};
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;

struct Walk<'a> {
    task: &'a Task<'a>,
    walker: Walker<'a>,
    temper: Temper<'a>,
    rng: Rng,
    walks: u64,
    steps_left: u64,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    task.open().find(|(_, query)| matches!(query, Query::Reach(_) | Query::Maximum(_)))?;
    let mut walker = Walker::new(task);
    walker.report();
    let rng = Rng::with_seed(task.net().size() as u64);
    Some(Box::new(Walk { task, walker, temper: Temper::new(task), rng, walks: 0, steps_left: 0 }))
}

impl Engine for Walk<'_> {
    fn run(&mut self, budget: &Budget, _: usize) -> Progress {
        self.walker.prune();
        while budget.spend(self.walker.take_work() + self.temper.take_work()).is_ok() {
            let step = if self.steps_left > 0 { self.temper.choose(self.walker.cursor(), &mut self.rng) } else { None };
            if step.is_some_and(|(transition, times)| self.walker.fire(transition, times)) {
                self.steps_left -= 1;
                continue;
            }
            self.walker.restart();
            if !self.task.open().any(|(_, query)| matches!(query, Query::Reach(_) | Query::Maximum(_))) {
                return Progress::Finished;
            }
            self.walks += 1;
            if self.walks.is_power_of_two() || self.walks.is_multiple_of(256) {
                self.walker.prune();
            }
            // Each length gets about the same time. Some walks must be long enough to cross a large net.
            let least = if self.walks % 16 == 1 { 128 + 2 * self.task.net().transition_count() as u64 } else { 128 };
            self.steps_left = least << self.walks.trailing_zeros().min(13);
            self.temper.change(&mut self.rng);
        }
        self.walker.report();
        Progress::Paused
    }
}
