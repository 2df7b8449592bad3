//! Computes the markings that satisfy each subformula of CTL, from the inside out.
//!
//! Negation turns each `A` into an `E`. `EX` is one step backwards, and `EU` a backward saturation. `E(f R g)` is the
//! greatest set within `g` whose markings satisfy `f`, are dead, or have a successor in the set. Outside all temporal
//! operators only the initial marking matters, which spares some of these computations.

use super::sets::{Known, Sets};
use crate::Budget;
use crate::behaviour::evidence::Trusted;
use crate::behaviour::temporal::logic::{Formulas, Id, Node, Paths};
use crate::behaviour::temporal::task::{Finding, Task, Value};
use crate::diagrams::{Set, Stop};

/// A witness that takes more work than this is reported without its trace. A larger value gives more traces, later.
const TRACE_WORK: u64 = 60_000_000;

pub(super) struct Labelling {
    known: Known,
    /// For each greatest fixed point that was interrupted, the set that it had come down to.
    iterates: Known,
    /// The number of slices so far. Each starts with another part of a conjunction, so a hard one blocks no other.
    slices: usize,
}

impl Labelling {
    pub(super) fn new() -> Self {
        Labelling { known: Known::default(), iterates: Known::default(), slices: 0 }
    }

    pub(super) fn run(&mut self, task: &Task, sets: &mut Sets, budget: &Budget) -> Result<Finding, Stop> {
        self.slices += 1;
        let holds = self.at_start(&task.formulas, task.root, sets, budget)?;
        let mut trace = None;
        if task.model.wants_traces()
            && let Some(goal) = task.formulas.reachability_goal(if holds { task.root } else { !task.root })
        {
            let goal = self.set(&task.formulas, goal, sets, budget)?;
            trace = task.model.options.with_budget(TRACE_WORK, |unsliced| sets.trace_to(goal, unsliced));
        }
        Ok(Finding::Value(Value { formula: task.root, holds, trusted: Trusted::Diagrams, trace }))
    }

    fn at_start(&mut self, formulas: &Formulas, id: Id, sets: &mut Sets, budget: &Budget) -> Result<bool, Stop> {
        match *formulas.node(id) {
            Node::And(ref parts) => {
                for at in 0..parts.len() {
                    if !self.at_start(formulas, parts[(at + self.slices) % parts.len()], sets, budget)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Node::Or(_) | Node::Release(Paths::All, ..) | Node::Until(Paths::All, ..) => {
                Ok(!self.at_start(formulas, !id, sets, budget)?)
            }
            Node::Until(Paths::Exists, Id::TRUE, goal) => Ok(!self.set(formulas, goal, sets, budget)?.is_empty()),
            Node::Release(Paths::Exists, end, held) => {
                let set = self.release(formulas, [id, end, held], true, sets, budget)?;
                sets.has_initial(set, budget)
            }
            _ => {
                let set = self.set(formulas, id, sets, budget)?;
                sets.has_initial(set, budget)
            }
        }
    }

    fn set(&mut self, formulas: &Formulas, id: Id, sets: &mut Sets, budget: &Budget) -> Result<Set, Stop> {
        if !formulas.traits(id).is_temporal {
            return sets.condition(formulas, id, &mut self.known, budget);
        }
        if let Some(&set) = self.known.get(&id) {
            return Ok(set);
        }
        let set = match *formulas.node(id) {
            Node::And(ref parts) => {
                let mut parts = parts.clone();
                parts.sort_by_key(|&part| (formulas.traits(part).is_temporal, formulas.traits(part).size));
                let mut all = sets.all;
                for part in parts {
                    if !all.is_empty() {
                        let set = self.set(formulas, part, sets, budget)?;
                        all = sets.space.intersection(all, set, budget)?;
                    }
                }
                all
            }
            Node::Next(Paths::Exists, inner) => {
                let inner = self.set(formulas, inner, sets, budget)?;
                sets.before(inner, sets.all, budget)?
            }
            Node::Until(Paths::Exists, held, goal) => match self.set(formulas, goal, sets, budget)? {
                goal if goal.is_empty() || goal == sets.all => goal,
                goal => {
                    let held = self.set(formulas, held, sets, budget)?;
                    sets.until(held, goal, budget)?
                }
            },
            Node::Release(Paths::Exists, end, held) => self.release(formulas, [id, end, held], false, sets, budget)?,
            _ => {
                let set = self.set(formulas, !id, sets, budget)?;
                sets.complement(set, budget)?
            }
        };
        self.known.insert(id, set);
        Ok(set)
    }

    /// With `is_at_start`, the set is right only about the initial marking.
    fn release(
        &mut self,
        formulas: &Formulas,
        [id, end, held]: [Id; 3],
        is_at_start: bool,
        sets: &mut Sets,
        budget: &Budget,
    ) -> Result<Set, Stop> {
        let held = self.set(formulas, held, sets, budget)?;
        if held.is_empty() || held == sets.all {
            return Ok(held);
        }
        let end = self.set(formulas, end, sets, budget)?;
        let dead = sets.dead(budget)?;
        let ends = sets.space.union(end, dead, budget)?;
        let ends = sets.space.intersection(ends, held, budget)?;
        // Saturation finds the finite paths at once. The iteration is left with the infinite ones that avoid them.
        let finite = sets.until(held, ends, budget)?;
        if is_at_start && sets.has_initial(finite, budget)? {
            return Ok(finite);
        }
        let mut endless = match self.iterates.get(&id) {
            Some(&set) => set,
            None => sets.space.difference(held, finite, budget)?,
        };
        while !is_at_start || sets.has_initial(endless, budget)? {
            budget.spend(100)?;
            let fewer = sets.before(endless, endless, budget)?;
            if fewer == endless {
                break;
            }
            endless = fewer;
            self.iterates.insert(id, endless);
        }
        sets.space.union(finite, endless, budget)
    }
}
