//! Findings, hovers, fixes, navigation and the token game for Petri nets, in text offsets and for every format.
//!
//! A [`Host`] follows one document, and hands out immutable [`Snapshot`]s of what is known of it. Every feature is a
//! function of a snapshot, so none waits for an analysis.

mod actions;
mod agenda;
pub mod ask;
mod assists;
mod carry;
mod convert;
mod document;
mod findings;
mod fixes;
pub mod game;
mod host;
pub mod insight;
pub mod navigation;
mod rewrite;
mod settings;
mod snapshot;
#[cfg(test)]
mod testing;
pub mod wording;
pub mod workspace;

pub use actions::{Action, ActionKind};
pub use convert::convert;
pub use document::display_names;
pub use findings::{Finding, Related, Rule, Severity, Witness, rule, rules};
pub use host::{Host, Limits};
pub use petri_db::{Component, Facts, Structure};
pub use settings::{Settings, SettingsError};
pub use snapshot::{Snapshot, Stage};
