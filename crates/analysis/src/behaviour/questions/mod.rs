//! From what a user asks to what engines answer.
//!
//! A [`Goal`] is what the caller requests; most goals wrap a [`Question`](petri_net::Question). Each goal becomes one
//! [`Claim`], which is a conjunction of [`Clause`]s. Each clause says that a [`Query`] has a witness, or that it has
//! none. Engines know only queries, and goals that need the same query share it.

mod claim;
mod goal;
mod options;
mod query;
mod realisable;
mod soundness;

pub(super) use claim::{Claim, Clause, Queries, Role};
pub use goal::Goal;
pub use options::{Options, Scrutiny, Traces};
pub(super) use query::{Group, Query};
pub(super) use realisable::TwoPhaseNet;
pub(super) use soundness::{DeclaredEnds, NoWorkflow, Workflow};
