//! What is known about a net, shown where the user is looking: hovers, the summary lens and inlay hints.
//!
//! All of it reads a [`Snapshot`](crate::Snapshot) and computes no analysis, so it never waits.

mod assertion;
mod bound;
mod hints;
mod hover;
mod modules;
mod page;
mod place;
mod summary;
mod transition;

pub use hints::{HintKind, InlayHint, inlay_hints};
pub use hover::{Hover, hover};
pub use summary::{Summary, summary, summary_in_full};

#[cfg(test)]
mod tests;
