//! Post-agglomeration (Berthelot; Haddad and Pradat-Peyre): the consumers of a place that need nothing else fire as
//! soon as it is marked. Any run can be put in that order, and the tokens left on the place can always move on.
//!
//! Keeps reachability if some consumer lowers no observed sum, and everything else if all are invisible.

use petri_net::MAX_TOKENS;

use super::fusion::{Growth, Junction, for_each_junction};
use crate::behaviour::reduce::Keep;
use crate::behaviour::reduce::graph::Graph;
use crate::{Budget, Exhausted};

pub(super) fn shrinking(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    for_each_junction(graph, Growth::None, budget, agglomerate)
}

pub(super) fn multiplying(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    for_each_junction(graph, Growth::Some, budget, agglomerate)
}

fn agglomerate(graph: &mut Graph, junction: Junction) -> Option<()> {
    let mut consumers = junction.consumers.iter().map(|&id| graph.transition(id));
    consumers.clone().all(|consumer| consumer.pre.len() == 1).then_some(())?;
    let unseen = match graph.keep {
        Keep::Reachability => consumers.any(|consumer| !graph.visibility(consumer).1),
        _ => consumers.all(|consumer| graph.visibility(consumer) == (false, false)),
    };
    let tokens = graph.places[junction.place.index()].tokens;
    (unseen && tokens.is_multiple_of(junction.weight)).then_some(())?;
    if let [consumer] = junction.consumers[..] {
        fire_at_the_start(graph, &junction, consumer, tokens / junction.weight)?;
    } else {
        // Each token may choose for itself, which one fused transition cannot do for several.
        let one_each = junction.producers.iter().all(|&id| junction.rounds(graph.transition(id)) == Some(1));
        let may_stay = graph.keep != Keep::Liveness && !junction.producers.is_empty();
        (one_each && (tokens == 0 || may_stay)).then_some(())?;
    }
    junction.fuse(graph)
}

fn fire_at_the_start(graph: &mut Graph, junction: &Junction, consumer: u32, times: u64) -> Option<()> {
    if times == 0 {
        return Some(());
    }
    let consumer = &graph.transitions[consumer as usize];
    let after = |&(place, weight): &(petri_net::PlaceId, u64)| {
        let tokens = weight.checked_mul(times)?.checked_add(graph.places[place.index()].tokens)?;
        (tokens <= MAX_TOKENS).then_some((place, tokens))
    };
    for (place, tokens) in consumer.post.iter().map(after).collect::<Option<Vec<_>>>()? {
        graph.places[place.index()].tokens = tokens;
    }
    graph.places[junction.place.index()].tokens = 0;
    graph.prefix.push((consumer.recipe, times));
    graph.changes += 1;
    Some(())
}
