//! Whether every siphon holds a marked trap, decided without listing the siphons.
//!
//! SAT proposes a siphon that holds none of the marked traps seen so far. If a minimal siphon inside it
//! has a marked trap, that trap is shrunk, and rules out every siphon around it.

use petri_net::{Marking, Net, PlaceId};

use super::sat::SiphonFormula;
use super::shrinking::Siphon;
use crate::structure::flows::some_p_semiflows;
use crate::structure::graph::FlowGraph;
use crate::structure::strong_components;
use crate::{Budget, Exhausted};

/// A minimal siphon that holds no marked trap, or `None` if there is none. Places that no transition needs or fills
/// are set aside.
pub fn siphon_trap_property(net: &Net, marking: &Marking, budget: &Budget) -> Result<Option<Vec<PlaceId>>, Exhausted> {
    budget.spend(4 * net.size())?;
    let (graph, reversed) = (FlowGraph::new(net), FlowGraph::new(net).reversed());
    let (mut siphon, mut trap) = (Siphon::new(&graph), Siphon::new(&reversed));
    let traps = marked_semiflows(net, marking, budget);
    for part in strong_components(net) {
        let places = siphon.largest_in(part.places.iter().copied().filter(|&p| graph.touches(p)));
        if places.is_empty() {
            continue;
        }
        let mut formula = SiphonFormula::new(&graph, &places, budget)?;
        for &first in &places {
            let from_here = traps[traps.partition_point(|trap| trap[0] < first)..].iter();
            from_here.take_while(|trap| trap[0] == first).try_for_each(|trap| formula.exclude_supersets(trap))?;
        }
        while let Some(model) = formula.solve()? {
            let minimal = siphon.minimal_in(&model, budget)?;
            let largest = trap.largest_in(minimal.iter().copied().filter(|&p| !net.is_reset(p)));
            if largest.iter().all(|&p| marking[p] == 0) {
                return Ok(Some(minimal));
            }
            let smaller = trap.minimal_in(&largest, budget)?;
            formula.exclude_supersets(if smaller.iter().any(|&p| marking[p] > 0) { &smaller } else { &largest })?;
        }
    }
    Ok(None)
}

/// The support of a P-semiflow is a trap. Knowing many at once spares a solver run for each.
fn marked_semiflows(net: &Net, marking: &Marking, budget: &Budget) -> Vec<Vec<PlaceId>> {
    let marked = some_p_semiflows(net, budget).into_iter().filter(|flow| flow.iter().any(|&(p, _)| marking[p] > 0));
    marked.map(|flow| flow.into_iter().map(|(place, _)| place).collect()).collect()
}
