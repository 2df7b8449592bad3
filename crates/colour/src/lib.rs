//! Coloured nets, and the place/transition nets that they mean.
//!
//! A [`ColouredNet`] is what `.petri` files and symmetric nets in PNML have in common. It holds no text positions, so
//! two files that differ only in comments and layout give equal nets. [`unfold`] turns one into an ordinary net, with
//! a place for each colour of a place, and a transition for each *binding*: a choice of values for its variables.
//!
//! This crate is not an API boundary. Only the other crates of petri use it, and any release may change it.

#![doc(hidden)]

mod bindings;
mod evaluate;
mod guarded;
mod net;
mod numbering;
mod possible;
mod projection;
mod search;
mod sinks;
mod sort;
mod substitute;
mod term;
mod unfold;

pub use bindings::Pruning;
pub use guarded::{BindingLister, Unlisted};
pub use net::{ColouredNet, ColouredNode, Inscription, NameList, Place, Transition};
pub use numbering::{Cause, Failure};
pub use sort::{Sort, SortId, Sorts, Values, decode, encode};
pub use term::{Arithmetic, Bag, Component, Expr};
pub use unfold::{Fault, Instances, Unfolding, unfold};

/// Long work calls this often. It cancels the work by unwinding, and otherwise does nothing.
pub type Checkpoint<'a> = &'a dyn Fn();

/// The most places and transitions together, after any unfolding.
pub const MAX_NODES: usize = 2_000_000;

/// The most arcs, after any unfolding.
pub const MAX_ARCS: usize = 10_000_000;

/// The most values of one basic colour.
const MAX_VALUES: u32 = 1_000_000_000;

/// The most components of a product, and the most variables of a transition.
pub const MAX_ARITY: usize = 60;

/// The most work for finding the bindings, and again for building the arcs. Each takes under a second at this limit.
pub const MAX_STEPS: u64 = 150_000_000;
