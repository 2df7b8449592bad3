//! Evaluates a formula of CTL locally: at the initial marking, and at others only as far as that needs.
//!
//! Negation turns each `A` into an `E`, so there is just one kind of search: a depth-first one for a path that stays
//! where one operand holds. `E(f U g)` needs it to reach `g`. `E(f R g)` needs it to reach `f`, a dead marking or a
//! cycle. The search keeps its strongly connected components (Gabow). When it finds a path, the formula holds at all
//! markings of the open components, since they all lead to that path. When it leaves a component, the formula fails
//! there. Both results are kept for later searches, as in the algorithm of Vergauwen and Lewi.
//!
//! An operand may itself need a search, which may never end. So each gets an allowance of work, and without a result it
//! is unknown. A path never rests on an unknown value, and a component that has met one is *in doubt*, and is not
//! taken to fail. The engine makes many short attempts with random allowances and biases, and now and then one in which
//! nothing is limited. They all share their results. Now and then the [`Horizon`] of a marking shows that no goal lies
//! behind it.

mod horizon;
mod paths;

use std::ops::Range;

use fastrand::Rng;
use horizon::Horizon;
use rustc_hash::FxHashMap;

use super::bias::Bias;
use super::graph::{Graph, Labels, MarkingId};
use super::{Engine, SharedDiagram};
use crate::Budget;
use crate::behaviour::evidence::Trusted;
use crate::behaviour::temporal::logic::{Id, Node, Paths};
use crate::behaviour::temporal::task::{Finding, Task, Value};
use crate::diagrams::Stop;

/// The labels of markings, for one formula. One from [`OPEN`] on is an index into [`Search::open`].
const UNKNOWN: u32 = 0;
const HOLDS: u32 = 1;
const FAILS: u32 = 2;
const IN_DOUBT: u32 = 3;
const OPEN: u32 = 4;

/// The work of the shortest attempt. Every second attempt may take twice as much, every fourth four times, and so on.
const SHORTEST_ATTEMPT: u64 = 30_000;
/// An attempt draws one of these as the least allowance of an operand, which doubles in the same way.
const ALLOWANCES: [u64; 5] = [1, 30, 300, 3_000, 30_000];
/// An attempt draws one of these as the length of the longest path of each search.
const DEPTHS: [usize; 8] = [3, 8, 30, 200, usize::MAX, usize::MAX, usize::MAX, usize::MAX];

/// The engine gives up if its memory is full within so many attempts.
const FEWEST_ATTEMPTS: u64 = 8;
/// A horizon costs about the size of the net. While they show nothing, the work between two of them grows up to this
/// many times as much. A larger value wastes less where they never help, and is slower to find that they do.
const RAREST_HORIZON: u64 = 32;

pub(in crate::behaviour::temporal) struct Local<'a> {
    task: &'a Task,
    graph: Graph<'a>,
    /// For each formula that is a condition or has an `E` in front, its value at each marking.
    labels: Vec<Labels>,
    label_bytes: usize,
    /// For each formula that is searched for, its guide.
    guides: FxHashMap<Id, Guide>,
    rng: Rng,
    /// All work so far. A limit is a value of this.
    spent: u64,
    attempts: u64,
    /// Whether this attempt limits nothing.
    is_thorough: bool,
    /// The value of `spent` at which the next horizon is due, and the wait before it, in sizes of the net.
    next_horizon: u64,
    horizon_wait: u64,
    memory: usize,
    /// Why this attempt has ended early. From then on every value that is not known yet is unknown.
    stop: Option<Stop>,
}

/// How the searches for one formula go in one attempt.
struct Guide {
    attempt: u64,
    bias: Bias,
    depth: usize,
    allowance: u64,
    calls: u64,
}

/// What a path must do, to show that a formula holds.
#[derive(Clone, Copy)]
struct Quest {
    formula: Id,
    /// This must hold on the way.
    held: Id,
    goal: Id,
    /// Whether `held` must also hold at the goal, and a path that never reaches the goal will do.
    is_release: bool,
}

