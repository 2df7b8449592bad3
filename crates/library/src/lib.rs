//! Loads, checks, questions and analyses Petri nets in `.petri`, Tina, PNML, LoLA and APT format.
//!
//! A [`Net`] is one file. [`Net::check`] gives the findings that an editor shows, [`Net::ask`] answers one question,
//! and [`Net::analyze`] reports facts such as invariants and bounds. A verdict is yes, no or unknown, and never a guess.
//!
//! ```
//! use petri::{Limits, Net, Verdict};
//!
//! let net = Net::parse("place idle = 1\nplace busy\ntransition start: idle -> busy\n");
//! let answer = net.ask("deadlock_free", &Limits::default())?;
//! assert_eq!(answer.verdict(), Verdict::No);
//! assert_eq!(answer.trace(), Some(vec!["start"]));
//! # Ok::<(), petri::Error>(())
//! ```
//!
//! This crate is petri's API boundary for Rust: what it documents keeps working in every later release. The `petri`
//! command is built on it.

#![warn(missing_docs)]

mod analyze;
mod ask;
mod check;
mod error;
mod json;
mod limits;
mod misshapen;
mod net;
mod position;
mod verdict;

pub use analyze::Report;
pub use ask::Answer;
pub use check::{Finding, Findings};
pub use error::Error;
pub use limits::Limits;
pub use net::Net;
pub use petri_analysis::behaviour::Verdict;
pub use petri_ide::Severity;
pub use position::Position;

/// Compiles the example of the manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;

/// The same work in steps, for the command line, which watches the process between them. Any release may change it.
#[doc(hidden)]
pub mod steps {
    pub use crate::analyze::{Analysis, Style, Supervisor, keys};
    pub use crate::ask::Inquiry;
    pub use crate::check::Check;
    pub use crate::json::Json;
    pub use crate::limits::share;
}
