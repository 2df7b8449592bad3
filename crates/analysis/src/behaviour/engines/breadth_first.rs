//! Breadth-first search of the whole marking graph.
//!
//! Markings are visited in the order of their distance from the start, so each trace is a shortest one. If the graph is
//! finite and fits the memory, the search ends, and settles every query but [`Query::Avoid`]. For liveness and home
//! conditions it keeps the edges, and searches them backwards for a marking that cannot reach the target.
//!
//! At the end the kernel checks the markings as a closed set, if that is cheap enough. All else rests on trust.

use petri_kernel::{Certificate, ClosedSet, Reading, Rejection};
use petri_net::{Table, TransitionId};
use rustc_hash::FxHashMap;

use super::{Engine, Progress};
use crate::behaviour::board::{Loss, Task};
use crate::behaviour::evidence::{StateCount, Technique, Trusted};
use crate::behaviour::explicit::{FieldOverflow, Monitor, SearchTree, group_that_dies};
use crate::behaviour::questions::{Group, Query};
use crate::{Budget, Exhausted};

/// The kernel checks a whole graph more slowly than the search builds it. It gets this much work, unless only a
/// certificate will do. A larger value makes the verdicts on larger graphs checked, and later.
const CHECKING_WORK: u64 = 500_000;
/// Where each expanded marking adds fewer new ones than this, the widest layer is near or past. A higher value bets on
/// the end sooner, and more often wrongly.
const SLOW_GROWTH: f64 = 1.25;
/// The factor on the share of a search that is near its end. A larger value ends it sooner, at the cost of the other
/// engines.
const NEAR_END_FACTOR: f64 = 8.0;

struct BreadthFirst<'a> {
    task: &'a Task<'a>,
    tree: SearchTree<'a>,
    /// The first state that is not expanded yet.
    next: u32,
    edge_count: u64,
    /// The numbers of markings expanded and found when the last slice began.
    expanded_before: u32,
    found_before: usize,
    /// Kept only for liveness and home markings.
    edges: Option<Table<(u32, TransitionId)>>,
    /// Each [`Query::Home`] with each state that satisfies its condition.
    targets: Vec<(usize, u32)>,
    /// For each [`Query::Maximum`], the marking with the most tokens so far.
    fullest: FxHashMap<usize, u32>,
    /// The edges by their target, once the graph is whole.
    sources: Option<Table<u32>>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    if !task.has_open(|query| !matches!(query, Query::Avoid { .. })) {
        return None;
    }
    let needs_edges = task.has_open(Query::is_about_recurrence);
    Some(Box::new(BreadthFirst {
        task,
        tree: SearchTree::new(task.net(), task.initial(), Monitor::new(task.initial(), task.open())),
        next: 0,
        edge_count: 0,
        expanded_before: 0,
        found_before: 0,
        edges: if needs_edges { Some(Table::default()) } else { None },
        targets: Vec::new(),
        fullest: FxHashMap::default(),
        sources: None,
    }))
}

impl Engine for BreadthFirst<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let (mut enabled, mut row, mut hits) = (Vec::new(), Vec::new(), Vec::new());
        self.expanded_before = self.next;
        self.found_before = self.tree.len();
        while (self.next as usize) < self.tree.len() {
            self.tree.visit(self.next);
            self.tree.cursor.hits(|query| hits.push(query));
            for query in hits.drain(..) {
                self.hit(query);
            }

            self.tree.cursor.enabled().clone_into(&mut enabled);
            if !self.tree.affords(enabled.len()) {
                return Progress::OutOfMemory;
            }
            enabled.sort_unstable();
            if self.expand(&enabled, &mut row).is_err() {
                let Some(()) = self.tree.widen() else { return Progress::Finished };
                self.forget_graph();
                continue;
            }
            self.next += 1;
            self.edge_count += row.len() as u64;
            if let Some(edges) = &mut self.edges {
                edges.push_row(row.iter().copied());
            }

            let has_too_many_edges = self.edges.is_some() && self.edge_count > u64::from(u32::MAX / 2);
            if self.memory() > memory || has_too_many_edges {
                return Progress::OutOfMemory;
            }
            if budget.spend(self.tree.take_work(row.len())).is_err() {
                return Progress::Paused;
            }
        }
        match self.conclude(budget, memory) {
            Ok(()) => Progress::Finished,
            Err(Exhausted) => Progress::Paused,
        }
    }

    fn share_factor(&self) -> f64 {
        let found = self.tree.len().saturating_sub(self.found_before);
        let expanded = self.next.saturating_sub(self.expanded_before).max(1);
        let growth = found as f64 / f64::from(expanded);
        if self.task.bounds().all_known() && growth < SLOW_GROWTH { NEAR_END_FACTOR } else { 1.0 }
    }

    fn memory(&self) -> usize {
        let edges = self.edges.as_ref().map_or(0, |edges| 12 * edges.items().len() + 24 * edges.row_count());
        self.tree.memory() + edges + 16 * self.targets.len()
    }
}

