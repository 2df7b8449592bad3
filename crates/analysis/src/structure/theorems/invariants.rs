//! A place in an invariant is bounded. A transition that needs more than an invariant's total is dead, and so are
//! all the transitions of an unmarked P-semiflow. Both hold with weights, special arcs and capacities.

use rustc_hash::FxHashMap;

use super::Property::{Bounded, Live, LiveAndBounded, Safe};
use super::{Component, Conclusions, Reason, Theorem};
use crate::structure::graph::{FlowGraph, pre_weight};
use crate::structure::{Invariant, place_bounds, structural_bounds};
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem = Theorem { decides: &[Live, Bounded, Safe, LiveAndBounded], apply };

const NAME: &str = "place invariants";

fn apply(component: &Component, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    let structural = structural_bounds(&component.net, budget);
    let bounds = place_bounds(&component.net, &component.marking, &structural.invariants);
    if structural.holds() == Some(true) {
        found.add(
            Bounded,
            true,
            "structural boundedness",
            Reason::Fact("every place has a capacity or lies in an invariant"),
        );
    } else if bounds.iter().all(Option::is_some) {
        found.add(Bounded, true, NAME, Reason::Fact("every place lies in an invariant or in an unmarked siphon"));
    }
    if bounds.iter().all(|bound| bound.is_some_and(|bound| bound.limit <= 1)) {
        found.add(Safe, true, NAME, Reason::Fact("they leave room for at most one token on each place"));
    }

    let graph = FlowGraph::new(&component.net);
    for invariant in &structural.invariants {
        budget.spend(invariant.weights.iter().map(|&(place, _)| 1 + 8 * graph.consumers(place).len()).sum())?;
        if let Some(reason) = starved(component, &graph, invariant) {
            found.add(Live, false, "a place invariant", reason);
            break;
        }
    }
    // If the budget ran out during `structural_bounds`, more work may find more.
    budget.spend(0)
}

/// A transition whose inputs together weigh more than the total of the invariant, if there is one.
fn starved(component: &Component, graph: &FlowGraph, invariant: &Invariant) -> Option<Reason> {
    let total = invariant.total(&component.marking)?;
    let mut needs = FxHashMap::default();
    for &(place, weight) in &invariant.weights {
        for &transition in graph.consumers(place) {
            let need: &mut i128 = needs.entry(transition).or_default();
            *need = need.saturating_add(i128::from(weight) * i128::from(pre_weight(&component.net, place, transition)));
            if *need > total {
                return Some(Reason::Starved { transition, weights: invariant.weights.clone(), total });
            }
        }
    }
    None
}
