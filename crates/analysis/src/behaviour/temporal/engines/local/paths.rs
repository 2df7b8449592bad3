//! Finds the paths that show a value to the user.
//!
//! A search labels all markings of the path that it has found. So from a marking where the formula is known to hold,
//! such markings lead to the goal, or else to a dead marking or a cycle.

use std::collections::VecDeque;

use petri_kernel::Lasso;
use petri_net::TransitionId;
use rustc_hash::FxHashMap;

use super::Local;
use crate::Budget;
use crate::behaviour::temporal::engines::graph::MarkingId;
use crate::behaviour::temporal::logic::Id;

impl Local<'_> {
    /// The trace for a finding, if traces are wanted.
    pub(super) fn witness(&mut self, formula: Id) -> Option<Vec<TransitionId>> {
        let model = &self.task.model;
        if !model.wants_traces() {
            return None;
        }
        self.task.formulas.reachability_goal(formula)?;
        let (lasso, _) = model.unsliced(|budget| self.path(formula, 0, 0, budget))?;
        Some(lasso.trace)
    }

    /// The marking that a trace leads to from the initial one.
    pub(in crate::behaviour::temporal) fn follow(&mut self, trace: &[TransitionId]) -> Option<MarkingId> {
        let mut marking = 0;
        for &step in trace {
            let edge = self.graph.edges(marking).find(|&edge| self.graph.step(edge) == step)?;
            marking = self.target(marking, edge)?;
        }
        Some(marking)
    }

    /// A step to a marking at which the formula holds.
    pub(in crate::behaviour::temporal) fn step_to(
        &mut self,
        id: Id,
        marking: MarkingId,
        work: u64,
        budget: &Budget,
    ) -> Option<(TransitionId, MarkingId)> {
        let edges = self.graph.edges(marking);
        for work in [0, work / edges.len().max(1) as u64] {
            for edge in edges.clone() {
                let target = self.target(marking, edge)?;
                if self.holds_within(id, target, work, budget) {
                    return Some((self.graph.step(edge), target));
                }
            }
        }
        None
    }

    fn holds_within(&mut self, id: Id, marking: MarkingId, work: u64, budget: &Budget) -> bool {
        self.stop = None;
        let value = self.value(id, marking, 0, budget);
        value.or_else(|| if work == 0 { None } else { self.decide(id, marking, &budget.part(work)) }) == Some(true)
    }

    /// A path that shows `E(f U g)` or `E(f R g)`, which is known to hold at `start`, and the marking at which its trace
    /// ends. The first `work` goes into looking for a shorter path than the known ones.
    pub(in crate::behaviour::temporal) fn path(
        &mut self,
        formula: Id,
        start: MarkingId,
        work: u64,
        budget: &Budget,
    ) -> Option<(Lasso, MarkingId)> {
        /// The part of the work that one marking may take.
        const SHARE: u64 = 50;
        let quest = self.quest(formula)?;
        let until = self.spent + work;
        let allowance = |local: &Self| until.saturating_sub(local.spent).min(work / SHARE);
        let mut entered_by = FxHashMap::from_iter([(start, None)]);
        let mut queue = VecDeque::from([start]);
        while let Some(marking) = queue.pop_front() {
            if self.holds_within(quest.goal, marking, allowance(self), budget) {
                let back = std::iter::successors(entered_by[&marking], |(before, _)| entered_by[before]);
                let mut trace: Vec<_> = back.map(|(_, step)| step).collect();
                trace.reverse();
                return Some((Lasso { trace, cycle: None }, marking));
            }
            if quest.is_release && quest.goal == Id::FALSE {
                break;
            }
            for edge in self.graph.edges(marking) {
                budget.spend(10).ok()?;
                let target = self.target(marking, edge)?;
                if !entered_by.contains_key(&target) && self.holds_within(formula, target, allowance(self), budget) {
                    entered_by.insert(target, Some((marking, self.graph.step(edge))));
                    queue.push_back(target);
                }
            }
        }
        if quest.is_release { self.endless_path(formula, start, budget) } else { None }
    }

    /// Stays where the formula is known to hold until the path is dead or meets itself, which it does as soon as it can.
    fn endless_path(&mut self, formula: Id, start: MarkingId, budget: &Budget) -> Option<(Lasso, MarkingId)> {
        let mut positions = FxHashMap::default();
        let mut trace = Vec::new();
        let mut marking = start;
        loop {
            positions.insert(marking, trace.len());
            let edges = self.graph.edges(marking);
            if edges.is_empty() {
                return Some((Lasso { trace, cycle: Some(Vec::new()) }, marking));
            }
            let mut onward = None;
            for edge in edges {
                budget.spend(10).ok()?;
                let target = self.target(marking, edge)?;
                if let Some(&position) = positions.get(&target) {
                    trace.push(self.graph.step(edge));
                    let cycle = trace.split_off(position);
                    return Some((Lasso { trace, cycle: Some(cycle) }, target));
                }
                if self.known(formula, target) == Some(true) {
                    onward.get_or_insert((self.graph.step(edge), target));
                }
            }
            let (step, target) = onward?;
            trace.push(step);
            marking = target;
        }
    }
}
