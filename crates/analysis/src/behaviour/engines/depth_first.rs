//! Depth-first search of a graph that is reduced by stubborn sets, for all open queries at once.
//!
//! Any stubborn sets keep the dead markings. For all else, no transition may be *ignored*, that is, put off for ever
//! around a cycle. So Tarjan's algorithm finds the terminal components, and each is widened until it fires all that is
//! enabled at its root. By Valmari's theorem a transition is then live if and only if it fires in every terminal
//! component.
//!
//! A condition is treated like a transition that only reads it: a set with an enabled member that could *spoil* the
//! condition, by lowering one of its sums, also holds the transitions that the condition needs. The search ends only if
//! the reduced graph is finite, and its word that there is no witness rests on trust.

use petri_net::{ArcKind, PlaceId, Table, Tokens, TransitionId};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::{Loss, Task};
use crate::behaviour::evidence::{Technique, Trusted};
use crate::behaviour::explicit::{Cursor, FieldOverflow, Monitor, Store, StubbornSet};
use crate::behaviour::questions::Query;
use petri_kernel::Condition;
use petri_kernel::FiringSequence;

/// The `low` that a finished component passes to its parent. It lowers nothing.
const DONE: u32 = u32::MAX;
/// With so many pairs of a transition and a query that it may spoil, the engine does not start. A larger value allows
/// more queries at once, and takes more memory.
const MOST_SPOILING_PAIRS: usize = 2_000_000;
/// The factor on the share of a search whose sets leave out less than a quarter of the enabled transitions. A smaller
/// value leaves more to the engines that search the whole graph faster.
const WEAK_REDUCTION_FACTOR: f64 = 0.3;

/// One state on the path from the initial marking.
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
    /// The transitions that the states on the path have still to fire.
    to_fire: Vec<TransitionId>,
    /// The counts that the steps of the trace have overwritten.
    undo: Vec<(PlaceId, Tokens)>,
    /// The states whose component is not finished, and for each state whether it is.
    unfinished: Vec<u32>,
    finished: Vec<bool>,
    /// For each transition, one more than the last state that fired it; for each query, that satisfied it.
    fired: Vec<u32>,
    satisfied: Vec<u32>,
    /// The witnesses that are not reported yet: a query, and a length of the trace.
    hits: Vec<(usize, usize)>,
}

/// The conditions that the stubborn sets must keep reachable.
struct KeptConditions {
    /// One for each query.
    conditions: Vec<Condition>,
    /// For each transition, the queries whose condition it may spoil.
    spoils: Table<u32>,
}

struct DepthFirst<'a> {
    task: &'a Task<'a>,
    cursor: Cursor<'a>,
    store: Store<'a>,
    stubborn: StubbornSet<'a>,
    kept: KeptConditions,
    /// Whether only dead markings matter, so that transitions may be ignored.
    only_deadlocks: bool,
    path: Path,
    chosen: Vec<TransitionId>,
    /// The numbers of transitions that were enabled, and that were chosen, summed over all markings visited.
    enabled_count: u64,
    chosen_count: u64,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let net = task.net();
    if !task.has_open(|query| query.is_about_a_marking() || query.is_about_recurrence()) {
        return None;
    }
    let kept = KeptConditions::new(task)?;
    let mut search = DepthFirst {
        task,
        cursor: Cursor::new(net, task.initial(), Monitor::new(task.initial(), task.open())),
        store: Store::new(net, task.initial(), task.bounds().place_ranges()),
        stubborn: StubbornSet::new(net),
        kept,
        only_deadlocks: task.open().all(|(_, query)| matches!(query, Query::Reach(goal) if goal.implies_deadlock())),
        path: Path::default(),
        chosen: Vec::new(),
        enabled_count: 0,
        chosen_count: 0,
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
            if budget.spend(self.cursor.take_work() + self.stubborn.take_work() + self.store.cost()).is_err() {
                self.report();
                return Progress::Paused;
            }
            if self.memory() > memory {
                self.report();
                return Progress::OutOfMemory;
            }
        }

        for (query, most) in self.cursor.monitor.records() {
            self.task.trust_maximum(query, most, Trusted::StubbornSearch);
        }
        for (id, query) in self.task.open() {
            if matches!(query, Query::Reach(_) | Query::Home(_) | Query::Live(_)) {
                self.task.trust_no_witness(id, Trusted::StubbornSearch);
            }
        }
        Progress::Finished
    }

    fn share_factor(&self) -> f64 {
        if 4 * self.chosen_count > 3 * self.enabled_count { WEAK_REDUCTION_FACTOR } else { 1.0 }
    }

    fn memory(&self) -> usize {
        let Path { frames, to_fire, undo, finished, .. } = &self.path;
        self.store.memory() + 24 * frames.len() + 4 * to_fire.len() + 16 * undo.len() + 5 * finished.len()
    }
}

