//! Upper bounds on places that need no search, each with its reason.
//!
//! Most come from invariants. If no firing raises a sum of tokens with positive weights, then a place in it never holds
//! more than the first value of the sum, divided by its weight. A capacity, an unmarked siphon, or the lack of any
//! transition that raises a place also gives a bound. No reachable marking need attain these bounds.

use petri_net::{Marking, Net, PlaceId, Tokens};

use super::flows::{p_semiflows, some_p_semiflows};
use super::{Flow, components, largest_siphon, weighted_tokens};
use crate::Budget;

/// Positive weights of places. No firing raises the weighted sum of their tokens.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Invariant {
    pub weights: Flow<PlaceId>,
    /// Whether no firing lowers the sum either.
    pub exact: bool,
}

impl Invariant {
    /// The sum at `marking`, unless it overflows.
    pub fn total(&self, marking: &Marking) -> Option<i128> {
        weighted_tokens(&self.weights, marking)
    }

    /// Checks the weights against every transition, in exact arithmetic.
    pub(super) fn checked(net: &Net, weights: Flow<PlaceId>) -> Option<Invariant> {
        let mut gains = rustc_hash::FxHashMap::default();
        let mut exact = true;
        for &(place, weight) in &weights {
            exact &= !net.is_reset(place);
            for &(transition, change) in net.changes(place) {
                let gain: &mut i128 = gains.entry(transition).or_default();
                *gain = gain.checked_add(i128::from(weight) * i128::from(change))?;
            }
        }
        exact &= gains.values().all(|&gain| gain == 0);
        let holds = weights.iter().all(|&(_, weight)| weight > 0) && gains.values().all(|&gain| gain <= 0);
        if holds { Some(Invariant { weights, exact }) } else { None }
    }
}

/// A bound of one place: no reachable marking has more than `limit` tokens on the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub limit: Tokens,
    pub reason: BoundReason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BoundReason {
    /// The invariant at this index of the list that [`place_bounds`] was given.
    Invariant(usize),
    Capacity,
    /// No transition gives the place more than it takes.
    NeverGains,
    /// The place is in a siphon that starts empty.
    UnmarkedSiphon,
}

/// The work, for each node and arc, in which the minimal semiflows are given a try. A larger value gives the tightest
/// bounds on more nets, and wastes more on a net that has too many semiflows.
const LISTING_WORK_PER_SIZE: u64 = 100;

/// The work that every net gets on top of that, so that a small one is not cut short.
const BASE_LISTING_WORK: u64 = 100_000;

/// Invariants that cover many places, found in about the time of a flow basis. They are the minimal P-semiflows where
/// those are few. A place that none covers may be in an invariant all the same.
pub fn bounding_invariants(net: &Net, budget: &Budget) -> Vec<Invariant> {
    let mut semiflows = some_p_semiflows(net, budget);
    let minimal = p_semiflows(net, &budget.part(LISTING_WORK_PER_SIZE * net.size() as u64 + BASE_LISTING_WORK));
    if minimal.complete {
        semiflows = minimal.items;
    }

    let mut covered = vec![false; net.place_count()];
    for (place, _) in semiflows.iter().flatten() {
        covered[place.index()] = true;
    }
    let mut invariants: Vec<_> = semiflows.into_iter().map(|weights| Invariant { weights, exact: true }).collect();
    // A component that only loses tokens has no semiflow, but the plain count of its tokens is an invariant.
    for component in components(net) {
        if component.places.iter().any(|p| !covered[p.index()]) {
            let token_count = component.places.iter().map(|&p| (p, 1)).collect();
            invariants.extend(Invariant::checked(net, token_count));
        }
    }
    invariants
}

/// The least bound on each place that `invariants` or a look at the place gives. Of equal ones it takes the simplest.
pub fn place_bounds(net: &Net, marking: &Marking, invariants: &[Invariant]) -> Vec<Option<Bound>> {
    // The best bound so far comes with the length of its reason, which breaks ties.
    let mut best: Vec<Option<(usize, Bound)>> = vec![None; net.place_count()];
    let mut offer = |place: PlaceId, limit, length, reason| {
        if best[place.index()].is_none_or(|(shortest, bound)| (limit, length) < (bound.limit, shortest)) {
            best[place.index()] = Some((length, Bound { limit, reason }));
        }
    };
    for place in net.places() {
        if let Some(capacity) = net.capacity(place) {
            offer(place, capacity.limit().max(marking[place]), 0, BoundReason::Capacity);
        }
        if net.changes(place).iter().all(|&(_, change)| change < 0) {
            offer(place, marking[place], 0, BoundReason::NeverGains);
        }
    }
    for place in largest_siphon(net, |place| marking[place] == 0) {
        offer(place, 0, 1, BoundReason::UnmarkedSiphon);
    }
    for (index, invariant) in invariants.iter().enumerate() {
        let Some(total) = invariant.total(marking) else { continue };
        for &(place, weight) in &invariant.weights {
            if let Ok(limit) = Tokens::try_from(total / i128::from(weight)) {
                offer(place, limit, invariant.weights.len(), BoundReason::Invariant(index));
            }
        }
    }
    best.into_iter().map(|found| found.map(|(_, bound)| bound)).collect()
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{NaiveGraph, Shape, net_of, random_net};

    use super::*;

    fn bounds(net: &Net, marking: &Marking) -> Vec<Option<Bound>> {
        place_bounds(net, marking, &bounding_invariants(net, &Budget::unlimited()))
    }

    #[test]
    fn no_marking_exceeds_a_bound() {
        for seed in 0..1500 {
            let (net, marking) = random_net(seed, Shape::of(seed));
            let Some(graph) = NaiveGraph::explore(&net, &marking, 100) else { continue };
            for (place, bound) in net.places().zip(bounds(&net, &marking)) {
                assert!(bound.is_none_or(|bound| graph.bound(place) <= bound.limit), "seed {seed}");
            }
        }
    }

    #[test]
    fn bounds_need_no_list_of_the_minimal_semiflows() {
        let stages: Vec<_> = (0..40).map(|at| ([2 * at, 2 * at + 1], [(2 * at + 2) % 80, (2 * at + 3) % 80])).collect();
        let (net, mut marking) = net_of(&[0; 80], &stages.iter().map(|(a, b)| (&a[..], &b[..])).collect::<Vec<_>>());
        (marking[PlaceId(0)], marking[PlaceId(1)]) = (1, 1);
        assert!(bounds(&net, &marking).iter().all(|bound| bound.is_some_and(|bound| bound.limit == 1)));
    }

    #[test]
    fn a_net_that_only_loses_tokens_is_bounded() {
        let (net, marking) = net_of(&[2, 0], &[(&[0], &[1]), (&[1], &[])]);
        let bound = |reason| Some(Bound { limit: 2, reason });
        assert_eq!(bounds(&net, &marking), [bound(BoundReason::NeverGains), bound(BoundReason::Invariant(0))]);
    }
}
