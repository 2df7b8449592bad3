//! Removes a transition that has the effect of another and needs no less. Keeps everything: the other fires in its
//! place. For liveness the two must be alike in what they need too, unless no group asks about the one removed.

use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use crate::behaviour::reduce::graph::{Graph, Transition, weight};
use crate::{Budget, Exhausted};

/// Each transition is compared with this many of its twins at most.
const MOST_TWINS: usize = 32;

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    let mut twins = FxHashMap::<Vec<(PlaceId, i64)>, Vec<u32>>::default();
    for (id, transition) in graph.alive().filter(|(_, transition)| transition.special.is_empty()) {
        budget.spend(20 + 6 * transition.size())?;
        twins.entry(transition.effect()).or_default().push(id);
    }
    for mut ids in twins.into_values().filter(|ids| ids.len() > 1) {
        ids.sort_by(|&a, &b| {
            let (a, b) = (&graph.transition(a).pre, &graph.transition(b).pre);
            (a.len(), a).cmp(&(b.len(), b))
        });
        let mut kept: Vec<u32> = Vec::new();
        for id in ids {
            let transition = graph.transition(id);
            budget.spend(transition.size() * (1 + kept.len().min(MOST_TWINS)))?;
            let is_asked = transition.labels.iter().any(|&label| graph.labels.is_asked(label));
            if let Some(&same) = kept.last().filter(|&&last| graph.transition(last).pre == transition.pre) {
                merge(graph, id, same);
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

fn merge(graph: &mut Graph, id: u32, into: u32) {
    let removed = graph.remove(id);
    let labels = &mut graph.transitions[into as usize].labels;
    graph.labels.leave(labels);
    labels.extend(removed.labels);
    graph.labels.enter(labels);
    graph.labels.settle(labels);
}
