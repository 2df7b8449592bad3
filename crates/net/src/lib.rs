//! Place/transition nets with weights, read, inhibitor and reset arcs, and capacities.
//!
//! A [`Net`] is structure alone, and is made by a [`NetBuilder`]. Its [`Marking`] and its [`Names`] are separate
//! values, so that an analysis of one need not be repeated when another changes. [`Net::fire`] is the firing
//! rule. A [`Formula`] is a condition on one marking, and a [`Question`] is what a user can ask of a marked net.
//!
//! This crate is not an API boundary, so new programs should use the `petri` crate. Its items that were public in an
//! earlier release keep working all the same.

mod builder;
mod class;
mod complement;
mod firing;
mod formula;
mod ids;
mod marking;
mod names;
mod net;
mod table;
mod temporal;
#[cfg(any(test, feature = "testing"))]
#[doc(hidden)]
pub mod testing;

pub use builder::{NetBuilder, WeightOverflow};
pub use class::NetClass;
pub use firing::{FireError, Guard, GuardKind, ReplayError};
pub use formula::{Comparison, Formula, Question, Relation};
pub use ids::{Node, PlaceId, TransitionId};
pub use marking::Marking;
pub use names::Names;
pub use net::{Arc, ArcKind, Capacity, Net};
pub use table::Table;
#[doc(hidden)]
pub use temporal::{Ctl, Fairness, Ltl, Quantifier, Temporal};

/// A number of tokens, or the weight of an arc.
pub type Tokens = u64;

/// The largest count and weight. Any difference of two of them fits an `i64`.
pub const MAX_TOKENS: Tokens = i64::MAX as Tokens;
