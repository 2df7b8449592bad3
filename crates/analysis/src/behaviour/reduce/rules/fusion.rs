//! What the two agglomerations share: *fusion*, which removes a place between its producers and its consumers.
//!
//! Each pair of a producer and a consumer becomes one transition that fires both, so the place is never seen to be
//! marked. The agglomerations say when that loses nothing. This module finds the places that have the right shape, and
//! refuses a fusion that would make the net too large.

use petri_net::{PlaceId, Tokens};

use crate::behaviour::reduce::graph::{Graph, Transition, sum, weight};
use crate::{Budget, Exhausted};

/// Whether a fusion may make more transitions than it removes. It makes one for each pair of a producer and a consumer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    Forbidden,
    Allowed,
}

/// The most transitions that a fusion may make where it grows. A larger value removes more places, and makes larger
/// nets.
const MOST_PAIRS: usize = 32;
/// The fused transitions may be so many times as large as those that they replace, and so much larger again. The trade
/// is the same.
const MOST_GROWTH: usize = 2;
const GROWTH_ALLOWANCE: usize = 64;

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
    rule: impl Fn(&mut Graph, Junction),
) -> Result<(), Exhausted> {
    for place in graph.plain_places() {
        let degree = graph.tidy(place);
        let first_new = graph.transitions.len();
        if let Some(junction) = Junction::at(graph, place, growth) {
            rule(graph, junction);
        }
        let added: usize = graph.transitions[first_new..].iter().map(Transition::size).sum();
        budget.spend(10 + 4 * degree + 20 * added)?;
    }
    Ok(())
}

impl Junction {
    fn at(graph: &Graph, place: PlaceId, growth: Growth) -> Option<Junction> {
        let producers = graph.producers(place);
        let consumers = graph.consumers(place);
        let (from, to) = (producers.clone().count(), consumers.clone().count());
        let grows = from * to > from + to;
        if grows && (growth == Growth::Forbidden || from * to > MOST_PAIRS) {
            return None;
        }

        let first_consumer = graph.transition(consumers.clone().next()?);
        let taken = weight(&first_consumer.pre, place);
        let fits =
            |t: &Transition| t.special.is_empty() && weight(&t.pre, place) == taken && weight(&t.post, place) == 0;
        let is_plain = consumers.clone().all(|id| fits(graph.transition(id)))
            && producers.clone().all(|id| graph.transition(id).special.is_empty());
        if !is_plain {
            return None;
        }
        Some(Junction { place, weight: taken, producers: producers.collect(), consumers: consumers.collect() })
    }

    /// How often a consumer can fire on what `producer` gives. `None` if tokens would be left over.
    pub(super) fn rounds(&self, producer: &Transition) -> Option<u64> {
        let given = weight(&producer.post, self.place);
        if given.is_multiple_of(self.weight) { Some(given / self.weight) } else { None }
    }

    /// Replaces each producer by its sequences with each consumer. The consumers go too, unless the place is marked.
    /// A consumer must not need any other place that a producer marks. A net that would grow too much stays as it is.
    pub(super) fn fuse(&self, graph: &mut Graph) {
        let Some(fused) = self.fused_transitions(graph) else { return };
        let is_marked = graph.places[self.place.index()].tokens > 0;
        let replaced_consumers = if is_marked { &[][..] } else { &self.consumers };
        let replaced = self.producers.iter().chain(replaced_consumers);

        let before: usize = replaced.clone().map(|&id| graph.transition(id).size()).sum();
        let after: usize = fused.iter().map(Transition::size).sum();
        if after > before && (after > MOST_GROWTH * before + GROWTH_ALLOWANCE || !graph.has_room_for(after - before)) {
            return;
        }

        for &id in replaced {
            graph.remove(id);
        }
        let first_new = graph.transitions.len();
        for transition in fused {
            graph.add(transition);
        }
        // Only now are the carriers of each label counted right.
        for transition in &graph.transitions[first_new..] {
            graph.labels.imply_by_sole_carrier(&transition.labels);
        }
    }

    /// One transition for each producer with each consumer. `None` where tokens would be left over, or a weight or an
    /// expansion would be too large.
    fn fused_transitions(&self, graph: &mut Graph) -> Option<Vec<Transition>> {
        let mut fused = Vec::new();
        for &producer in &self.producers {
            for &consumer in &self.consumers {
                let first = &graph.transitions[producer as usize];
                let second = &graph.transitions[consumer as usize];
                let rounds = self.rounds(first)?;
                fused.push(Transition {
                    pre: sum(&first.pre, &second.pre, rounds, Some(self.place))?,
                    post: sum(&first.post, &second.post, rounds, Some(self.place))?,
                    expansion: graph.expansions.join(first.expansion, second.expansion, rounds)?,
                    labels: [&first.labels[..], &second.labels[..]].concat(),
                    ..Transition::default()
                });
            }
        }
        Some(fused)
    }
}
