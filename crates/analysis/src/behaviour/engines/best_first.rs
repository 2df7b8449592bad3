//! Best-first search with stubborn sets, for one query at a time.
//!
//! The marking that is nearest to the goal, in tokens, is expanded first. Only a stubborn set is fired. It starts from
//! transitions of which one must fire before the goal can hold, which keeps the goal reachable if it is (Schmidt). So a
//! search that ends without a witness shows that there is none, and the highest sum that it has seen is the maximum. It
//! ends only if the reduced graph is finite.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use petri_net::{Marking, PlaceId, TransitionId};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::Task;
use crate::behaviour::evidence::{Technique, Trusted};
use crate::behaviour::explicit::{FieldOverflow, Monitor, SearchTree, StubbornSet, distance};
use crate::behaviour::questions::Query;
use petri_kernel::Condition;

/// With more open queries than this, the others wait for a search to end. A larger value lets an easy query start
/// sooner, and takes more memory.
const MOST_SEARCHES: usize = 16;
/// The work of one search before the next has its turn. A larger value switches less often, and shares the time less
/// evenly.
const TURN: u64 = 30_000;

enum Objective {
    /// A condition that only dead markings satisfy. Any stubborn set keeps those.
    Deadlock(Condition),
    Condition(Condition),
    Maximum(Vec<(PlaceId, i64)>),
}

struct BestFirstSearch<'a> {
    query: usize,
    objective: Objective,
    /// The work of one evaluation of the objective.
    cost: usize,
    tree: SearchTree<'a>,
    /// The nearest first, and among those the newest.
    queue: BinaryHeap<(Reverse<u64>, u32)>,
    /// A copy of the marking visited, on which successors are rated.
    scratch: Marking,
}

struct BestFirst<'a> {
    task: &'a Task<'a>,
    stubborn: StubbornSet<'a>,
    waiting: Vec<usize>,
    searches: VecDeque<BestFirstSearch<'a>>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let served = task.open().filter(|(_, query)| query.is_about_a_marking());
    let waiting: Vec<usize> = served.map(|(query, _)| query).collect();
    if waiting.is_empty() {
        return None;
    }
    Some(Box::new(BestFirst { task, stubborn: StubbornSet::new(task.net()), waiting, searches: VecDeque::new() }))
}

impl Engine for BestFirst<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let task = self.task;
        while budget.spend(1).is_ok() {
            self.searches.retain(|search| task.is_responsible_for(search.query));
            let new = self.next_waiting();
            _ = budget.spend(if new.is_some() { 4 * task.net().size() } else { 0 });
            let started = new.and_then(|query| BestFirstSearch::new(task, query));
            let Some(mut search) = started.or_else(|| self.searches.pop_front()) else { return Progress::Finished };
            if search.advance(task, &mut self.stubborn, &budget.part(TURN)) == Progress::Paused {
                self.searches.push_back(search);
            }
            if self.memory() > memory {
                return Progress::OutOfMemory;
            }
        }
        Progress::Paused
    }

    fn memory(&self) -> usize {
        self.searches.iter().map(|search| search.tree.memory() + 16 * search.queue.len()).sum()
    }
}

impl BestFirst<'_> {
    /// Takes a query that has no search yet, if there is room for one.
    fn next_waiting(&mut self) -> Option<usize> {
        if self.searches.len() >= MOST_SEARCHES {
            return None;
        }
        while let Some(query) = self.waiting.pop() {
            if self.task.is_responsible_for(query) {
                return Some(query);
            }
        }
        None
    }
}

impl<'a> BestFirstSearch<'a> {
    fn new(task: &'a Task<'a>, query: usize) -> Option<Self> {
        let net = task.net();
        let asked = &task.queries()[query];
        let objective = match asked {
            Query::Reach(goal) if goal.implies_deadlock() => Objective::Deadlock(goal.clone()),
            Query::Reach(goal) => Objective::Condition(goal.with_deadlock_expanded(net)),
            Query::Maximum(places) => Objective::Maximum(places.iter().map(|&place| (place, 1)).collect()),
            _ => return None,
        };
        let mut cost = 4;
        match &objective {
            Objective::Deadlock(goal) | Objective::Condition(goal) => {
                goal.for_each_inequality(&mut |sum| cost += 2 + sum.terms.len())
            }
            Objective::Maximum(terms) => cost += terms.len(),
        }
        let tree = SearchTree::new(net, task.initial(), Monitor::new(task.initial(), [(query, asked)].into_iter()));
        let queue = BinaryHeap::from([(Reverse(0), 0)]);
        Some(BestFirstSearch { query, objective, cost, tree, queue, scratch: task.initial().clone() })
    }

