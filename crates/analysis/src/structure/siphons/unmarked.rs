//! Finds the places that can never get a token, and the few missing tokens that are to blame.
//!
//! Those places are the largest siphon among the unmarked ones. One forgotten token can make it most of the net, so it
//! is explained by root causes. Each is a minimal siphon inside it, with an *entry*: the place on which a token would
//! help most. What that token could reach is set aside, and the next cause is sought in the rest.

use std::cmp::Reverse;

use petri_net::{Marking, Net, PlaceId, TransitionId};
use rustc_hash::FxHashSet;

use super::shrinking::Siphon;
use crate::structure::graph::FlowGraph;
use crate::{Budget, Exhausted};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct UnmarkedSiphon {
    /// The largest siphon without a token, less the places that no transition needs or fills.
    pub places: Vec<PlaceId>,
    /// The transitions that need one of these places.
    pub dead: Vec<TransitionId>,
    /// With a token on the entry of each, no siphon is unmarked.
    pub roots: Vec<RootCause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RootCause {
    /// A minimal siphon. On a net that defeats the linear work limit, the last root is all that was left unexplained.
    pub places: Vec<PlaceId>,
    /// The place of the siphon from which a token could spread furthest.
    pub entry: PlaceId,
    /// The transitions that need the siphon, or a place that only it could fill.
    pub dead: Vec<TransitionId>,
}

/// The work of explaining, for each node and arc. A larger value tells the causes apart on harder nets, and delays
/// diagnostics.
const WORK_PER_SIZE: u64 = 64;

/// The work that every net gets on top of that, so that a small one is explained in full.
const BASE_WORK: u64 = 1_000_000;

/// How many places of a siphon are tried as its entry. A larger value finds a better entry, and each try can cost a
/// pass over the net.
const ENTRY_TRIALS: usize = 32;

/// The largest unmarked siphon and its root causes, in time linear in the size of the net.
pub fn unmarked_siphon(net: &Net, marking: &Marking) -> UnmarkedSiphon {
    let graph = &FlowGraph::new(net);
    let mut empty = Siphon::new(graph);
    let places = empty.largest_in(net.places().filter(|&p| marking[p] == 0 && graph.touches(p)));
    let budget = Budget::work(BASE_WORK + WORK_PER_SIZE * net.size() as u64);
    let mut roots = Vec::new();
    let mut scratch = Siphon::new(graph);
    'seeds: for &seed in &places {
        while empty.contains(seed) {
            let Ok(root) = explain(graph, &mut empty, &mut scratch, seed, &budget) else {
                let places: Vec<_> = empty.places().collect();
                roots.push(RootCause { dead: consumers_of(graph, &places), entry: seed, places });
                break 'seeds;
            };
            roots.push(root);
        }
    }
    UnmarkedSiphon { dead: consumers_of(graph, &places), places, roots }
}

/// Finds a minimal siphon upstream of `seed`, and takes out of `empty` what a token on it could reach.
fn explain(
    graph: &FlowGraph,
    empty: &mut Siphon,
    scratch: &mut Siphon,
    seed: PlaceId,
    budget: &Budget,
) -> Result<RootCause, Exhausted> {
    let places = scratch.minimal_in(&upstream(graph, empty, seed, budget)?, budget)?;
    let entry = best_entry(graph, empty, &places, budget)?;
    let dead = consumers_of(graph, &[empty.remove(entry), &places].concat());
    Ok(RootCause { places, entry, dead })
}

/// A small siphon inside `empty` that holds `seed`: it takes one input of each producer that has none in it yet.
fn upstream(graph: &FlowGraph, empty: &Siphon, seed: PlaceId, budget: &Budget) -> Result<Vec<PlaceId>, Exhausted> {
    let mut places = vec![seed];
    // The transitions that have an input among `places`.
    let mut served = FxHashSet::from_iter(graph.consumers(seed));
    let mut next = 0;
    while let Some(&place) = places.get(next) {
        next += 1;
        budget.spend(1 + graph.producers(place).len() + graph.consumers(place).len())?;
        for producer in graph.producers(place) {
            if served.contains(producer) {
                continue;
            }
            budget.spend(graph.inputs(*producer).len())?;
            if let Some(&input) = graph.inputs(*producer).iter().find(|&&p| empty.contains(p)) {
                places.push(input);
                served.extend(graph.consumers(input));
            }
        }
    }
    places.sort_unstable();
    Ok(places)
}

/// The place from which a token could reach most of `empty`. Among equals it is the one for which most other inputs are
/// waiting, as they are for a lock, and then the first.
fn best_entry(
    graph: &FlowGraph,
    empty: &mut Siphon,
    places: &[PlaceId],
    budget: &Budget,
) -> Result<PlaceId, Exhausted> {
    let waiting = |place| {
        let ready = graph.consumers(place).iter().filter(|&&t| empty.support(t) == 1);
        ready.map(|&t| graph.inputs(t).len() - 1).sum::<usize>()
    };
    let mut candidates = places.to_vec();
    candidates.sort_by_cached_key(|&place| Reverse(waiting(place)));

    let mut best = places[0];
    let mut best_reach = 0;
    // A place that another's token could reach does no better than that one.
    let mut dominated = FxHashSet::default();
    let mut trials = 0;
    for place in candidates {
        if trials == ENTRY_TRIALS {
            break;
        }
        if dominated.contains(&place) {
            continue;
        }
        trials += 1;
        let reached = empty.remove(place);
        dominated.extend(reached.iter().copied().filter(|p| places.binary_search(p).is_ok()));
        let reach = reached.len();
        empty.restore(reach);
        empty.charge(budget)?;
        if reach > best_reach {
            best = place;
            best_reach = reach;
        }
    }
    Ok(best)
}

fn consumers_of(graph: &FlowGraph, places: &[PlaceId]) -> Vec<TransitionId> {
    let mut consumers: Vec<_> = places.iter().flat_map(|&p| graph.consumers(p)).copied().collect();
    consumers.sort_unstable();
    consumers.dedup();
    consumers
}
