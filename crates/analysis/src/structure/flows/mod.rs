//! P- and T-flows: the integer solutions of `y·C = 0` and `C·x = 0` for the incidence matrix `C`. A semiflow is a flow
//! without negative weights.
//!
//! Both kinds are solved alike, as the equations of [`system`]. [`elimination`] finds a basis of all solutions.
//! [`semiflows`] lists the minimal non-negative ones, by the algorithm of [`cone`] with help from [`patterns`] and
//! [`compress`]. [`cover`] tells which nodes are in some semiflow without listing them.
//!
//! A place that is reset is in no P-flow, and a transition that resets is in no T-flow. A flow with a weight beyond 64
//! bits is left out, and its list is then incomplete.

mod compress;
mod cone;
mod cover;
mod elimination;
mod patterns;
mod semiflows;
mod system;

use petri_net::{Marking, Net, PlaceId, TransitionId};
use system::{FlowSystem, Vector};

use super::Listing;
use crate::{Budget, Exhausted};

/// Weights sorted by node, without zeros, and with gcd 1.
pub type Flow<N> = Vec<(N, i64)>;

/// A basis of the P-flows: weighted sums of tokens that no firing changes.
pub fn p_flows(net: &Net, budget: &Budget) -> Listing<Flow<PlaceId>> {
    as_flows(elimination::basis(&FlowSystem::over_places(net), budget).map(|(_, vector)| vector), PlaceId)
}

/// A basis of the T-flows: numbers of firings whose effects cancel.
pub fn t_flows(net: &Net, budget: &Budget) -> Listing<Flow<TransitionId>> {
    as_flows(elimination::basis(&FlowSystem::over_transitions(net), budget).map(|(_, vector)| vector), TransitionId)
}

/// The non-negative P-flows of minimal support. There can be exponentially many.
pub fn p_semiflows(net: &Net, budget: &Budget) -> Listing<Flow<PlaceId>> {
    as_flows(semiflows::minimal(FlowSystem::over_places(net), budget), PlaceId)
}

/// The non-negative T-flows of minimal support. There can be exponentially many.
pub fn t_semiflows(net: &Net, budget: &Budget) -> Listing<Flow<TransitionId>> {
    as_flows(semiflows::minimal(FlowSystem::over_transitions(net), budget), TransitionId)
}

/// P-semiflows that cover many places, sorted, in linear time. They need not be minimal.
pub(super) fn some_p_semiflows(net: &Net, budget: &Budget) -> Vec<Flow<PlaceId>> {
    as_flows(Listing { items: cone::some_rays(FlowSystem::over_places(net), budget), complete: false }, PlaceId).items
}

/// The places that are in no P-semiflow. The net is conservative if the complete list is empty.
pub fn uncovered_places(net: &Net, budget: &Budget) -> Listing<PlaceId> {
    cover::uncovered(FlowSystem::over_places(net), usize::MAX, budget).map(PlaceId)
}

/// The transitions that are in no T-semiflow. The net is consistent if the complete list is empty.
pub fn uncovered_transitions(net: &Net, budget: &Budget) -> Listing<TransitionId> {
    cover::uncovered(FlowSystem::over_transitions(net), usize::MAX, budget).map(TransitionId)
}

/// Whether every place, or every transition, is in some semiflow.
pub(super) enum Cover<N> {
    Full,
    /// This node is in none.
    Misses(N),
    /// The linear program found no exact certificate, which more work would not change.
    Unknown,
}

pub(super) fn place_cover(net: &Net, budget: &Budget) -> Result<Cover<PlaceId>, Exhausted> {
    cover_of(FlowSystem::over_places(net), PlaceId, budget)
}

pub(super) fn transition_cover(net: &Net, budget: &Budget) -> Result<Cover<TransitionId>, Exhausted> {
    cover_of(FlowSystem::over_transitions(net), TransitionId, budget)
}

fn cover_of<N>(system: FlowSystem, node: fn(u32) -> N, budget: &Budget) -> Result<Cover<N>, Exhausted> {
    let uncovered = cover::uncovered(system, 1, budget);
    match uncovered.items.first() {
        Some(&variable) => Ok(Cover::Misses(node(variable))),
        None if uncovered.complete => Ok(Cover::Full),
        None => {
            budget.spend(0)?;
            Ok(Cover::Unknown)
        }
    }
}

/// The rank of the incidence matrix of a net without resets.
pub(super) fn rank(net: &Net, budget: &Budget) -> Result<usize, Exhausted> {
    elimination::rank(&FlowSystem::over_places(net), budget)
}

/// The weighted sum of the tokens, unless it overflows.
pub fn weighted_tokens(weights: &[(PlaceId, i64)], marking: &Marking) -> Option<i128> {
    weights.iter().try_fold(0i128, |sum, &(p, weight)| sum.checked_add(i128::from(weight) * i128::from(marking[p])))
}

/// The first `places` columns of the solution of a linear program, divided by their gcd, unless one does not fit.
pub(super) fn place_weights(solution: &[i128], places: usize) -> Option<Flow<PlaceId>> {
    let values = &solution[..places];
    let common = values.iter().fold(0, |common, &value| num_integer::gcd(common, value));
    let terms = values.iter().enumerate().filter(|&(_, &value)| value != 0);
    terms.map(|(place, value)| Some((PlaceId::new(place), i64::try_from(value / common).ok()?))).collect()
}

/// Sorts the vectors, and turns their variables into nodes.
fn as_flows<N>(mut vectors: Listing<Vector>, node: fn(u32) -> N) -> Listing<Flow<N>> {
    vectors.items.sort_unstable();
    vectors.map(|vector| vector.into_iter().map(|(index, weight)| (node(index), weight)).collect())
}

#[cfg(test)]
mod tests;
