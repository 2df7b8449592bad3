//! Removes transitions that need more tokens than a place starts with, where nothing that can fire adds any.
//! Keeps everything: they never fire.

use crate::behaviour::reduce::graph::Graph;
use crate::{Budget, Exhausted};

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    budget.spend(2 * graph.size() + graph.places.len() + graph.transitions.len())?;
    let is_short = |&&(place, weight): &&(petri_net::PlaceId, u64)| graph.places[place.index()].tokens < weight;
    let mut lacking: Vec<usize> = graph.transitions.iter().map(|t| t.pre.iter().filter(is_short).count()).collect();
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
                let weight = crate::behaviour::reduce::graph::weight(&graph.transition(consumer).pre, place);
                if is_short(&&(place, weight)) {
                    lacking[consumer as usize] -= 1;
                    ready.extend((lacking[consumer as usize] == 0).then_some(consumer));
                }
            }
        }
    }
    (0..).zip(lacking).filter(|&(_, lacking)| lacking > 0).for_each(|(id, _)| _ = graph.remove(id));
    Ok(())
}
