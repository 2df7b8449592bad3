//! Post-agglomeration (Berthelot; Haddad and Pradat-Peyre): fuses a place away if its consumers need nothing else.
//!
//! Such a consumer can fire as soon as the place is marked, and firing it early disables nothing but its rivals for the
//! same tokens. So any run can be reordered to have each consumer straight after its producer. Tokens that a run leaves
//! on the place can always move on, by one more firing of a consumer.
//!
//! Those added firings must not spoil a witness. For reachability it is enough that one consumer lowers no observed
//! sum. For deadlocks, home properties and liveness, no consumer may change an observed sum at all.
//!
//! Moving such a firing changes no sequence of observed sums, so the runs are kept too. The branching is kept only if
//! there is one consumer, since fusing several makes the choice among them earlier. The single steps are never kept.

use petri_net::MAX_TOKENS;

use super::fusion::{Growth, Junction, for_each_junction};
use crate::behaviour::reduce::Keep;
use crate::behaviour::reduce::graph::Graph;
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
    let mut consumers = junction.consumers.iter().map(|&id| graph.transition(id));
    if !consumers.clone().all(|consumer| consumer.pre.len() == 1) {
        return;
    }
    let is_harmless = match graph.keep {
        Keep::Reachability => consumers.any(|consumer| !graph.visibility(consumer).lowers),
        Keep::Steps => false,
        Keep::Branching if junction.consumers.len() > 1 => false,
        Keep::Deadlocks | Keep::HomeProperties | Keep::Liveness | Keep::Runs | Keep::Branching => {
            consumers.all(|consumer| graph.visibility(consumer).is_invisible())
        }
    };
    let tokens = graph.places[junction.place.index()].tokens;
    if !is_harmless || !tokens.is_multiple_of(junction.weight) {
        return;
    }

    if let [consumer] = junction.consumers[..] {
        let Some(()) = fire_at_the_start(graph, &junction, consumer, tokens / junction.weight) else { return };
    } else {
        // Each token may choose its consumer for itself, which one fused transition cannot do for several.
        let gives_one_round = junction.producers.iter().all(|&id| junction.rounds(graph.transition(id)) == Some(1));
        // If the place is marked, the consumers stay for those tokens.
        let consumers_may_stay = graph.keep != Keep::Liveness && !junction.producers.is_empty();
        if !gives_one_round || (tokens > 0 && !consumers_may_stay) {
            return;
        }
    }
    junction.fuse(graph);
}

/// Empties the place by firing its only consumer before the reduced net starts. If a count would overflow, it changes
/// nothing and gives `None`.
fn fire_at_the_start(graph: &mut Graph, junction: &Junction, consumer: u32, times: u64) -> Option<()> {
    if times == 0 {
        return Some(());
    }
    let consumer = &graph.transitions[consumer as usize];
    let mut after = Vec::new();
    for &(place, weight) in &consumer.post {
        let tokens = weight.checked_mul(times)?.checked_add(graph.places[place.index()].tokens)?;
        if tokens > MAX_TOKENS {
            return None;
        }
        after.push((place, tokens));
    }

    for (place, tokens) in after {
        graph.places[place.index()].tokens = tokens;
    }
    graph.places[junction.place.index()].tokens = 0;
    graph.prefix.push((consumer.expansion, times));
    graph.changes += 1;
    Some(())
}
