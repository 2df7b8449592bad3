//! Siphons, which stay empty once they are empty, and traps, which stay marked once they are marked.

mod minimal;
mod property;
mod sat;
mod shrinking;
mod unmarked;

pub use minimal::{minimal_siphons, minimal_traps};
use petri_net::{Net, PlaceId};
pub use property::siphon_trap_property;
pub use unmarked::{RootCause, UnmarkedSiphon, unmarked_siphon};

use super::graph::FlowGraph;
use shrinking::Siphon;

/// The union of the siphons whose places all satisfy `inside`, in linear time.
pub(crate) fn largest_siphon(net: &Net, inside: impl Fn(PlaceId) -> bool) -> Vec<PlaceId> {
    Siphon::new(&FlowGraph::new(net)).largest_in(net.places().filter(|&p| inside(p)))
}

/// The union of the traps whose places all satisfy `inside`, in linear time.
pub fn largest_trap(net: &Net, inside: impl Fn(PlaceId) -> bool) -> Vec<PlaceId> {
    Siphon::new(&FlowGraph::new(net).reversed()).largest_in(net.places().filter(|&p| !net.is_reset(p) && inside(p)))
}

#[cfg(test)]
mod tests;
