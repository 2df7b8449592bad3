//! Pre-agglomeration (Berthelot; Haddad and Pradat-Peyre): the producers of an empty place that mark nothing else wait
//! until a consumer needs their token. Any run can be put in that order, less the firings whose tokens are never used.
//!
//! Keeps reachability if no producer raises an observed sum. The rest is kept if the producers are invisible, cannot
//! be disabled and cannot fire for ever; a dead marking of the reduced net then needs them fired in order to be one
//! of the user's.

use super::fusion::{Growth, Junction, for_each_junction};
use crate::behaviour::reduce::Keep;
use crate::behaviour::reduce::graph::{Graph, Transition};
use crate::{Budget, Exhausted};

pub(super) fn shrinking(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    for_each_junction(graph, Growth::None, budget, agglomerate)
}

pub(super) fn multiplying(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    for_each_junction(graph, Growth::Some, budget, agglomerate)
}

fn agglomerate(graph: &mut Graph, junction: Junction) -> Option<()> {
    let is_persistent =
        |t: &Transition| !t.pre.is_empty() && t.pre.iter().all(|&(p, _)| graph.consumers(p).nth(1).is_none());
    let can_wait = |producer: &Transition| match graph.keep {
        Keep::Reachability => !graph.visibility(producer).0,
        _ => is_persistent(producer) && graph.visibility(producer) == (false, false),
    };
    let mut producers = junction.producers.iter().map(|&id| graph.transition(id));
    let fits = producers.all(|producer| producer.post == [(junction.place, junction.weight)] && can_wait(producer));
    (fits && graph.places[junction.place.index()].tokens == 0).then_some(())?;
    if graph.keep == Keep::Liveness {
        release_labels(graph, &junction)?;
    }
    junction.fuse(graph)
}

/// A producer may outlive its consumers, so no group may depend on it. A sole producer is live if a consumer is.
fn release_labels(graph: &mut Graph, junction: &Junction) -> Option<()> {
    let asked = |ids: &[u32]| {
        let labels = ids.iter().flat_map(|&id| &graph.transition(id).labels).copied();
        labels.filter(|&label| graph.labels.is_asked(label)).collect::<Vec<_>>()
    };
    let (early, mut late) = (asked(&junction.producers), asked(&junction.consumers));
    late.sort_unstable();
    let needs_a_consumer = late.chunk_by(u32::eq).any(|same| same.len() == graph.labels.carriers(same[0]));
    (early.is_empty() || junction.producers.len() == 1 && needs_a_consumer).then_some(())?;
    early.into_iter().for_each(|label| graph.labels.imply(label));
    Some(())
}
