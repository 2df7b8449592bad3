//! Facts about a net, with their evidence. Nothing here knows text, salsa, async or I/O.
//!
//! The public modules are these:
//!
//! - [`structure`] has what follows from the arcs without a search of the markings: net classes, flows and
//!   invariants, siphons and traps, bounds, and the theorems that build on them.
//! - [`behaviour`] answers questions about the reachable markings with a portfolio of engines.
//! - [`coverability`] has the Karp-Miller constructions and backward coverability, for nets that may be unbounded.
//! - [`runs`] has the concurrent semantics: steps, process nets and prefixes of the unfolding.
//!
//! Long work takes a [`Budget`]. Three private modules serve the others: `linear` is a simplex solver whose results
//! are checked in integers, `diagrams` has decision diagrams and saturation, and `concurrency` finds the pairs of
//! places that may be marked together.
//!
//! This crate is not an API boundary, so new programs should use the `petri` crate. Its items that were public in an
//! earlier release keep working all the same.

pub mod behaviour;
mod budget;
mod concurrency;
pub mod coverability;
mod diagrams;
mod linear;
pub mod runs;
pub mod structure;

pub use budget::{Budget, Exhausted};
