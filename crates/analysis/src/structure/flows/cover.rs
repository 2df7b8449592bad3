//! The variables that are 0 in every non-negative solution, without listing the solutions.
//!
//! An LP asks for a solution that is positive on all open variables. Each refutation closes some of them.

use super::cone;
use super::system::System;
use crate::Budget;
use crate::linear::{self, Bounds, Solved, Variable};
use crate::structure::Listing;

/// Stops, incomplete, once it has found `enough`.
pub(super) fn uncovered(mut system: System, enough: usize, budget: &Budget) -> Listing<u32> {
    system.zero_one_sided_equations();
    let mut items: Vec<u32> = (0..system.variable_count() as u32).filter(|&v| system.zero[v as usize]).collect();
    let complete = items.len() < enough && close_the_rest(&system, &mut items, enough, budget).is_some();
    items.sort_unstable();
    Listing { items, complete }
}

fn close_the_rest(system: &System, closed: &mut Vec<u32>, enough: usize, budget: &Budget) -> Option<()> {
    let mut open: Vec<bool> = system.zero.iter().map(|zero| !zero).collect();
    for (variable, _) in cone::some_rays(system.clone(), budget).into_iter().flatten() {
        open[variable as usize] = false;
    }
    if !open.contains(&true) {
        return Some(());
    }
    let mut lp = linear::System::new(system.variable_count());
    for row in 0..system.equations.row_count() {
        lp.add_row(system.terms(row).map(|(v, c)| (v as usize, c)), Bounds { lower: Some(0), upper: Some(0) });
    }
    (0..open.len()).filter(|&v| open[v]).for_each(|v| lp.set_bounds(Variable::Column(v), Bounds::at_least(1)));
    while closed.len() < enough {
        let refutation = match lp.solve(budget).ok()? {
            Solved::Feasible => return lp.solution().map(drop),
            Solved::Infeasible(refutation) => refutation,
            Solved::Unknown => return None,
        };
        // The refutation is a consequence of the equations that has one sign, so all its variables are 0.
        for (variable, _) in refutation.terms {
            if let Variable::Column(v) = variable
                && std::mem::take(&mut open[v])
            {
                lp.set_bounds(variable, Bounds::at_least(0));
                closed.push(v as u32);
            }
        }
    }
    None
}
