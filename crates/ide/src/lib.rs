//! Findings, hovers, fixes, navigation and the token game for Petri nets, in text offsets and for every format.
//!
//! The host follows the open files, and hands out immutable [`Snapshot`]s of what is known of each. Every feature is a
//! function of a snapshot, so none waits for an analysis. Nothing here starts a thread or opens a file.
//!
//! This crate is not an API boundary, so new programs should use the `petri` crate. Its items that were public in an
//! earlier release keep working all the same.

mod actions;
pub mod ask;
mod assertions;
mod assists;
mod convert;
mod document;
mod ends;
mod findings;
mod fixes;
pub mod game;
#[doc(hidden)]
pub mod host;
pub mod insight;
mod limits;
#[cfg(test)]
mod module_tests;
pub mod navigation;
mod neutral;
mod released;
mod renumbering;
mod rewrite;
mod settings;
mod snapshot;
#[cfg(test)]
mod testing;
mod topics;
pub mod wording;
mod workflow;

pub use actions::{Action, ActionKind};
#[doc(hidden)]
pub use actions::{Refinement, WorkspaceAction};
#[doc(hidden)]
pub use convert::convert_file;
#[doc(hidden)]
pub use document::names_for_people;
#[doc(hidden)]
pub use findings::{Elsewhere, Shown};
pub use findings::{Finding, Related, Rule, Severity, Witness, rule, rules};
pub use limits::Limits;
pub use petri_db::{Component, Facts, Structure};
#[allow(deprecated)]
pub use released::{Host, convert, display_names, workspace};
pub use settings::{Settings, SettingsError};
pub use snapshot::{Snapshot, Stage};
