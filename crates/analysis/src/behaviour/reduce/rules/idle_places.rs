//! Removes places that never block a transition: nothing lowers them, and they start with all that any transition
//! needs.
//!
//! The net has the same runs without such a place. So the rule keeps the answer to every query, provided that the place
//! is not observed, or that its tokens never change.

use crate::behaviour::reduce::graph::{Graph, weight};
use crate::{Budget, Exhausted};

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    let mut idle = Vec::new();
    for place in graph.plain_places() {
        budget.spend(2 + graph.tidy(place))?;
        let tokens = graph.places[place.index()].tokens;
        let mut consumers = graph.consumers(place).map(|id| graph.transition(id));
        let never_blocks = consumers.all(|t| weight(&t.pre, place) <= tokens && t.change(place) >= 0);
        let is_constant = || graph.producers(place).all(|id| graph.transition(id).change(place) == 0);
        if never_blocks && (!graph.is_observed(place) || is_constant()) {
            idle.push(place);
        }
    }
    graph.detach(&idle);
    Ok(())
}
