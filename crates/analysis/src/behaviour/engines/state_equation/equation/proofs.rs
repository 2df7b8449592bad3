//! Reads a refutation of the linear system as facts that a user can follow: a place invariant, and marked traps.
//!
//! The multipliers of Farkas' lemma on the places are the weights of the invariant. No verdict depends on these facts,
//! and the kernel checks each before it is shown.

use num_integer::Integer;
use petri_kernel::state_equation::Fact;
use petri_kernel::{Unmetered, merged};
use petri_net::{PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use super::{Equation, PlaceSum};
use crate::behaviour::evidence::Proof;
use crate::linear::{Refutation, Variable};

/// An invariant with more places is not shown. A larger value shows the invariants of larger nets, and makes the output
/// longer.
const MOST_TERMS: usize = 200;

impl Equation<'_> {
    /// The trap that gives a variable its lower bound, or its upper.
    pub(crate) fn trap_behind(&self, variable: Variable, lower: bool) -> Option<Proof> {
        match self.fact(self.origin(variable, lower)?) {
            Fact::MarkedTrap(trap) => Some(Proof::MarkedTrap(trap.clone())),
            _ => None,
        }
    }

    /// The invariant and the traps behind a refutation, where it has that form and is short enough to read.
    /// The checker keeps the bounds that the invariant gives.
    pub(crate) fn proofs(&self, refutation: &Refutation) -> Vec<Proof> {
        let invariant = self.place_weights(refutation).and_then(|weights| self.invariant(weights));
        if let Some(Proof::Invariant { weights, .. }) = &invariant {
            if weights.iter().all(|&(_, weight)| weight > 0) {
                // These bounds only save later work, so it does not matter whether there are any.
                _ = self.checker.admit_sum(weights, &Unmetered);
            }
            if weights.len() > MOST_TERMS {
                return Vec::new();
            }
        }
        if self.pairs.is_some() {
            // With the concurrency relation, a refutation may rest on more than can be shown.
            return Vec::new();
        }
        let traps = refutation.terms.iter().filter_map(|&(variable, weight)| self.trap_behind(variable, weight < 0));
        invariant.into_iter().chain(traps).collect()
    }

    /// The multipliers of the refutation, as weights of places. `None` if there are none, or one is no small integer.
    fn place_weights(&self, refutation: &Refutation) -> Option<Vec<(PlaceId, i64)>> {
        let mut weights = Vec::new();
        for &(variable, weight) in &refutation.terms {
            let is_firing_count =
                matches!(variable, Variable::Column(_)) && weight < 0 && self.system.bounds(variable).lower == Some(0);
            if is_firing_count {
                continue;
            }
            let Some(PlaceSum { terms, divisor }) = self.place_sums.get(&variable) else { continue };
            for &(place, by) in terms {
                let scaled = i64::from(i32::try_from(weight).ok()?).checked_mul(by)?;
                if scaled.unsigned_abs() >= 1 << 31 || scaled % divisor != 0 {
                    return None;
                }
                weights.push((place, -scaled / divisor));
            }
        }
        let weights = merged(weights);
        if weights.is_empty() { None } else { Some(weights) }
    }

    /// The weights as an invariant, if no firing raises their sum.
    fn invariant(&self, mut weights: Vec<(PlaceId, i64)>) -> Option<Proof> {
        let mut changes = FxHashMap::<TransitionId, i128>::default();
        for &(place, weight) in &weights {
            if self.net.is_reset(place) {
                return None;
            }
            for &(transition, by) in self.net.changes(place) {
                *changes.entry(transition).or_default() += i128::from(by) * i128::from(weight);
            }
        }
        if changes.values().any(|&change| change > 0) {
            return None;
        }

        let exact = changes.values().all(|&change| change == 0);
        let sign = if exact && weights.iter().all(|&(_, weight)| weight < 0) { -1 } else { 1 };
        let divisor = sign * weights.iter().fold(0, |gcd, (_, weight)| weight.gcd(&gcd));
        for (_, weight) in &mut weights {
            *weight /= divisor;
        }
        Some(Proof::Invariant { total: crate::structure::weighted_tokens(&weights, self.initial)?, weights, exact })
    }
}
