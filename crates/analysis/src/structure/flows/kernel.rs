//! A sparse basis of the solutions of a system, by exact Gaussian elimination.
//!
//! The shortest equation goes first, and gives up the variable on which least depends. On a chain or a star
//! that merges the smaller into the larger, as union-find does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;
use petri_net::Table;
use rustc_hash::FxHashMap;

use super::system::{System, Vector};
use crate::structure::Listing;
use crate::{Budget, Exhausted};

/// The most weights in one list of flows, which take 16 bytes each.
pub(super) const MAX_WEIGHTS: usize = 1 << 24;
const WORK_PER_TERM: usize = 6;

/// Each vector of the basis with its free variable, on which it is positive and all the others are 0.
pub(super) fn basis(system: &System, budget: &Budget) -> Listing<(u32, Vector)> {
    match Elimination::<i64>::run(system, budget) {
        Ok(triangle) => triangle.basis(system, budget),
        Err(Stop::Overflow) => {
            Elimination::<BigInt>::run(system, budget).map(|wide| wide.basis(system, budget)).unwrap_or_default()
        }
        Err(Stop::Exhausted) => Listing::default(),
    }
}

pub(super) fn rank(system: &System, budget: &Budget) -> Result<usize, Exhausted> {
    let narrow = Elimination::<i64>::run(system, budget).map(|triangle| triangle.pivots.len());
    narrow.or_else(|_| Elimination::<BigInt>::run(system, budget).map(|wide| wide.pivots.len())).map_err(|_| Exhausted)
}

enum Stop {
    Overflow,
    Exhausted,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Stop::Exhausted
    }
}

/// An `i64` here is never `i64::MIN`, so its sign and its gcd are safe to take.
trait Coefficient: Integer + Signed + Clone + From<i64> + TryInto<i64> {
    /// `self + a·b`.
    fn plus_product(&self, a: &Self, b: &Self) -> Result<Self, Stop>;

    /// The work of an operation with this number.
    fn work(&self) -> usize;

    fn times(&self, factor: &Self) -> Result<Self, Stop> {
        Self::zero().plus_product(self, factor)
    }

    /// The least `(scale, factor)` with `scale > 0` and `scale·self + factor·pivot = 0`.
    fn cancelled_by(&self, pivot: &Self) -> (Self, Self) {
        let common = if pivot.abs().is_one() { Self::one() } else { self.gcd(pivot) };
        (pivot.abs() / common.clone(), -self.clone() / common * pivot.signum())
    }
}

impl Coefficient for i64 {
    fn plus_product(&self, a: &i64, b: &i64) -> Result<i64, Stop> {
        a.checked_mul(*b).and_then(|ab| ab.checked_add(*self)).filter(|&sum| sum != i64::MIN).ok_or(Stop::Overflow)
    }

    fn work(&self) -> usize {
        WORK_PER_TERM
    }
}

impl Coefficient for BigInt {
    fn plus_product(&self, a: &BigInt, b: &BigInt) -> Result<BigInt, Stop> {
        Ok(self + a * b)
    }

    fn work(&self) -> usize {
        8 * WORK_PER_TERM + self.bits() as usize
    }
}

/// `coefficient·variable + rest = 0`, where the rest holds only free variables and later pivots.
struct Pivot<C> {
    variable: u32,
    coefficient: C,
    rest: Vec<(u32, C)>,
}

struct Elimination<C> {
    rows: Vec<FxHashMap<u32, C>>,
    /// The rows that hold each variable, and some that no longer do.
    columns: Vec<Vec<u32>>,
    /// For each variable, the rows that hold it.
    counts: Vec<usize>,
    /// For each variable, about how many pivots depend on it.
    dependants: Vec<usize>,
    by_length: BinaryHeap<Reverse<(u32, u32)>>,
}

impl<C: Coefficient> Elimination<C> {
    fn run(system: &System, budget: &Budget) -> Result<Triangle<C>, Stop> {
        budget.spend(WORK_PER_TERM * system.equations.items().len())?;
        let mut state = Self::new(system);
        let mut pivots = Vec::new();
        while let Some(Reverse((length, row))) = state.by_length.pop() {
            if length > 0 && state.rows[row as usize].len() == length as usize {
                let pivot = state.take_pivot(row as usize);
                for other in std::mem::take(&mut state.columns[pivot.variable as usize]) {
                    state.substitute(other, &pivot, budget)?;
                }
                pivots.push(pivot);
            }
        }
        Ok(Triangle::new(system.variable_count(), pivots))
    }

    fn new(system: &System) -> Self {
        let mut columns = vec![Vec::new(); system.variable_count()];
        let rows: Vec<FxHashMap<u32, C>> = (0..system.equations.row_count())
            .map(|row| {
                let mut terms = FxHashMap::with_capacity_and_hasher(system.equations[row].len(), Default::default());
                for (variable, coefficient) in system.terms(row) {
                    columns[variable as usize].push(row as u32);
                    terms.insert(variable, coefficient.into());
                }
                terms
            })
            .collect();
        Elimination {
            by_length: rows.iter().zip(0..).map(|(terms, row)| Reverse((terms.len() as u32, row))).collect(),
            counts: columns.iter().map(Vec::len).collect(),
            dependants: vec![0; columns.len()],
            columns,
            rows,
        }
    }

