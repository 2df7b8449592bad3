//! Partitions the places into units by invariants.
//!
//! A unit is a set of places that share a level. Any partition is correct, and a good one has few levels with few local
//! states each. So the candidates are the invariants that hold at most one token, such as the states of a sequential
//! process, and the pairs of a place and its complement. They overlap, and are chosen greedily by their [`cohesion`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petri_net::{Net, PlaceId};

use crate::Budget;
use crate::structure::Invariant;

/// The most places in a unit. A larger value gives fewer levels, but each row of a relation copies the counts of all
/// places of its level.
pub(super) const MOST_PLACES_IN_UNIT: usize = 200;

/// Covers the places with disjoint parts of invariants, which come with their totals.
pub(super) fn units<'a>(
    net: &Net,
    invariants: impl Iterator<Item = (&'a Invariant, i128)>,
    budget: &Budget,
) -> Vec<Vec<PlaceId>> {
    let candidates = invariants.filter(|&(invariant, total)| has_few_states(invariant, total));
    let candidates = candidates.map(|(invariant, _)| invariant.weights.iter().map(|&(place, _)| place).collect());

    // Candidates are queued by their score: cohesion first, and then fewer places. A score changes when places are
    // taken, so it is computed again when its candidate comes up, and the candidate is queued again if it has fallen.
    let unscored = (usize::MAX, 0);
    let mut queue: BinaryHeap<(_, Reverse<Vec<PlaceId>>)> =
        candidates.map(|places| (unscored, Reverse(places))).collect();
    let mut taken = vec![false; net.place_count()];
    let mut units = Vec::new();
    while let Some((queued_score, Reverse(mut places))) = queue.pop() {
        let work = places.iter().map(|&place| 8 * net.changes(place).len()).sum();
        if budget.spend(work).is_err() {
            break;
        }
        places.retain(|place| !taken[place.index()]);
        if places.len() < 2 {
            continue;
        }
        let score = (cohesion(net, &places), MOST_PLACES_IN_UNIT - places.len());
        if score < queued_score {
            queue.push((score, Reverse(places)));
            continue;
        }
        for place in &places {
            taken[place.index()] = true;
        }
        units.push(places);
    }

    units.extend(net.places().filter(|place| !taken[place.index()]).map(|place| vec![place]));
    units.sort_unstable();
    units
}

fn has_few_states(Invariant { weights, exact }: &Invariant, total: i128) -> bool {
    let has_one_token = weights.iter().all(|&(_, weight)| total < 2 * i128::from(weight));
    let is_complementary_pair = *exact && weights.len() == 2;
    (has_one_token && weights.len() <= MOST_PLACES_IN_UNIT) || is_complementary_pair
}

/// In thousandths, how much of what the transitions do to these sorted places stays among them. An invariant that
/// follows a message through several processes scores less than each process does.
fn cohesion(net: &Net, places: &[PlaceId]) -> usize {
    let mut transitions: Vec<_> = places.iter().flat_map(|&place| net.changes(place)).map(|&(t, _)| t).collect();
    let changes = transitions.len();
    transitions.sort_unstable();
    transitions.dedup();
    let is_inner = |&&t: &&_| net.effect(t).iter().all(|(place, _)| places.binary_search(place).is_ok());
    // A transition that changes two of the places moves a token between them. An inner one changes no other place.
    let moves = changes - transitions.len();
    let inner = transitions.iter().filter(is_inner).count();
    1000 * (moves + inner) / transitions.len().max(1)
}