/// What one marking means to a search.
enum Visit {
    Found,
    Blocked,
    Unknown,
    /// The search goes on to its successors. The marking may also be a goal, unless `is_certain`.
    Passes {
        is_certain: bool,
    },
}

struct Frame {
    marking: MarkingId,
    /// Its edges are taken in a circle from the one at `offset`.
    edges: Range<u32>,
    offset: u32,
    taken: u32,
}

#[derive(Default)]
struct Search {
    path: Vec<Frame>,
    /// The markings of the components that have not been left.
    open: Vec<MarkingId>,
    /// For each such component, the index of its first marking in `open`, and whether it is in doubt.
    roots: Vec<(u32, bool)>,
    /// The markings that are labelled as in doubt until the search ends.
    doubted: Vec<MarkingId>,
}

impl Search {
    fn doubt(&mut self) {
        if let Some((_, is_in_doubt)) = self.roots.last_mut() {
            *is_in_doubt = true;
        }
    }

    /// An edge leads back to the marking at this index of `open`.
    fn merge(&mut self, index: u32) {
        while let Some((_, is_in_doubt)) = self.roots.pop_if(|(first, _)| *first > index) {
            if is_in_doubt {
                self.doubt();
            }
        }
    }
}

pub(super) fn start<'a>(task: &'a Task, _: &SharedDiagram) -> Option<Box<dyn Engine + 'a>> {
    Some(Box::new(Local::new(task)))
}

impl<'a> Local<'a> {
    pub(in crate::behaviour::temporal) fn new(task: &'a Task) -> Self {
        Local {
            task,
            graph: Graph::new(task),
            labels: vec![Labels::default(); task.formulas.len()],
            label_bytes: 0,
            guides: FxHashMap::default(),
            rng: Rng::with_seed(3),
            spent: 0,
            attempts: 0,
            is_thorough: false,
            next_horizon: 0,
            horizon_wait: 1,
            memory: task.model.options.memory / 2,
            stop: None,
        }
    }

    /// Makes attempts until one gives the value, or the budget or the memory ends.
    pub(in crate::behaviour::temporal) fn decide(
        &mut self,
        id: Id,
        marking: MarkingId,
        budget: &Budget,
    ) -> Option<bool> {
        self.stop = None;
        while self.stop.is_none() {
            if let Some(value) = self.attempt(id, marking, budget) {
                return Some(value);
            }
        }
        self.known(id, marking)
    }

    fn attempt(&mut self, id: Id, marking: MarkingId, budget: &Budget) -> Option<bool> {
        self.attempts += 1;
        let doublings = self.attempts.trailing_zeros().min(40);
        // The longest attempt so far is thorough, and so is one in four of the others.
        self.is_thorough = self.attempts.is_power_of_two() && self.attempts > 1 || self.rng.usize(..4) == 0;
        let length = if self.attempts.is_power_of_two() { 2 * SHORTEST_ATTEMPT } else { SHORTEST_ATTEMPT };
        let limit = self.spent.saturating_add(length << doublings);
        self.value(id, marking, limit, budget)
    }

    /// Charges the work so far, and says whether more may be done within the limit.
    #[inline]
    fn may_go_on(&mut self, limit: u64, budget: &Budget) -> bool {
        let work = self.graph.take_work();
        self.spent += work as u64;
        if budget.spend(work).is_err() {
            self.stop.get_or_insert(Stop::Paused);
        } else if self.graph.exceeds(2 * self.label_bytes, self.memory) {
            self.stop = Some(Stop::OutOfMemory);
        }
        self.stop.is_none() && self.spent < limit
    }

    /// The limit for the first of so many parts that share what is left.
    fn share(&self, limit: u64, parts: usize) -> u64 {
        if self.is_thorough { limit } else { self.spent + limit.saturating_sub(self.spent) / parts as u64 }
    }

    fn set(&mut self, id: Id, marking: MarkingId, label: u32) {
        self.label_bytes += self.labels[id.index()].set(marking, label);
    }

