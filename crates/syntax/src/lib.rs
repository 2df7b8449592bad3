//! Text to net, net to text, and net edits to text edits, for every format.

mod apt;
mod builder;
mod colour;
mod convert;
mod detect;
mod edit;
mod encoding;
mod error;
mod format;
pub mod language;
pub mod limits;
mod list;
mod lola;
mod model;
mod names;
mod patch;
mod plan;
mod pnml;
mod source_map;
#[cfg(any(test, feature = "testing"))]
#[doc(hidden)]
pub mod testing;
mod text;
mod tina;
pub mod xml;

pub use convert::{ConvertOptions, Converted, ProveBounds, convert};
pub use detect::parse;
pub use edit::{NetEdit, NewArc, TextEdit, apply_edits, text_edits};
pub use encoding::{Decoded, Encoding, decode};
pub use error::{ErrorKind, Refusal, SyntaxError};
pub use format::format_text;
pub use model::{Assertion, Decoration, Feature, Format, IgnoredFeature, Model, Parsed};
pub use source_map::{Occurrence, Role, SourceMap, Symbol, SymbolId, SymbolKind};
pub use text_size::{TextRange, TextSize};
