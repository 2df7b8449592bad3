//! The incremental query engine: the texts of a workspace in, facts about their nets out.
//!
//! ```text
//!    text -> tree -> lowered -> coloured_model -> unfolding
//! imports -/            \--------------------------> parsed -> model -> net -> parts -> facts of a part's arcs
//!                                                                    -> marking     \-> facts of a marked part
//! ```
//!
//! Each arrow leads to a salsa query, which remembers its result. A query whose result equals its last one stops the
//! change there. Every query is limited by work and never by the clock, so that its result depends on the text alone.
//! Long ones pass checkpoints, at which they can be cancelled. Searches of the markings do not run here.
//!
//! This crate is not an API boundary, so new programs should use the `petri` crate. Its items that were public in an
//! earlier release keep working all the same.

mod facts;
mod interiors;
mod parts;
mod queries;
mod released;
mod source;
mod structure;
#[cfg(test)]
mod tests;
mod workspace;

pub use facts::Facts;
pub use parts::Component;
#[allow(deprecated)]
pub use released::{Database, Reader};
pub use structure::Structure;
#[doc(hidden)]
pub use workspace::{FileReader, StoredFile, Workspace};
