//! Coloured nets: one model for `.petri` and for symmetric nets in PNML, and its unfolding.

mod bindings;
mod evaluate;
mod meaning;
mod net;
mod possible;
mod projection;
mod search;
mod sort;
mod symmetric;
mod term;
mod unfold;

pub(crate) use bindings::Extent;
pub(crate) use meaning::{Colours, Meaning, add_symbol};
pub(crate) use net::{ColouredNet, Inscription, Place, Transition};
pub(crate) use sort::{Sort, SortId, Values};
pub(crate) use symmetric::{Skeleton, read_symmetric};
pub(crate) use term::{Arithmetic, Bag, Component, Expr};
pub(crate) use unfold::unfold;

/// The values of one basic colour.
const MAX_VALUES: u32 = 1_000_000_000;

/// The components of a product, and the variables of a transition.
pub(crate) const MAX_ARITY: usize = 60;

/// The work of finding the bindings, and again of building the arcs: under a second each.
const MAX_STEPS: u64 = 150_000_000;
