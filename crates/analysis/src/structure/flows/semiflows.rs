//! Lists the minimal non-negative solutions of a system. Most systems yield them at once, so the plain algorithm gets a
//! short first try. A system that does not is simplified, which takes a linear program, and is then tried again.

use super::compress::Compressed;
use super::cone;
use super::cover;
use super::system::{FlowSystem, Vector};
use crate::Budget;
use crate::structure::Listing;

/// The work of the first try, for each term and variable. A larger value spares more systems the simplification, and
/// wastes more on the others.
const FIRST_TRY_WORK_PER_SIZE: u64 = 200;

/// The work of each step of the simplification, for each term and variable. A larger value simplifies harder systems,
/// and leaves less for the listing.
const SIMPLIFYING_WORK_PER_SIZE: u64 = 5000;

/// Is added to the size of a system, so that a small one is not cut short.
const BASE_SIZE: u64 = 500;

/// When the budget has run out, the work spent divided by this is granted for writing out what was found. A larger
/// value overshoots the budget less, and gives shorter partial lists.
const OVERTIME_DIVISOR: u64 = 4;

pub(super) fn minimal(system: FlowSystem, budget: &Budget) -> Listing<Vector> {
    let size = system.size() + BASE_SIZE;
    let first = cone::all_rays(system.clone(), &budget.part(FIRST_TRY_WORK_PER_SIZE * size));
    if first.complete || budget.is_exhausted() {
        return first;
    }
    let second = simplified(system, SIMPLIFYING_WORK_PER_SIZE * size, budget);
    if second.complete || second.items.len() > first.items.len() { second } else { first }
}

/// Lists the solutions after simplifying the system. Each step of that may take `work`.
pub(super) fn simplified(mut system: FlowSystem, work: u64, budget: &Budget) -> Listing<Vector> {
    // A variable that ends up 0 can still make exponentially many rays on the way.
    for variable in cover::uncovered(system.clone(), usize::MAX, &budget.part(work)).items {
        system.zero[variable as usize] = true;
    }
    let compressed = Compressed::new(&system, &budget.part(work));
    let core = cone::all_rays(compressed.system(), budget);
    let overtime = budget.sequel(budget.spent() / OVERTIME_DIVISOR);
    compressed.expand(core, if budget.is_exhausted() { &overtime } else { budget })
}