    fn known(&self, id: Id, marking: MarkingId) -> Option<bool> {
        match (self.labels[id.index()].get(marking), self.labels[(!id).index()].get(marking)) {
            (HOLDS, _) | (_, FAILS) => Some(true),
            (FAILS, _) | (_, HOLDS) => Some(false),
            _ => id.value(),
        }
    }

    /// Past the limit it still looks at this one marking.
    fn value(&mut self, id: Id, marking: MarkingId, limit: u64, budget: &Budget) -> Option<bool> {
        if let Some(value) = self.known(id, marking) {
            return Some(value);
        }
        let formulas = &self.task.formulas;
        let value = match *formulas.node(id) {
            Node::And(ref parts) if formulas.traits(id).is_temporal => self.all(parts, marking, limit, budget)?,
            Node::Or(_) if formulas.traits(id).is_temporal => return self.negation(id, marking, limit, budget),
            Node::Literal(..) | Node::And(_) | Node::Or(_) => self.graph.holds(id, marking, None),
            Node::Next(Paths::Exists, inner) => self.some_successor(inner, marking, limit, budget)?,
            Node::Until(Paths::Exists, ..) | Node::Release(Paths::Exists, ..) => {
                return self.search(self.quest(id)?, marking, limit, budget);
            }
            Node::Next(Paths::All, _) | Node::Until(Paths::All, ..) | Node::Release(Paths::All, ..) => {
                return self.negation(id, marking, limit, budget);
            }
            Node::Next(Paths::Run, _) | Node::Until(Paths::Run, ..) | Node::Release(Paths::Run, ..) => return None,
        };
        self.set(id, marking, if value { HOLDS } else { FAILS });
        Some(value)
    }

    fn negation(&mut self, id: Id, marking: MarkingId, limit: u64, budget: &Budget) -> Option<bool> {
        Some(!self.value(!id, marking, limit, budget)?)
    }

