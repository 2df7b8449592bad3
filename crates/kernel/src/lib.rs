//! The proof kernel: checks what the engines claim, against the firing rule of `petri_net`.
//!
//! An engine may search in any way, with floating point, heuristics and mistakes. What it finds counts only once it has
//! passed a check here, and the only sign of that is a [`Verified`], which no other crate can make. The kernel does
//! not search. Its arithmetic is exact: where a number does not fit, the check ends with [`Rejection::TooLarge`].
//!
//! To audit it, read the modules in this order. Each opens with what it accepts, and why that is right.
//!
//! | Module | Shows that |
//! |---|---|
//! | `condition` | A formula means the same as its normal form |
//! | `firing_sequence`, `replay` | A marking can be reached |
//! | `pumps` | A place is unbounded |
//! | `checker` | No reachable marking satisfies a condition, by one of the next five |
//! | `invariants` | A sum of tokens is bounded, a trap stays marked, or a siphon stays empty |
//! | `concurrency` | Two places are never marked together |
//! | `state_equation` | The state equation has no solution that a run could have |
//! | `closed_set` | A set of markings, or a coverability set, holds all that is reachable |
//! | `uncoverable`, `upward` | An upward-closed set holds nothing that is reachable |
//! | `descent` | A condition can always be reached again, if another is unreachable |
//! | `lasso`, `temporal` | A fair run violates a formula of LTL, or one path decides a formula of CTL |
//!
//! This crate is not an API boundary. Its items are public only so that `petri-analysis` can use them, and may change
//! in any release. The one exception is [`Pump`], which that crate exports as a part of its own API.

#![doc(hidden)]

mod checker;
mod closed_set;
mod concurrency;
mod condition;
mod descent;
mod firing_sequence;
mod invariants;
mod lasso;
mod pumps;
mod rejection;
mod replay;
pub mod state_equation;
mod temporal;
#[cfg(test)]
mod tests;
mod uncoverable;
mod upward;

pub use checker::{Certificate, Checker};
pub use closed_set::{ClosedSet, OMEGA, Reading};
pub use concurrency::{PlaceSet, Relation};
pub use condition::{Condition, Inequality, merged};
pub use descent::Descent;
pub use firing_sequence::FiringSequence;
pub use lasso::Lasso;
pub use pumps::{Pump, check_pumps};
pub use rejection::{Check, Meter, Rejection, Unmetered};
pub use replay::{Replay, initial_tokens};
pub use temporal::{check_ctl_path, check_ltl_violation, starved_by};
pub use uncoverable::Uncoverable;
pub use upward::{UpwardSet, least_above};

/// The places that hold tokens, in order, each with its count.
pub type SparseMarking = [(petri_net::PlaceId, petri_net::Tokens)];

/// The sign that a check has succeeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Verified(());
