//! Checks a refutation of the state equation: no run ends at a marking that satisfies a condition.
//!
//! Take any run. Count how often it fires each transition, and how many tokens each place loses to resets. These
//! *counts* are natural numbers, and they determine the last marking: `M = M0 + C x - lost`. So each statement about
//! the last marking is a linear constraint on the counts (`constraint`). Some constraints hold of every run (`facts`).
//!
//! A refutation supposes a run that ends in the condition, and derives clauses about it until it has the empty clause
//! (`refutation`). Each clause follows from the condition, from a cut, from Farkas' lemma, or by resolution. A split
//! on a fraction needs no rule of its own: the negation of `sum >= c` is `sum <= c - 1`, since counts are integers,
//! and the two cases are joined by resolution.

mod constraint;
mod facts;
mod refutation;
#[cfg(test)]
mod tests;

pub use constraint::{Constraint, Count};
pub use facts::{Cut, Fact};
pub use refutation::{Literal, Refutation, Rule, Statement, Step};
