//! The `.petri` language, and questions about a net of any format.

mod ast;
mod check;
mod context;
mod edit;
mod fold;
mod formatter;
mod lexer;
mod lower;
mod parser;
mod question;
mod rewrite;
#[cfg(test)]
mod tests;
mod unfold;
mod write;

use petri_net::ArcKind;

pub use context::{Context, context};
pub use edit::declare;
pub use fold::{Group, can_fold, fold};
pub use question::{parse_question, print_question};
pub use unfold::{can_unfold, unfold, whole};

use crate::colour::Extent;
use crate::format::{Holds, Notation};

const STATEMENTS: [&str; 6] = ["place", "transition", "assert", "color", "const", "net"];

/// Of parentheses, brackets and prefix operators.
const MAX_DEPTH: usize = 100;

pub(crate) const NOTATION: Notation = Notation {
    name: "Petri",
    language_id: "petri",
    extensions: &["petri"],
    keywords: &[
        "net",
        "const",
        "color",
        "place",
        "transition",
        "assert",
        "capacity",
        "strict",
        "where",
        "when",
        "reset",
        "if",
        "all",
        "and",
        "or",
        "not",
        "always",
        "never",
        "reachable",
        "avoiding",
        "home",
        "enabled",
        "deadlock",
    ],
    comment: ("#", ""),
    claims: |line| crate::text::starts_statement(line, &["place", "transition", "const", "color", "assert"]),
    parse: |text| lower::parse(text, Extent::FOR_ANALYSIS),
    spell: |name| Some(lexer::quote(name).into_owned()),
    edit: edit::text_edits,
    format_text: Some(|text| Some(formatter::format(text))),
    write: write::write,
    holds: Holds { arcs: &ArcKind::ALL, capacities: true, assertions: true, shared_names: true, ..Holds::PLAIN },
};

/// A piece of the user's text, fit for a message.
fn shorten(text: &str) -> String {
    let quoted = crate::text::quoted(text);
    quoted[1..quoted.len() - 1].to_owned()
}

/// The known word that `word` most likely misspells.
fn nearest<'k>(word: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let (word, most) = (word.to_lowercase(), word.len().div_ceil(4).min(2).min(word.len().saturating_sub(1)));
    let close = known.into_iter().filter(|other| other.len().abs_diff(word.len()) <= most && word.len() < 100);
    let distances = close.map(|other| (strsim::osa_distance(&word, &other.to_lowercase()), other));
    distances.filter(|&(distance, _)| distance <= most).min().map(|(_, other)| other)
}
