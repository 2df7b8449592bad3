//! Tarjan's search of a graph reduced by stubborn sets, for all open queries at once.
//!
//! No transition is ignored: a terminal component is widened until it fires all that is enabled at its root. By
//! Valmari's theorem the graph then keeps the dead markings, and a transition is live if and only if it fires in every
//! terminal component. A condition is kept like a transition that only reads it: a set that could spoil the condition
//! also holds what the condition needs.

use petri_net::{ArcKind, PlaceId, Table, Tokens, TransitionId};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::condition::Condition;
use crate::behaviour::explicit::{Cursor, Full, Monitor, Store, Stubborn};
use crate::behaviour::query::Query;
use crate::behaviour::run::Run;
use crate::behaviour::task::Task;
use crate::behaviour::{Answer, Method, Verdict};

const DONE: u32 = u32::MAX;

struct Frame {
    state: u32,
    /// The least state of its component that it is known to reach.
    low: u32,
    /// Whether it reaches another component.
    leaves: bool,
    /// Where its part of `to_fire` and of `undo` begins.
    to_fire: u32,
    undo: u32,
}

/// States are numbered in the order of their first visit.
#[derive(Default)]
struct Path {
    frames: Vec<Frame>,
    trace: Vec<TransitionId>,
    to_fire: Vec<TransitionId>,
    undo: Vec<(PlaceId, Tokens)>,
    /// The states whose component is not finished, and for each state whether it is.
    unfinished: Vec<u32>,
    finished: Vec<bool>,
    /// For each transition, one more than the last state that fired it; for each query, that satisfied it.
    fired: Vec<u32>,
    satisfied: Vec<u32>,
    hits: Vec<(usize, usize)>,
}

struct DepthFirst<'a> {
    task: &'a Task<'a>,
    cursor: Cursor<'a>,
    store: Store<'a>,
    stubborn: Stubborn<'a>,
    /// For each query, the condition to keep, and for each transition the queries that it may spoil.
    kept: Vec<Condition>,
    spoils: Table<u32>,
    only_deadlocks: bool,
    path: Path,
    chosen: Vec<TransitionId>,
    /// The transitions enabled in all markings visited, and those of them that were chosen.
    tally: (u64, u64),
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let net = task.net();
    let is_served =
        |query: &Query| matches!(query, Query::Reach(_) | Query::Maximum(_) | Query::Home(_) | Query::Live(_));
    task.open().find(|(_, query)| is_served(query))?;
    let keep = |(id, query): (usize, &Query)| match query {
        Query::Reach(goal) | Query::Home(goal) if task.is_open(id) && !goal.implies_deadlock() => goal.spelled_out(net),
        Query::Maximum(places) => Condition::at_least(places.iter().map(|&place| (place, 1)), i128::MAX / 2),
        _ => Condition::FALSE,
    };
    let kept: Vec<Condition> = task.queries().iter().enumerate().map(keep).collect();
    let mut spoiling = Vec::new();
    for (goal, query) in kept.iter().zip(0..) {
        let mut terms = Vec::new();
        goal.for_each_inequality(&mut |at_least| terms.extend(at_least.terms.iter().map(|&(p, w)| (p, w.signum()))));
        terms.sort_unstable();
        terms.dedup();
        for (place, sign) in terms {
            spoiling.extend(net.changes(place).iter().filter(|c| c.1.signum() != sign).map(|c| (c.0.index(), query)));
            spoiling.extend(net.transitions_of(place, ArcKind::Reset).iter().map(|reset| (reset.0.index(), query)));
        }
        const MOST_PAIRS: usize = 2_000_000;
        (spoiling.len() < MOST_PAIRS).then_some(())?;
    }
    let mut search = DepthFirst {
        task,
        cursor: Cursor::new(net, task.initial(), Monitor::new(task.initial(), task.open())),
        store: Store::new(net, task.initial(), task.extents()),
        stubborn: Stubborn::new(net),
        kept,
        spoils: Table::grouped(net.transition_count(), spoiling.iter().copied()),
        only_deadlocks: task.open().all(|(_, query)| matches!(query, Query::Reach(goal) if goal.implies_deadlock())),
        path: Path::default(),
        chosen: Vec::new(),
        tally: (0, 0),
    };
    search.begin();
    Some(Box::new(search))
}

impl Engine for DepthFirst<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        while !self.path.frames.is_empty() {
            if self.advance().is_err() {
                self.report();
                let Some(store) = self.store.widened(self.task.initial()) else { return Progress::Finished };
                self.store = store;
                self.begin();
            }
            let over = budget.spend(self.cursor.take_work() + self.stubborn.take_work() + self.store.cost()).is_err();
            if over || self.memory() > memory {
                self.report();
                return if over { Progress::Paused } else { Progress::OutOfMemory };
            }
        }
        self.cursor.monitor.records().for_each(|(query, most)| self.task.exactly(query, most, Method::StubbornSearch));
        for (id, query) in self.task.open() {
            if matches!(query, Query::Reach(_) | Query::Home(_) | Query::Live(_)) {
                self.task.excluded(id, Method::StubbornSearch, Vec::new());
            }
        }
        Progress::Finished
    }

    /// Where the sets leave out little, this is only a slow search of the whole graph.
    fn promise(&self) -> f64 {
        if 4 * self.tally.1 > 3 * self.tally.0 { 0.3 } else { 1.0 }
    }

    fn memory(&self) -> usize {
        let Path { frames, to_fire, undo, finished, .. } = &self.path;
        self.store.memory() + 24 * frames.len() + 4 * to_fire.len() + 16 * undo.len() + 5 * finished.len()
    }
}