    fn take_pivot(&mut self, row: usize) -> Pivot<C> {
        make_primitive(&mut self.rows[row]);
        let mut rest: Vec<(u32, C)> = std::mem::take(&mut self.rows[row]).into_iter().collect();
        let positives = rest.iter().filter(|(_, c)| c.is_positive()).count();
        let cost = |(variable, coefficient): &(u32, C)| {
            let load = self.counts[*variable as usize] + self.dependants[*variable as usize];
            // A variable with few others on its side of the equation puts few minus signs in the basis.
            let same_side = if coefficient.is_positive() { positives } else { rest.len() - positives };
            (if coefficient.abs().is_one() { load } else { 4 * load }, same_side, Reverse(*variable))
        };
        let cheapest = (0..rest.len()).min_by_key(|&at| cost(&rest[at])).expect("the row is not empty");
        let (variable, coefficient) = rest.swap_remove(cheapest);
        let inherited = 1 + self.dependants[variable as usize];
        for &(other, _) in &rest {
            self.counts[other as usize] -= 1;
            self.dependants[other as usize] = (self.dependants[other as usize] + inherited).min(self.counts.len());
        }
        Pivot { variable, coefficient, rest }
    }

    fn substitute(&mut self, row: u32, pivot: &Pivot<C>, budget: &Budget) -> Result<(), Stop> {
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

fn make_primitive<C: Coefficient>(terms: &mut FxHashMap<u32, C>) {
    let common =
        terms.values().try_fold(C::zero(), |common, value| Some(common.gcd(value)).filter(|gcd| !gcd.is_one()));
    if let Some(common) = common {
        terms.values_mut().for_each(|value| *value = value.clone() / common.clone());
    }
}

/// The system in triangular form.
struct Triangle<C> {
    pivots: Vec<Pivot<C>>,
    /// For each variable, the pivots whose rest holds it, and where.
    uses: Table<(u32, u32)>,
}

impl<C: Coefficient> Triangle<C> {
    fn new(variables: usize, pivots: Vec<Pivot<C>>) -> Self {
        let uses = pivots.iter().zip(0..).flat_map(|(pivot, index)| {
            pivot.rest.iter().zip(0..).map(move |((variable, _), at)| (*variable as usize, (index, at)))
        });
        Triangle { uses: Table::grouped(variables, uses), pivots }
    }

    fn basis(&self, system: &System, budget: &Budget) -> Listing<(u32, Vector)> {
        let mut bound = system.zero.clone();
        self.pivots.iter().for_each(|pivot| bound[pivot.variable as usize] = true);
        let (mut basis, mut weights) = (Listing { items: Vec::new(), complete: true }, 0);
        let mut sums = Sums { values: vec![None; self.pivots.len()], pending: BinaryHeap::new() };
        for free in (0..bound.len() as u32).filter(|&variable| !bound[variable as usize]) {
            match self.solve(free, &mut sums, budget) {
                Ok(vector) if weights + vector.len() <= MAX_WEIGHTS => {
                    weights += vector.len();
                    basis.items.push((free, vector));
                }
                Err(Stop::Overflow) => {
                    sums.pending.drain().for_each(|index| sums.values[index as usize] = None);
                    basis.complete = false;
                }
                _ => return Listing { complete: false, ..basis },
            }
        }
        basis
    }

    /// Back substitution that visits only the pivots that depend on `free`. It scales by least factors, so the gcd is 1.
    fn solve(&self, free: u32, sums: &mut Sums<C>, budget: &Budget) -> Result<Vector, Stop> {
        let narrow = |value: C| value.try_into().ok().filter(|&value| value != i64::MIN).ok_or(Stop::Overflow);
        let mut vector = vec![(free, 1)];
        self.spread(free, &C::one(), sums, budget)?;
        while let Some(index) = sums.pending.pop() {
            let pivot = &self.pivots[index as usize];
            let Some(sum) = sums.values[index as usize].take().filter(|sum| !sum.is_zero()) else { continue };
            let (scale, value) = sum.cancelled_by(&pivot.coefficient);
            if !scale.is_one() {
                budget.spend(scale.work() * (vector.len() + sums.pending.len()))?;
                for (_, weight) in &mut vector {
                    *weight = narrow(scale.times(&C::from(*weight))?)?;
                }
                for &other in &sums.pending {
                    let sum = &mut sums.values[other as usize];
                    *sum = sum.as_ref().map(|sum| sum.times(&scale)).transpose()?;
                }
            }
            vector.push((pivot.variable, narrow(value.clone())?));
            self.spread(pivot.variable, &value, sums, budget)?;
        }
        vector.sort_unstable();
        Ok(vector)
    }

    fn spread(&self, variable: u32, value: &C, sums: &mut Sums<C>, budget: &Budget) -> Result<(), Stop> {
        let uses = &self.uses[variable as usize];
        budget.spend(value.work() * (1 + uses.len()))?;
        for &(index, at) in uses {
            let sum = sums.values[index as usize].get_or_insert_with(|| {
                sums.pending.push(index);
                C::zero()
            });
            *sum = sum.plus_product(value, &self.pivots[index as usize].rest[at as usize].1)?;
        }
        Ok(())
    }
}

/// The value of the rest of each pivot that is still to be solved.
struct Sums<C> {
    values: Vec<Option<C>>,
    pending: BinaryHeap<u32>,
}
