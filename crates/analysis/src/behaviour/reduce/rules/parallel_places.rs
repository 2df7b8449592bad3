//! Removes a place that another one makes redundant.
//!
//! Two places are *twins* if each transition changes them alike, so that their difference is constant. If a transition
//! that has enough tokens on one twin always has enough on the other, the other never blocks by itself. The net has the
//! same runs without it, so the rule keeps the answer to every query, provided that the place is not observed.

use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use crate::behaviour::reduce::graph::{Graph, weight};
use crate::{Budget, Exhausted};

/// Each place is compared with this many of its twins at most. A larger value removes more places, and takes longer.
const MOST_TWINS: usize = 8;

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    let mut twins = FxHashMap::<Vec<(u32, i64)>, Vec<PlaceId>>::default();
    for place in graph.plain_places() {
        let touching = graph.consumers(place).chain(graph.producers(place));
        let mut changes: Vec<_> =
            touching.map(|id| (id, graph.transition(id).change(place))).filter(|&(_, change)| change != 0).collect();
        budget.spend(20 + 6 * changes.len())?;
        changes.sort_unstable();
        changes.dedup();
        twins.entry(changes).or_default().push(place);
    }

    let mut implied = Vec::new();
    for mut places in twins.into_values().filter(|places| places.len() > 1) {
        // Observed places must stay, and of the others the emptiest are the likeliest to block.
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

/// Whether each transition that has enough tokens on `twin` has enough on `place`.
fn implies(graph: &Graph, twin: PlaceId, place: PlaceId) -> bool {
    let on_place = graph.places[place.index()].tokens;
    let on_twin = graph.places[twin.index()].tokens;
    let mut inputs = graph.consumers(place).map(|id| &graph.transition(id).pre);
    inputs.all(|pre| weight(pre, place) + on_twin <= weight(pre, twin) + on_place)
}
