//! Linear constraints on the counts of a run.

use num_integer::Integer;
use petri_net::{PlaceId, TransitionId};

use crate::rejection::{add_product, collect_terms};
use crate::{Check, Checker, Meter};

/// A natural number that a run determines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    Firings(TransitionId),
    /// The tokens that resets have taken from the place.
    Lost(PlaceId),
}

/// `sum of weight * count >= least`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub terms: Vec<(Count, i128)>,
    pub least: i128,
}

impl Constraint {
    /// The same constraint on integers in its one normal form: the weights have no common divisor, and without terms
    /// it is `0 >= 0` or `0 >= 1`.
    pub(super) fn normalised(self) -> Check<Constraint> {
        let mut terms = collect_terms(self.terms)?;
        let mut divisor = 0;
        for &(_, weight) in &terms {
            divisor = add_product(0, weight, weight.signum())?.gcd(&divisor);
        }
        if divisor == 0 {
            return Ok(Constraint { terms, least: self.least.clamp(0, 1) });
        }
        for (_, weight) in &mut terms {
            *weight /= divisor;
        }
        Ok(Constraint { terms, least: Integer::div_ceil(&self.least, &divisor) })
    }

    /// The negation of a normalised constraint, which is normalised too.
    pub(super) fn negated(&self) -> Check<Constraint> {
        let terms = self.terms.iter().map(|&(count, weight)| (count, -weight)).collect();
        Ok(Constraint { terms, least: add_product(1, self.least, -1)? })
    }
}

impl Checker<'_> {
    /// The weighted tokens of the last marking, and the firings of some transitions, are together at least `least`.
    pub(super) fn constraint(
        &self,
        tokens: &[(PlaceId, i64)],
        firings: &[TransitionId],
        least: i128,
        meter: &dyn Meter,
    ) -> Check<Constraint> {
        let mut terms: Vec<_> = firings.iter().map(|&transition| (Count::Firings(transition), 1)).collect();
        for (transition, gain) in self.gains(tokens, meter)? {
            terms.push((Count::Firings(transition), gain));
        }
        for &(place, weight) in tokens {
            if self.net.is_reset(place) {
                terms.push((Count::Lost(place), -i128::from(weight)));
            }
        }
        Constraint { terms, least: add_product(least, self.sum_at_start(tokens)?, -1)? }.normalised()
    }
}