impl BreadthFirst<'_> {
    /// Stores the successors of the marking visited, and leaves the edges to them in `row`.
    #[inline]
    fn expand(&mut self, enabled: &[TransitionId], row: &mut Vec<(u32, TransitionId)>) -> Result<(), FieldOverflow> {
        row.clear();
        for &transition in enabled {
            let (state, _) = self.tree.step(transition)?;
            row.push((state, transition));
        }
        Ok(())
    }

    /// For a new start with wider counts, which numbers the markings as before.
    fn forget_graph(&mut self) {
        self.next = 0;
        self.edge_count = 0;
        if let Some(edges) = &mut self.edges {
            *edges = Table::default();
        }
        self.targets.clear();
    }

    /// The marking visited satisfies the query's condition, or breaks its record.
    fn hit(&mut self, query: usize) {
        match &self.task.queries()[query] {
            Query::Home(_) if self.task.is_open(query) => self.targets.push((query, self.next)),
            Query::Maximum(_) => {
                self.fullest.insert(query, self.next);
            }
            _ => {
                self.tree.cursor.monitor.forget(query);
                if self.task.is_open(query) {
                    self.task.report_shortest_witness(query, &self.tree.trace(self.next).into(), Technique::Search);
                }
            }
        }
    }

    fn report_loss(&self, query: usize, state: u32, dead: Option<&Group>) {
        let loss = Loss::Trusted { trusted: Trusted::Search, shortest: true };
        self.task.report_loss(query, dead, &self.tree.trace(state).into(), loss);
    }

    /// Has the kernel check the markings as a closed set, and settles what that settles. Says whether the set may be
    /// believed: it may if it is too large to check, but not if the kernel rejects it.
    fn certify(&mut self, memory: usize) -> bool {
        let task = self.task;
        if !task.has_open(|query| matches!(query, Query::Reach(_)) || query.summed_places(task.net()).is_some()) {
            return true;
        }

        let work = if task.needs_certificates() { u64::MAX } else { CHECKING_WORK };
        let room = memory.saturating_sub(self.memory());
        let check = task.with_budget(work, |budget| {
            let members = self.tree.markings(room / 2, budget).map_err(|Exhausted| Rejection::Interrupted)?;
            ClosedSet::new(task.checker(), Reading::Exact, members, budget)
        });
        let is_invalid = matches!(check, Err(Rejection::Invalid(_)));
        let Some(set) = task.verify(Technique::Search, |_| check) else { return !is_invalid };

        let certificate = Certificate::ClosedSet(&set);
        let technique = Technique::Search;
        for (query, most) in self.tree.cursor.monitor.records() {
            if task.interval(query).reached < most {
                task.report_witness(query, &self.tree.trace(self.fullest[&query]).into(), technique);
            }
            task.report_upper_bound(query, most, certificate, technique, Vec::new());
        }
        for (id, query) in task.open() {
            match query {
                Query::Reach(_) if !task.was_offered(id) => {
                    task.report_unreachable(id, certificate, technique, Vec::new())
                }
                Query::Bounded(_) | Query::Finite => task.report_bound_of_set(id, &set, technique),
                _ => {}
            }
        }
        true
    }

    /// Settles what the whole graph shows.
    fn conclude(&mut self, budget: &Budget, memory: usize) -> Result<(), Exhausted> {
        let task = self.task;
        // These go first, since a marking that is stuck explains more than a transition that is dead because of it.
        for (id, query) in task.open() {
            match query {
                Query::Home(_) => self.conclude_home(id, budget)?,
                Query::Live(groups) => self.conclude_live(id, groups, budget)?,
                _ => {}
            }
        }

        let is_believable = self.certify(memory);
        if !is_believable {
            return Ok(());
        }
        for (query, most) in self.tree.cursor.monitor.records() {
            task.trust_maximum(query, most, Trusted::Search);
        }
        for (id, query) in task.open() {
            match query {
                Query::Count => {
                    let count = StateCount { markings: self.tree.len().into(), edges: self.edge_count.into() };
                    task.trust_count(id, count, Trusted::Search);
                }
                Query::Reach(_) | Query::Bounded(_) | Query::Finite => task.trust_no_witness(id, Trusted::Search),
                _ => {}
            }
        }
        Ok(())
    }

    fn conclude_home(&mut self, query: usize, budget: &Budget) -> Result<(), Exhausted> {
        let targets = self.targets.iter().filter(|&&(of, _)| of == query).map(|&(_, state)| state).collect();
        match self.first_that_misses(targets, budget)? {
            Some(state) => self.report_loss(query, state, None),
            None => self.task.trust_no_witness(query, Trusted::Search),
        }
        Ok(())
    }

    /// A group is live if and only if it fires in every terminal component.
    fn conclude_live(&mut self, query: usize, groups: &[Group], budget: &Budget) -> Result<(), Exhausted> {
        let Some(edges) = self.edges.take() else { return Ok(()) };
        let dying = group_that_dies(&edges, groups, self.task.net().transition_count());
        let members = dying.map_or(&[][..], |group| &group.members);
        let fires = |&state: &u32| edges[state as usize].iter().any(|(_, transition)| members.contains(transition));
        let targets = (0..edges.row_count() as u32).filter(fires).collect();
        self.edges = Some(edges);
        let Some(group) = dying else {
            self.task.trust_no_witness(query, Trusted::Search);
            return Ok(());
        };
        if let Some(state) = self.first_that_misses(targets, budget)? {
            self.report_loss(query, state, Some(group));
        }
        Ok(())
    }

    /// The nearest marking from which none of `targets` can be reached.
    fn first_that_misses(&mut self, mut targets: Vec<u32>, budget: &Budget) -> Result<Option<u32>, Exhausted> {
        budget.spend(1)?;
        let Some(edges) = &self.edges else { return Err(Exhausted) };
        let reversed =
            (0..edges.row_count()).flat_map(|from| edges[from].iter().map(move |&(to, _)| (to as usize, from as u32)));
        let sources = self.sources.get_or_insert_with(|| Table::grouped(edges.row_count(), reversed));
        let mut reaches = vec![false; edges.row_count()];

        for &state in &targets {
            reaches[state as usize] = true;
        }
        while let Some(state) = targets.pop() {
            for &source in &sources[state as usize] {
                if !reaches[source as usize] {
                    reaches[source as usize] = true;
                    targets.push(source);
                }
            }
        }
        _ = budget.spend(edges.items().len());
        Ok(reaches.iter().position(|reaches| !reaches).map(|state| state as u32))
    }
}
