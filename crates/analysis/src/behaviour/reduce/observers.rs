//! What the queries can see of a net: the weighted sums of places that they *observe*.
//!
//! A condition has no negation, and each of its inequalities asks for a sum to be high. A bound is about a high sum
//! too. So a transition that raises no observed sum brings no goal nearer by itself, and one that lowers none spoils no
//! goal.

use petri_net::{PlaceId, Table};
use rustc_hash::FxHashSet;

use super::graph::{Graph, Transition};
use crate::behaviour::questions::Query;

/// Whether a transition raises some observed sum, and whether it lowers some.
#[derive(Clone, Copy, Default)]
pub(super) struct Visibility {
    pub(super) raises: bool,
    pub(super) lowers: bool,
}

impl Visibility {
    pub(super) fn is_invisible(self) -> bool {
        !self.raises && !self.lowers
    }
}

impl Graph {
    /// From now on, the sums of these queries are the observed ones.
    pub(super) fn observe<'q>(&mut self, queries: impl Iterator<Item = &'q Query>) {
        let mut compared = FxHashSet::<&[(PlaceId, i64)]>::default();
        let mut bounded = Vec::<Vec<_>>::new();
        for query in queries {
            match query {
                Query::Reach(goal) | Query::Home(goal) => goal.for_each_inequality(&mut |at_least| {
                    compared.insert(&at_least.terms);
                }),
                Query::Maximum(places) => bounded.push(places.iter().map(|&place| (place, 1)).collect()),
                Query::Bounded(places) => bounded.extend(places.iter().map(|&place| vec![(place, 1)])),
                _ => {}
            }
        }

        let sums: Vec<_> = compared.into_iter().chain(bounded.iter().map(Vec::as_slice)).collect();
        let numbered = sums.iter().zip(0..);
        let terms = numbered.flat_map(|(terms, sum)| terms.iter().map(move |&(p, weight)| (p.index(), (sum, weight))));
        self.observers = Table::grouped(self.places.len(), terms);
    }

    pub(super) fn is_observed(&self, place: PlaceId) -> bool {
        !self.observers[place.index()].is_empty()
    }

    /// The transition must have no special arcs.
    pub(super) fn visibility(&self, transition: &Transition) -> Visibility {
        let mut changes = Vec::new();
        for (arcs, sign) in [(&transition.pre, -1), (&transition.post, 1)] {
            for &(place, tokens) in arcs {
                for &(sum, weight) in &self.observers[place.index()] {
                    changes.push((sum, sign * i128::from(weight) * i128::from(tokens)));
                }
            }
        }
        changes.sort_unstable();

        let mut visibility = Visibility::default();
        for same_sum in changes.chunk_by(|(one, _), (other, _)| one == other) {
            let total: i128 = same_sum.iter().map(|&(_, change)| change).sum();
            visibility.raises |= total > 0;
            visibility.lowers |= total < 0;
        }
        visibility
    }
}
