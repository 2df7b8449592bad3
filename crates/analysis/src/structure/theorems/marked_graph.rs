//! A connected marked graph is live exactly if every circuit is marked. Then it is reversible, and the bound of
//! a place is the least number of tokens on a circuit through it (Commoner, Holt, Even and Pnueli).

use std::collections::VecDeque;

use petri_net::{NetClass, PlaceId};
use rustc_hash::FxHashMap;

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible, Safe};
use super::{Component, Conclusions, Reason, Theorem};
use crate::structure::graph::FlowGraph;
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem =
    Theorem { decides: &[Live, Bounded, Safe, DeadlockFree, Reversible, LiveAndBounded], apply };

const NAME: &str = "the marked graph theorem";

fn apply(component: &Component, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    if !component.is(NetClass::MarkedGraph) {
        return Ok(());
    }
    let missing_path = component.missing_path();
    if missing_path.is_none() {
        found.add(Bounded, true, NAME, Reason::Fact("every place lies on a circuit"));
    }
    if let Some(reason) = component.unmarked_siphon() {
        found.add(Live, false, NAME, reason);
        return Ok(());
    }
    for property in [Live, Reversible] {
        found.add(property, true, NAME, Reason::Fact("every circuit is marked"));
    }
    if let Some(reason) = missing_path {
        found.add(Bounded, false, NAME, reason);
    } else if let Some(place) = crowded_place(component, budget)? {
        found.add(Safe, false, NAME, Reason::Crowded(place));
    } else {
        found.add(Safe, true, NAME, Reason::Fact("every place lies on a circuit with one token"));
    }
    Ok(())
}

/// A place that lies on no circuit with at most one token.
fn crowded_place(component: &Component, budget: &Budget) -> Result<Option<PlaceId>, Exhausted> {
    let graph = FlowGraph::new(&component.net);
    let mut safe = vec![false; component.net.place_count()];
    for place in component.net.places() {
        if !safe[place.index()] {
            let Some(circuit) = safe_circuit(component, &graph, place, budget)? else { return Ok(Some(place)) };
            for p in circuit {
                safe[p.index()] = true;
            }
        }
    }
    Ok(None)
}

/// The places of a circuit through `start` with at most one token, if there is one. This is a 0-1 breadth-first search
/// from the consumer of `start` to its producer, in which a place costs its tokens.
fn safe_circuit(
    component: &Component,
    graph: &FlowGraph,
    start: PlaceId,
    budget: &Budget,
) -> Result<Option<Vec<PlaceId>>, Exhausted> {
    let mut entered_by = FxHashMap::default();
    let mut queue = VecDeque::from([(start, component.marking[start])]);
    while let Some((place, tokens)) = queue.pop_front() {
        let transition = graph.consumers(place)[0];
        if tokens > 1 || entered_by.contains_key(&transition) {
            continue;
        }
        entered_by.insert(transition, place);
        if transition == graph.producers(start)[0] {
            let mut circuit = vec![place];
            let mut earliest = place;
            while earliest != start {
                earliest = entered_by[&graph.producers(earliest)[0]];
                circuit.push(earliest);
            }
            return Ok(Some(circuit));
        }
        budget.spend(5 + graph.outputs(transition).len())?;
        for &next in graph.outputs(transition) {
            match component.marking[next] {
                0 => queue.push_front((next, tokens)),
                more => queue.push_back((next, tokens + more)),
            }
        }
    }
    Ok(None)
}
