//! Decides whether every siphon holds a marked trap, without listing the siphons.
//!
//! A SAT solver proposes a siphon that includes none of the marked traps seen so far, and that is shrunk to a minimal
//! siphon. If the largest trap inside it is unmarked, the property fails. Otherwise there is a new marked trap, which
//! rules out every siphon around it. The property holds when no siphon is left.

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
    let graph = FlowGraph::new(net);
    let reversed = FlowGraph::new(net).reversed();
    let mut siphon = Siphon::new(&graph);
    let mut trap = Siphon::new(&reversed);
    let known_traps = marked_semiflows(net, marking, budget);

    // A minimal siphon lies inside one strongly connected component.
    for part in strong_components(net) {
        let places = siphon.largest_in(part.places.iter().copied().filter(|&p| graph.touches(p)));
        if places.is_empty() {
            continue;
        }
        let mut formula = SiphonFormula::new(&graph, &places, budget)?;
        // The traps are sorted, so those that start in this component are found without a look at the others.
        for &first in &places {
            let start = known_traps.partition_point(|known| known[0] < first);
            for known in known_traps[start..].iter().take_while(|known| known[0] == first) {
                formula.exclude_supersets(known)?;
            }
        }

        while let Some(model) = formula.solve()? {
            let minimal = siphon.minimal_in(&model, budget)?;
            let largest = trap.largest_in(minimal.iter().copied().filter(|&p| !net.is_reset(p)));
            if largest.iter().all(|&p| marking[p] == 0) {
                return Ok(Some(minimal));
            }
            // A smaller trap rules out more siphons, but only if it is marked too.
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
