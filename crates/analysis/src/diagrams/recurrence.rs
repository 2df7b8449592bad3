//! Lists the terminal (bottom) strongly connected components of the marking graph, one after another.
//!
//! In a finite graph every marking leads into a terminal component, so a transition is live exactly if it is enabled
//! somewhere in each of them. Most nets have only one, and a single backward search then settles the liveness of all
//! transitions.
//!
//! The search picks a pivot marking and computes its descendants. If all of them lead back to the pivot, they are a
//! terminal component. Otherwise the next pivot is taken among those that do not. Once a component is found, the
//! markings that lead to it are set aside, and the search goes on in the rest.

use fastrand::Rng;
use petri_net::Net;

use super::random_walk::RandomWalk;
use super::space::{Set, Space};
use super::store::Stop;
use crate::Budget;

/// The work of the random walk that chooses a pivot, for each node and arc. A longer walk is likelier to end in a
/// terminal component, which saves searches on diagrams.
const WALK_WORK_PER_SIZE: usize = 300;

/// The limit of that work on a large net.
const MOST_WALK_WORK: usize = 200_000;

/// A marking that may be in a terminal component.
#[derive(Clone, Copy)]
struct Pivot {
    marking: Set,
    /// The markings that it reaches, once they are known.
    descendants: Option<Set>,
}

/// The terminal components found so far, and the state of the search for the next.
pub(crate) struct Bottoms {
    /// Holds all markings that reach no component found so far. Firing never leaves this set.
    rest: Set,
    /// The pivot in hand, kept so that a paused search goes on with it.
    pivot: Option<Pivot>,
    found: Vec<Set>,
    rng: Rng,
}

impl Bottoms {
    pub(crate) fn new(space: &Space, all: Set) -> Self {
        let pivot = Pivot { marking: space.initial(), descendants: Some(all) };
        Bottoms { rest: all, pivot: Some(pivot), found: Vec::new(), rng: Rng::with_seed(0) }
    }

    /// A set that firing never leaves, and that holds every component which has not been found yet.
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
            let pivot = match self.pivot {
                Some(pivot) => pivot,
                None => {
                    if let Some(&last) = self.found.last() {
                        let basin = space.ancestors(net, last, self.rest, budget)?;
                        self.rest = space.difference(self.rest, basin, budget)?;
                    }
                    let Some(pivot) = self.pivot_in(space, net, self.rest) else { return Ok(None) };
                    pivot
                }
            };
            self.pivot = Some(pivot);

            let descendants = match pivot.descendants {
                Some(known) => known,
                None => space.descendants(pivot.marking, None, budget)?,
            };
            self.pivot = Some(Pivot { descendants: Some(descendants), ..pivot });

            let returning = space.ancestors(net, pivot.marking, descendants, budget)?;
            let not_returning = space.difference(descendants, returning, budget)?;
            self.pivot = self.pivot_in(space, net, not_returning);
            if not_returning.is_empty() {
                self.found.push(descendants);
            }
        }
        Ok(Some(self.found[index]))
    }

    /// The end of a random walk in `closed`, which is a set that firing never leaves. `None` if the set is empty.
    fn pivot_in(&mut self, space: &mut Space, net: &Net, closed: Set) -> Option<Pivot> {
        let mut walk = RandomWalk::new(net, space.pick(closed)?);
        let limit = net.size() + MOST_WALK_WORK.min(WALK_WORK_PER_SIZE * net.size());
        while walk.work < limit {
            if walk.step(&mut self.rng).is_none() {
                break;
            }
        }
        Some(Pivot { marking: space.singleton(&walk.marking), descendants: None })
    }
}
