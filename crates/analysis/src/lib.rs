//! Facts about a net, with their evidence. Nothing here knows text, salsa, async or I/O.

pub mod behaviour;
mod budget;
pub mod coverability;
mod diagrams;
mod linear;
pub mod runs;
pub mod structure;

pub use budget::{Budget, Exhausted};
