//! Breadth-first search that does not go on from the markings to be avoided. If it ends, it has tried every allowed run.

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::explicit::{Frontier, Monitor};
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;
use crate::behaviour::{Answer, Method, Verdict};

const GOAL: usize = 0;
const AVOIDED: usize = 1;

struct Search<'a> {
    query: usize,
    frontier: Frontier<'a>,
    next: u32,
}

struct Avoiding<'a> {
    task: &'a Task<'a>,
    searches: Vec<Search<'a>>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let search = |(query, asked): (usize, &Query)| {
        let Query::Avoid { goal, avoiding } = asked else { return None };
        let (goal, avoided) = (Query::Reach(goal.clone()), Query::Reach(avoiding.clone()));
        let monitor = Monitor::new(task.initial(), [(GOAL, &goal), (AVOIDED, &avoided)].into_iter());
        Some(Search { query, frontier: Frontier::new(task.net(), task.initial(), monitor), next: 0 })
    };
    let searches: Vec<_> = task.open().filter_map(search).collect();
    (!searches.is_empty()).then(|| Box::new(Avoiding { task, searches }) as _)
}

impl Engine for Avoiding<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        while !self.searches.is_empty() {
            self.searches.retain_mut(|search| search.expand(self.task, budget).is_some());
            if self.memory() > memory {
                return Progress::OutOfMemory;
            } else if budget.spend(1).is_err() {
                return Progress::Paused;
            }
        }
        Progress::Finished
    }

    fn memory(&self) -> usize {
        self.searches.iter().map(|search| search.frontier.memory()).sum()
    }
}

impl Search<'_> {
    /// `None` once the search is over.
    fn expand(&mut self, task: &Task, budget: &Budget) -> Option<()> {
        task.is_open(self.query).then_some(())?;
        if self.next as usize == self.frontier.len() {
            task.excluded(self.query, Method::Search, Vec::new());
            return None;
        }
        self.frontier.visit(self.next);
        let mut holds = [false; 2];
        self.frontier.cursor.hits(|condition| holds[condition] = true);
        if holds[GOAL] && !holds[AVOIDED] {
            let trace = self.frontier.trace(self.next);
            let (end, evidence) = (trace.len(), Answer { shortest: true, ..Answer::new(Verdict::Yes, Method::Search) });
            task.found_along(&trace.into(), &[(self.query, end)], evidence);
            return None;
        }
        let mut enabled = if holds[AVOIDED] { Vec::new() } else { self.frontier.cursor.enabled().to_vec() };
        self.frontier.affords(enabled.len()).then_some(())?;
        enabled.sort_unstable();
        _ = budget.spend(self.frontier.take_work(enabled.len()));
        self.next += 1;
        if enabled.iter().any(|&transition| self.frontier.step(transition).is_err()) {
            self.frontier.widen()?;
            self.next = 0;
        }
        Some(())
    }
}
