//! Turns what the simplex method has found in floating point into exact results.
//!
//! Each value is rounded to a nearby fraction with a small denominator, and the fractions are scaled to integers. These
//! are then checked against the system without rounding. A wrong guess or an overflow fails the check, so whatever
//! passes is true.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::{Bounds, System, Variable};

/// Values from this size on are not converted, which leaves the fractions some room in 128 bits.
const LARGEST_VALUE: f64 = 1e30;

/// A fraction `p/q` is taken if it is off by at most this over `q²`. A larger value forgives more rounding, and settles
/// more often for a wrong fraction that is simpler.
const FRACTION_TOLERANCE: f64 = 1e-6;

/// An error of this size is forgiven whatever the denominator, so that the search for a fraction ends.
const ABSOLUTE_TOLERANCE: f64 = 1e-11;

/// So is this share of the value, since large values are rounded more coarsely.
const RELATIVE_TOLERANCE: f64 = 1e-13;

/// A proof that there is no solution, by Farkas' lemma. The weighted sum of these variables is zero by the definition
/// of the rows, and yet their bounds keep it at `-gap` or less. A positive weight uses the upper bound, and a negative
/// one the lower.
#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub(crate) terms: Vec<(Variable, i128)>,
    pub(crate) gap: i128,
}

impl System {
    /// The refutation that these multipliers of the rows make, if they do.
    pub(super) fn refutation(&self, multipliers: &[(usize, f64)]) -> Option<Refutation> {
        let (weights, _) = fractions(multipliers.iter().map(|&(_, x)| x))?;

        // Each column gets the weight that cancels what the rows contribute to it.
        let mut terms = Vec::new();
        let mut columns = FxHashMap::<usize, i128>::default();
        for (&(row, _), weight) in multipliers.iter().zip(weights).filter(|&(_, weight)| weight != 0) {
            terms.push((Variable::Row(row), weight));
            for &(column, coefficient) in self.row(row) {
                let sum = columns.entry(column as usize).or_default();
                *sum = sum.checked_sub(weight.checked_mul(coefficient.into())?)?;
            }
        }
        terms.extend(
            columns.into_iter().filter(|&(_, sum)| sum != 0).map(|(column, sum)| (Variable::Column(column), sum)),
        );

        let mut most = 0i128;
        for &(variable, weight) in &terms {
            let Bounds { lower, upper } = self.bounds(variable);
            let bound = if weight > 0 { upper? } else { lower? };
            most = most.checked_add(weight.checked_mul(bound)?)?;
        }
        if most >= 0 {
            return None;
        }
        Some(Refutation { terms, gap: most.checked_neg()? })
    }

    /// After [`Solved::Feasible`](super::Solved::Feasible): the columns of the solution times their common
    /// denominator, if they can be made exact.
    pub(crate) fn solution(&self) -> Option<Vec<i128>> {
        let (numerators, denominator) = fractions((0..self.column_count()).map(|c| self.value(Variable::Column(c))))?;
        let fits = |variable, value: i128| {
            let Bounds { lower, upper } = self.bounds(variable);
            let scaled = |bound: i128| bound.checked_mul(denominator);
            lower.is_none_or(|lower| scaled(lower).is_some_and(|lower| value >= lower))
                && upper.is_none_or(|upper| scaled(upper).is_some_and(|upper| value <= upper))
        };

        for row in 0..self.row_count() {
            let mut sum = 0i128;
            for &(column, coefficient) in self.row(row) {
                sum = sum.checked_add(numerators[column as usize].checked_mul(coefficient.into())?)?;
            }
            if !fits(Variable::Row(row), sum) {
                return None;
            }
        }
        let columns_fit = numerators.iter().enumerate().all(|(column, &value)| fits(Variable::Column(column), value));
        if columns_fit { Some(numerators) } else { None }
    }
}

#[derive(Clone, Copy)]
struct Fraction {
    numerator: i128,
    denominator: i128,
}

/// The numerators of fractions near the values, and their common denominator.
fn fractions(values: impl Iterator<Item = f64>) -> Option<(Vec<i128>, i128)> {
    let fractions: Vec<Fraction> = values.map(nearby_fraction).collect::<Option<_>>()?;
    let mut common = 1i128;
    for Fraction { denominator, .. } in &fractions {
        common = (common / common.gcd(denominator)).checked_mul(*denominator)?;
    }
    let scaled = |fraction: &Fraction| fraction.numerator.checked_mul(common / fraction.denominator);
    let numerators = fractions.iter().map(scaled).collect::<Option<_>>()?;
    Some((numerators, common))
}

/// The first convergent of the continued fraction of `value` that is within the tolerance.
fn nearby_fraction(value: f64) -> Option<Fraction> {
    if value.is_nan() || value.abs() >= LARGEST_VALUE {
        return None;
    }
    let mut previous = Fraction { numerator: 1, denominator: 0 };
    let mut current = Fraction { numerator: value.floor() as i128, denominator: 1 };
    let mut rest = value - value.floor();
    loop {
        let denominator = current.denominator as f64;
        let tolerance =
            (FRACTION_TOLERANCE / denominator.powi(2)).max(ABSOLUTE_TOLERANCE) + RELATIVE_TOLERANCE * value.abs();
        if (value - current.numerator as f64 / denominator).abs() <= tolerance {
            return Some(current);
        }

        let whole = (1.0 / rest).floor();
        rest = 1.0 / rest - whole;
        let recur = |current: i128, previous: i128| current.checked_mul(whole as i128)?.checked_add(previous);
        let next = Fraction {
            numerator: recur(current.numerator, previous.numerator)?,
            denominator: recur(current.denominator, previous.denominator)?,
        };
        previous = current;
        current = next;
    }
}
