//! The concurrent semantics of a net, in which independent firings are not put in an order.
//!
//! A [`Step`] is a set of transitions that fire at once. A [`Run`] is the process net of one firing sequence, and shows
//! which firing caused which. A [`Prefix`] of the branching process holds all runs together. Runs and prefixes are
//! defined on a [`PlainNet`]. The [`MarkingGraph`] is the interleaving view, for comparison.

mod marking_graph;
mod order;
mod plain;
mod prefix;
mod process;
mod step;

pub use marking_graph::MarkingGraph;
pub use order::RunNode;
pub use plain::{Gap, Origin, PlainNet};
pub use prefix::{Companion, Extent, Prefix, PrefixCondition, PrefixEvent, PrefixLimits, Refusal};
pub use process::{Condition, Run};
pub use step::{Step, conflict, maximal_step};
