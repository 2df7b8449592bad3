//! The minimal non-negative solutions. Most systems yield them at once; the others are simplified first.

use super::compress::Compressed;
use super::cone::{self, Partners};
use super::cover;
use super::system::{System, Vector};
use crate::Budget;
use crate::structure::Listing;

/// The work for each term of the system: of the first try, and of each simplification.
const FIRST_TRY: u64 = 200;
const SIMPLIFYING: u64 = 5000;

pub(super) fn minimal(system: System, budget: &Budget) -> Listing<Vector> {
    let size = (system.equations.items().len() + system.variable_count()) as u64 + 500;
    let first = cone::rays(system.clone(), Partners::All, &budget.part(FIRST_TRY * size));
    if first.complete || budget.is_exhausted() {
        return first;
    }
    let second = simplified(system, SIMPLIFYING * size, budget);
    if second.complete || second.items.len() > first.items.len() { second } else { first }
}

pub(super) fn simplified(mut system: System, work: u64, budget: &Budget) -> Listing<Vector> {
    // A variable that ends up 0 can still make exponentially many rays on the way.
    for variable in cover::uncovered(system.clone(), usize::MAX, &budget.part(work)).items {
        system.zero[variable as usize] = true;
    }
    let compressed = Compressed::new(&system, &budget.part(work));
    let core = cone::rays(compressed.system(), Partners::All, budget);
    if budget.is_exhausted() {
        // Writing out what was found is linear in a list of limited size.
        return compressed.expand(Listing { complete: false, ..core }, &Budget::unlimited());
    }
    compressed.expand(core, budget)
}
