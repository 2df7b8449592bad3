//! Which markings can be covered, also in an unbounded net.
//!
//! Everything here is sound with inhibitor arcs, capacities and resets: a place gets an omega only from a cycle
//! that can be repeated for ever. With such arcs a construction need not end, and one that ends may miss markings;
//! it says so.

mod backward;
mod forward;
mod graph;
mod index;
mod omega;
mod pruning;
mod tree;
mod upward;
mod witness;

pub(crate) use backward::{Backward, Coverage};
pub(crate) use forward::{CoverabilitySet, Progress};
pub use graph::{CoverabilityGraph, Edge};
pub use omega::OMEGA;
pub(crate) use omega::least_above;
pub(crate) use pruning::Pruning;
pub use witness::unroll;

#[cfg(test)]
mod tests;
