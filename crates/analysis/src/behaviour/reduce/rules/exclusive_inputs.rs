//! Removes transitions that need two tokens which are never on the net together. Keeps everything: they never fire.

use petri_net::Table;

use crate::behaviour::pairs::Closure;
use crate::behaviour::reduce::graph::Graph;
use crate::{Budget, Exhausted};

pub(super) fn apply(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    // It costs more than the other rules together, and they seldom give it anything new.
    if std::mem::replace(&mut graph.pairs_tried, true) {
        return Ok(());
    }
    let (mut pre, mut post, mut ids) = (Table::default(), Table::default(), Vec::new());
    for (id, transition) in graph.alive() {
        pre.push_row(transition.pre.iter().copied());
        post.push_row(transition.post.iter().copied());
        ids.push(id);
    }
    let tokens: Vec<_> = graph.places.iter().map(|place| place.tokens).collect();
    let Some(mut closure) = Closure::new(&tokens, pre, post) else { return Ok(()) };
    let pairs = closure.close(budget)?;
    ids.into_iter().enumerate().filter(|&(at, _)| !pairs.may_fire(at)).for_each(|(_, id)| _ = graph.remove(id));
    Ok(())
}
