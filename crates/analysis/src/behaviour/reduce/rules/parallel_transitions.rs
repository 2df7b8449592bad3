//! Removes a transition that another one makes redundant.
//!
//! Two transitions are *twins* if they have the same effect. If one needs no more tokens than the other, it can fire in
//! the other's place, and the same markings follow. So the rule keeps the answer to every query about markings.
//!
//! The twin that needs more may be dead while the other is live. So if a liveness query asks about it, it is removed
//! only if both need the same, and the twin that stays then takes over its labels.

use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use crate::behaviour::reduce::graph::{Graph, Transition, weight};
use crate::{Budget, Exhausted};

/// Each transition is compared with this many of its twins at most. A larger value removes more transitions, and takes
/// longer.
const MOST_TWINS: usize = 32;

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    let mut twins = FxHashMap::<Vec<(PlaceId, i64)>, Vec<u32>>::default();
    for (id, transition) in graph.alive().filter(|(_, transition)| transition.special.is_empty()) {
        budget.spend(20 + 6 * transition.size())?;
        twins.entry(transition.effect()).or_default().push(id);
    }

    for mut ids in twins.into_values().filter(|ids| ids.len() > 1) {
        // Twins with few inputs come first, and those with equal inputs are neighbours.
        ids.sort_by_key(|&id| {
            let pre = &graph.transition(id).pre;
            (pre.len(), pre)
        });
        let mut kept: Vec<u32> = Vec::new();
        for id in ids {
            let transition = graph.transition(id);
            budget.spend(transition.size() * (1 + kept.len().min(MOST_TWINS)))?;
            let is_asked = transition.labels.iter().any(|&label| graph.labels.is_asked(label));
            if let Some(&last) = kept.last()
                && graph.transition(last).pre == transition.pre
            {
                merge(graph, id, last);
            } else if !is_asked
                && kept.iter().take(MOST_TWINS).any(|&twin| needs_no_more(graph.transition(twin), transition))
            {
                graph.remove(id);
            } else {
                kept.push(id);
            }
        }
    }
    Ok(())
}

fn needs_no_more(twin: &Transition, transition: &Transition) -> bool {
    twin.pre.iter().all(|&(place, needed)| needed <= weight(&transition.pre, place))
}

/// Removes a transition, and gives its labels to an equal one.
fn merge(graph: &mut Graph, id: u32, into: u32) {
    let removed = graph.remove(id);
    let labels = &mut graph.transitions[into as usize].labels;
    graph.labels.remove_carrier(labels);
    labels.extend(removed.labels);
    graph.labels.add_carrier(labels);
    graph.labels.imply_by_sole_carrier(labels);
}
