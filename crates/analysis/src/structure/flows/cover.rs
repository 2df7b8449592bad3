//! Finds the variables that are 0 in every non-negative solution, without listing the solutions.
//!
//! Some cheap solutions cover most variables, and the rest are *open*. A sum of solutions is a solution, so a linear
//! program can ask for one that is positive on all open variables at once. If there is none, its refutation proves that
//! some of them are always 0. Those are closed, and it is asked again.

use super::cone;
use super::system::FlowSystem;
use crate::linear::{Bounds, Solved, System, Variable};
use crate::structure::Listing;
use crate::{Budget, Exhausted};

/// Stops, incomplete, once it has found `enough`.
pub(super) fn uncovered(mut system: FlowSystem, enough: usize, budget: &Budget) -> Listing<u32> {
    system.zero_one_sided_equations();
    let mut items: Vec<u32> = (0..system.variable_count() as u32).filter(|&v| system.zero[v as usize]).collect();
    let complete = if items.len() < enough { close_the_rest(&system, &mut items, enough, budget) } else { false };
    items.sort_unstable();
    Listing { items, complete }
}

/// Adds the other uncovered variables to `closed`. Returns whether it is sure to have found them all.
fn close_the_rest(system: &FlowSystem, closed: &mut Vec<u32>, enough: usize, budget: &Budget) -> bool {
    let mut open: Vec<bool> = system.zero.iter().map(|zero| !zero).collect();
    for (variable, _) in cone::some_rays(system.clone(), budget).into_iter().flatten() {
        open[variable as usize] = false;
    }
    if !open.contains(&true) {
        return true;
    }

    let mut lp = System::new(system.variable_count());
    for row in 0..system.equations.row_count() {
        lp.add_row(system.terms(row).map(|(v, c)| (v as usize, c)), Bounds { lower: Some(0), upper: Some(0) });
    }
    for column in (0..open.len()).filter(|&column| open[column]) {
        lp.set_bounds(Variable::Column(column), Bounds::at_least(1));
    }

    while closed.len() < enough {
        let refutation = match lp.solve(budget) {
            Ok(Solved::Feasible) => return lp.solution().is_some(),
            Ok(Solved::Infeasible(refutation)) => refutation,
            Ok(Solved::Unknown) | Err(Exhausted) => return false,
        };
        // The refutation is a consequence of the equations that has one sign, so all its variables are 0.
        for (variable, _) in refutation.terms {
            if let Variable::Column(column) = variable
                && open[column]
            {
                open[column] = false;
                lp.set_bounds(variable, Bounds::at_least(0));
                closed.push(column as u32);
            }
        }
    }
    false
}
