//! Decides what a marked net can do.
//!
//! A [`Goal`] becomes a claim over queries. Engines settle queries, each on a task, which is the net reduced for some
//! of them. The board collects what is settled, and reports each goal that this decides.

mod answer;
mod board;
mod claim;
pub(crate) mod condition;
mod engines;
mod evidence;
mod explicit;
mod goal;
mod limits;
pub(crate) mod pairs;
mod plan;
mod portfolio;
mod pumps;
pub(crate) mod query;
mod realisable;
mod recheck;
mod reduce;
mod run;
mod schedule;
mod shorten;
mod soundness;
mod state_equation;
mod task;
#[cfg(test)]
mod tests;

pub use answer::{Answer, Method, Proof, Pump, StateCount, Unsoundness, Value, Verdict};
pub use goal::{Goal, Options, Traces};
pub use portfolio::decide;
pub use recheck::recheck;
