//! Bounds a sum of places by its maximum over the rational solutions of the state equation.
//!
//! The linear system only says whether bounds can be met. So the search asks for a very high sum. The refutation tells
//! how far that was out of reach, as in Newton's method, and the next demand is lower by so much. The last refutation
//! proves the limit.

use num_integer::Integer;
use petri_kernel::Condition;
use petri_kernel::state_equation::Rule;
use petri_net::PlaceId;

use super::{Equation, each_once};
use crate::behaviour::engines::state_equation::derivation::{Derivation, Meaning};
use crate::behaviour::evidence::Proof;
use crate::linear::{Bounds, Refutation, Solved, Variable};
use crate::{Budget, Exhausted};

/// A limit on the tokens of some places, with the derivation that refutes any more.
pub(crate) struct Maximum {
    pub(crate) limit: i128,
    pub(in crate::behaviour::engines::state_equation) derivation: Derivation,
    pub(crate) proofs: Vec<Proof>,
}

impl Equation<'_> {
    /// The rational maximum of the tokens on `places`, rounded down, if it is below `ceiling`.
    pub(crate) fn maximum(
        &mut self,
        places: &[PlaceId],
        ceiling: i128,
        budget: &Budget,
    ) -> Result<Option<Maximum>, Exhausted> {
        let start: i128 = places.iter().map(|&place| i128::from(self.initial[place])).sum();
        let Some(multiple) = self.sum(&each_once(places), &[]) else { return Ok(None) };
        let Some((variable, factor)) = multiple else {
            // No firing changes the sum.
            let derivation = self.derive_limit(places, start, &Refutation { terms: Vec::new(), gap: 1 }, None);
            return Ok(Some(Maximum { limit: start, derivation, proofs: Vec::new() }));
        };

        // The sum moves from `start` in steps of this size, and `demand` counts such steps.
        let step = i128::from(factor).abs();
        let assumed = Some((variable, factor > 0));
        let mut best = None;
        let mut demand = Integer::div_ceil(&(ceiling - start), &step);
        while demand > 0 {
            self.drop_assumptions();
            let Bounds { lower, upper } = self.system.bounds(variable);
            let most = if factor > 0 { upper } else { lower.map(|lower| -lower) };
            if let Some(most) = most
                && most < demand
            {
                demand = most;
                let between_bounds = Refutation { terms: vec![(variable, 1), (variable, -1)], gap: 1 };
                let limit = start + most * step;
                let derivation = self.derive_limit(places, limit, &between_bounds, assumed);
                best = Some(Maximum { limit, derivation, proofs: Vec::new() });
                continue;
            }

            self.assume(variable, if factor > 0 { demand } else { 1 - demand }, factor > 0);
            let Solved::Infeasible(refutation) = self.system.solve(budget)? else { break };
            let Some(&(_, weight)) = refutation.terms.iter().find(|&&(other, _)| other == variable) else { break };
            demand -= Integer::div_ceil(&refutation.gap, &weight.abs());
            let proofs = self.proofs(&refutation);
            let limit = start + demand * step;
            let derivation = self.derive_limit(places, limit, &refutation, assumed);
            best = Some(Maximum { limit, derivation, proofs });
        }
        self.drop_assumptions();
        Ok(best)
    }

    /// Refutes "more than `limit` tokens on `places`". `assumed` is the bound that stands for this in the refutation: a
    /// variable, and whether it is its lower bound.
    fn derive_limit(
        &self,
        places: &[PlaceId],
        limit: i128,
        refutation: &Refutation,
        assumed: Option<(Variable, bool)>,
    ) -> Derivation {
        let mut derivation = Derivation::default();
        let exceeds = derivation.statement(Meaning::Holds(Condition::above(places, limit)));
        derivation.premise(vec![exceeds], Rule::Goal);
        let literal = |variable, lower| if Some((variable, lower)) == assumed { Some(exceeds) } else { None };
        let (clause, rule) = self.farkas(refutation, literal);
        if clause.is_empty() {
            derivation.by_adding(vec![!exceeds], None);
        } else {
            derivation.premise(clause, rule);
        }
        derivation
    }
}
