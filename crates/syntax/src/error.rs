//! What is wrong with a text, and where.

use text_size::TextRange;

use crate::SymbolKind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// One statement is broken or ill-typed, and the rest of the file is still read.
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

impl SyntaxError {
    pub(crate) fn new(range: TextRange, message: impl Into<String>) -> Self {
        SyntaxError { kind: ErrorKind::Syntax, range, message: message.into() }
    }

    pub(crate) fn unreadable(range: TextRange, message: impl Into<String>) -> Self {
        SyntaxError { kind: ErrorKind::Unreadable, range, message: message.into() }
    }

    /// Whether it refuses the whole file.
    pub(crate) fn is_refusal(&self) -> bool {
        self.kind == ErrorKind::Unreadable
    }
}

/// Why a file cannot be decoded, encoded or converted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(pub(crate) String);

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}
