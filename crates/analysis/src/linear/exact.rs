//! Recovers integers from floating point, and checks them without rounding. An overflow fails the check.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::{Bounds, System, Variable};

/// Farkas' lemma: the weighted sum of these variables is zero by the definition of the rows, and yet
/// their bounds keep it at `-gap` or less. A positive weight uses the upper bound, and a negative one the lower.
#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub(crate) terms: Vec<(Variable, i128)>,
    pub(crate) gap: i128,
}

impl System {
    /// The refutation that these multipliers of the rows make, if they do.
    pub(super) fn refutation(&self, multipliers: &[(usize, f64)]) -> Option<Refutation> {
        let (weights, _) = fractions(multipliers.iter().map(|&(_, x)| x))?;
        let (mut terms, mut columns) = (Vec::new(), FxHashMap::<usize, i128>::default());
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
            most = most.checked_add(weight.checked_mul(if weight > 0 { upper } else { lower }?)?)?;
        }
        (most < 0).then_some(Refutation { terms, gap: most.checked_neg()? })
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
            let add = |sum: i128, &(c, a): &(u32, i64)| sum.checked_add(numerators[c as usize].checked_mul(a.into())?);
            fits(Variable::Row(row), self.row(row).iter().try_fold(0, add)?).then_some(())?;
        }
        let fit = numerators.iter().enumerate().all(|(column, &value)| fits(Variable::Column(column), value));
        fit.then_some(numerators)
    }
}

/// Numerators and a common denominator, by continued fractions.
fn fractions(values: impl Iterator<Item = f64> + Clone) -> Option<(Vec<i128>, i128)> {
    let parts: Vec<(i128, i128)> = values.map(fraction).collect::<Option<_>>()?;
    let common = parts.iter().try_fold(1i128, |common, (_, q)| (common / common.gcd(q)).checked_mul(*q))?;
    Some((parts.iter().map(|&(p, q)| p.checked_mul(common / q)).collect::<Option<_>>()?, common))
}

fn fraction(value: f64) -> Option<(i128, i128)> {
    (value.abs() < 1e30).then_some(())?;
    let (mut before, mut now, mut rest) = ((1i128, 0i128), (value.floor() as i128, 1i128), value - value.floor());
    loop {
        let tolerance = (1e-6 / (now.1 as f64).powi(2)).max(1e-11) + 1e-13 * value.abs();
        if (value - now.0 as f64 / now.1 as f64).abs() <= tolerance {
            return Some(now);
        }
        let whole = (1.0 / rest).floor();
        rest = 1.0 / rest - whole;
        let next = |now: i128, before: i128| now.checked_mul(whole as i128)?.checked_add(before);
        (before, now) = (now, (next(now.0, before.0)?, next(now.1, before.1)?));
    }
}
