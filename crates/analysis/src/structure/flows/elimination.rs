//! Finds a sparse basis of the solutions of a system, by Gaussian elimination in integers.
//!
//! Each equation in turn is solved for one variable, its *pivot*, which is then eliminated from the others. The
//! variables that never become a pivot are *free*, and each gives one vector of the basis by back substitution.
//!
//! To keep the rows sparse, the shortest equation goes first, and its pivot is the variable on which least depends. On
//! a chain or a star that merges the smaller part into the larger, as union-find does. The elimination runs in 64 bits,
//! and starts again with big integers if those overflow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;
use petri_net::Table;
use rustc_hash::FxHashMap;

use super::system::{FlowSystem, Vector};
use crate::structure::Listing;
use crate::{Budget, Exhausted};

/// The most weights in one list of flows, which take 16 bytes each. A larger value completes larger lists, and costs
/// memory.
pub(super) const MAX_WEIGHTS: usize = 1 << 24;

/// What an operation on one 64-bit term costs, in the units of a [`Budget`].
const WORK_PER_TERM: usize = 6;

/// A pivot whose coefficient is not ±1 counts as this many times dearer, since other rows must be scaled for it. A
/// larger value keeps the numbers smaller, and the rows less sparse.
const SCALING_PENALTY: usize = 4;

/// Each vector of the basis with its free variable, on which it is positive and all the others are 0.
pub(super) fn basis(system: &FlowSystem, budget: &Budget) -> Listing<(u32, Vector)> {
    match Elimination::<i64>::run(system, budget) {
        Ok(echelon) => echelon.basis(system, budget),
        Err(Failure::Overflow) => match Elimination::<BigInt>::run(system, budget) {
            Ok(echelon) => echelon.basis(system, budget),
            Err(_) => Listing::default(),
        },
        Err(Failure::Exhausted) => Listing::default(),
    }
}

pub(super) fn rank(system: &FlowSystem, budget: &Budget) -> Result<usize, Exhausted> {
    if let Ok(echelon) = Elimination::<i64>::run(system, budget) {
        return Ok(echelon.pivots.len());
    }
    let echelon = Elimination::<BigInt>::run(system, budget).map_err(|_| Exhausted)?;
    Ok(echelon.pivots.len())
}

enum Failure {
    Overflow,
    Exhausted,
}

impl From<Exhausted> for Failure {
    fn from(_: Exhausted) -> Self {
        Failure::Exhausted
    }
}

/// An `i64` here is never `i64::MIN`, so its sign and its gcd are safe to take.
trait Coefficient: Integer + Signed + Clone + From<i64> + TryInto<i64> {
    /// `self + a·b`.
    fn plus_product(&self, a: &Self, b: &Self) -> Result<Self, Failure>;

    /// The work of an operation with this number.
    fn work(&self) -> usize;

    fn times(&self, factor: &Self) -> Result<Self, Failure> {
        Self::zero().plus_product(self, factor)
    }

    /// The least `(scale, factor)` with `scale > 0` and `scale·self + factor·pivot = 0`.
    fn cancelled_by(&self, pivot: &Self) -> (Self, Self) {
        let common = if pivot.abs().is_one() { Self::one() } else { self.gcd(pivot) };
        (pivot.abs() / common.clone(), -self.clone() / common * pivot.signum())
    }
}

impl Coefficient for i64 {
    fn plus_product(&self, a: &i64, b: &i64) -> Result<i64, Failure> {
        match a.checked_mul(*b).and_then(|product| product.checked_add(*self)) {
            None | Some(i64::MIN) => Err(Failure::Overflow),
            Some(sum) => Ok(sum),
        }
    }

    fn work(&self) -> usize {
        WORK_PER_TERM
    }
}

impl Coefficient for BigInt {
    fn plus_product(&self, a: &BigInt, b: &BigInt) -> Result<BigInt, Failure> {
        Ok(self + a * b)
    }

    fn work(&self) -> usize {
        8 * WORK_PER_TERM + self.bits() as usize
    }
}

/// `coefficient·variable + rest = 0`, where the rest holds only free variables and later pivots.
struct PivotRow<C> {
    variable: u32,
    coefficient: C,
    rest: Vec<(u32, C)>,
}

struct Elimination<C> {
    rows: Vec<FxHashMap<u32, C>>,
    /// The rows that hold each variable, and some that no longer do.
    columns: Vec<Vec<u32>>,
    /// For each variable, how many rows hold it.
    counts: Vec<usize>,
    /// For each variable, about how many pivots depend on it.
    dependants: Vec<usize>,
    /// The rows, each after its length. An entry whose length is out of date is skipped.
    by_length: BinaryHeap<Reverse<(u32, u32)>>,
}

