//! The places that can never get a token, and the few missing tokens that are to blame.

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

const WORK_PER_NODE: u64 = 64;
const LEAST_WORK: u64 = 1_000_000;
const ENTRY_TRIALS: usize = 32;

/// Takes time linear in the size of the net.
pub fn unmarked_siphon(net: &Net, marking: &Marking) -> UnmarkedSiphon {
    let graph = &FlowGraph::new(net);
    let mut empty = Siphon::new(graph);
    let places = empty.largest_in(net.places().filter(|&p| marking[p] == 0 && graph.touches(p)));
    let budget = Budget::work(LEAST_WORK + WORK_PER_NODE * net.size() as u64);
    let (mut roots, mut scratch) = (Vec::new(), Siphon::new(graph));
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
    let (mut places, mut served) = (vec![seed], FxHashSet::from_iter(graph.consumers(seed)));
    let mut next = 0;
    while let Some(&place) = places.get(next) {
        next += 1;
        budget.spend(1 + graph.producers(place).len() + graph.consumers(place).len())?;
        for producer in graph.producers(place) {
            if !served.contains(producer) {
                budget.spend(graph.inputs(*producer).len())?;
                let input = graph.inputs(*producer).iter().find(|&&p| empty.contains(p));
                places.extend(input);
                served.extend(input.into_iter().flat_map(|&p| graph.consumers(p)));
            }
        }
    }
    places.sort_unstable();
    Ok(places)
}

/// Among equals this takes the place for which most else is waiting, as a lock is, and then the first.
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
    // A place that another's token could reach does no better than that one.
    let (mut best, mut outdone, mut trials) = ((0, places[0]), FxHashSet::default(), 0);
    for place in candidates {
        if trials < ENTRY_TRIALS && !outdone.contains(&place) {
            trials += 1;
            let reached = empty.remove(place);
            outdone.extend(reached.iter().copied().filter(|p| places.binary_search(p).is_ok()));
            let count = reached.len();
            empty.restore(count);
            empty.pay(budget)?;
            best = if count > best.0 { (count, place) } else { best };
        }
    }
    Ok(best.1)
}

fn consumers_of(graph: &FlowGraph, places: &[PlaceId]) -> Vec<TransitionId> {
    let mut consumers: Vec<_> = places.iter().flat_map(|&p| graph.consumers(p)).copied().collect();
    consumers.sort_unstable();
    consumers.dedup();
    consumers
}
