//! Facts that follow from the arcs, without a search of the markings. A function that takes no
//! [`Marking`](petri_net::Marking) gives a fact about every marking.
//!
//! - `classes`, `workflow` and `parts` look at the net as a graph, which `graph` provides.
//! - `flows`, `bounds`, `boundedness` and `redundant` do linear algebra on the incidence matrix. That is written `C`,
//!   and has a row for each place and a column for each transition.
//! - `siphons` finds sets of places that stay empty, or stay marked.
//! - `theorems` draws conclusions about behaviour from all of these, and [`words`] writes the reasons.
//!
//! A read arc counts as a self-loop. Inhibitor arcs and capacities only take behaviour away, so flows, siphons and
//! traps stay valid with them. A place that is reset is in no flow and in no trap.

mod boundedness;
mod bounds;
mod classes;
mod flows;
mod graph;
mod parts;
mod redundant;
mod siphons;
mod theorems;
pub mod words;
mod workflow;

pub use boundedness::{Boundedness, StructuralBounds, structural_bounds};
pub use bounds::{Bound, BoundReason, Invariant, bounding_invariants, place_bounds};
pub use classes::{Classes, Violation, classes};
pub use flows::{
    Flow, p_flows, p_semiflows, t_flows, t_semiflows, uncovered_places, uncovered_transitions, weighted_tokens,
};
pub use parts::{Boundary, Subnet, boundary, clusters, components, conflicts, is_isolated, strong_components};
pub use redundant::{Redundancy, redundant_places};
pub(crate) use siphons::largest_siphon;
pub use siphons::{
    RootCause, UnmarkedSiphon, largest_trap, minimal_siphons, minimal_traps, siphon_trap_property, unmarked_siphon,
};
pub use theorems::{Conclusion, Conclusions, Property, Reason, apply_theorems};
pub(crate) use theorems::{apply_theorems_for, rank_theorem};
pub use workflow::{WorkflowShape, workflow_shape};

/// A list that a budget may have cut short. Every item is right either way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Listing<T> {
    pub items: Vec<T>,
    pub complete: bool,
}

impl<T> Default for Listing<T> {
    /// Nothing is known yet.
    fn default() -> Self {
        Listing { items: Vec::new(), complete: false }
    }
}

impl<T> Listing<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Listing<U> {
        Listing { items: self.items.into_iter().map(convert).collect(), complete: self.complete }
    }
}
