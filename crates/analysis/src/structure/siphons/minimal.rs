//! Lists the minimal siphons and traps: SAT finds one that holds none of those known, and it is then shrunk.

use petri_net::{Net, PlaceId};

use super::sat::SiphonFormula;
use super::shrinking::Siphon;
use crate::structure::graph::FlowGraph;
use crate::structure::{Listing, strong_components};
use crate::{Budget, Exhausted};

/// The minimal non-empty siphons. There can be exponentially many.
pub fn minimal_siphons(net: &Net, budget: &Budget) -> Listing<Vec<PlaceId>> {
    list(net, &FlowGraph::new(net), |_| true, budget)
}

/// The minimal non-empty traps. There can be exponentially many.
pub fn minimal_traps(net: &Net, budget: &Budget) -> Listing<Vec<PlaceId>> {
    list(net, &FlowGraph::new(net).reversed(), |place| !net.is_reset(place), budget)
}

fn list(net: &Net, graph: &FlowGraph, allowed: impl Fn(PlaceId) -> bool, budget: &Budget) -> Listing<Vec<PlaceId>> {
    let (mut items, mut siphon) = (Vec::new(), Siphon::new(graph));
    // A minimal siphon is strongly connected. Small components come first, lest a large one use up the budget.
    let mut parts = strong_components(net);
    parts.sort_by_key(|part| part.places.len());
    let complete = parts.iter().all(|part| {
        let places = siphon.largest_in(part.places.iter().copied().filter(|&p| allowed(p)));
        list_among(graph, places, &mut siphon, &mut items, budget).is_ok()
    });
    items.sort_unstable();
    Listing { items, complete }
}

fn list_among(
    graph: &FlowGraph,
    places: Vec<PlaceId>,
    siphon: &mut Siphon,
    found: &mut Vec<Vec<PlaceId>>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    // A place that is a siphon alone is in no other minimal one. Taking these first spares a solver run for each.
    let is_alone = |p: &PlaceId| graph.producers(*p).iter().all(|&t| graph.inputs(t).binary_search(p).is_ok());
    let (alone, others): (Vec<_>, Vec<_>) = places.into_iter().partition(is_alone);
    found.extend(alone.into_iter().map(|place| vec![place]));
    let places = siphon.largest_in(others);
    siphon.pay(budget)?;
    if places.is_empty() {
        return Ok(());
    }
    let mut formula = SiphonFormula::new(graph, &places, budget)?;
    while let Some(model) = formula.solve()? {
        let minimal = siphon.minimal_in(&model, budget)?;
        formula.exclude_supersets(&minimal)?;
        found.push(minimal);
    }
    Ok(())
}
