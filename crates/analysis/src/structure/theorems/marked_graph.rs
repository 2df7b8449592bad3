//! A connected marked graph is live exactly if every circuit is marked. Then it is reversible, and the bound of
//! a place is the least number of tokens on a circuit through it (Commoner, Holt, Even and Pnueli).

use std::collections::VecDeque;

use petri_net::{NetClass, PlaceId};
use rustc_hash::FxHashMap;

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible, Safe};
use super::{Case, Conclusions, Reason, Theorem};
use crate::structure::graph::FlowGraph;
use crate::{Budget, Exhausted};

pub(super) const THEOREM: Theorem =
    Theorem { serves: &[Live, Bounded, Safe, DeadlockFree, Reversible, LiveAndBounded], apply };

const NAME: &str = "the marked graph theorem";

fn apply(case: &Case, found: &mut Conclusions, budget: &Budget) -> Result<(), Exhausted> {
    if !case.is(NetClass::MarkedGraph) {
        return Ok(());
    }
    let missing_path = case.missing_path();
    if missing_path.is_none() {
        found.add(Bounded, true, NAME, Reason::Fact("every place lies on a circuit"));
    }
    if let Some(reason) = case.unmarked_siphon() {
        found.add(Live, false, NAME, reason);
        return Ok(());
    }
    for property in [Live, Reversible] {
        found.add(property, true, NAME, Reason::Fact("every circuit is marked"));
    }
    if let Some(reason) = missing_path {
        found.add(Bounded, false, NAME, reason);
    } else if let Some(place) = crowded_place(case, budget)? {
        found.add(Safe, false, NAME, Reason::Crowded(place));
    } else {
        found.add(Safe, true, NAME, Reason::Fact("every place lies on a circuit with one token"));
    }
    Ok(())
}

/// A place that lies on no circuit with at most one token.
fn crowded_place(case: &Case, budget: &Budget) -> Result<Option<PlaceId>, Exhausted> {
    let (graph, mut safe) = (FlowGraph::new(&case.net), vec![false; case.net.place_count()]);
    for place in case.net.places() {
        if !safe[place.index()] {
            let Some(circuit) = light_circuit(case, &graph, place, budget)? else { return Ok(Some(place)) };
            circuit.into_iter().for_each(|p| safe[p.index()] = true);
        }
    }
    Ok(None)
}

/// A 0-1 breadth-first search from the consumer of `start` to its producer.
fn light_circuit(
    case: &Case,
    graph: &FlowGraph,
    start: PlaceId,
    budget: &Budget,
) -> Result<Option<Vec<PlaceId>>, Exhausted> {
    let mut entered_by = FxHashMap::default();
    let mut queue = VecDeque::from([(start, case.marking[start])]);
    while let Some((place, tokens)) = queue.pop_front() {
        let transition = graph.consumers(place)[0];
        if tokens > 1 || entered_by.contains_key(&transition) {
            continue;
        }
        entered_by.insert(transition, place);
        if transition == graph.producers(start)[0] {
            let back = |&p: &PlaceId| (p != start).then(|| entered_by[&graph.producers(p)[0]]);
            return Ok(Some(std::iter::successors(Some(place), back).collect()));
        }
        budget.spend(5 + graph.outputs(transition).len())?;
        for &next in graph.outputs(transition) {
            match case.marking[next] {
                0 => queue.push_front((next, tokens)),
                more => queue.push_back((next, tokens + more)),
            }
        }
    }
    Ok(None)
}
