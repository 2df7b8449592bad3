//! P- and T-flows: the integer solutions of `y·C = 0` and `C·x = 0` for the incidence matrix `C`.
//!
//! A place that is reset is in no P-flow, and a transition that resets is in no T-flow.
//! A flow with a weight beyond 64 bits is left out, and its list is then incomplete.

mod compress;
mod cone;
mod cover;
mod kernel;
mod patterns;
mod semiflows;
mod system;

use petri_net::{Marking, Net, PlaceId, TransitionId};
use system::{System, Vector};

use super::Listing;
use crate::{Budget, Exhausted};

/// Weights sorted by node, without zeros, and with gcd 1.
pub type Flow<N> = Vec<(N, i64)>;

/// A basis of the P-flows: weighted sums of tokens that no firing changes.
pub fn p_flows(net: &Net, budget: &Budget) -> Listing<Flow<PlaceId>> {
    typed(kernel::basis(&System::over_places(net), budget).map(|(_, vector)| vector), PlaceId)
}

/// A basis of the T-flows: numbers of firings whose effects cancel.
pub fn t_flows(net: &Net, budget: &Budget) -> Listing<Flow<TransitionId>> {
    typed(kernel::basis(&System::over_transitions(net), budget).map(|(_, vector)| vector), TransitionId)
}

/// The non-negative P-flows of minimal support. There can be exponentially many.
pub fn p_semiflows(net: &Net, budget: &Budget) -> Listing<Flow<PlaceId>> {
    typed(semiflows::minimal(System::over_places(net), budget), PlaceId)
}

/// The non-negative T-flows of minimal support. There can be exponentially many.
pub fn t_semiflows(net: &Net, budget: &Budget) -> Listing<Flow<TransitionId>> {
    typed(semiflows::minimal(System::over_transitions(net), budget), TransitionId)
}

/// P-semiflows that cover many places, sorted, in linear time. They need not be minimal.
pub(super) fn some_p_semiflows(net: &Net, budget: &Budget) -> Vec<Flow<PlaceId>> {
    typed(Listing { items: cone::some_rays(System::over_places(net), budget), complete: false }, PlaceId).items
}

/// The places that are in no P-semiflow. The net is conservative if the complete list is empty.
pub fn uncovered_places(net: &Net, budget: &Budget) -> Listing<PlaceId> {
    cover::uncovered(System::over_places(net), usize::MAX, budget).map(PlaceId)
}

/// The transitions that are in no T-semiflow. The net is consistent if the complete list is empty.
pub fn uncovered_transitions(net: &Net, budget: &Budget) -> Listing<TransitionId> {
    cover::uncovered(System::over_transitions(net), usize::MAX, budget).map(TransitionId)
}

/// The outer `None` is for an LP that found no exact certificate, which more work does not mend.
pub(super) fn first_uncovered_place(net: &Net, budget: &Budget) -> Result<Option<Option<PlaceId>>, Exhausted> {
    first(cover::uncovered(System::over_places(net), 1, budget).map(PlaceId), budget)
}

pub(super) fn first_uncovered_transition(
    net: &Net,
    budget: &Budget,
) -> Result<Option<Option<TransitionId>>, Exhausted> {
    first(cover::uncovered(System::over_transitions(net), 1, budget).map(TransitionId), budget)
}

fn first<N: Copy>(found: Listing<N>, budget: &Budget) -> Result<Option<Option<N>>, Exhausted> {
    match found.items.first() {
        None if !found.complete => budget.spend(0).map(|()| None),
        first => Ok(Some(first.copied())),
    }
}

/// The rank of the incidence matrix of a net without resets.
pub(super) fn rank(net: &Net, budget: &Budget) -> Result<usize, Exhausted> {
    kernel::rank(&System::over_places(net), budget)
}

/// The weighted sum of the tokens, unless it overflows.
pub fn weighted_tokens(weights: &[(PlaceId, i64)], marking: &Marking) -> Option<i128> {
    weights.iter().try_fold(0i128, |sum, &(p, weight)| sum.checked_add(i128::from(weight) * i128::from(marking[p])))
}

fn typed<N>(mut vectors: Listing<Vector>, node: fn(u32) -> N) -> Listing<Flow<N>> {
    vectors.items.sort_unstable();
    vectors.map(|vector| vector.into_iter().map(|(index, weight)| (node(index), weight)).collect())
}

#[cfg(test)]
mod tests;