impl DepthFirst<'_> {
    fn begin(&mut self) {
        let fired = vec![0; self.task.net().transition_count()];
        let satisfied = vec![0; self.kept.conditions.len()];
        self.path = Path { fired, satisfied, ..Path::default() };
        self.cursor.move_to(self.task.initial());
        self.enter(0, 0);
    }

    /// Puts the new state at which the cursor stands on the path, and chooses what to fire from it.
    fn enter(&mut self, state: u32, undo: u32) {
        let path = &mut self.path;
        path.frames.push(Frame { state, low: state, leaves: false, to_fire: path.to_fire.len() as u32, undo });
        path.unfinished.push(state);
        path.finished.push(false);

        let queries = self.task.queries();
        let known = path.hits.len();
        self.cursor.hits(|query| match queries[query] {
            Query::Reach(_) => path.hits.push((query, path.trace.len())),
            _ => path.satisfied[query] = state + 1,
        });
        for &(query, _) in &path.hits[known..] {
            self.cursor.monitor.forget(query);
        }

        let mut chosen = std::mem::take(&mut self.chosen);
        let cursor = &self.cursor;
        self.stubborn.smallest(cursor, |set, enough| self.kept.close(self.task, set, cursor, enough), &mut chosen);
        self.enabled_count += cursor.enabled().len() as u64;
        self.chosen_count += chosen.len() as u64;
        chosen.sort_unstable();
        self.path.to_fire.extend(chosen.iter().rev());
        self.chosen = chosen;
    }

    /// Fires the next transition of the last state on the path, or leaves that state if it has none.
    fn advance(&mut self) -> Result<(), FieldOverflow> {
        let net = self.task.net();
        let path = &mut self.path;
        let Some(frame) = path.frames.last_mut() else { return Ok(()) };
        let has_more = path.to_fire.len() > frame.to_fire as usize;
        let next = if has_more { path.to_fire.pop() } else { None };
        let Some(transition) = next else {
            self.leave();
            return Ok(());
        };

        let fired = &mut path.fired[transition.index()];
        *fired = (*fired).max(frame.state + 1);
        match self.store.successor(frame.state, self.cursor.marking(), transition)? {
            (seen, false) if path.finished[seen as usize] => frame.leaves = true,
            (seen, false) => frame.low = frame.low.min(seen),
            (state, true) => {
                let undo = u32::try_from(path.undo.len()).map_err(|_| FieldOverflow)?;
                let resets = net.places_of(transition, ArcKind::Reset).iter().map(|&(place, _)| place);
                let changed = net.effect(transition).iter().map(|&(place, _)| place).chain(resets);
                path.undo.extend(changed.map(|place| (place, self.cursor.marking()[place])));
                path.trace.push(transition);
                let has_fired = self.cursor.fire(transition, 1);
                if !has_fired {
                    return Err(FieldOverflow);
                }
                self.enter(state, undo);
            }
        }
        Ok(())
    }

    /// Takes the last state off the path. If it is the root of a component, that component is finished, unless it must
    /// be widened first.
    fn leave(&mut self) {
        let Some(&Frame { state, mut low, mut leaves, undo, .. }) = self.path.frames.last() else { return };
        self.report();
        if low == state {
            if !leaves && !self.only_deadlocks {
                let has_widened = self.widen_if_ignoring(state);
                if has_widened {
                    return;
                }
                self.judge_terminal(state);
            }
            let path = &mut self.path;
            while let Some(member) = path.unfinished.pop_if(|member| *member >= state) {
                path.finished[member as usize] = true;
            }
            low = DONE;
            leaves = true;
        }

        let path = &mut self.path;
        path.frames.pop();
        path.trace.pop();
        for (place, tokens) in path.undo.drain(undo as usize..) {
            self.cursor.set(place, tokens);
        }
        if let Some(parent) = path.frames.last_mut() {
            parent.low = parent.low.min(low);
            parent.leaves |= leaves;
        }
    }

    /// If a transition is enabled at the root of a terminal component and never fires in it, adds a stubborn set around
    /// it to what the root must fire. Such a component holds all states from its root on.
    fn widen_if_ignoring(&mut self, root: u32) -> bool {
        let ignored = self.cursor.enabled().iter().copied().filter(|t| self.path.fired[t.index()] <= root).min();
        let Some(ignored) = ignored else { return false };
        self.stubborn.clear();
        self.stubborn.add(&self.cursor, ignored);
        self.kept.close(self.task, &mut self.stubborn, &self.cursor, self.cursor.enabled().len());
        self.path.to_fire.extend(&self.stubborn.chosen);
        true
    }

    /// Reports each target that the terminal component with this root never meets.
    fn judge_terminal(&self, root: u32) {
        let run = || FiringSequence::from(self.path.trace.clone());
        let loss = Loss::Trusted { trusted: Trusted::StubbornSearch, shortest: false };
        for (id, query) in self.task.open() {
            match query {
                Query::Home(_) if self.path.satisfied[id] <= root => self.task.report_loss(id, None, &run(), loss),
                Query::Live(groups) => {
                    let dead =
                        groups.iter().find(|group| group.members.iter().all(|t| self.path.fired[t.index()] <= root));
                    if dead.is_some() {
                        self.task.report_loss(id, dead, &run(), loss);
                    }
                }
                _ => {}
            }
        }
    }

    fn report(&mut self) {
        if let Some(&(_, end)) = self.path.hits.last() {
            let run = FiringSequence::from(self.path.trace[..end].to_vec());
            self.task.report_witnesses(&run, &self.path.hits, Technique::StubbornSearch);
            self.path.hits.clear();
        }
    }
}

