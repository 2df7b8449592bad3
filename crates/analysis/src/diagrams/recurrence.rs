//! The terminal components of the marking graph, one after another.
//!
//! What can always be reached again is what each of them holds. Most nets have one, so that a single backward search
//! settles the liveness of all transitions.

use fastrand::Rng;
use petri_net::{Marking, Net};

use super::space::{Set, Space};
use super::store::Stop;
use super::stroll::Stroll;
use crate::Budget;

/// The work of a random walk, which mostly ends in a terminal component.
const WALK: usize = 200_000;

pub(crate) struct Bottoms {
    /// The markings that reach no component found so far. Firing never leaves this set.
    rest: Set,
    /// A marking that may be in a terminal component, and the markings that it reaches once they are known.
    pivot: Option<(Set, Option<Set>)>,
    found: Vec<Set>,
    rng: Rng,
}

impl Bottoms {
    pub(crate) fn new(space: &Space, all: Set) -> Self {
        Bottoms { rest: all, pivot: Some((space.initial(), Some(all))), found: Vec::new(), rng: Rng::with_seed(0) }
    }

    /// Holds every component that is not among the first few.
    pub(crate) fn rest(&self) -> Set {
        self.rest
    }

    /// The `index`th component, if there are that many.
    pub(crate) fn get(
        &mut self,
        space: &mut Space,
        net: &Net,
        index: usize,
        budget: &Budget,
    ) -> Result<Option<Set>, Stop> {
        while self.found.len() <= index {
            let (pivot, future) = match self.pivot {
                Some(pivot) => pivot,
                None => {
                    if let Some(&last) = self.found.last() {
                        let drained = space.ancestors(net, last, self.rest, budget)?;
                        self.rest = space.difference(self.rest, drained, budget)?;
                    }
                    let Some(start) = space.pick(self.rest) else { return Ok(None) };
                    (space.singleton(&self.walk(net, start)), None)
                }
            };
            self.pivot = Some((pivot, future));
            let future = future.map_or_else(|| space.descendants(pivot, None, budget), Ok)?;
            self.pivot = Some((pivot, Some(future)));
            let returning = space.ancestors(net, pivot, future, budget)?;
            let lost = space.difference(future, returning, budget)?;
            self.pivot = space.pick(lost).map(|start| (space.singleton(&self.walk(net, start)), None));
            self.found.extend(lost.is_empty().then_some(future));
        }
        Ok(Some(self.found[index]))
    }

    fn walk(&mut self, net: &Net, start: Marking) -> Marking {
        let mut stroll = Stroll::new(net, start);
        while stroll.work < net.size() + WALK.min(300 * net.size()) && stroll.step(&mut self.rng).is_some() {}
        stroll.marking
    }
}
