//! Answers [`Query::Avoid`] by a breadth-first search that does not go on from the markings to be avoided.
//!
//! The search visits exactly the markings that allowed runs reach. So the first one that satisfies the goal gives a
//! shortest witness, and if the search ends without one there is none. It ends only if these markings are finitely
//! many.

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::Task;
use crate::behaviour::evidence::{Technique, Trusted};
use crate::behaviour::explicit::{Monitor, SearchTree};
use crate::behaviour::questions::Query;

/// The indices of the two conditions in a search's monitor.
const GOAL: usize = 0;
const AVOIDED: usize = 1;

struct AvoidingSearch<'a> {
    query: usize,
    tree: SearchTree<'a>,
    /// The first state that is not expanded yet.
    next: u32,
}

struct Avoiding<'a> {
    task: &'a Task<'a>,
    searches: Vec<AvoidingSearch<'a>>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let mut searches = Vec::new();
    for (query, asked) in task.open() {
        let Query::Avoid { goal, avoiding } = asked else { continue };
        let (goal, avoided) = (Query::Reach(goal.clone()), Query::Reach(avoiding.clone()));
        let monitor = Monitor::new(task.initial(), [(GOAL, &goal), (AVOIDED, &avoided)].into_iter());
        searches.push(AvoidingSearch { query, tree: SearchTree::new(task.net(), task.initial(), monitor), next: 0 });
    }
    if searches.is_empty() {
        return None;
    }
    Some(Box::new(Avoiding { task, searches }))
}

impl Engine for Avoiding<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        while !self.searches.is_empty() {
            let mut at = 0;
            while at < self.searches.len() {
                if self.searches[at].expand(self.task, budget) == Progress::Paused {
                    at += 1;
                } else {
                    self.searches.remove(at);
                }
            }
            if self.memory() > memory {
                return Progress::OutOfMemory;
            }
            if budget.spend(1).is_err() {
                return Progress::Paused;
            }
        }
        Progress::Finished
    }

    fn memory(&self) -> usize {
        self.searches.iter().map(|search| search.tree.memory()).sum()
    }
}

impl AvoidingSearch<'_> {
    /// Expands one marking.
    fn expand(&mut self, task: &Task, budget: &Budget) -> Progress {
        if !task.is_open(self.query) {
            return Progress::Finished;
        }
        if self.next as usize == self.tree.len() {
            task.trust_no_witness(self.query, Trusted::Search);
            return Progress::Finished;
        }

        self.tree.visit(self.next);
        let mut holds = [false; 2];
        self.tree.cursor.hits(|condition| holds[condition] = true);
        if holds[GOAL] && !holds[AVOIDED] {
            task.report_shortest_witness(self.query, &self.tree.trace(self.next).into(), Technique::Search);
            return Progress::Finished;
        }

        let mut enabled = if holds[AVOIDED] { Vec::new() } else { self.tree.cursor.enabled().to_vec() };
        if !self.tree.affords(enabled.len()) {
            return Progress::Finished;
        }
        enabled.sort_unstable();
        _ = budget.spend(self.tree.take_work(enabled.len()));
        self.next += 1;
        if self.tree.expand(&enabled).is_err() {
            let Some(()) = self.tree.widen() else { return Progress::Finished };
            self.next = 0;
        }
        Progress::Paused
    }
}
