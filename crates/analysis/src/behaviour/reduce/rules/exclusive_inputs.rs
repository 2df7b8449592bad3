//! Removes transitions that need two tokens which are never on the net together.
//!
//! The concurrency relation has every pair of places that can be marked together. A transition whose inputs are not all
//! related never fires, so removing it keeps the answer to every query.

use petri_net::Table;

use crate::behaviour::reduce::graph::Graph;
use crate::concurrency::Closure;
use crate::{Budget, Exhausted};

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    // It costs more than the other rules together, and they seldom give it anything new.
    if graph.pairs_tried {
        return Ok(());
    }
    graph.pairs_tried = true;

    let mut pre = Table::default();
    let mut post = Table::default();
    let mut ids = Vec::new();
    for (id, transition) in graph.alive() {
        pre.push_row(transition.pre.iter().copied());
        post.push_row(transition.post.iter().copied());
        ids.push(id);
    }
    let tokens: Vec<_> = graph.places.iter().map(|place| place.tokens).collect();
    let Some(mut closure) = Closure::new(&tokens, pre, post) else { return Ok(()) };
    let pairs = closure.close(budget)?;
    for (row, id) in ids.into_iter().enumerate() {
        if !pairs.may_fire(row) {
            graph.remove(id);
        }
    }
    Ok(())
}
