//! Removes a place that changes exactly as another does, and never blocks unless that one does too.
//! Keeps everything, provided that the place is unobserved.

use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use crate::behaviour::reduce::graph::{Graph, weight};
use crate::{Budget, Exhausted};

/// Each place is compared with this many of its twins at most.
const MOST_TWINS: usize = 8;

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    let mut twins = FxHashMap::<Vec<(u32, i64)>, Vec<PlaceId>>::default();
    for place in graph.plain_places() {
        let touching = graph.consumers(place).chain(graph.producers(place));
        let mut changes: Vec<_> =
            touching.map(|id| (id, graph.transition(id).change(place))).filter(|c| c.1 != 0).collect();
        budget.spend(20 + 6 * changes.len())?;
        changes.sort_unstable();
        changes.dedup();
        twins.entry(changes).or_default().push(place);
    }
    let mut implied = Vec::new();
    for mut places in twins.into_values().filter(|places| places.len() > 1) {
        places.sort_by_key(|&place| (!graph.is_observed(place), graph.places[place.index()].tokens));
        let mut kept: Vec<PlaceId> = Vec::new();
        for place in places {
            if !graph.is_observed(place) && kept.iter().take(MOST_TWINS).any(|&twin| implies(graph, twin, place)) {
                implied.push(place);
            } else {
                kept.push(place);
            }
        }
    }
    graph.detach(&implied);
    Ok(())
}

fn implies(graph: &Graph, twin: PlaceId, place: PlaceId) -> bool {
    let (more, less) = (graph.places[place.index()].tokens, graph.places[twin.index()].tokens);
    graph
        .consumers(place)
        .map(|id| &graph.transition(id).pre)
        .all(|pre| weight(pre, place) + less <= weight(pre, twin) + more)
}
