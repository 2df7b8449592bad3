//! Rewrites a net without read arcs, inhibitor arcs and capacities, since causal semantics is defined on tokens that
//! are taken and given.
//!
//! A read arc becomes a self-loop. A place that never holds more than k tokens gets a complement place with the missing
//! ones, on which "fewer than w" reads as "at least k - w + 1". The firing sequences stay the same, unless there is a
//! [`Gap`]: a place that is reset, or that has an inhibitor arc and no known bound.

use petri_net::{ArcKind, GuardKind, MAX_TOKENS, Marking, Net, NetBuilder, PlaceId, Tokens, WeightOverflow};

/// What a place of the plain net stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Place(PlaceId),
    /// The room that is left on a place.
    Complement(PlaceId),
}

/// A dependence between transitions that no token can carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// The place has an inhibitor arc and no known bound, and so no complement.
    Inhibitor(PlaceId),
    /// The place is reset.
    Reset(PlaceId),
}

impl Gap {
    pub fn place(self) -> PlaceId {
        let (Gap::Inhibitor(place) | Gap::Reset(place)) = self;
        place
    }

    /// Words that fit after the name of the place.
    pub fn reason(self) -> &'static str {
        match self {
            Gap::Inhibitor(_) => "has an inhibitor arc and no known bound, so it has no complement place",
            Gap::Reset(_) => "has a reset arc, which no complement place can stand for",
        }
    }
}

/// A net with the transitions and places of the original, followed by the complement places.
#[derive(Clone, Debug)]
pub struct PlainNet<'a> {
    pub(super) original: &'a Net,
    pub(super) net: Net,
    /// The complemented places, with their bounds.
    complements: Vec<(PlaceId, Tokens)>,
    gaps: Vec<Gap>,
}

impl<'a> PlainNet<'a> {
    /// `bound` gives a proved bound. It is asked only about the places of [`PlainNet::needs_bound`].
    pub fn new(original: &'a Net, bound: impl Fn(PlaceId) -> Option<Tokens>) -> Result<Self, WeightOverflow> {
        let mut builder = NetBuilder::with_nodes(original.place_count(), original.transition_count());
        let mut complements = Vec::new();
        let mut gaps = Vec::new();
        for place in original.places() {
            copy_arcs(original, place, &mut builder);
            if original.is_reset(place) {
                gaps.push(Gap::Reset(place));
            } else if let Some(capacity) = original.capacity(place) {
                complements.push((place, capacity.limit().min(MAX_TOKENS)));
            } else if Self::needs_bound(original, place) {
                match bound(place) {
                    Some(bound) => complements.push((place, bound)),
                    None => gaps.push(Gap::Inhibitor(place)),
                }
            }
        }
        for &(place, bound) in &complements {
            add_complement(original, place, bound, &mut builder);
        }

        // An overflow on a complement place is reported on the place of the original.
        let overflow = |error: WeightOverflow| {
            let Some(index) = error.place.index().checked_sub(original.place_count()) else { return error };
            let (place, _) = complements[index];
            WeightOverflow { place, ..error }
        };
        let net = builder.build().map_err(overflow)?;
        Ok(PlainNet { original, net, complements, gaps })
    }

    /// Whether the complement of `place` depends on a bound that the net does not declare.
    pub fn needs_bound(net: &Net, place: PlaceId) -> bool {
        let inhibits = !net.transitions_of(place, ArcKind::Inhibitor).is_empty();
        inhibits && net.capacity(place).is_none() && !net.is_reset(place)
    }

    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    pub(super) fn origin(&self, place: PlaceId) -> Origin {
        match place.index().checked_sub(self.original.place_count()) {
            Some(index) => Origin::Complement(self.complements[index].0),
            None => Origin::Place(place),
        }
    }

    /// Extends a marking of the original to the complement places.
    pub(super) fn marking(&self, original: &Marking) -> Marking {
        let room = self.complements.iter().map(|&(place, bound)| bound.saturating_sub(original[place]));
        original.counts().iter().copied().chain(room).collect()
    }
}

/// Copies the arcs of a place, with a read arc as a self-loop, and without the inhibitor arcs.
fn copy_arcs(net: &Net, place: PlaceId, builder: &mut NetBuilder) {
    for transition in net.transitions_beside(place) {
        let weight = |kind| net.weight(kind, place, transition).unwrap_or(0);
        let read = weight(ArcKind::Read).saturating_sub(weight(ArcKind::Input));
        builder.add_arc(ArcKind::Input, place, transition, weight(ArcKind::Input) + read);
        builder.add_arc(ArcKind::Output, place, transition, weight(ArcKind::Output));
        // Tokens that are read do not come back if the transition also resets the place.
        match weight(ArcKind::Reset) {
            0 => builder.add_arc(ArcKind::Output, place, transition, read),
            _ => builder.add_arc(ArcKind::Reset, place, transition, 1),
        }
    }
}

fn add_complement(net: &Net, place: PlaceId, bound: Tokens, builder: &mut NetBuilder) {
    let complement = builder.add_place();
    for (transition, taken, given) in net.complement_arcs(place, bound, &GuardKind::CEILINGS) {
        builder.add_arc(ArcKind::Input, complement, transition, taken);
        builder.add_arc(ArcKind::Output, complement, transition, given);
    }
}

#[cfg(test)]
mod tests {
    use petri_net::TransitionId;
    use petri_net::testing::{NaiveGraph, Shape, random_net};

    use super::*;

    #[test]
    fn the_marking_graph_stays_the_same() {
        let mut complemented = 0;
        for seed in 0..2000 {
            let (net, marking) = random_net(seed, Shape::Extended);
            let Some(graph) = NaiveGraph::explore(&net, &marking, 100) else { continue };
            let plain = PlainNet::new(&net, |place| Some(graph.bound(place))).unwrap();
            if plain.gaps().is_empty() {
                assert!(plain.net.is_monotone() && !plain.net.has(ArcKind::Read));
                let same = NaiveGraph::explore(&plain.net, &plain.marking(&marking), 100).unwrap();
                assert_eq!(same.edges, graph.edges, "seed {seed}");
                complemented += plain.complements.len();
            }
        }
        assert!(complemented > 300);
    }

    #[test]
    fn a_reset_and_an_inhibitor_without_a_bound_are_gaps() {
        let mut builder = NetBuilder::with_nodes(2, 1);
        builder.add_arc(ArcKind::Inhibitor, PlaceId(0), TransitionId(0), 1);
        builder.add_arc(ArcKind::Reset, PlaceId(1), TransitionId(0), 1);
        let net = builder.build().unwrap();
        assert_eq!(PlainNet::new(&net, |_| None).unwrap().gaps(), [Gap::Inhibitor(PlaceId(0)), Gap::Reset(PlaceId(1))]);
    }
}
