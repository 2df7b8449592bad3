//! Units from invariants. A unit is places that share a level: the states of one sequential process, or a place
//! and its complement. Any partition is correct. This one has few levels, each with few states.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petri_net::{Net, PlaceId};

use crate::Budget;
use crate::structure::Invariant;

/// The most places in a unit. A row of a relation costs this much.
pub(super) const WIDEST: usize = 200;

/// Covers the places with disjoint parts of invariants, which come with their totals.
pub(super) fn units<'a>(
    net: &Net,
    invariants: impl Iterator<Item = (&'a Invariant, i128)>,
    budget: &Budget,
) -> Vec<Vec<PlaceId>> {
    let candidates = invariants.filter(|&(invariant, total)| has_few_states(invariant, total));
    let candidates = candidates.map(|(invariant, _)| invariant.weights.iter().map(|&(place, _)| place).collect());
    let mut queue: BinaryHeap<(usize, usize, Reverse<Vec<PlaceId>>)> =
        candidates.map(|places| (usize::MAX, 0, Reverse(places))).collect();
    let (mut taken, mut units) = (vec![false; net.place_count()], Vec::new());
    while let Some((promised, length, Reverse(mut places))) = queue.pop()
        && budget.spend(places.iter().map(|&place| 8 * net.changes(place).len()).sum()).is_ok()
    {
        places.retain(|place| !taken[place.index()]);
        let score = (cohesion(net, &places), WIDEST - places.len());
        if places.len() > 1 && (promised, length) <= score {
            places.iter().for_each(|place| taken[place.index()] = true);
            units.push(places);
        } else if places.len() > 1 {
            queue.push((score.0, score.1, Reverse(places)));
        }
    }
    units.extend(net.places().filter(|place| !taken[place.index()]).map(|place| vec![place]));
    units.sort_unstable();
    units
}

fn has_few_states(Invariant { weights, exact }: &Invariant, total: i128) -> bool {
    let has_one_token = weights.iter().all(|&(_, weight)| total < 2 * i128::from(weight));
    has_one_token && weights.len() <= WIDEST || *exact && weights.len() == 2
}

/// In thousandths, how much of what the transitions do to these sorted places stays among them. An invariant that
/// follows a message through several processes scores less than each process does.
fn cohesion(net: &Net, places: &[PlaceId]) -> usize {
    let mut transitions: Vec<_> = places.iter().flat_map(|&place| net.changes(place)).map(|&(t, _)| t).collect();
    let changes = transitions.len();
    transitions.sort_unstable();
    transitions.dedup();
    let is_inner = |&&t: &&_| net.effect(t).iter().all(|(place, _)| places.binary_search(place).is_ok());
    let (moves, inner) = (changes - transitions.len(), transitions.iter().filter(is_inner).count());
    1000 * (moves + inner) / transitions.len().max(1)
}
