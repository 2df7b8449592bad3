//! The bounds on places that structure theory gives cheaply, for the engines to share.

use petri_net::{Marking, Net, PlaceId, Table, Tokens};

use super::condition::Condition;
use super::explicit::Extent;
use super::{Method, Proof};
use crate::Budget;
use crate::structure::{self, Bound, BoundReason, Invariant};

pub(crate) struct Limits {
    /// Each with its total.
    invariants: Vec<(Invariant, Option<i128>)>,
    bounds: Vec<Option<Bound>>,
}

impl Limits {
    pub(super) fn new(net: &Net, initial: &Marking, budget: &Budget) -> Self {
        let invariants = structure::bounding_invariants(net, budget);
        let bounds = structure::place_bounds(net, initial, &invariants);
        let with_total = |invariant: Invariant| {
            let total = invariant.total(initial);
            (invariant, total)
        };
        Limits { invariants: invariants.into_iter().map(with_total).collect(), bounds }
    }

    pub(crate) fn of(&self, place: PlaceId) -> Option<Tokens> {
        self.bounds[place.index()].map(|bound| bound.limit)
    }

    pub(crate) fn all_known(&self) -> bool {
        self.bounds.iter().all(Option::is_some)
    }

    /// Each with its total.
    pub(crate) fn invariants(&self) -> impl Iterator<Item = (&Invariant, i128)> {
        self.invariants.iter().filter_map(|(invariant, total)| Some((invariant, (*total)?)))
    }

    /// The condition without the inequalities that the bounds decide. `used` gains the places whose bounds did so.
    pub(crate) fn simplify(&self, condition: &Condition, used: &mut Vec<PlaceId>) -> Condition {
        condition.map_leaves(&mut |leaf| {
            let Condition::AtLeast(at_least) = leaf else { return leaf.clone() };
            let side = |sign: i64| at_least.terms.iter().filter(move |(_, weight)| weight.signum() == sign);
            let extreme =
                |sign| side(sign).map(|&(p, w)| Some(i128::from(w) * i128::from(self.of(p)?))).sum::<Option<i128>>();
            let (sign, value) = if extreme(1).is_some_and(|most| most < at_least.constant) {
                (1, Condition::FALSE)
            } else if extreme(-1).is_some_and(|least| least >= at_least.constant) {
                (-1, Condition::TRUE)
            } else {
                return leaf.clone();
            };
            used.extend(side(sign).map(|&(place, _)| place));
            value
        })
    }

    fn invariant_of(&self, place: PlaceId) -> Option<usize> {
        let BoundReason::Invariant(index) = self.bounds[place.index()]?.reason else { return None };
        Some(index)
    }

    pub(crate) fn method(&self, places: &[PlaceId]) -> Method {
        if places.iter().any(|&place| self.invariant_of(place).is_some()) {
            Method::Invariant
        } else {
            Method::Structure
        }
    }

    /// The invariants behind the bounds of `places`, if they are few and short enough to read.
    pub(crate) fn proofs(&self, places: &[PlaceId]) -> Vec<Proof> {
        const MOST_TERMS: usize = 200;
        let mut indices: Vec<usize> = places.iter().filter_map(|&place| self.invariant_of(place)).collect();
        indices.sort_unstable();
        indices.dedup();
        let chosen = || indices.iter().map(|&index| &self.invariants[index]);
        if chosen().map(|(invariant, _)| invariant.weights.len()).sum::<usize>() > MOST_TERMS {
            return Vec::new();
        }
        let proof = |(Invariant { weights, exact }, total): &(Invariant, Option<i128>)| {
            Some(Proof::Invariant { weights: weights.clone(), total: (*total)?, exact: *exact })
        };
        chosen().filter_map(proof).collect()
    }

    /// How much room each place needs in a stored marking. Each exact invariant can stand in for one of its places,
    /// provided that no invariant used before it holds that place.
    pub(super) fn extents(&self) -> Vec<Extent> {
        let known = |bound: &Option<Bound>| bound.map_or(Extent::Unknown, |bound| Extent::AtMost(bound.limit));
        let mut extents: Vec<Extent> = self.bounds.iter().map(known).collect();
        let exact = || self.invariants.iter().map(|(invariant, _)| invariant).filter(|invariant| invariant.exact);
        let members = exact().flat_map(|invariant| invariant.weights.iter().map(|(place, _)| (place.index(), ())));
        let (sharing, mut taken) = (Table::grouped(extents.len(), members), vec![false; extents.len()]);
        for invariant in exact() {
            let free = invariant.weights.iter().map(|(place, _)| place.index()).filter(|&place| !taken[place]);
            if let Some(place) = free.min_by_key(|&place| sharing[place].len()) {
                extents[place] = Extent::Determined;
                invariant.weights.iter().for_each(|(place, _)| taken[place.index()] = true);
            }
        }
        extents
    }
}
