//! Lists the minimal siphons and traps.
//!
//! A SAT solver finds a siphon that includes none of the minimal ones known so far. That is shrunk to a minimal siphon,
//! which must be new. When the formula has no model any more, the list is complete. A minimal siphon is strongly
//! connected, so each strongly connected component is searched by itself.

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
    // Small components come first, so that a large one cannot use up their budget.
    let mut parts = strong_components(net);
    parts.sort_by_key(|part| part.places.len());

    let mut siphon = Siphon::new(graph);
    let mut items = Vec::new();
    let mut complete = true;
    for part in &parts {
        let places = siphon.largest_in(part.places.iter().copied().filter(|&p| allowed(p)));
        if list_among(graph, places, &mut siphon, &mut items, budget).is_err() {
            complete = false;
            break;
        }
    }
    items.sort_unstable();
    Listing { items, complete }
}

/// Adds the minimal siphons among `places` to `found`. `siphon` is scratch space.
fn list_among(
    graph: &FlowGraph,
    places: Vec<PlaceId>,
    siphon: &mut Siphon,
    found: &mut Vec<Vec<PlaceId>>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    // A place that is a siphon by itself is in no other minimal one. Taking these first spares a solver run for each.
    let is_singleton = |p: &PlaceId| graph.producers(*p).iter().all(|&t| graph.inputs(t).binary_search(p).is_ok());
    let (singletons, others): (Vec<_>, Vec<_>) = places.into_iter().partition(is_singleton);
    found.extend(singletons.into_iter().map(|place| vec![place]));
    let places = siphon.largest_in(others);
    siphon.charge(budget)?;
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
