//! Removes the transitions that cannot help to raise an observed sum. This is also known as slicing.
//!
//! A transition is *relevant* if it raises an observed sum, has a special arc, or adds tokens to an input of a relevant
//! one. Leave the others out of any run: what is left can still fire, and ends with no observed sum lower. So the rule
//! keeps reachability. It does not keep deadlocks, home properties, liveness or any temporal formula.

use crate::behaviour::reduce::Keep;
use crate::behaviour::reduce::graph::Graph;
use crate::{Budget, Exhausted};

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    if graph.keep != Keep::Reachability {
        return Ok(());
    }

    let mut pending = Vec::new();
    let mut relevant = vec![false; graph.transitions.len()];
    for (id, transition) in graph.alive() {
        budget.spend(4 * transition.size())?;
        if !transition.special.is_empty() || graph.visibility(transition).raises {
            relevant[id as usize] = true;
            pending.push(id);
        }
    }

    let mut needed = vec![false; graph.places.len()];
    while let Some(id) = pending.pop() {
        for &(place, _) in &graph.transition(id).pre {
            if needed[place.index()] {
                continue;
            }
            needed[place.index()] = true;
            for feeder in graph.producers(place) {
                if !relevant[feeder as usize] && graph.transition(feeder).change(place) > 0 {
                    relevant[feeder as usize] = true;
                    pending.push(feeder);
                }
            }
        }
    }

    let irrelevant: Vec<u32> = graph.alive().map(|(id, _)| id).filter(|&id| !relevant[id as usize]).collect();
    for id in irrelevant {
        graph.remove(id);
    }
    Ok(())
}