    /// Expands markings until the budget or the search ends.
    fn advance(&mut self, task: &Task, stubborn: &mut StubbornSet, budget: &Budget) -> Progress {
        let mut chosen = Vec::new();
        // The state that satisfies the condition, or that has the highest sum so far.
        let mut record = None;
        while let Some((_, state)) = self.queue.pop() {
            self.tree.visit(state);
            self.tree.cursor.hits(|_| record = Some(state));
            if record.is_some() && !matches!(self.objective, Objective::Maximum(_)) {
                break;
            }

            self.choose(stubborn, &mut chosen);
            if !self.tree.affords(chosen.len() * (1 + self.cost / 256)) {
                self.report(task, record);
                return Progress::Finished;
            }

            self.scratch.clone_from(self.tree.cursor.marking());
            let queued = self.queue.len();
            if self.expand(task, &chosen).is_err() {
                self.report(task, record.take());
                let Some(()) = self.tree.widen() else { return Progress::Finished };
                self.queue = BinaryHeap::from([(Reverse(0), 0)]);
            }

            let rating = (1 + self.queue.len().saturating_sub(queued)) * self.cost + self.scratch.counts().len() / 8;
            if budget.spend(self.tree.take_work(chosen.len()) + stubborn.take_work() + rating).is_err() {
                self.report(task, record);
                return Progress::Paused;
            }
        }

        self.report(task, record);
        // After a witness has been offered, the task ignores the word that there is none.
        match self.tree.cursor.monitor.records().next() {
            Some((_, most)) => task.trust_maximum(self.query, most, Trusted::StubbornSearch),
            None => task.trust_no_witness(self.query, Trusted::StubbornSearch),
        }
        Progress::Finished
    }

    fn report(&self, task: &Task, state: Option<u32>) {
        if let Some(state) = state {
            task.report_witness(self.query, &self.tree.trace(state).into(), Technique::StubbornSearch);
        }
    }

    /// Leaves in `chosen` the enabled members of a stubborn set for the objective.
    fn choose(&self, stubborn: &mut StubbornSet, chosen: &mut Vec<TransitionId>) {
        let cursor = &self.tree.cursor;
        stubborn.clear();
        match &self.objective {
            Objective::Deadlock(_) => {
                return stubborn.smallest(cursor, |set, enough| set.close(cursor, enough), chosen);
            }
            Objective::Condition(goal) => stubborn.add_needed(cursor, goal),
            Objective::Maximum(terms) => stubborn.add_raisers(cursor, terms),
        }
        stubborn.close(cursor, cursor.enabled().len());
        // Those that joined first are the nearest to the goal, and the last one queued is taken first.
        chosen.clear();
        chosen.extend(stubborn.chosen.iter().rev());
    }

    /// Stores the successors by these transitions, and queues the new ones.
    fn expand(&mut self, task: &Task, transitions: &[TransitionId]) -> Result<(), FieldOverflow> {
        for &transition in transitions {
            let (state, is_new) = self.tree.step(transition)?;
            if is_new {
                let distance = self.distance_after(task, transition);
                self.queue.push((Reverse(distance), state));
            }
        }
        Ok(())
    }

    /// An estimate of how far the successor by `transition` is from the objective.
    fn distance_after(&mut self, task: &Task, transition: TransitionId) -> u64 {
        let effect = task.net().effect(transition);
        let here = &self.tree.cursor;
        for &(place, change) in effect {
            self.scratch[place] = here.marking()[place].saturating_add_signed(change);
        }
        let tokens = self.scratch.counts();
        let estimate = match &self.objective {
            Objective::Deadlock(goal) => distance(goal, tokens).saturating_add(here.enabled().len() as u64),
            Objective::Condition(goal) => distance(goal, tokens),
            Objective::Maximum(terms) => {
                terms.iter().fold(u64::MAX, |rest, (p, _)| rest.saturating_sub(tokens[p.index()]))
            }
        };
        for &(place, _) in effect {
            self.scratch[place] = here.marking()[place];
        }
        estimate
    }
}