    /// Takes a look at each part, and only then searches for those that are still unknown.
    fn all(&mut self, parts: &[Id], marking: MarkingId, limit: u64, budget: &Budget) -> Option<bool> {
        let mut unknown = Vec::new();
        for &part in parts {
            match self.value(part, marking, 0, budget) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => unknown.push(part),
            }
        }
        self.rng.shuffle(&mut unknown);
        let mut all = Some(true);
        while let Some(part) = unknown.pop() {
            if !self.may_go_on(limit, budget) {
                return None;
            }
            match self.value(part, marking, self.share(limit, unknown.len() + 1), budget) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => all = None,
            }
        }
        all
    }

    fn some_successor(&mut self, inner: Id, marking: MarkingId, limit: u64, budget: &Budget) -> Option<bool> {
        if self.graph.cursor_at(marking).enabled().is_empty() {
            return Some(false);
        }
        if !self.may_go_on(limit, budget) {
            return None;
        }
        let edges = self.graph.edges(marking);
        let count = edges.len() as u32;
        let offset = self.rng.u32(..count);
        // One successor may be enough, so some attempts give most of the work to a few.
        let most_parts = if self.rng.bool() { 3 } else { usize::MAX };
        let mut any = Some(false);
        for taken in 0..count {
            let target = self.target(marking, edges.start + (offset + taken) % count)?;
            if self.known(inner, target).is_none() && !self.may_go_on(limit, budget) {
                return None;
            }
            match self.value(inner, target, self.share(limit, most_parts.min((count - taken) as usize)), budget) {
                Some(true) => return Some(true),
                Some(false) => {}
                None => any = None,
            }
        }
        any
    }

    fn target(&mut self, marking: MarkingId, edge: u32) -> Option<MarkingId> {
        self.graph.target(marking, edge).map_err(|stop| self.stop = Some(stop)).ok()
    }

    fn quest(&self, formula: Id) -> Option<Quest> {
        match *self.task.formulas.node(formula) {
            Node::Until(Paths::Exists, held, goal) => Some(Quest { formula, held, goal, is_release: false }),
            Node::Release(Paths::Exists, goal, held) => Some(Quest { formula, held, goal, is_release: true }),
            _ => None,
        }
    }

    fn guide(&mut self, formula: Id) -> &mut Guide {
        let guide = self.guides.entry(formula).or_insert_with(|| Guide {
            attempt: 0,
            bias: Bias::new(self.rng.u64(..)),
            depth: 0,
            allowance: 0,
            calls: 0,
        });
        if guide.attempt != self.attempts {
            guide.attempt = self.attempts;
            guide.bias.change(self.task, formula);
            guide.depth = if self.is_thorough { usize::MAX } else { DEPTHS[self.rng.usize(..DEPTHS.len())] };
            guide.allowance = ALLOWANCES[self.rng.usize(..ALLOWANCES.len())];
            guide.calls = 0;
        }
        guide
    }

    fn is_beyond_horizon(&mut self, goal: Id, marking: MarkingId) -> bool {
        if self.spent < self.next_horizon {
            return false;
        }
        let (net, formulas) = (&self.task.model.net, &self.task.formulas);
        let is_beyond = !Horizon::new(net, self.graph.cursor_at(marking).marking()).may_hold(formulas, goal);
        let cost = net.size() + formulas.traits(goal).size as usize;
        self.graph.charge(cost);
        self.horizon_wait = if is_beyond { 0 } else { (self.horizon_wait + 1).min(RAREST_HORIZON) };
        self.next_horizon = self.spent + self.horizon_wait * cost as u64;
        is_beyond
    }

    fn visit(&mut self, quest: Quest, marking: MarkingId, limit: u64, budget: &Budget) -> Visit {
        if !quest.is_release && limit > self.spent && self.is_beyond_horizon(quest.goal, marking) {
            return Visit::Blocked;
        }
        let mut goal = self.value(quest.goal, marking, 0, budget);
        let mut held = self.value(quest.held, marking, 0, budget);
        let is_settled = if quest.is_release { held == Some(false) } else { goal == Some(true) };
        if !is_settled && (goal.is_none() || held.is_none()) && self.may_go_on(limit, budget) {
            if goal.is_none() {
                let guide = self.guide(quest.formula);
                guide.calls += 1;
                let allowance = guide.allowance << guide.calls.trailing_zeros().min(30);
                // Where the path cannot go on, the goal is all that is left to hope for.
                let is_last_hope = self.is_thorough || held == Some(false);
                let most = if is_last_hope { u64::MAX } else { self.spent + allowance };
                goal = self.value(quest.goal, marking, self.share(limit, 2).min(most), budget);
            }
            if held.is_none() && (quest.is_release || goal != Some(true)) {
                held = self.value(quest.held, marking, self.share(limit, 3), budget);
            }
        }

        match (held, goal) {
            (_, Some(true)) if !quest.is_release => Visit::Found,
            (Some(true), Some(true)) => Visit::Found,
            (Some(true), _) if quest.is_release && self.graph.cursor_at(marking).enabled().is_empty() => Visit::Found,
            (Some(true), _) => Visit::Passes { is_certain: goal.is_some() },
            (Some(false), _) if quest.is_release || goal.is_some() => Visit::Blocked,
            _ => Visit::Unknown,
        }
    }

    fn search(&mut self, quest: Quest, start: MarkingId, limit: u64, budget: &Budget) -> Option<bool> {
        let mut search = Search::default();
        let is_found = self.explore(quest, &mut search, start, limit, budget);
        for marking in search.open {
            self.set(quest.formula, marking, if is_found { HOLDS } else { UNKNOWN });
        }
        for marking in search.doubted {
            self.set(quest.formula, marking, UNKNOWN);
        }
        self.known(quest.formula, start)
    }

    /// Whether it has found a path.
    fn explore(&mut self, quest: Quest, search: &mut Search, start: MarkingId, limit: u64, budget: &Budget) -> bool {
        let mut next = Some(start);
        loop {
            if let Some(marking) = next.take() {
                match self.labels[quest.formula.index()].get(marking) {
                    HOLDS => return true,
                    FAILS => {}
                    IN_DOUBT => search.doubt(),
                    UNKNOWN if self.enter(quest, search, marking, limit, budget) => return true,
                    UNKNOWN => {}
                    _ if quest.is_release => return true,
                    label => search.merge(label - OPEN),
                }
            }
            let Some(frame) = search.path.last_mut() else { return false };
            let (marking, count) = (frame.marking, frame.edges.len() as u32);
            if frame.taken == count {
                search.path.pop();
                self.leave(quest, search, marking);
                continue;
            }
            if !self.may_go_on(limit, budget) {
                return false;
            }
            next = self.target(marking, frame.edges.start + (frame.offset + frame.taken) % count);
            frame.taken += 1;
            if next.is_none() {
                return false;
            }
        }
    }

    /// Whether the marking ends a path that is looked for.
    fn enter(&mut self, quest: Quest, search: &mut Search, marking: MarkingId, limit: u64, budget: &Budget) -> bool {
        let is_certain = match self.visit(quest, marking, limit, budget) {
            Visit::Found => {
                self.set(quest.formula, marking, HOLDS);
                return true;
            }
            Visit::Blocked => {
                self.set(quest.formula, marking, FAILS);
                return false;
            }
            Visit::Passes { is_certain } if limit > 0 && search.path.len() < self.guide(quest.formula).depth => {
                is_certain
            }
            Visit::Passes { .. } | Visit::Unknown => {
                if !search.path.is_empty() {
                    self.set(quest.formula, marking, IN_DOUBT);
                    search.doubted.push(marking);
                    search.doubt();
                }
                return false;
            }
        };

        let index = search.open.len() as u32;
        self.set(quest.formula, marking, OPEN + index);
        search.open.push(marking);
        search.roots.push((index, !is_certain));
        let edges = self.graph.edges(marking);
        let mut offset = 0;
        if let Some(guide) = self.guides.get_mut(&quest.formula)
            && !edges.is_empty()
        {
            offset = guide.bias.choose(self.graph.steps(edges.clone())) as u32;
            self.graph.charge(std::mem::take(&mut guide.bias.work) + 10);
        }
        search.path.push(Frame { marking, edges, offset, taken: 0 });
        false
    }

    fn leave(&mut self, quest: Quest, search: &mut Search, marking: MarkingId) {
        let index = self.labels[quest.formula.index()].get(marking) - OPEN;
        let Some((_, is_in_doubt)) = search.roots.pop_if(|(first, _)| *first == index) else { return };
        for member in search.open.drain(index as usize..) {
            self.set(quest.formula, member, if is_in_doubt { IN_DOUBT } else { FAILS });
            if is_in_doubt {
                search.doubted.push(member);
            }
        }
        if is_in_doubt {
            search.doubt();
        }
    }

    /// A part of the root, outside all temporal operators, whose value at the initial marking is known.
    fn known_part(&self) -> Option<(Id, bool)> {
        let formulas = &self.task.formulas;
        let mut pending = vec![self.task.root];
        while let Some(id) = pending.pop() {
            if let Some(value) = self.known(id, 0) {
                return Some((id, value));
            }
            if let Node::And(parts) | Node::Or(parts) = formulas.node(id) {
                pending.extend(parts.iter().filter(|&&part| formulas.traits(part).is_temporal));
            }
        }
        None
    }
}

impl Engine for Local<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Result<Finding, Stop> {
        self.memory = memory;
        self.decide(self.task.root, 0, budget);
        match self.known_part() {
            Some((formula, holds)) if formula == self.task.root || self.task.reports_parts => {
                let trace = self.witness(if holds { formula } else { !formula });
                Ok(Finding::Value(Value { formula, holds, trusted: Trusted::Search, trace }))
            }
            // What it has stored only saves work, so it can forget that if a fresh start leaves room for an attempt.
            _ if self.stop == Some(Stop::OutOfMemory) && self.attempts > FEWEST_ATTEMPTS => {
                *self = Local { rng: self.rng.fork(), ..Local::new(self.task) };
                Err(Stop::Paused)
            }
            _ => Err(self.stop.unwrap_or(Stop::Paused)),
        }
    }

    fn memory(&self) -> usize {
        let guides: usize = self.guides.values().map(|guide| guide.bias.memory()).sum();
        self.graph.memory() + self.label_bytes + guides
    }
}
