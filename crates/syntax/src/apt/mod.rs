//! The nets of APT and of the ADAM tools.

mod edit;
mod lexer;
mod lower;
mod parser;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use edit::declare_final;

use crate::format::{Holds, Notation};

pub(crate) const NOTATION: Notation = Notation {
    name: "APT",
    language_id: "apt",
    extensions: &["apt", "apn"],
    keywords: &parser::SECTIONS,
    comment: ("//", ""),
    claims: |line| {
        let end = if line.starts_with('.') { crate::text::skip(line, 1, lexer::is_word_char) } else { 0 };
        // SPICE has `.options` too.
        parser::SECTIONS.contains(&&line[..end]) && &line[..end] != ".options"
    },
    statements: None,
    lower: |tree, checkpoint| lower::parse(tree.text(), checkpoint).into(),
    spell: write::spell,
    edit: edit::text_edits,
    format_text: None,
    write: write::write,
    holds: Holds {
        // The words after `.type` are reserved everywhere.
        name: |name| !matches!(name, "PN" | "LPN"),
        text: |text| !text.contains(|c: char| c == '"' || c.is_control()),
        labels: true,
        positions: true,
        most_tokens: i32::MAX as u64,
        ..Holds::PLAIN
    },
};
