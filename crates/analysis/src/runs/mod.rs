//! Concurrent semantics: steps, process nets and prefixes of the branching process.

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
