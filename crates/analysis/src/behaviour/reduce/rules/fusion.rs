//! What the agglomerations share: a place between producers and consumers gives way to their pairs.

use petri_net::{PlaceId, Tokens};

use crate::behaviour::reduce::graph::{Graph, Transition, sum, weight};
use crate::{Budget, Exhausted};

/// Fusing `h` producers with `f` consumers makes `h * f` transitions.
#[derive(Clone, Copy)]
pub(super) enum Growth {
    None,
    Some,
}

const MOST_PAIRS: usize = 32;

/// A place with no self-loop and no special neighbour, whose consumers all take `weight` tokens.
pub(super) struct Junction {
    pub(super) place: PlaceId,
    pub(super) weight: Tokens,
    pub(super) producers: Vec<u32>,
    pub(super) consumers: Vec<u32>,
}

/// Offers each junction to `rule`.
pub(super) fn for_each_junction(
    graph: &mut Graph,
    growth: Growth,
    budget: &Budget,
    mut rule: impl FnMut(&mut Graph, Junction) -> Option<()>,
) -> Result<(), Exhausted> {
    for place in graph.plain_places() {
        let (degree, size) = (graph.tidy(place), graph.transitions.len());
        if let Some(junction) = Junction::at(graph, place, growth) {
            rule(graph, junction);
        }
        budget.spend(10 + 4 * degree + 20 * graph.transitions[size..].iter().map(Transition::size).sum::<usize>())?;
    }
    Ok(())
}

impl Junction {
    fn at(graph: &Graph, place: PlaceId, growth: Growth) -> Option<Junction> {
        let (from, to) = (graph.producers(place).count(), graph.consumers(place).count());
        let allowed = from * to <= from + to || matches!(growth, Growth::Some) && from * to <= MOST_PAIRS;
        let taken = weight(&graph.transition(graph.consumers(place).next().filter(|_| allowed)?).pre, place);
        let fits =
            |t: &Transition| t.special.is_empty() && weight(&t.pre, place) == taken && weight(&t.post, place) == 0;
        let plain = graph.consumers(place).all(|id| fits(graph.transition(id)))
            && graph.producers(place).all(|id| graph.transition(id).special.is_empty());
        let (producers, consumers) = (graph.producers(place), graph.consumers(place));
        plain.then(|| Junction { place, weight: taken, producers: producers.collect(), consumers: consumers.collect() })
    }

    /// How often a consumer can fire on what `producer` gives, if nothing is left over.
    pub(super) fn rounds(&self, producer: &Transition) -> Option<u64> {
        let given = weight(&producer.post, self.place);
        given.is_multiple_of(self.weight).then(|| given / self.weight)
    }

    /// Replaces each producer by its sequences with each consumer. The consumers go too, unless the place is marked.
    /// A consumer must not need any other place that a producer marks.
    pub(super) fn fuse(&self, graph: &mut Graph) -> Option<()> {
        let mut fused = Vec::new();
        for &producer in &self.producers {
            for &consumer in &self.consumers {
                let (first, second) = (&graph.transitions[producer as usize], &graph.transitions[consumer as usize]);
                let rounds = self.rounds(first)?;
                fused.push(Transition {
                    pre: sum(&first.pre, &second.pre, rounds, self.place)?,
                    post: sum(&first.post, &second.post, rounds, self.place)?,
                    recipe: graph.recipes.join(first.recipe, second.recipe, rounds)?,
                    labels: [&first.labels[..], &second.labels[..]].concat(),
                    ..Transition::default()
                });
            }
        }
        let is_marked = graph.places[self.place.index()].tokens > 0;
        let gone = || self.producers.iter().chain(self.consumers.iter().filter(|_| !is_marked));
        let before: usize = gone().map(|&id| graph.transition(id).size()).sum();
        let after: usize = fused.iter().map(Transition::size).sum();
        (after <= before || after <= 2 * before + 64 && graph.has_room_for(after - before)).then_some(())?;
        gone().for_each(|&id| _ = graph.remove(id));
        let first = graph.transitions.len();
        fused.into_iter().for_each(|transition| graph.add(transition));
        graph.transitions[first..].iter().for_each(|transition| graph.labels.settle(&transition.labels));
        Some(())
    }
}
