//! Finds the premises of each clause that the SAT solver has learnt, so that the kernel need not search for them.
//!
//! A learnt clause follows by *reverse unit propagation*: suppose that all its literals are false, and propagate, with
//! two watched literals to a clause, until a clause is false. The clauses that took part are its premises.

use petri_kernel::state_equation::{Literal, Rule, Step};

#[derive(Clone, Copy)]
struct Assignment {
    value: bool,
    /// The step that forces it. `None` for a supposition.
    reason: Option<usize>,
    /// Its place on the trail.
    position: usize,
}

pub(super) struct Resolver {
    steps: Vec<Step>,
    /// For each step, two of its literals, and for each literal the steps that watch it.
    watched: Vec<[Literal; 2]>,
    watchers: Vec<Vec<usize>>,
    assignments: Vec<Option<Assignment>>,
    /// The true literals, in the order in which they became so. Between two calls, the reason of each is a step whose
    /// clause is that literal alone.
    trail: Vec<Literal>,
    is_refuted: bool,
    work: usize,
}

/// The index of a literal in [`Resolver::watchers`].
fn slot(literal: Literal) -> usize {
    2 * literal.statement as usize + usize::from(literal.positive)
}

impl Resolver {
    pub(super) fn new(statements: usize) -> Self {
        Resolver {
            steps: Vec::new(),
            watched: Vec::new(),
            watchers: vec![Vec::new(); 2 * statements],
            assignments: vec![None; statements],
            trail: Vec::new(),
            is_refuted: false,
            work: 0,
        }
    }

    pub(super) fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + 1
    }

    fn value(&self, literal: Literal) -> Option<bool> {
        Some(self.assignments[literal.statement as usize]?.value == literal.positive)
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        let assignment = Assignment { value: literal.positive, reason, position: self.trail.len() };
        self.assignments[literal.statement as usize] = Some(assignment);
        self.trail.push(literal);
    }

    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.watched.push([Literal { statement: 0, positive: true }; 2]);
        self.steps.len() - 1
    }

    /// Adds a step, and all the single literals that now follow.
    pub(super) fn add(&mut self, step: Step) {
        self.work += step.clause.len();
        if step.clause.iter().any(|&literal| self.value(literal) == Some(true)) {
            return;
        }
        let mut open = step.clause.iter().copied().filter(|&literal| self.value(literal).is_none());
        let first = open.next();
        let second = open.find(|&literal| Some(literal) != first);
        let index = self.push(step);
        let settled = self.trail.len();
        let conflict = match (first, second) {
            (Some(first), Some(second)) => {
                self.watched[index] = [first, second];
                self.watchers[slot(first)].push(index);
                self.watchers[slot(second)].push(index);
                None
            }
            (Some(forced), None) => {
                self.assign(forced, Some(index));
                self.propagate(settled)
            }
            (None, _) => Some(index),
        };
        if let Some(conflict) = conflict {
            self.push(Step { clause: Vec::new(), rule: Rule::Resolution(self.premises(conflict)) });
            self.is_refuted = true;
            return;
        }

        // With a step of its own, a literal costs each later use one premise and not a whole chain.
        for position in settled..self.trail.len() {
            let literal = self.trail[position];
            let Some(Assignment { reason: Some(reason), .. }) = self.assignments[literal.statement as usize] else {
                continue;
            };
            if self.steps[reason].clause.len() > 1 {
                let unit = self.push(Step { clause: vec![literal], rule: Rule::Resolution(self.premises(reason)) });
                self.assignments[literal.statement as usize] =
                    Some(Assignment { value: literal.positive, reason: Some(unit), position });
            }
        }
    }

    /// Adds a clause that follows from the steps so far. One that does not is left out.
    pub(super) fn derive(&mut self, clause: Vec<Literal>) {
        let settled = self.trail.len();
        let mut is_true_already = false;
        for &literal in &clause {
            match self.value(literal) {
                None => self.assign(!literal, None),
                Some(value) => is_true_already |= value,
            }
        }
        let conflict = if is_true_already { None } else { self.propagate(settled) };
        let premises = conflict.map(|conflict| self.premises(conflict));
        for literal in self.trail.drain(settled..) {
            self.assignments[literal.statement as usize] = None;
        }
        if let Some(premises) = premises {
            self.add(Step { clause, rule: Rule::Resolution(premises) });
        }
    }

    /// Propagates the trail from this position on. Gives a step that has become false, if one has.
    fn propagate(&mut self, mut next: usize) -> Option<usize> {
        while let Some(&literal) = self.trail.get(next) {
            next += 1;
            let falsified = !literal;
            let mut at = 0;
            while let Some(&index) = self.watchers[slot(falsified)].get(at) {
                self.work += 4;
                let [one, another] = self.watched[index];
                let other = if one == falsified { another } else { one };
                if self.value(other) == Some(true) {
                    at += 1;
                    continue;
                }
                let clause = &self.steps[index].clause;
                self.work += clause.len();
                if let Some(&free) = clause.iter().find(|&&l| l != other && self.value(l) != Some(false)) {
                    self.watched[index] = [other, free];
                    self.watchers[slot(falsified)].swap_remove(at);
                    self.watchers[slot(free)].push(index);
                } else if self.value(other).is_none() {
                    self.assign(other, Some(index));
                    at += 1;
                } else {
                    return Some(index);
                }
            }
        }
        None
    }

    /// The steps that have made the literals of `last` false, in the order in which they did, and then `last`.
    fn premises(&self, last: usize) -> Vec<usize> {
        let mut reasons = std::collections::BTreeMap::new();
        let mut pending = vec![last];
        while let Some(step) = pending.pop() {
            for &literal in &self.steps[step].clause {
                if let Some(Assignment { value, reason: Some(reason), position }) =
                    self.assignments[literal.statement as usize]
                    && value != literal.positive
                {
                    let is_new = reasons.insert(position, reason).is_none();
                    if is_new {
                        pending.push(reason);
                    }
                }
            }
        }
        reasons.into_values().chain([last]).collect()
    }

    /// The last step and those that it rests on, with their premises numbered anew.
    pub(super) fn into_needed_steps(self) -> Vec<Step> {
        let mut is_needed = vec![false; self.steps.len()];
        for (index, step) in self.steps.iter().enumerate().rev() {
            is_needed[index] |= index + 1 == self.steps.len();
            if is_needed[index]
                && let Rule::Resolution(premises) = &step.rule
            {
                for &premise in premises {
                    is_needed[premise] = true;
                }
            }
        }

        let mut needed = Vec::new();
        let mut new_index = Vec::new();
        for (mut step, is_needed) in self.steps.into_iter().zip(is_needed) {
            new_index.push(needed.len());
            if let Rule::Resolution(premises) = &mut step.rule {
                for premise in premises {
                    *premise = new_index[*premise];
                }
            }
            if is_needed {
                needed.push(step);
            }
        }
        needed
    }
}