impl<C: Coefficient> Elimination<C> {
    fn run(system: &FlowSystem, budget: &Budget) -> Result<Echelon<C>, Failure> {
        budget.spend(WORK_PER_TERM * system.equations.items().len())?;
        let mut state = Self::new(system, budget);
        let mut pivots = Vec::new();
        while let Some(Reverse((length, row))) = state.by_length.pop() {
            if length > 0 && state.rows[row as usize].len() == length as usize {
                budget.checkpoint(pivots.len());
                let pivot = state.take_pivot(row as usize);
                for other in std::mem::take(&mut state.columns[pivot.variable as usize]) {
                    state.substitute(other, &pivot, budget)?;
                }
                pivots.push(pivot);
            }
        }
        Ok(Echelon::new(system.variable_count(), pivots))
    }

    fn new(system: &FlowSystem, budget: &Budget) -> Self {
        let mut columns = vec![Vec::new(); system.variable_count()];
        let mut rows = Vec::with_capacity(system.equations.row_count());
        for row in 0..system.equations.row_count() {
            budget.checkpoint(row);
            let mut terms = FxHashMap::with_capacity_and_hasher(system.equations[row].len(), Default::default());
            for (variable, coefficient) in system.terms(row) {
                columns[variable as usize].push(row as u32);
                terms.insert(variable, C::from(coefficient));
            }
            rows.push(terms);
        }
        Elimination {
            by_length: rows.iter().zip(0..).map(|(terms, row)| Reverse((terms.len() as u32, row))).collect(),
            counts: columns.iter().map(Vec::len).collect(),
            dependants: vec![0; columns.len()],
            columns,
            rows,
        }
    }

    /// Removes a row, which must not be empty, and solves it for its cheapest variable.
    fn take_pivot(&mut self, row: usize) -> PivotRow<C> {
        make_primitive(&mut self.rows[row]);
        let mut rest: Vec<(u32, C)> = std::mem::take(&mut self.rows[row]).into_iter().collect();
        let positives = rest.iter().filter(|(_, c)| c.is_positive()).count();
        let cost = |(variable, coefficient): &(u32, C)| {
            let load = self.counts[*variable as usize] + self.dependants[*variable as usize];
            // A variable with few others on its side of the equation puts few minus signs in the basis.
            let same_side = if coefficient.is_positive() { positives } else { rest.len() - positives };
            (if coefficient.abs().is_one() { load } else { SCALING_PENALTY * load }, same_side, Reverse(*variable))
        };
        let cheapest = (0..rest.len()).min_by_key(|&at| cost(&rest[at])).expect("the row is not empty");
        let (variable, coefficient) = rest.swap_remove(cheapest);

        let inherited = 1 + self.dependants[variable as usize];
        for &(other, _) in &rest {
            self.counts[other as usize] -= 1;
            self.dependants[other as usize] = (self.dependants[other as usize] + inherited).min(self.counts.len());
        }
        PivotRow { variable, coefficient, rest }
    }

    /// Eliminates the variable of the pivot from a row.
    fn substitute(&mut self, row: u32, pivot: &PivotRow<C>, budget: &Budget) -> Result<(), Failure> {
        let terms = &mut self.rows[row as usize];
        let before = terms.len();
        let Some(old) = terms.remove(&pivot.variable) else { return Ok(()) };
        let (scale, factor) = old.cancelled_by(&pivot.coefficient);
        budget.spend(factor.work() * (2 + pivot.rest.len()))?;
        if !scale.is_one() {
            budget.spend(scale.work() * before)?;
            for value in terms.values_mut() {
                *value = value.times(&scale)?;
            }
        }
        for (variable, coefficient) in &pivot.rest {
            match terms.entry(*variable) {
                Entry::Occupied(mut term) => {
                    *term.get_mut() = term.get().plus_product(&factor, coefficient)?;
                    if term.get().is_zero() {
                        term.remove();
                        self.counts[*variable as usize] -= 1;
                    }
                }
                Entry::Vacant(term) => {
                    term.insert(factor.times(coefficient)?);
                    self.counts[*variable as usize] += 1;
                    self.columns[*variable as usize].push(row);
                }
            }
        }
        if !scale.is_one() {
            make_primitive(terms);
        }
        if terms.len() != before && !terms.is_empty() {
            self.by_length.push(Reverse((terms.len() as u32, row)));
        }
        Ok(())
    }
}

