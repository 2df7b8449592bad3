//! Which markings can be covered, also in an unbounded net.
//!
//! Everything here is sound with inhibitor arcs, capacities and resets: a place gets an omega only from a cycle
//! that can be repeated for ever. With such arcs a construction need not end, and one that ends may miss markings;
//! it says so.

mod forward;
mod graph;
mod index;
mod omega;
mod tree;
mod witness;

pub use forward::{CoverabilitySet, Progress};
pub use graph::{CoverabilityGraph, Edge};
pub use omega::{OMEGA, OmegaMarking};
pub use witness::unroll;

#[cfg(test)]
mod tests;
