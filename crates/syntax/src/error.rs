//! What is wrong with a text, and where.

use text_size::TextRange;

use crate::SymbolKind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// One statement is broken or ill-typed, and the rest of the file stands.
    Syntax,
    /// The whole file is refused: it is of another kind, or past a limit. The net is empty.
    Unreadable,
    UnknownName {
        name: String,
        expected: SymbolKind,
    },
    DuplicateName {
        first: TextRange,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub range: TextRange,
    pub message: String,
}