/// Divides a row by its gcd.
fn make_primitive<C: Coefficient>(terms: &mut FxHashMap<u32, C>) {
    let mut common = C::zero();
    for value in terms.values() {
        common = common.gcd(value);
        if common.is_one() {
            return;
        }
    }
    for value in terms.values_mut() {
        *value = value.clone() / common.clone();
    }
}

/// The system in row echelon form.
struct Echelon<C> {
    pivots: Vec<PivotRow<C>>,
    /// For each variable, the pivots whose rest holds it, and where.
    uses: Table<(u32, u32)>,
}

impl<C: Coefficient> Echelon<C> {
    fn new(variables: usize, pivots: Vec<PivotRow<C>>) -> Self {
        let uses = pivots.iter().zip(0..).flat_map(|(pivot, index)| {
            pivot.rest.iter().zip(0..).map(move |((variable, _), at)| (*variable as usize, (index, at)))
        });
        Echelon { uses: Table::grouped(variables, uses), pivots }
    }

    fn basis(&self, system: &FlowSystem, budget: &Budget) -> Listing<(u32, Vector)> {
        let mut is_free: Vec<bool> = system.zero.iter().map(|zero| !zero).collect();
        for pivot in &self.pivots {
            is_free[pivot.variable as usize] = false;
        }

        let mut basis = Listing { items: Vec::new(), complete: true };
        let mut weights = 0;
        let mut sums = Sums { values: vec![None; self.pivots.len()], pending: BinaryHeap::new() };
        for free in (0..is_free.len() as u32).filter(|&variable| is_free[variable as usize]) {
            match self.solve(free, &mut sums, budget) {
                Ok(vector) if weights + vector.len() <= MAX_WEIGHTS => {
                    weights += vector.len();
                    basis.items.push((free, vector));
                }
                Err(Failure::Overflow) => {
                    // This vector is left out, and the others may still fit.
                    for index in sums.pending.drain() {
                        sums.values[index as usize] = None;
                    }
                    basis.complete = false;
                }
                Ok(_) | Err(Failure::Exhausted) => return Listing { complete: false, ..basis },
            }
        }
        basis
    }

    /// The vector of the basis for one free variable. This is back substitution that visits only the pivots which
    /// depend on it. It scales by least factors, so the gcd is 1.
    fn solve(&self, free: u32, sums: &mut Sums<C>, budget: &Budget) -> Result<Vector, Failure> {
        let mut vector = vec![(free, 1)];
        self.spread(free, &C::one(), sums, budget)?;
        while let Some(index) = sums.pending.pop() {
            let pivot = &self.pivots[index as usize];
            let Some(sum) = sums.values[index as usize].take() else { continue };
            if sum.is_zero() {
                continue;
            }
            let (scale, value) = sum.cancelled_by(&pivot.coefficient);
            if !scale.is_one() {
                budget.spend(scale.work() * (vector.len() + sums.pending.len()))?;
                for (_, weight) in &mut vector {
                    *weight = narrow(scale.times(&C::from(*weight))?)?;
                }
                for &other in &sums.pending {
                    if let Some(sum) = &mut sums.values[other as usize] {
                        *sum = sum.times(&scale)?;
                    }
                }
            }
            vector.push((pivot.variable, narrow(value.clone())?));
            self.spread(pivot.variable, &value, sums, budget)?;
        }
        vector.sort_unstable();
        Ok(vector)
    }

    /// Adds the value of a variable to the sums of the pivots that use it.
    fn spread(&self, variable: u32, value: &C, sums: &mut Sums<C>, budget: &Budget) -> Result<(), Failure> {
        let uses = &self.uses[variable as usize];
        budget.spend(value.work() * (1 + uses.len()))?;
        for &(index, at) in uses {
            let sum = &mut sums.values[index as usize];
            if sum.is_none() {
                sums.pending.push(index);
            }
            let sum = sum.get_or_insert_with(C::zero);
            let (_, coefficient) = &self.pivots[index as usize].rest[at as usize];
            *sum = sum.plus_product(value, coefficient)?;
        }
        Ok(())
    }
}

fn narrow<C: Coefficient>(value: C) -> Result<i64, Failure> {
    match value.try_into() {
        Ok(i64::MIN) | Err(_) => Err(Failure::Overflow),
        Ok(value) => Ok(value),
    }
}

/// The value of the rest of each pivot that is still to be solved.
struct Sums<C> {
    values: Vec<Option<C>>,
    /// The pivots that have a value. The latest goes first, since it depends on no earlier one.
    pending: BinaryHeap<u32>,
}
