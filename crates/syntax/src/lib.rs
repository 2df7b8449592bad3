//! Text to net, net to text, and net edits to text edits, for every format.
//!
//! Each format has a folder, and describes itself to the rest in one table (`format.rs`). Reading gives a `ParsedFile`:
//! the net, a map from its nodes to the text, and errors. `steps/` tells how that is done again after an edit.
//!
//! This crate is not an API boundary, so new programs should use the `petri` crate. Its items that were public in an
//! earlier release keep working all the same.

mod apt;
mod builder;
#[doc(hidden)]
pub mod cases;
mod content;
mod convert;
mod detect;
mod edit;
mod encoding;
mod ends;
mod error;
mod format;
pub mod language;
pub mod limits;
mod list;
mod lola;
mod meaning;
mod model;
#[doc(hidden)]
pub mod modules;
mod names;
#[doc(hidden)]
pub mod naming;
mod patch;
mod plan;
mod pnml;
mod released;
mod respace;
mod source_map;
#[doc(hidden)]
pub mod spelling;
#[doc(hidden)]
pub mod steps;
#[cfg(any(test, feature = "testing"))]
#[doc(hidden)]
pub mod testing;
mod text;
mod tina;
pub mod xml;

pub use convert::{ConvertOptions, Converted, Identifiers, ProveBounds};
pub use edit::{NetEdit, NewArc, TextEdit, apply_edits};
pub use encoding::{Decoded, Encoding, decode};
pub use error::{ErrorKind, Refusal, SyntaxError};
pub use model::{Assertion, Decoration, Feature, Format, IgnoredFeature, Model, ParsedFile};
#[allow(deprecated)]
pub use released::{Parsed, convert, format_text, parse, text_edits};
pub use source_map::{Occurrence, Role, SourceMap, Symbol, SymbolId, SymbolKind};
pub use text_size::{TextRange, TextSize};
