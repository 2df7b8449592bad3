//! Siphons and traps.
//!
//! A siphon is a set of places such that every transition that gives it a token also needs one of its tokens. So once
//! it is empty it stays empty. A trap is a set such that every transition that needs one of its tokens also gives it
//! one. So once it is marked it stays marked. The traps of a net are the siphons of the reversed net, and the same code
//! finds both.
//!
//! A union of siphons is a siphon, so every set of places holds a largest one, which [`shrinking`] finds in linear
//! time. [`unmarked`] builds on that alone. [`minimal`] and [`property`] also need the SAT formula of [`sat`].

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
