//! Computes for each state of the automaton the markings from which it accepts some run (Emerson and Lei).
//!
//! The components of the automaton are taken from the last to the first. A run is accepted from a component in one of
//! two ways. It reaches an *exit*: a dead marking that the state accepts, or a step into a later component from which
//! it is accepted. Or it stays inside for ever. The pairs of a state and a marking that allow this are the greatest set
//! from which, for each mark, a path inside the set leads over an edge with that mark back into the set.

use super::sets::{Known, Sets};
use crate::Budget;
use crate::behaviour::evidence::Trusted;
use crate::behaviour::temporal::logic::{Automaton, Edge, Marks, StateId};
use crate::behaviour::temporal::task::{Finding, Task};
use crate::diagrams::{Set, Stop};

/// A set of markings for each state of one component, in its order.
type Pairs = Vec<Set>;

pub(super) struct EmersonLei {
    conditions: Known,
    /// For each state of the components that are done, the markings from which it accepts a run.
    accepted: Vec<Set>,
    done: usize,
    /// For the component in hand: the pairs that reach an exit, and what the greatest fixed point has come down to.
    leaving: Option<Pairs>,
    staying: Option<Pairs>,
}

/// One component, and what is needed to compute on it.
struct Component<'a> {
    task: &'a Task,
    automaton: &'a Automaton,
    states: &'a [StateId],
    conditions: &'a mut Known,
    sets: &'a mut Sets,
    budget: &'a Budget<'a>,
}

impl EmersonLei {
    pub(super) fn new(automaton: &Automaton) -> Self {
        let accepted = vec![Set::EMPTY; automaton.states.len()];
        EmersonLei { conditions: Known::default(), accepted, done: 0, leaving: None, staying: None }
    }

    pub(super) fn run(
        &mut self,
        task: &Task,
        automaton: &Automaton,
        sets: &mut Sets,
        budget: &Budget,
    ) -> Result<Finding, Stop> {
        while let Some(states) = automaton.components.get(self.done) {
            let mut component = Component { task, automaton, states, conditions: &mut self.conditions, sets, budget };
            let leaving = match &self.leaving {
                Some(leaving) => leaving,
                None => self.leaving.insert(component.leaving(&self.accepted)?),
            };
            let staying = component.staying(leaving, &mut self.staying)?;
            for (at, &state) in states.iter().enumerate() {
                self.accepted[state as usize] = sets.space.union(leaving[at], staying[at], budget)?;
            }
            (self.leaving, self.staying) = (None, None);
            self.done += 1;
        }
        Ok(Finding::value(task.root, sets.has_initial(self.accepted[0], budget)?, Trusted::Diagrams))
    }
}

impl<'a> Component<'a> {
    fn edges(&self, at: usize) -> &'a [Edge] {
        &self.automaton.state(self.states[at]).edges
    }

    fn position(&self, state: StateId) -> Option<usize> {
        self.states.binary_search(&state).ok()
    }

    fn guard(&mut self, edge: &Edge, within: Set) -> Result<Set, Stop> {
        let guard = self.sets.condition(&self.task.formulas, edge.guard, self.conditions, self.budget)?;
        self.sets.space.intersection(guard, within, self.budget)
    }

    /// Adds to `set` the markings of `within` from which the edge leads to `target`.
    fn add_sources(&mut self, set: &mut Set, edge: &Edge, target: Set, within: Set) -> Result<(), Stop> {
        self.budget.spend(20)?;
        if !target.is_empty() {
            let allowed = self.guard(edge, within)?;
            let sources = self.sets.before(target, allowed, self.budget)?;
            *set = self.sets.space.union(*set, sources, self.budget)?;
        }
        Ok(())
    }

    fn leaving(&mut self, accepted: &[Set]) -> Result<Pairs, Stop> {
        let all = self.sets.all;
        let mut exits = Pairs::new();
        for (at, &state) in self.states.iter().enumerate() {
            let state = self.automaton.state(state);
            if state.is_final() {
                return Ok(vec![all]);
            }
            let mut set = self.sets.condition(&self.task.formulas, state.when_dead, self.conditions, self.budget)?;
            if !set.is_empty() {
                let dead = self.sets.dead(self.budget)?;
                set = self.sets.space.intersection(set, dead, self.budget)?;
            }
            for edge in self.edges(at) {
                if self.position(edge.target).is_none() {
                    self.add_sources(&mut set, edge, accepted[edge.target as usize], all)?;
                }
            }
            exits.push(set);
        }
        self.ancestors(exits, &vec![all; self.states.len()])
    }

    /// The pairs outside `leaving` that can stay for ever. `iterate` keeps the progress across a pause.
    fn staying(&mut self, leaving: &[Set], iterate: &mut Option<Pairs>) -> Result<Pairs, Stop> {
        if !self.automaton.state(self.states[0]).is_accepting {
            return Ok(vec![Set::EMPTY; self.states.len()]);
        }
        let pairs = match iterate {
            Some(pairs) => pairs,
            None => iterate
                .insert(leaving.iter().map(|&set| self.sets.complement(set, self.budget)).collect::<Result<_, _>>()?),
        };
        // A mark that all inner edges bear asks only that the run goes on.
        let inner =
            (0..self.states.len()).flat_map(|at| self.edges(at)).filter(|edge| self.position(edge.target).is_some());
        let rare = inner.fold(0, |rare, edge| rare | (self.automaton.all_marks & !edge.marks));
        loop {
            let before = pairs.clone();
            *pairs = self.sources(pairs, 0)?;
            for bit in (0..Marks::BITS).filter(|bit| rare >> bit & 1 == 1) {
                let marked = self.sources(pairs, 1 << bit)?;
                *pairs = self.ancestors(marked, pairs)?;
            }
            if *pairs == before {
                return Ok(before);
            }
        }
    }

    /// Those of the pairs that have an edge with these marks to another.
    fn sources(&mut self, pairs: &[Set], marks: Marks) -> Result<Pairs, Stop> {
        let mut sources = vec![Set::EMPTY; pairs.len()];
        for (at, set) in sources.iter_mut().enumerate() {
            for edge in self.edges(at).iter().filter(|edge| edge.marks & marks == marks) {
                if let Some(target) = self.position(edge.target) {
                    self.add_sources(set, edge, pairs[target], pairs[at])?;
                }
            }
        }
        Ok(sources)
    }

    /// The pairs from which a path inside `within` leads to `goal`. The loops of a state are left to saturation.
    fn ancestors(&mut self, mut goal: Pairs, within: &[Set]) -> Result<Pairs, Stop> {
        loop {
            let before = goal.clone();
            for at in 0..goal.len() {
                let mut set = goal[at];
                let mut looping = Set::EMPTY;
                for edge in self.edges(at) {
                    match self.position(edge.target) {
                        Some(target) if target == at => {
                            let allowed = self.guard(edge, within[at])?;
                            looping = self.sets.space.union(looping, allowed, self.budget)?;
                        }
                        Some(target) => self.add_sources(&mut set, edge, goal[target], within[at])?,
                        None => {}
                    }
                }
                goal[at] = self.sets.until(looping, set, self.budget)?;
            }
            if goal.len() == 1 || goal == before {
                return Ok(goal);
            }
        }
    }
}
