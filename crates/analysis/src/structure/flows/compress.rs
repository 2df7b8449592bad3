//! Shrinks a system in ways that keep its minimal non-negative solutions, so that they can be written out again.
//!
//! A variable that is alone on its side of an equation is a sum of the others, and is folded into them. Variables with
//! equal columns become one choice: a minimal solution uses exactly one of them, and any will do.

use petri_net::Table;
use rustc_hash::FxHashMap;

use super::kernel::MAX_WEIGHTS;
use super::system::{System, Vector, weighted_sum};
use crate::structure::Listing;
use crate::{Budget, Exhausted};

const MAX_SOLUTIONS: u64 = 2_000_000;

pub(super) struct Compressed {
    equations: u32,
    /// Each variable that is left: its column, and then from index `equations` on, the atoms that it stands for.
    /// The atoms are the original variables, followed by the choices.
    variables: Vec<Vector>,
    first_choice: u32,
    /// The alternatives of each choice, as sums of earlier atoms.
    choices: Vec<Vec<Vector>>,
}

impl Compressed {
    /// Goes as far as the budget allows.
    pub(super) fn new(system: &System, budget: &Budget) -> Self {
        let equations = system.equations.row_count() as u32;
        let mut variables = vec![Vector::new(); system.variable_count()];
        for row in 0..equations {
            system.terms(row as usize).for_each(|(variable, c)| variables[variable as usize].push((row, c)));
        }
        for (variable, atom) in variables.iter_mut().zip(equations..) {
            variable.extend((!system.zero[(atom - equations) as usize]).then_some((atom, 1)));
        }
        let first_choice = equations + variables.len() as u32;
        let mut compressed = Compressed { equations, variables, first_choice, choices: Vec::new() };
        loop {
            compressed.variables.retain(|variable| !variable.is_empty());
            let size = compressed.variables.iter().map(Vec::len).sum::<usize>() + equations as usize;
            // Wide folds come last, as they can hide a choice.
            if budget.spend(8 * size).is_err()
                || !(compressed.fold(1) || compressed.merge() || compressed.fold(usize::MAX))
            {
                return compressed;
            }
        }
    }

    fn column<'a>(&self, variable: &'a [(u32, i64)]) -> &'a [(u32, i64)] {
        &variable[..variable.partition_point(|term| term.0 < self.equations)]
    }

    /// The equations over the variables that are left.
    pub(super) fn system(&self) -> System {
        let terms = self.variables.iter().zip(0..).flat_map(|(variable, index)| {
            self.column(variable).iter().map(move |&(row, c)| (row as usize, (index, c)))
        });
        System { equations: Table::grouped(self.equations as usize, terms), zero: vec![false; self.variables.len()] }
    }

    /// Folds lone variables into at most `widest` others each, and drops those that have to be 0.
    fn fold(&mut self, widest: usize) -> bool {
        let (system, mut changed) = (self.system(), vec![false; self.variables.len()]);
        for row in (0..self.equations as usize).map(|row| &system.equations[row]) {
            if row.iter().any(|term| changed[term.0 as usize]) {
                continue;
            }
            let (positive, negative): (Vector, Vector) = row.iter().partition(|term| term.1 > 0);
            let (few, many) = if positive.len() < negative.len() { (positive, negative) } else { (negative, positive) };
            let folded: Option<Vec<Vector>> = match few[..] {
                [] => Some(vec![Vector::new(); many.len()]),
                [(lone, a)] if many.len() <= widest => {
                    let (variables, lone) = (&self.variables, &self.variables[lone as usize]);
                    many.iter()
                        .map(|&(other, b)| weighted_sum(&variables[other as usize], a.abs(), lone, b.abs()))
                        .collect()
                }
                _ => None,
            };
            let Some(folded) = folded else { continue };
            for (&(variable, _), value) in many.iter().chain(&few).zip(folded.into_iter().chain([Vector::new()])) {
                (self.variables[variable as usize], changed[variable as usize]) = (value, true);
            }
        }
        changed.contains(&true)
    }

    /// Makes one choice of each set of variables with equal columns.
    fn merge(&mut self) -> bool {
        let mut twins = FxHashMap::<_, Vec<usize>>::default();
        for (index, variable) in self.variables.iter().enumerate() {
            twins.entry(self.column(variable)).or_default().push(index);
        }
        let sets: Vec<_> = twins.into_values().filter(|set| set.len() > 1).collect();
        for set in &sets {
            let length = self.column(&self.variables[set[0]]).len();
            let alternatives = set.iter().map(|&index| self.variables[index].split_off(length)).collect();
            set[1..].iter().for_each(|&index| self.variables[index].clear());
            self.variables[set[0]].push((self.first_choice + self.choices.len() as u32, 1));
            self.choices.push(alternatives);
        }
        !sets.is_empty()
    }

    /// The solutions of the original system that these solutions of [`Self::system`] stand for.
    pub(super) fn expand(&self, solutions: Listing<Vector>, budget: &Budget) -> Listing<Vector> {
        // A list that cannot be whole is not worth its memory.
        let can_be_whole = solutions.complete && self.most_solutions(&solutions.items) <= MAX_SOLUTIONS;
        let mut room = if can_be_whole { MAX_WEIGHTS } else { MAX_WEIGHTS / 64 };
        let mut items = Vec::new();
        let whole = solutions.items.iter().all(|it| self.expand_one(it, &mut items, &mut room, budget).is_ok());
        Listing { items, complete: whole && solutions.complete }
    }

    /// How many solutions these stand for, or more where two choices share a third.
    fn most_solutions(&self, solutions: &[Vector]) -> u64 {
        let product = |atoms: &Vector, ways: &[u64]| {
            let choices = atoms.iter().filter_map(|term| term.0.checked_sub(self.first_choice));
            choices.fold(1u64, |product, choice| product.saturating_mul(ways[choice as usize]))
        };
        let mut ways = Vec::new();
        for alternatives in &self.choices {
            ways.push(alternatives.iter().map(|atoms| product(atoms, &ways)).fold(0, u64::saturating_add));
        }
        solutions
            .iter()
            .filter_map(|it| self.atoms(it))
            .map(|atoms| product(&atoms, &ways))
            .fold(0, u64::saturating_add)
    }

    fn expand_one(
        &self,
        solution: &Vector,
        into: &mut Vec<Vector>,
        room: &mut usize,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut todo = vec![self.atoms(solution).ok_or(Exhausted)?];
        while let Some(mut atoms) = todo.pop() {
            let Some((choice, weight)) = atoms.pop_if(|last| last.0 >= self.first_choice) else {
                *room = room.checked_sub(atoms.len()).ok_or(Exhausted)?;
                atoms.iter_mut().for_each(|term| term.0 -= self.equations);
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

    fn atoms(&self, solution: &Vector) -> Option<Vector> {
        let mut terms = Vector::new();
        for &(variable, times) in solution {
            let variable = &self.variables[variable as usize];
            for &(atom, weight) in &variable[self.column(variable).len()..] {
                terms.push((atom, weight.checked_mul(times)?));
            }
        }
        terms.sort_unstable_by_key(|term| term.0);
        let total =
            |same: &[(u32, i64)]| Some((same[0].0, same.iter().try_fold(0i64, |sum, term| sum.checked_add(term.1))?));
        weighted_sum(&terms.chunk_by(|a, b| a.0 == b.0).map(total).collect::<Option<Vector>>()?, 1, &[], 1)
    }
}
