//! Why a net could not be loaded, asked or analysed.

use std::{fmt, io};

use petri_ide::wording::printable;
use petri_syntax::SyntaxError;

use crate::position::{Locator, Position};

/// Why a net could not be loaded, asked or analysed. It displays as one line.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read, or is no text.
    #[non_exhaustive]
    Read {
        /// The path, as it was given.
        name: String,
        /// What went wrong.
        cause: io::Error,
    },
    /// The net has an error, and so gets no verdict. This is the first; [`Net::check`](crate::Net::check) lists all.
    #[non_exhaustive]
    Net {
        /// The path as it was given, or `<text>`.
        name: String,
        /// Where the error is in the net's text.
        position: Position,
        /// What is wrong.
        message: String,
    },
    /// The question could not be understood.
    #[non_exhaustive]
    Question {
        /// Where the error is in the question.
        position: Position,
        /// What is wrong.
        message: String,
    },
    /// A report has no such key.
    UnknownKey(String),
    /// The net has no such constant.
    UnknownConstant(String),
    /// The file declares modules and makes no instance of them, so there is no net to ask about.
    #[non_exhaustive]
    OnlyModules {
        /// The path as it was given, or `<text>`.
        name: String,
    },
}

impl Error {
    pub(crate) fn in_question(question: &str, error: SyntaxError) -> Error {
        Error::Question { position: Locator::new(question).locate(error.range.start()), message: error.message }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Read { name, cause } => write!(f, "cannot read {}: {cause}", printable(name)),
            Error::Net { name, position, message } => write!(f, "{}:{position}: {message}", printable(name)),
            Error::Question { position, message } => write!(f, "<question>:{position}: {message}"),
            Error::UnknownKey(key) => write!(f, "a report has no key `{}`", printable(key)),
            Error::UnknownConstant(name) => write!(f, "the net has no constant `{}`", printable(name)),
            Error::OnlyModules { name } => {
                write!(f, "{} holds only modules: a net needs an instance of one", printable(name))
            }
        }
    }
}

impl std::error::Error for Error {}
