//! A finite complete prefix of the branching process, by the algorithm of Esparza, Römer and Vogler.
//!
//! The branching process, or unfolding, is an acyclic net with a condition for each token that can arise and an event
//! for each way in which a transition can take such tokens. It is mostly infinite. Here its events are added in an
//! adequate order of their local configurations. An event is a cut-off if a smaller configuration reaches the same
//! marking, and nothing is added after a cut-off, since it would repeat what follows the smaller one.
//!
//! The prefix of a bounded net is then finite, and holds every reachable marking. An unbounded net is refused, unless
//! the depth is limited.

mod configuration;
mod unfolder;

use std::ops::Range;

use petri_net::{Marking, PlaceId, TransitionId};

use self::unfolder::{Abort, Unfolder};
use super::{Gap, Origin, PlainNet};
use crate::Budget;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prefix {
    pub conditions: Vec<PrefixCondition>,
    /// In the adequate order, so causes come first.
    pub events: Vec<PrefixEvent>,
    pub extent: Extent,
}

/// One token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrefixCondition {
    pub origin: Origin,
    pub producer: Option<usize>,
}

/// One occurrence of a transition. Its pre-set and post-set are indices into the conditions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixEvent {
    pub transition: TransitionId,
    pub preset: Vec<usize>,
    pub postset: Range<usize>,
    /// For a cut-off, where its marking was reached before.
    pub cutoff: Option<Companion>,
}

/// What reached the marking of a cut-off first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Companion {
    InitialMarking,
    Event(usize),
}

/// How much of the complete prefix was built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Complete,
    /// Events past the given depth were left out.
    Depth,
    /// A limit on size or work was reached.
    Cut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrefixLimits {
    pub events: usize,
    pub conditions: usize,
    /// The longest causal chain of events. With it, an unbounded net is not refused.
    pub depth: Option<usize>,
}

/// Why a net gets no prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The place is unbounded, so no finite prefix is complete.
    Unbounded(PlaceId),
    Gap(Gap),
    /// The initial marking alone has more tokens than there may be conditions.
    TooManyTokens,
}

impl Prefix {
    pub fn new(
        plain: &PlainNet<'_>,
        initial: &Marking,
        limits: PrefixLimits,
        budget: &Budget<'_>,
    ) -> Result<Prefix, Refusal> {
        if let Some(&gap) = plain.gaps().first() {
            return Err(Refusal::Gap(gap));
        }
        let initial = plain.marking(initial);
        if initial.total() > limits.conditions as u128 {
            return Err(Refusal::TooManyTokens);
        }
        // The finer order is adequate only for safe nets. It serves until two tokens meet on a place.
        let mut assume_safe = initial.counts().iter().all(|&tokens| tokens <= 1);
        loop {
            let mut unfolder = Unfolder::new(plain, limits, assume_safe, budget);
            match unfolder.unfold(&initial) {
                Ok(extent) => return Ok(unfolder.into_prefix(extent)),
                Err(Abort::Limit) => return Ok(unfolder.into_prefix(Extent::Cut)),
                Err(Abort::Unbounded(place)) => return Err(Refusal::Unbounded(place)),
                Err(Abort::Unsafe) => assume_safe = false,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use petri_net::testing::{NaiveGraph, Shape, net_of, random_net};
    use petri_net::{Net, Tokens};

    use super::*;

    fn prefix_of(
        net: &Net,
        marking: &Marking,
        graph: Option<&NaiveGraph>,
        depth: Option<usize>,
    ) -> Result<Prefix, Refusal> {
        let plain = PlainNet::new(net, |place| graph.map(|graph| graph.bound(place))).unwrap();
        Prefix::new(&plain, marking, PrefixLimits { events: 40, conditions: 120, depth }, &Budget::work(200_000))
    }

    /// Plays the token game on the prefix. Returns each cut's marking, with the transitions of the events that it
    /// enables.
    fn behaviour(prefix: &Prefix, places: usize) -> BTreeSet<(Marking, Option<TransitionId>)> {
        let initial: BTreeSet<_> =
            (0..prefix.conditions.len()).filter(|&c| prefix.conditions[c].producer.is_none()).collect();
        let (mut seen, mut stack, mut found) = (BTreeSet::from([initial.clone()]), vec![initial], BTreeSet::new());
        while let Some(cut) = stack.pop() {
            let mut marking = Marking::empty(places);
            for &c in &cut {
                if let Origin::Place(place) = prefix.conditions[c].origin {
                    marking[place] += 1;
                }
            }
            found.insert((marking.clone(), None));
            for event in prefix.events.iter().filter(|event| event.preset.iter().all(|c| cut.contains(c))) {
                found.insert((marking.clone(), Some(event.transition)));
                let kept = cut.iter().copied().filter(|c| !event.preset.contains(c));
                let next: BTreeSet<_> = kept.chain(event.postset.clone()).collect();
                if event.cutoff.is_none() && seen.insert(next.clone()) {
                    stack.push(next);
                }
            }
        }
        found
    }

    #[test]
    fn the_markings_and_firings_of_the_prefix_are_exactly_the_reachable_ones() {
        let mut complete = 0;
        for seed in 0..1500 {
            let (net, marking) = random_net(seed, Shape::of(seed));
            let Some(graph) = NaiveGraph::explore(&net, &marking, 60) else { continue };
            match prefix_of(&net, &marking, Some(&graph), None) {
                Ok(prefix) if prefix.extent == Extent::Complete => {
                    let firings =
                        |m: &Marking| net.enabled(m).map(Some).chain([None]).map(|t| (m.clone(), t)).collect();
                    let expected = graph.markings.iter().flat_map::<Vec<_>, _>(firings).collect();
                    assert_eq!(behaviour(&prefix, net.place_count()), expected, "seed {seed}");
                    complete += 1;
                }
                other => assert!(!matches!(other, Err(Refusal::Unbounded(_))), "seed {seed}"),
            }
        }
        assert!(complete > 600, "{complete}");
    }

    #[test]
    fn an_unbounded_net_is_refused_or_unfolded_to_a_depth() {
        for (net, marking) in [net_of(&[1, 0], &[(&[0], &[0, 1])]), net_of(&[0, 0], &[(&[], &[1])])] {
            assert_eq!(prefix_of(&net, &marking, None, None), Err(Refusal::Unbounded(PlaceId(1))));
            let prefix = prefix_of(&net, &marking, None, Some(3)).unwrap();
            assert_eq!((prefix.events.len(), prefix.extent), (3, Extent::Depth));
        }
    }

    #[test]
    fn a_chain_of_choices_has_a_prefix_of_linear_size() {
        let tokens: Vec<Tokens> = (0..=15).map(|place| Tokens::from(place == 0)).collect();
        let links: Vec<_> = (0..30).map(|t| ([t / 2], [t / 2 + 1])).collect();
        let (net, marking) = net_of(&tokens, &links.iter().map(|(i, o)| (&i[..], &o[..])).collect::<Vec<_>>());
        let prefix = prefix_of(&net, &marking, None, None).unwrap();
        let cutoffs = prefix.events.iter().filter(|event| event.cutoff.is_some()).count();
        assert_eq!((prefix.events.len(), cutoffs, prefix.extent), (30, 15, Extent::Complete));
    }
}
