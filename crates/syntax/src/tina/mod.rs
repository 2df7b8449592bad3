//! Tina's textual `.net` format.

mod edit;
mod formatter;
mod lexer;
mod lower;
mod parser;
mod statements;
#[cfg(test)]
mod tests;
mod write;

use petri_net::ArcKind;
#[cfg(test)]
pub(crate) use write::arc_item;

use crate::format::{Holds, Notation};
use crate::text::starts_statement;

pub(crate) const NOTATION: Notation = Notation {
    name: "Tina",
    language_id: "tina",
    extensions: &["net"],
    keywords: &["tr", "pl", "net", "pr", "nt", "lb"],
    comment: ("#", ""),
    claims: |line| starts_statement(line, &["tr", "pl", "pr", "nt", "TR", "PL"]),
    statements: Some(statements::READER),
    lower: lower::lower,
    spell: write::spell,
    edit: edit::text_edits,
    format_text: Some(formatter::format_text),
    write: write::write,
    holds: Holds {
        arcs: &[ArcKind::Input, ArcKind::Output, ArcKind::Read, ArcKind::Inhibitor],
        labels: true,
        final_formulas: true,
        shared_names: true,
        ..Holds::PLAIN
    },
};
