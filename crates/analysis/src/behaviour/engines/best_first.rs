//! For one query at a time: expands the marking nearest to the goal first, firing only a stubborn set that holds
//! transitions of which one must fire before the goal can hold (Schmidt). That keeps the goal reachable if it is.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use petri_net::{Marking, PlaceId, TransitionId};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::Method;
use crate::behaviour::condition::Condition;
use crate::behaviour::explicit::{Frontier, Monitor, Stubborn, distance};
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;

/// With more open queries, the others wait for one of these searches to end.
const MOST_SEARCHES: usize = 16;
const TURN: u64 = 30_000;

enum Target {
    Deadlock(Condition),
    Condition(Condition),
    Maximum(Vec<(PlaceId, i64)>),
}

struct Search<'a> {
    query: usize,
    target: Target,
    /// The work of one evaluation of the target.
    cost: usize,
    frontier: Frontier<'a>,
    /// The nearest first, and among those the newest.
    queue: BinaryHeap<(Reverse<u64>, u32)>,
    /// A copy of the marking visited, on which successors are rated.
    scratch: Marking,
}

struct BestFirst<'a> {
    task: &'a Task<'a>,
    stubborn: Stubborn<'a>,
    waiting: Vec<usize>,
    searches: VecDeque<Search<'a>>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let served = task.open().filter(|(_, query)| matches!(query, Query::Reach(_) | Query::Maximum(_)));
    let waiting: Vec<usize> = served.map(|(query, _)| query).collect();
    waiting.first()?;
    Some(Box::new(BestFirst { task, stubborn: Stubborn::new(task.net()), waiting, searches: VecDeque::new() }))
}

impl Engine for BestFirst<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let task = self.task;
        while budget.spend(1).is_ok() {
            self.searches.retain(|search| task.is_own(search.query));
            let new = std::iter::from_fn(|| (self.searches.len() < MOST_SEARCHES).then(|| self.waiting.pop())?)
                .find(|&q| task.is_own(q));
            _ = budget.spend(new.map_or(0, |_| 4 * task.net().size()));
            let Some(mut search) = new.and_then(|query| Search::new(task, query)).or_else(|| self.searches.pop_front())
            else {
                return Progress::Finished;
            };
            if search.advance(task, &mut self.stubborn, &budget.part(TURN)).is_some() {
                self.searches.push_back(search);
            }
            if self.memory() > memory {
                return Progress::OutOfMemory;
            }
        }
        Progress::Paused
    }

    fn memory(&self) -> usize {
        self.searches.iter().map(|search| search.frontier.memory() + 16 * search.queue.len()).sum()
    }
}

impl<'a> Search<'a> {
    fn new(task: &'a Task<'a>, query: usize) -> Option<Self> {
        let (net, asked) = (task.net(), &task.queries()[query]);
        let target = match asked {
            Query::Reach(goal) if goal.implies_deadlock() => Target::Deadlock(goal.clone()),
            Query::Reach(goal) => Target::Condition(goal.spelled_out(net)),
            Query::Maximum(places) => Target::Maximum(places.iter().map(|&place| (place, 1)).collect()),
            _ => return None,
        };
        let mut cost = 4;
        match &target {
            Target::Deadlock(goal) | Target::Condition(goal) => {
                goal.for_each_inequality(&mut |sum| cost += 2 + sum.terms.len())
            }
            Target::Maximum(terms) => cost += terms.len(),
        }
        let frontier = Frontier::new(net, task.initial(), Monitor::new(task.initial(), [(query, asked)].into_iter()));
        let queue = BinaryHeap::from([(Reverse(0), 0)]);
        Some(Search { query, target, cost, frontier, queue, scratch: task.initial().clone() })
    }

    /// `None` once the search is over.
    fn advance(&mut self, task: &Task, stubborn: &mut Stubborn, budget: &Budget) -> Option<()> {
        let (mut chosen, mut record) = (Vec::new(), None);
        while let Some((_, state)) = self.queue.pop() {
            self.frontier.visit(state);
            self.frontier.cursor.hits(|_| record = Some(state));
            if record.is_some() && !matches!(self.target, Target::Maximum(_)) {
                break;
            }
            self.choose(stubborn, &mut chosen);
            if !self.frontier.affords(chosen.len() * (1 + self.cost / 256)) {
                self.report(task, record);
                return None;
            }
            self.scratch.clone_from(self.frontier.cursor.marking());
            let queued = self.queue.len();
            if chosen.iter().any(|&transition| self.step(task, transition).is_none()) {
                self.report(task, record.take());
                self.frontier.widen()?;
                self.queue = BinaryHeap::from([(Reverse(0), 0)]);
            }
            let rating = (1 + self.queue.len().saturating_sub(queued)) * self.cost + self.scratch.counts().len() / 8;
            if budget.spend(self.frontier.take_work(chosen.len()) + stubborn.take_work() + rating).is_err() {
                self.report(task, record);
                return Some(());
            }
        }
        self.report(task, record);
        match self.frontier.cursor.monitor.records().next() {
            Some((_, most)) => task.exactly(self.query, most, Method::StubbornSearch),
            None => task.excluded(self.query, Method::StubbornSearch, Vec::new()),
        }
        None
    }

    fn report(&self, task: &Task, state: Option<u32>) {
        if let Some(state) = state {
            task.found(self.query, &self.frontier.trace(state).into(), Method::StubbornSearch);
        }
    }

    fn choose(&self, stubborn: &mut Stubborn, chosen: &mut Vec<TransitionId>) {
        let cursor = &self.frontier.cursor;
        stubborn.clear();
        match &self.target {
            Target::Deadlock(_) => return stubborn.smallest(cursor, |set, enough| set.close(cursor, enough), chosen),
            Target::Condition(goal) => stubborn.add_needed(cursor, goal),
            Target::Maximum(terms) => stubborn.add_raisers(cursor, terms),
        }
        stubborn.close(cursor, cursor.enabled().len());
        // Those that joined first are the nearest to the goal, and the last one queued is taken first.
        chosen.clear();
        chosen.extend(stubborn.chosen.iter().rev());
    }

    fn step(&mut self, task: &Task, transition: TransitionId) -> Option<()> {
        let (state, new) = self.frontier.step(transition).ok()?;
        if new {
            let (effect, here) = (task.net().effect(transition), &self.frontier.cursor);
            effect.iter().for_each(|&(p, change)| self.scratch[p] = here.marking()[p].saturating_add_signed(change));
            let tokens = self.scratch.counts();
            let remoteness = match &self.target {
                Target::Deadlock(goal) => distance(goal, tokens).saturating_add(here.enabled().len() as u64),
                Target::Condition(goal) => distance(goal, tokens),
                Target::Maximum(terms) => {
                    terms.iter().fold(u64::MAX, |rest, (p, _)| rest.saturating_sub(tokens[p.index()]))
                }
            };
            effect.iter().for_each(|&(p, _)| self.scratch[p] = here.marking()[p]);
            self.queue.push((Reverse(remoteness), state));
        }
        Some(())
    }
}
