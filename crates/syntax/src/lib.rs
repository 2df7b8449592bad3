//! Text to net, net to text, and net edits to text edits, for every format.

mod edit;
mod error;
mod model;
mod source_map;

pub use edit::{NetEdit, NewArc, TextEdit};
pub use error::{ErrorKind, SyntaxError};
pub use model::{Assertion, Decoration, Feature, Format, IgnoredFeature, Model, Parsed};
pub use source_map::{Occurrence, Role, SourceMap, Symbol, SymbolId, SymbolKind};
pub use text_size::{TextRange, TextSize};
