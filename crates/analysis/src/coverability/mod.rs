//! Which markings can be covered, also in an unbounded net. A marking can be covered if some reachable marking has
//! at least its tokens on every place.
//!
//! The forward constructions follow Karp and Miller. They fire transitions on markings in which a place may hold
//! [`OMEGA`], "as many as wanted", and put an omega where a cycle of firings gains tokens. `tree` has their nodes and
//! that acceleration, `forward` builds a coverability set for the engines, `graph` builds the textbook tree and graph
//! for drawing, and `witness` turns a path into real firings. `backward` searches from a target instead, helped by
//! `pruning`.
//!
//! Everything here is sound with inhibitor arcs, capacities and resets: a place gets an omega only from a cycle
//! that can be repeated for ever. With such arcs a construction need not end. One that ends may miss markings, and
//! then reports that it is not exact.

mod backward;
mod forward;
mod graph;
mod index;
mod omega;
mod pruning;
mod tree;
mod witness;

pub(crate) use backward::{Backward, Coverage};
pub(crate) use forward::{CoverabilitySet, Progress};
pub use graph::{CoverabilityGraph, Edge};
pub use omega::OMEGA;
pub(crate) use pruning::Pruning;
pub use witness::unroll;

#[cfg(test)]
mod tests;