impl KeptConditions {
    /// `None` where the queries are too many or too large.
    fn new(task: &Task) -> Option<Self> {
        let net = task.net();
        let keep = |(id, query): (usize, &Query)| match query {
            Query::Reach(goal) | Query::Home(goal) if task.is_open(id) && !goal.implies_deadlock() => {
                goal.with_deadlock_expanded(net)
            }
            // A sum that is never reached keeps every value on the way to it.
            Query::Maximum(places) => Condition::at_least(places.iter().map(|&place| (place, 1)), i128::MAX / 2),
            _ => Condition::FALSE,
        };
        let conditions: Vec<Condition> = task.queries().iter().enumerate().map(keep).collect();

        let mut spoiling = Vec::new();
        for (goal, query) in conditions.iter().zip(0..) {
            let mut terms = Vec::new();
            goal.for_each_inequality(&mut |at_least| {
                terms.extend(at_least.terms.iter().map(|&(p, w)| (p, w.signum())))
            });
            terms.sort_unstable();
            terms.dedup();
            for (place, sign) in terms {
                for &(transition, change) in net.changes(place) {
                    if change.signum() != sign {
                        spoiling.push((transition.index(), query));
                    }
                }
                for &(transition, _) in net.transitions_of(place, ArcKind::Reset) {
                    spoiling.push((transition.index(), query));
                }
            }
            if spoiling.len() >= MOST_SPOILING_PAIRS {
                return None;
            }
        }
        Some(KeptConditions { conditions, spoils: Table::grouped(net.transition_count(), spoiling.iter().copied()) })
    }

    /// Like [`StubbornSet::close`], but each enabled member also brings in what the conditions that it may spoil need.
    fn close(&self, task: &Task, set: &mut StubbornSet, cursor: &Cursor, enough: usize) {
        let mut next = 0;
        let mut served = Vec::new();
        loop {
            set.close(cursor, enough);
            if set.chosen.len() >= enough {
                return;
            }
            let Some(&member) = set.chosen.get(next) else { return };
            next += 1;
            for &query in self.spoils[member.index()].iter().filter(|&&query| task.is_open(query as usize)) {
                if let Err(at) = served.binary_search(&query) {
                    served.insert(at, query);
                    set.add_needed(cursor, &self.conditions[query as usize]);
                }
            }
        }
    }
}
