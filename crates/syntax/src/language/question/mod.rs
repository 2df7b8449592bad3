//! Reads questions about a net of any format from text, and prints them.

mod nodes;
mod print;
mod quantifiers;
mod read;

use std::sync::LazyLock;

use petri_net::{NetClass, Question};

use super::check::Checker;
use super::parser;
use crate::cases::Cases;
use crate::spelling::nearest;
use crate::{ErrorKind, ParsedFile, SymbolKind, SyntaxError, TextRange, TextSize};

pub(super) use print::{formula_with, print_with};
pub(super) use read::QuestionReader;

/// The questions that are one word.
pub(super) static PROPERTIES: LazyLock<Vec<(String, Question)>> = LazyLock::new(|| {
    let behaviour = [
        ("bounded", Question::Bounded),
        ("safe", Question::Safe),
        ("deadlock_free", Question::DeadlockFree),
        ("quasi_live", Question::QuasiLive),
        ("live", Question::Live),
        ("reversible", Question::Reversible),
        ("sound", Question::Sound),
    ];
    let classes = NetClass::ALL.map(|class| (class.name(), Question::Class(class)));
    behaviour.into_iter().chain(classes).map(|(word, question)| (word.replace('-', "_"), question)).collect()
});

/// A formula follows these.
pub(super) const FORMULA_WORDS: [&str; 4] = ["always", "never", "reachable", "home"];

/// The words with which a question starts.
pub(super) fn words() -> impl Iterator<Item = &'static str> {
    FORMULA_WORDS.into_iter().chain(PROPERTIES.iter().map(|(word, _)| word.as_str()))
}

/// The kind of each node that a question names, and the name as it was written.
pub(crate) type WrittenNames = Vec<(SymbolKind, String)>;

impl ParsedFile {
    /// Reads a question about this net. The range of an error lies in `text`.
    ///
    /// A node is given by its name, which in PNML is its id, or else by a label that no other node has.
    pub fn parse_question(&self, text: &str) -> Result<Question, SyntaxError> {
        match self.parse_cases(text)? {
            (Cases::One(question), _) => Ok(question),
            _ => Err(SyntaxError::new(TextRange::up_to(TextSize::of(text)), "this is one question for each binding")),
        }
    }

    /// Like [`parse_question`](Self::parse_question), and also for a question that starts with a quantifier.
    pub fn parse_cases(&self, text: &str) -> Result<(Cases<Question>, WrittenNames), SyntaxError> {
        let ask = parser::question(text)?;
        let mut checker = Checker::for_questions(text, &self.source);
        let mut reader = QuestionReader::new(&mut checker, &self.source, &self.model);
        reader.takes_labels = true;
        if let Some(question) = reader.question(&ask) {
            return Ok((question, reader.names));
        }
        let Some(mut error) = checker.errors.into_iter().next() else {
            let range = TextRange::up_to(TextSize::of(text));
            return Err(SyntaxError::new(range, "this names something whose declaration has an error"));
        };
        if let ErrorKind::UnknownName { name, expected } = &error.kind
            && *expected != SymbolKind::Variable
        {
            let known = self.source.symbols.iter().filter(|symbol| symbol.kind == *expected);
            if let Some(other) = nearest(name, known.map(|symbol| symbol.name.as_str())) {
                error.message += &format!("; did you mean `{}`?", super::lexer::quote(other));
            }
        }
        Err(error)
    }
}
