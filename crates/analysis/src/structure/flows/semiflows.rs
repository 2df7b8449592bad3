//! The minimal non-negative solutions. Most systems yield them at once; the others are simplified first.

use super::compress::Compressed;
use super::cone;
use super::cover;
use super::system::{System, Vector};
use crate::Budget;
use crate::structure::Listing;

/// The work for each term of the system: of the first try, and of each simplification.
const FIRST_TRY: u64 = 200;
const SIMPLIFYING: u64 = 5000;

pub(super) fn minimal(system: System, budget: &Budget) -> Listing<Vector> {
    let size = system.size() + 500;
    let first = cone::all_rays(system.clone(), &budget.part(FIRST_TRY * size));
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
    let core = cone::all_rays(compressed.system(), budget);
    // What was found before the budget ran out is still written out, as far as a share of the work spent allows.
    let afterwards = budget.sequel(budget.spent() / 4);
    compressed.expand(core, if budget.is_exhausted() { &afterwards } else { budget })
}
