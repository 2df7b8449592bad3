//! Layout, SVG and DOT for Petri nets and their graphs.
//!
//! [`Picture::new`] says what to draw, [`Layout::new`] says where, and [`Picture::svg`] joins the two. Tokens are no
//! part of a layout, so one layout serves every marking of a net.
//!
//! This crate is not an API boundary, so new programs should use the `petri` crate. Its items that were public in an
//! earlier release keep working all the same.

mod dot;
mod instances;
mod kinds;
mod layout;
mod picture;
mod svg;
mod text;
mod theme;

pub use instances::{Instances, Opening};
pub use kinds::{Kind, Refusal, Request, Subject};
pub use layout::{Direction, Layout};
pub use picture::Picture;
pub use svg::{instance_key, key as node_key};
pub use theme::Theme;

#[cfg(test)]
mod instance_tests;
#[cfg(test)]
mod tests;
