//! Decides what a marked net can do.

mod answer;
mod goal;

pub use answer::{Answer, Method, Proof, Pump, StateCount, Unsoundness, Value, Verdict};
pub use goal::{Goal, Options, Traces};
