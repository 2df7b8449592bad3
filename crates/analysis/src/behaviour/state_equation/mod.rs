//! The state equation `M = M0 + C x`, with `x` and `M` natural: every reachable marking solves it.
//!
//! A SAT solver chooses inequalities that would satisfy a condition, and the simplex method refutes the choice or solves
//! it. A solution that no run can have is cut off by a trap, by a siphon of the transitions that it fires, or by
//! splitting on a fraction. No solution is ever taken for a witness; it only guides a walk.

mod cuts;
mod equation;
mod guide;
mod prover;

pub(super) use equation::Equation;
pub(super) use guide::follow;
pub(super) use prover::{Prover, Step};
