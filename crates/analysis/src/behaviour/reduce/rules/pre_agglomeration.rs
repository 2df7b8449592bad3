//! Pre-agglomeration (Berthelot; Haddad and Pradat-Peyre): fuses an empty place away if its producers mark nothing
//! else.
//!
//! Such a producer can wait until a consumer needs its tokens, since no other transition depends on it. So any run can
//! be reordered to have each producer straight before its consumer, if the firings whose tokens are never used are left
//! out.
//!
//! Leaving those out must not spoil a witness. For reachability it is enough that no producer raises an observed sum.
//! For deadlocks, home properties and liveness, the producers must change no observed sum, and must be *persistent*: no
//! other transition can disable them. They must also have an input, so that they cannot fire for ever. A dead marking
//! of the reduced net then becomes one of the user's net once the waiting producers have fired.
//!
//! Such a firing is not observed and decides nothing, so the runs and their branching are kept too. The single steps are
//! not.

use super::fusion::{Growth, Junction, for_each_junction};
use crate::behaviour::reduce::Keep;
use crate::behaviour::reduce::graph::{Graph, Transition};
use crate::{Budget, Exhausted};

/// Makes only the fusions that add no transition.
pub(super) fn shrinking(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    for_each_junction(graph, Growth::Forbidden, budget, agglomerate)
}

/// Also makes the fusions that add transitions.
pub(super) fn multiplying(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    for_each_junction(graph, Growth::Allowed, budget, agglomerate)
}

fn agglomerate(graph: &mut Graph, junction: Junction) {
    let has_one_consumer = |place| graph.consumers(place).nth(1).is_none();
    let is_persistent = |t: &Transition| !t.pre.is_empty() && t.pre.iter().all(|&(place, _)| has_one_consumer(place));
    let can_wait = |producer: &Transition| match graph.keep {
        Keep::Reachability => !graph.visibility(producer).raises,
        Keep::Steps => false,
        Keep::Deadlocks | Keep::HomeProperties | Keep::Liveness | Keep::Runs | Keep::Branching => {
            is_persistent(producer) && graph.visibility(producer).is_invisible()
        }
    };
    let mut producers = junction.producers.iter().map(|&id| graph.transition(id));
    let all_fit = producers.all(|producer| producer.post == [(junction.place, junction.weight)] && can_wait(producer));
    if !all_fit || graph.places[junction.place.index()].tokens > 0 {
        return;
    }

    if graph.keep == Keep::Liveness {
        let Some(()) = release_labels(graph, &junction) else { return };
    }
    junction.fuse(graph);
}

/// A producer may outlive its consumers, so no group that is asked about may depend on it. But a sole producer is live
/// if a consumer is, so its labels are implied by any group that has only consumers. `None` if a label must stay.
fn release_labels(graph: &mut Graph, junction: &Junction) -> Option<()> {
    let asked = |ids: &[u32]| {
        let labels = ids.iter().flat_map(|&id| &graph.transition(id).labels).copied();
        labels.filter(|&label| graph.labels.is_asked(label)).collect::<Vec<_>>()
    };
    let of_producers = asked(&junction.producers);
    if of_producers.is_empty() {
        return Some(());
    }

    let mut of_consumers = asked(&junction.consumers);
    of_consumers.sort_unstable();
    let some_group_has_only_consumers =
        of_consumers.chunk_by(u32::eq).any(|same| same.len() == graph.labels.carriers(same[0]));
    if junction.producers.len() != 1 || !some_group_has_only_consumers {
        return None;
    }
    for label in of_producers {
        graph.labels.imply(label);
    }
    Some(())
}
