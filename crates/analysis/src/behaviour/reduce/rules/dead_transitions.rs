//! Removes transitions that can never get their tokens.
//!
//! A transition is *short* of a place if it needs more tokens than the place starts with. The rule starts from the
//! transitions that are short of nothing, and supposes that each place which one of them raises can get any number of
//! tokens. That may free further transitions. Those that are still short at the end never fire, so removing them keeps
//! the answer to every query.

use petri_net::{PlaceId, Tokens};

use crate::behaviour::reduce::graph::{Graph, Transition, weight};
use crate::{Budget, Exhausted};

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    budget.spend(2 * graph.size() + graph.places.len() + graph.transitions.len())?;
    let is_short = |place: PlaceId, needed: Tokens| graph.places[place.index()].tokens < needed;
    let count_short = |t: &Transition| t.pre.iter().filter(|&&(place, needed)| is_short(place, needed)).count();
    // For each transition, the number of places that it is still short of.
    let mut lacking: Vec<usize> = graph.transitions.iter().map(count_short).collect();
    let mut ready: Vec<u32> = graph.alive().map(|(id, _)| id).filter(|&id| lacking[id as usize] == 0).collect();
    let mut grows = vec![false; graph.places.len()];
    while let Some(id) = ready.pop() {
        let transition = graph.transition(id);
        for &(place, _) in &transition.post {
            if grows[place.index()] || transition.change(place) <= 0 {
                continue;
            }
            grows[place.index()] = true;
            for consumer in graph.consumers(place) {
                if is_short(place, weight(&graph.transition(consumer).pre, place)) {
                    lacking[consumer as usize] -= 1;
                    if lacking[consumer as usize] == 0 {
                        ready.push(consumer);
                    }
                }
            }
        }
    }

    for (id, lacking) in (0..).zip(lacking) {
        if lacking > 0 {
            graph.remove(id);
        }
    }
    Ok(())
}
