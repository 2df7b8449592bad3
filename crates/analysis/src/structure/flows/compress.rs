//! Shrinks a system in ways that keep its minimal non-negative solutions, so that those can be written out again.
//!
//! There are two reductions, which undo series and parallel composition. A variable that is alone on its side of an
//! equation is a sum of the others there, and is *folded* into them. Variables with equal columns are *merged* into one
//! *choice*: a minimal solution uses at most one of them, and any will do.
//!
//! Each variable that is left remembers what it stands for, as a sum of *atoms*: original variables and choices. A
//! solution of the small system is expanded by trying each alternative of each choice in it.

use petri_net::Table;
use rustc_hash::FxHashMap;

use super::elimination::MAX_WEIGHTS;
use super::system::{FlowSystem, Vector, primitive, weighted_sum};
use crate::structure::Listing;
use crate::{Budget, Exhausted};

/// The most solutions for which a whole list is attempted. A larger value completes larger lists, and costs memory.
const MAX_SOLUTIONS: u64 = 2_000_000;

/// The most weights in a list that cannot be whole. A larger value shows more examples, and costs memory.
const MAX_WEIGHTS_OF_SAMPLE: usize = MAX_WEIGHTS / 64;

pub(super) struct Compressed {
    /// The number of equations.
    equations: u32,
    /// Each variable that is left: its column, and then from index `equations` on, the atoms that it stands for.
    /// The atoms are the original variables, followed by the choices. A variable that has gone is empty.
    variables: Vec<Vector>,
    /// The index of the first atom that is a choice.
    first_choice: u32,
    /// The alternatives of each choice, as sums of earlier atoms.
    choices: Vec<Vec<Vector>>,
}

impl Compressed {
    /// Goes as far as the budget allows.
    pub(super) fn new(system: &FlowSystem, budget: &Budget) -> Self {
        let equations = system.equations.row_count() as u32;
        let mut variables = vec![Vector::new(); system.variable_count()];
        for row in 0..equations {
            for (variable, coefficient) in system.terms(row as usize) {
                variables[variable as usize].push((row, coefficient));
            }
        }
        for (index, variable) in variables.iter_mut().enumerate() {
            if !system.zero[index] {
                variable.push((equations + index as u32, 1));
            }
        }

        let first_choice = equations + variables.len() as u32;
        let mut compressed = Compressed { equations, variables, first_choice, choices: Vec::new() };
        loop {
            compressed.variables.retain(|variable| !variable.is_empty());
            let size = compressed.variables.iter().map(Vec::len).sum::<usize>() + equations as usize;
            if budget.spend(8 * size).is_err() || !compressed.reduce_once() {
                return compressed;
            }
        }
    }

    /// Applies the first reduction that changes something, and returns whether there was one.
    fn reduce_once(&mut self) -> bool {
        // Wide folds come last, as they can hide a choice.
        self.fold(1) || self.merge() || self.fold(usize::MAX)
    }

