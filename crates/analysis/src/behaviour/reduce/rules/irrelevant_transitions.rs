//! Keeps only the transitions that raise an observed sum, and those that feed a kept one.
//! Keeps reachability: without the others a run can still fire, and ends with no observed sum lower.

use crate::behaviour::reduce::Keep;
use crate::behaviour::reduce::graph::Graph;
use crate::{Budget, Exhausted};

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    if graph.keep != Keep::Reachability {
        return Ok(());
    }
    let (mut pending, mut relevant) = (Vec::new(), vec![false; graph.transitions.len()]);
    for (id, transition) in graph.alive() {
        budget.spend(4 * transition.size())?;
        if !transition.special.is_empty() || graph.visibility(transition).0 {
            relevant[id as usize] = true;
            pending.push(id);
        }
    }
    let mut needed = vec![false; graph.places.len()];
    while let Some(id) = pending.pop() {
        for &(place, _) in &graph.transition(id).pre {
            if !std::mem::replace(&mut needed[place.index()], true) {
                let feeders = graph.producers(place).filter(|&feeder| graph.transition(feeder).change(place) > 0);
                pending.extend(feeders.filter(|&feeder| !std::mem::replace(&mut relevant[feeder as usize], true)));
            }
        }
    }
    let idle: Vec<u32> = graph.alive().map(|(id, _)| id).filter(|&id| !relevant[id as usize]).collect();
    idle.into_iter().for_each(|id| _ = graph.remove(id));
    Ok(())
}
