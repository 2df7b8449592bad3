//! Breadth-first search of the whole marking graph. Its traces are shortest ones, and if it ends it settles every query.

use petri_net::{Table, TransitionId};

use super::{Engine, Progress};
use crate::behaviour::explicit::{Frontier, Monitor, group_that_dies};
use crate::behaviour::query::{Group, Query};
use crate::behaviour::task::Task;
use crate::behaviour::{Answer, Method, StateCount, Verdict};
use crate::{Budget, Exhausted};

struct BreadthFirst<'a> {
    task: &'a Task<'a>,
    frontier: Frontier<'a>,
    next: u32,
    edge_count: u64,
    /// The markings expanded and found when the last slice began.
    earlier: (u32, usize),
    /// Kept only for liveness and home markings.
    edges: Option<Table<(u32, TransitionId)>>,
    /// The markings that satisfy the condition of each [`Query::Home`].
    targets: Vec<(usize, u32)>,
    /// The edges by their target, once the graph is whole.
    sources: Option<Table<u32>>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    task.open().find(|(_, query)| !matches!(query, Query::Avoid { .. }))?;
    let recurring = task.open().any(|(_, query)| matches!(query, Query::Home(_) | Query::Live(_)));
    Some(Box::new(BreadthFirst {
        task,
        frontier: Frontier::new(task.net(), task.initial(), Monitor::new(task.initial(), task.open())),
        next: 0,
        edge_count: 0,
        earlier: (0, 0),
        edges: recurring.then(Table::default),
        targets: Vec::new(),
        sources: None,
    }))
}

impl Engine for BreadthFirst<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let (mut enabled, mut row, mut hits) = (Vec::new(), Vec::new(), Vec::new());
        self.earlier = (self.next, self.frontier.len());
        while (self.next as usize) < self.frontier.len() {
            self.frontier.visit(self.next);
            self.frontier.cursor.hits(|query| hits.push(query));
            hits.drain(..).for_each(|query| self.hit(query));
            self.frontier.cursor.enabled().clone_into(&mut enabled);
            if !self.frontier.affords(enabled.len()) {
                return Progress::OutOfMemory;
            }
            enabled.sort_unstable();
            row.clear();
            if enabled.iter().try_for_each(|&t| self.frontier.step(t).map(|(state, _)| row.push((state, t)))).is_err() {
                let Some(()) = self.frontier.widen() else { return Progress::Finished };
                (self.next, self.edge_count) = (0, 0);
                self.edges = self.edges.take().map(|_| Table::default());
                self.targets.clear();
                continue;
            }
            self.next += 1;
            self.edge_count += row.len() as u64;
            if let Some(edges) = &mut self.edges {
                edges.push_row(row.iter().copied());
            }
            if self.memory() > memory || self.edges.is_some() && self.edge_count > u64::from(u32::MAX / 2) {
                return Progress::OutOfMemory;
            }
            if budget.spend(self.frontier.take_work(row.len())).is_err() {
                return Progress::Paused;
            }
        }
        self.conclude(budget).map_or(Progress::Paused, |()| Progress::Finished)
    }

    /// Where each marking adds little more than one to the queue, the widest layer is near or past.
    fn promise(&self) -> f64 {
        let growth = self.frontier.len().saturating_sub(self.earlier.1) as f64
            / f64::from(self.next.saturating_sub(self.earlier.0).max(1));
        if self.task.limits().all_known() && growth < 1.25 { 8.0 } else { 1.0 }
    }

    fn memory(&self) -> usize {
        let edges = self.edges.as_ref().map_or(0, |edges| 12 * edges.items().len() + 24 * edges.row_count());
        self.frontier.memory() + edges + 16 * self.targets.len()
    }
}

impl BreadthFirst<'_> {
    fn hit(&mut self, query: usize) {
        match &self.task.queries()[query] {
            Query::Home(_) if self.task.is_open(query) => self.targets.push((query, self.next)),
            Query::Maximum(_) => {}
            _ => {
                self.frontier.cursor.monitor.forget(query);
                self.witness(query, self.next, None);
            }
        }
    }

    fn witness(&self, query: usize, state: u32, dead: Option<&Group>) {
        if self.task.is_open(query) {
            let trace = self.frontier.trace(state);
            let transition = dead.and_then(|group| group.named);
            let evidence = Answer { shortest: true, transition, ..Answer::new(Verdict::Yes, Method::Search) };
            self.task.found_along(&trace.clone().into(), &[(query, trace.len())], evidence);
        }
    }

    fn conclude(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let task = self.task;
        self.frontier.cursor.monitor.records().for_each(|(query, most)| task.exactly(query, most, Method::Search));
        // A marking that is stuck says more than a transition that is dead because of it, so these go first.
        for (id, query) in task.open() {
            match query {
                Query::Home(_) => self.conclude_home(id, budget)?,
                Query::Live(groups) => self.conclude_live(id, groups, budget)?,
                _ => {}
            }
        }
        for (id, query) in task.open() {
            match query {
                Query::Count => {
                    let count = StateCount { markings: self.frontier.len().into(), edges: self.edge_count.into() };
                    task.counted(id, count, Method::Search);
                }
                Query::Reach(_) | Query::Bounded(_) | Query::Finite => task.excluded(id, Method::Search, Vec::new()),
                _ => {}
            }
        }
        Ok(())
    }

    fn conclude_home(&mut self, query: usize, budget: &Budget) -> Result<(), Exhausted> {
        let targets = self.targets.iter().filter(|&&(of, _)| of == query).map(|&(_, state)| state).collect();
        match self.first_that_misses(targets, budget)? {
            Some(state) => self.witness(query, state, None),
            None => self.task.excluded(query, Method::Search, Vec::new()),
        }
        Ok(())
    }

    /// A group is live if and only if it fires in every terminal component.
    fn conclude_live(&mut self, query: usize, groups: &[Group], budget: &Budget) -> Result<(), Exhausted> {
        let Some(edges) = self.edges.take() else { return Ok(()) };
        let missing = group_that_dies(&edges, groups, self.task.net().transition_count());
        let fires = |state: &u32| {
            let members = missing.map_or(&[][..], |group| &group.members);
            edges[*state as usize].iter().any(|(_, transition)| members.contains(transition))
        };
        let targets = (0..edges.row_count() as u32).filter(fires).collect();
        self.edges = Some(edges);
        let Some(group) = missing else {
            self.task.excluded(query, Method::Search, Vec::new());
            return Ok(());
        };
        if let Some(state) = self.first_that_misses(targets, budget)? {
            self.witness(query, state, Some(group));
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
        targets.iter().for_each(|&state| reaches[state as usize] = true);
        while let Some(state) = targets.pop() {
            targets.extend(
                sources[state as usize].iter().filter(|&&from| !std::mem::replace(&mut reaches[from as usize], true)),
            );
        }
        _ = budget.spend(edges.items().len());
        Ok(reaches.iter().position(|reaches| !reaches).map(|state| state as u32))
    }
}
