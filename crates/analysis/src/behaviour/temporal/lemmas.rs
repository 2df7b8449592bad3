//! Asks the portfolio about the parts of the open formulas.
//!
//! Many conditions in a formula hold always or never, which invariants or the state equation show on nets that no search
//! gets through. So each condition is put to the portfolio as a question of reachability, and so are the necessary
//! condition of each temporal part and the guard of each edge of an automaton. An `EF g` inside another operator is true
//! everywhere if `g` is a home condition. A formula that is only about reachability, liveness or a home condition is
//! thus decided by the engines for those.

use petri_net::{Formula, Question};

use super::inquiry::Inquiry;
use super::logic::{Id, Node, Paths};
use super::task::Model;
use crate::behaviour::evidence::{Outcome, Verdict};
use crate::behaviour::questions::Goal;

/// No larger condition is asked about, and no more conditions of one question at a time. Larger values simplify larger
/// formulas, and slow the portfolio down.
const LARGEST_CONDITION: u32 = 2_000;
const MOST_LEMMAS: usize = 300;

/// Whether a formula holds at some reachable marking. It is a condition, or the negation of `EF` and a condition.
#[derive(Clone, Copy)]
pub(super) struct Lemma(Id);

impl Inquiry {
    /// The lemmas that are not settled yet, each with the goal that settles it. Those about home conditions and the
    /// search for a dead marking cost more, and are left out without `is_thorough`.
    pub(super) fn lemmas(&mut self, model: &Model, is_thorough: bool) -> Vec<(Lemma, Goal)> {
        let mut candidates = Vec::new();
        for id in self.formulas.subformulas(self.root).into_iter().rev().take(MOST_LEMMAS) {
            candidates.extend([id, !id].map(|id| self.formulas.necessary_condition(id)));
            for release in [id, !id] {
                if self.facts.terminates && matches!(self.formulas.node(release), Node::Release(_, Id::FALSE, _)) {
                    candidates.push(self.formulas.dead_and(release));
                }
            }
            if is_thorough && self.formulas.traits(id).is_temporal {
                for operand in self.temporal_operands(id) {
                    candidates.extend([operand, !operand].into_iter().filter(|&part| self.home_of(part).is_some()));
                }
            }
        }
        if let Some(automaton) = &self.automaton {
            let edges = automaton.components.iter().flatten().flat_map(|&state| &automaton.state(state).edges);
            candidates.extend(edges.map(|edge| edge.guard).take(MOST_LEMMAS));
            if self.facts.terminates {
                for &state in automaton.components.iter().flatten().take(MOST_LEMMAS) {
                    candidates.push(self.formulas.dead_and(automaton.state(state).when_dead));
                }
            }
        }
        if is_thorough {
            candidates.extend(self.goals_of_parts().into_iter().map(|[_, _, dead]| dead));
        }
        candidates.sort_unstable();
        candidates.dedup();

        let mut lemmas = Vec::new();
        for id in candidates {
            let traits = self.formulas.traits(id);
            let is_settled =
                self.facts.never.contains(&id) || self.facts.reached.contains(&id) || self.dropped.contains(&id);
            if is_settled || id.value().is_some() || traits.has_fires || traits.size > LARGEST_CONDITION {
                continue;
            }
            if traits.is_condition()
                && self.facts.at_start(&mut self.formulas, id, false, (&model.net, &model.initial)) == Id::TRUE
            {
                self.facts.reached.insert(id);
                self.traces.insert(id, Vec::new());
            } else if let Some(question) = self.question_for(id) {
                lemmas.push((Lemma(id), Goal::Ask(question)));
            }
        }
        lemmas
    }

    /// The operands of a temporal operator, split at each "and" and "or".
    fn temporal_operands(&self, id: Id) -> Vec<Id> {
        let mut operands = Vec::new();
        let mut pending = match self.formulas.node(id) {
            Node::And(_) | Node::Or(_) => Vec::new(),
            node => node.operands(),
        };
        while let Some(part) = pending.pop() {
            match self.formulas.node(part) {
                Node::And(parts) | Node::Or(parts) if self.formulas.traits(part).is_temporal => pending.extend(parts),
                _ => operands.push(part),
            }
        }
        operands
    }

    /// The condition `g` of a formula "not `EF g`".
    fn home_of(&self, id: Id) -> Option<Id> {
        match *self.formulas.node(!id) {
            Node::Until(Paths::Exists, Id::TRUE, goal) if self.formulas.traits(goal).is_condition() => Some(goal),
            _ => None,
        }
    }

    /// A question whose answer is yes if the formula holds at no reachable marking.
    fn question_for(&self, id: Id) -> Option<Question> {
        let Some(home) = self.home_of(id) else { return Some(Question::Never(self.formulas.to_formula(id)?)) };
        Some(match self.formulas.to_formula(home)? {
            Formula::Enabled(group) => Question::TransitionLive(group),
            other => Question::Home(other),
        })
    }

    /// Takes in the portfolio's answer. Returns whether that may simplify the formula.
    pub(super) fn learn(&mut self, Lemma(id): Lemma, outcome: &Outcome) -> bool {
        let Some(technique) = outcome.technique() else {
            self.dropped.insert(id);
            return false;
        };
        if outcome.verdict() == Verdict::Yes {
            self.rely_on(technique);
            return self.facts.never.insert(id);
        }
        self.facts.reached.insert(id);
        let is_goal = self.goals_of_parts().as_flattened().contains(&id);
        if is_goal {
            self.rely_on(technique);
            self.traces.extend(outcome.trace().map(|trace| (id, trace.to_vec())));
        }
        is_goal
    }

    /// The goals that would decide a part of the root.
    fn goals_of_parts(&mut self) -> Vec<[Id; 3]> {
        let mut parts = self.outer_parts();
        if !self.is_ltl() {
            parts.extend(parts.clone().into_iter().map(|part| !part));
        }
        parts.into_iter().filter_map(|part| self.formulas.goals(part)).collect()
    }

    /// The root, split at each "and" and "or".
    fn outer_parts(&self) -> Vec<Id> {
        let mut parts = Vec::new();
        let mut pending = vec![self.root];
        while let Some(id) = pending.pop() {
            match self.formulas.node(id) {
                Node::And(inner) | Node::Or(inner) => pending.extend(inner),
                _ => parts.push(id),
            }
        }
        parts.sort_unstable();
        parts.dedup();
        parts
    }
}
