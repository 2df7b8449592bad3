//! One question while it is worked on: what is known of its formula, and what is left of it.

use std::sync::Arc;

use petri_net::{Fairness, Temporal, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::{Automaton, Facts, Formulas, Id, Node, Untranslated};
use super::task::{Model, Task};
use crate::Budget;
use crate::behaviour::evidence::Technique;

pub(super) struct Inquiry {
    pub(super) formulas: Formulas,
    /// `None` for CTL. Both lists are sorted.
    fairness: Option<Fairness>,
    pub(super) facts: Facts,
    /// The strongest of the techniques behind the facts.
    pub(super) technique: Technique,
    /// For some formulas, a trace after which they hold.
    pub(super) traces: FxHashMap<Id, Vec<TransitionId>>,
    /// The lemmas that are not worth asking for again.
    pub(super) dropped: FxHashSet<Id>,
    /// What is left of the formula of CTL, or of the negation of the formula of LTL, with its automaton. It has the same
    /// value at the initial marking.
    pub(super) root: Id,
    pub(super) automaton: Option<Automaton>,
}

/// What the facts alone say.
pub(super) enum Conclusion {
    Open,
    /// The formula of CTL has this value.
    Value(bool),
    NoViolation,
    /// Every run that starts with some trace is a violation. The trace is here if it is known.
    Violation(Option<Vec<TransitionId>>),
}

impl Inquiry {
    /// `None` where the formula's numbers are too large.
    pub(super) fn new(model: &Model, question: &Temporal) -> Option<Self> {
        let mut formulas = Formulas::new();
        let (root, fairness) = match question {
            Temporal::Ctl(formula) => (formulas.read_ctl(&model.net, formula)?, None),
            Temporal::Ltl(formula, fairness) => {
                let mut fairness = fairness.clone();
                fairness.weak.sort_unstable();
                fairness.strong.sort_unstable();
                (!formulas.read_ltl(&model.net, formula)?, Some(fairness))
            }
        };
        Some(Inquiry {
            formulas,
            fairness,
            facts: Facts::default(),
            technique: Technique::Rewriting,
            traces: FxHashMap::default(),
            dropped: FxHashSet::default(),
            root,
            automaton: None,
        })
    }

    pub(super) fn is_ltl(&self) -> bool {
        self.fairness.is_some()
    }

    pub(super) fn rely_on(&mut self, technique: Technique) {
        if technique.strength() >= self.technique.strength() {
            self.technique = technique;
        }
    }

    /// Applies the facts, and with `uses_start` also the initial marking.
    pub(super) fn refresh(
        &mut self,
        model: &Model,
        uses_start: bool,
        budget: &Budget,
    ) -> Result<Conclusion, Untranslated> {
        let mut root = self.facts.simplified(&mut self.formulas, self.root);
        if uses_start {
            root = self.facts.at_start(&mut self.formulas, root, self.fairness.is_none(), (&model.net, &model.initial));
        }
        self.root = root;
        if !self.is_ltl() {
            return Ok(root.value().map_or(Conclusion::Open, Conclusion::Value));
        }

        self.automaton = None;
        let automaton = self.automaton.insert(Automaton::of(&mut self.formulas, root, &self.facts, budget)?);
        if automaton.is_empty() {
            return Ok(Conclusion::NoViolation);
        }
        if root == Id::TRUE {
            return Ok(Conclusion::Violation(Some(Vec::new())));
        }
        for goal in self.outer_goals() {
            if self.facts.reached.contains(&goal) {
                return Ok(Conclusion::Violation(self.traces.get(&goal).cloned()));
            }
        }
        Ok(Conclusion::Open)
    }

    /// For LTL, conditions at which a run has become a violation, however it has got there.
    fn outer_goals(&mut self) -> Vec<Id> {
        let parts = if let Node::Or(parts) = self.formulas.node(self.root) { parts.clone() } else { vec![self.root] };
        let mut goals = Vec::new();
        for part in parts {
            goals.extend(self.formulas.goals(part).into_iter().flatten());
        }
        goals
    }

    /// What is left to decide, on the user's net.
    pub(super) fn task(&self, model: &Arc<Model>) -> Task {
        Task {
            model: model.clone(),
            formulas: self.formulas.clone(),
            root: self.root,
            automaton: self.automaton.clone(),
            fairness: self.fairness.clone().unwrap_or_default(),
            needs_loop: false,
            reports_parts: false,
        }
    }
}
