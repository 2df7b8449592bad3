//! What the queries can see of a net: the weighted sums of places that they *observe*.
//!
//! The goal of a query is built with "and" and "or" from inequalities of the form `sum >= k`, without negation. The
//! queries about bounds also ask how high a sum can get. So a transition that raises no observed sum brings no goal
//! nearer by itself, and one that lowers none spoils no goal.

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
                // Liveness watches transitions, which the rules keep by their labels.
                Query::Live(_) => {}
                // No net is reduced for these.
                Query::Avoid { .. } | Query::Finite | Query::Count => {}
            }
        }

        let sums: Vec<_> = compared.into_iter().chain(bounded.iter().map(Vec::as_slice)).collect();
        let mut by_place = Vec::new();
        for (sum_index, terms) in (0..).zip(sums) {
            for &(place, weight) in terms {
                by_place.push((place.index(), (sum_index, weight)));
            }
        }
        self.observers = Table::grouped(self.places.len(), by_place.iter().copied());
    }

    pub(super) fn is_observed(&self, place: PlaceId) -> bool {
        !self.observers[place.index()].is_empty()
    }

    /// The transition must have only input and output arcs.
    pub(super) fn visibility(&self, transition: &Transition) -> Visibility {
        let mut changes = Vec::new();
        for (arcs, sign) in [(&transition.pre, -1), (&transition.post, 1)] {
            for &(place, tokens) in arcs {
                for &(sum_index, weight) in &self.observers[place.index()] {
                    changes.push((sum_index, sign * i128::from(weight) * i128::from(tokens)));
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