    /// The coefficients of a variable in the equations, without its atoms.
    fn column<'a>(&self, variable: &'a [(u32, i64)]) -> &'a [(u32, i64)] {
        &variable[..variable.partition_point(|&(index, _)| index < self.equations)]
    }

    /// The equations over the variables that are left.
    pub(super) fn system(&self) -> FlowSystem {
        let terms = self.variables.iter().zip(0..).flat_map(|(variable, index)| {
            self.column(variable).iter().map(move |&(row, c)| (row as usize, (index, c)))
        });
        FlowSystem {
            equations: Table::grouped(self.equations as usize, terms),
            zero: vec![false; self.variables.len()],
        }
    }

    /// Folds lone variables into at most `widest` others each, and drops those that have to be 0. Returns whether it
    /// changed anything.
    fn fold(&mut self, widest: usize) -> bool {
        let system = self.system();
        let mut changed = vec![false; self.variables.len()];
        for row in 0..self.equations as usize {
            let terms = &system.equations[row];
            // `system` is out of date for such an equation, which waits for the next pass.
            if terms.iter().any(|&(variable, _)| changed[variable as usize]) {
                continue;
            }
            let (positive, negative): (Vector, Vector) = terms.iter().partition(|&&(_, coefficient)| coefficient > 0);
            let (few, many) = if positive.len() < negative.len() { (positive, negative) } else { (negative, positive) };
            let folded = match few[..] {
                [] => Some(vec![Vector::new(); many.len()]),
                [lone] if many.len() <= widest => self.folded(lone, &many),
                _ => None,
            };
            let Some(folded) = folded else { continue };

            for (&(variable, _), value) in many.iter().zip(folded) {
                self.variables[variable as usize] = value;
                changed[variable as usize] = true;
            }
            for (lone, _) in few {
                self.variables[lone as usize] = Vector::new();
                changed[lone as usize] = true;
            }
        }
        changed.contains(&true)
    }

    /// Each of `others`, summed with so much of `lone` that their equation cancels. `None` on an overflow.
    fn folded(&self, (lone, lone_coefficient): (u32, i64), others: &[(u32, i64)]) -> Option<Vec<Vector>> {
        let lone = &self.variables[lone as usize];
        let sum = |&(other, coefficient): &(u32, i64)| {
            weighted_sum(&self.variables[other as usize], lone_coefficient.abs(), lone, coefficient.abs())
        };
        others.iter().map(sum).collect()
    }

    /// Makes one choice of each set of variables with equal columns. Returns whether there was such a set.
    fn merge(&mut self) -> bool {
        let mut twins = FxHashMap::<_, Vec<usize>>::default();
        for (index, variable) in self.variables.iter().enumerate() {
            twins.entry(self.column(variable)).or_default().push(index);
        }
        let sets: Vec<_> = twins.into_values().filter(|set| set.len() > 1).collect();
        for set in &sets {
            let length = self.column(&self.variables[set[0]]).len();
            let mut alternatives = Vec::with_capacity(set.len());
            for &index in set {
                alternatives.push(self.variables[index].split_off(length));
            }
            for &index in &set[1..] {
                self.variables[index].clear();
            }
            self.variables[set[0]].push((self.first_choice + self.choices.len() as u32, 1));
            self.choices.push(alternatives);
        }
        !sets.is_empty()
    }

    /// The solutions of the original system that these solutions of [`Self::system`] stand for.
    pub(super) fn expand(&self, solutions: Listing<Vector>, budget: &Budget) -> Listing<Vector> {
        // A list that cannot be whole is not worth its memory.
        let can_be_whole = solutions.complete && self.most_solutions(&solutions.items) <= MAX_SOLUTIONS;
        let mut room = if can_be_whole { MAX_WEIGHTS } else { MAX_WEIGHTS_OF_SAMPLE };
        let mut items = Vec::new();
        for solution in &solutions.items {
            if self.expand_one(solution, &mut items, &mut room, budget).is_err() {
                return Listing { items, complete: false };
            }
        }
        Listing { items, complete: solutions.complete }
    }

    /// How many solutions these stand for, or more where two choices share a third.
    fn most_solutions(&self, solutions: &[Vector]) -> u64 {
        // In how many ways a sum of atoms can be expanded, given that number for each choice in it.
        let expansions = |atoms: &Vector, by_choice: &[u64]| {
            let choices = atoms.iter().filter_map(|&(atom, _)| atom.checked_sub(self.first_choice));
            choices.map(|choice| by_choice[choice as usize]).fold(1, u64::saturating_mul)
        };
        let mut by_choice = Vec::new();
        for alternatives in &self.choices {
            by_choice.push(alternatives.iter().map(|atoms| expansions(atoms, &by_choice)).fold(0, u64::saturating_add));
        }
        let sums = solutions.iter().filter_map(|solution| self.atoms(solution));
        sums.map(|atoms| expansions(&atoms, &by_choice)).fold(0, u64::saturating_add)
    }

    /// Adds all that one solution stands for to `into`, and takes their weights from `room`. It also fails when there
    /// is no more room, or a weight overflows.
    fn expand_one(
        &self,
        solution: &Vector,
        into: &mut Vec<Vector>,
        room: &mut usize,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut todo = vec![self.atoms(solution).ok_or(Exhausted)?];
        while let Some(mut atoms) = todo.pop() {
            // The choices sort last, so a sum that does not end in one is finished.
            let Some((choice, weight)) = atoms.pop_if(|(atom, _)| *atom >= self.first_choice) else {
                *room = room.checked_sub(atoms.len()).ok_or(Exhausted)?;
                for (atom, _) in &mut atoms {
                    *atom -= self.equations;
                }
                into.push(atoms);
                continue;
            };
            for alternative in &self.choices[(choice - self.first_choice) as usize] {
                budget.spend(10 + atoms.len() + alternative.len())?;
                todo.push(weighted_sum(&atoms, 1, alternative, weight).ok_or(Exhausted)?);
            }
        }
        budget.spend(10 * solution.len())
    }

    /// A solution as a sum of atoms, unless a weight overflows.
    fn atoms(&self, solution: &Vector) -> Option<Vector> {
        let mut terms = Vector::new();
        for &(variable, times) in solution {
            let variable = &self.variables[variable as usize];
            for &(atom, weight) in &variable[self.column(variable).len()..] {
                terms.push((atom, weight.checked_mul(times)?));
            }
        }
        terms.sort_unstable_by_key(|&(atom, _)| atom);

        let mut atoms = Vector::new();
        for (atom, weight) in terms {
            match atoms.last_mut() {
                Some((last, total)) if *last == atom => *total = total.checked_add(weight)?,
                _ => atoms.push((atom, weight)),
            }
        }
        primitive(atoms)
    }
}