impl DepthFirst<'_> {
    fn begin(&mut self) {
        let (fired, satisfied) = (vec![0; self.task.net().transition_count()], vec![0; self.kept.len()]);
        self.path = Path { fired, satisfied, ..Path::default() };
        self.cursor.move_to(self.task.initial());
        self.enter(0, 0);
    }

    fn enter(&mut self, state: u32, undo: u32) {
        let path = &mut self.path;
        path.frames.push(Frame { state, low: state, leaves: false, to_fire: path.to_fire.len() as u32, undo });
        path.unfinished.push(state);
        path.finished.push(false);
        let (queries, known) = (self.task.queries(), path.hits.len());
        self.cursor.hits(|query| match queries[query] {
            Query::Reach(_) => path.hits.push((query, path.trace.len())),
            _ => path.satisfied[query] = state + 1,
        });
        path.hits[known..].iter().for_each(|&(query, _)| self.cursor.monitor.forget(query));
        let mut chosen = std::mem::take(&mut self.chosen);
        let (cursor, watch) = (&self.cursor, (self.task, &self.kept[..], &self.spoils));
        self.stubborn.smallest(cursor, |set, enough| close(set, cursor, watch, enough), &mut chosen);
        self.tally = (self.tally.0 + cursor.enabled().len() as u64, self.tally.1 + chosen.len() as u64);
        chosen.sort_unstable();
        self.path.to_fire.extend(chosen.iter().rev());
        self.chosen = chosen;
    }

    fn advance(&mut self) -> Result<(), Full> {
        let (net, path) = (self.task.net(), &mut self.path);
        let Some(frame) = path.frames.last_mut() else { return Ok(()) };
        let more = path.to_fire.len() > frame.to_fire as usize;
        let Some(transition) = path.to_fire.pop_if(|_| more) else {
            self.leave();
            return Ok(());
        };
        let fired = &mut path.fired[transition.index()];
        *fired = (*fired).max(frame.state + 1);
        match self.store.successor(frame.state, self.cursor.marking(), transition)? {
            (seen, false) if path.finished[seen as usize] => frame.leaves = true,
            (seen, false) => frame.low = frame.low.min(seen),
            (state, true) => {
                let undo = u32::try_from(path.undo.len()).map_err(|_| Full)?;
                let resets = net.places_of(transition, ArcKind::Reset).iter().map(|reset| reset.0);
                let changed = net.effect(transition).iter().map(|change| change.0).chain(resets);
                path.undo.extend(changed.map(|place| (place, self.cursor.marking()[place])));
                path.trace.push(transition);
                self.cursor.fire(transition, 1).then_some(()).ok_or(Full)?;
                self.enter(state, undo);
            }
        }
        Ok(())
    }

    fn leave(&mut self) {
        let Some(&Frame { state, mut low, mut leaves, undo, .. }) = self.path.frames.last() else { return };
        self.report();
        if low == state {
            if !leaves && !self.only_deadlocks {
                if self.widen_if_ignoring(state) {
                    return;
                }
                self.judge_terminal(state);
            }
            let path = &mut self.path;
            while let Some(member) = path.unfinished.pop_if(|member| *member >= state) {
                path.finished[member as usize] = true;
            }
            (low, leaves) = (DONE, true);
        }
        let path = &mut self.path;
        path.frames.pop();
        path.trace.pop();
        path.undo.drain(undo as usize..).for_each(|(place, tokens)| self.cursor.set(place, tokens));
        if let Some(parent) = path.frames.last_mut() {
            parent.low = parent.low.min(low);
            parent.leaves |= leaves;
        }
    }

    /// A terminal component holds all states from its root on.
    fn widen_if_ignoring(&mut self, root: u32) -> bool {
        let ignored = self.cursor.enabled().iter().copied().filter(|t| self.path.fired[t.index()] <= root).min();
        let Some(ignored) = ignored else { return false };
        self.stubborn.clear();
        self.stubborn.add(&self.cursor, ignored);
        close(&mut self.stubborn, &self.cursor, (self.task, &self.kept, &self.spoils), self.cursor.enabled().len());
        self.path.to_fire.extend(&self.stubborn.chosen);
        true
    }

    fn judge_terminal(&self, root: u32) {
        let run = || Run::from(self.path.trace.clone());
        for (id, query) in self.task.open() {
            match query {
                Query::Home(_) if self.path.satisfied[id] <= root => {
                    self.task.found(id, &run(), Method::StubbornSearch)
                }
                Query::Live(groups) => {
                    let dead =
                        groups.iter().find(|group| group.members.iter().all(|t| self.path.fired[t.index()] <= root));
                    dead.into_iter().for_each(|group| self.task.found_dead(id, &run(), group, Method::StubbornSearch));
                }
                _ => {}
            }
        }
    }

    fn report(&mut self) {
        if let Some(&(_, end)) = self.path.hits.last() {
            let run = Run::from(self.path.trace[..end].to_vec());
            self.task.found_along(&run, &self.path.hits, Answer::new(Verdict::Yes, Method::StubbornSearch));
            self.path.hits.clear();
        }
    }
}

/// Closes a set under what the queries that it may spoil need.
fn close(set: &mut Stubborn, cursor: &Cursor, (task, kept, spoils): (&Task, &[Condition], &Table<u32>), enough: usize) {
    let (mut next, mut served) = (0, Vec::new());
    loop {
        set.close(cursor, enough);
        let Some(&member) = set.chosen.get(next).filter(|_| set.chosen.len() < enough) else { return };
        next += 1;
        for &query in spoils[member.index()].iter().filter(|&&query| task.is_open(query as usize)) {
            if let Err(at) = served.binary_search(&query) {
                served.insert(at, query);
                set.add_needed(cursor, &kept[query as usize]);
            }
        }
    }
}
