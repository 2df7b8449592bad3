//! Questions about a net of any format, from text and back.

mod print;
mod read;

use std::borrow::Cow;
use std::sync::LazyLock;

use petri_net::{NetClass, Question};

use super::check::Checker;
use super::{nearest, parser};
use crate::{ErrorKind, Parsed, SymbolId, SymbolKind, SyntaxError};

pub use print::print_question;
pub(super) use print::print_with;
pub(super) use read::Reader;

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

/// Reads a question about `parsed`. The range of an error lies in `text`.
///
/// A node goes by its name; in PNML by its id, or else by a display name that no other node has.
pub fn parse_question(text: &str, parsed: &Parsed) -> Result<Question, SyntaxError> {
    let ask = parser::question(text)?;
    let symbols = &parsed.source.symbols;
    let mut checker = Checker::new(text, Cow::Borrowed(&parsed.source.colours));
    for (symbol, id) in symbols.iter().zip(0..) {
        checker.define(symbol.kind, symbol.name.as_str().into(), SymbolId(id));
    }
    parsed
        .source
        .colours
        .display_names(symbols)
        .for_each(|(name, id)| checker.define(SymbolKind::ColourValue, name.into(), id));
    let question = Reader::new(&mut checker, symbols, &parsed.model).question(&ask);
    question.ok_or_else(|| {
        let Some(mut error) = checker.errors.into_iter().next() else {
            let range = text_size::TextRange::up_to(text_size::TextSize::of(text));
            return SyntaxError::new(range, "this names something whose declaration has an error");
        };
        if let ErrorKind::UnknownName { name, expected } = &error.kind
            && let Some(other) = nearest(name, symbols.iter().filter(|s| s.kind == *expected).map(|s| &s.name[..]))
        {
            error.message += &format!("; did you mean `{}`?", super::lexer::quote(other));
        }
        error
    })
}
