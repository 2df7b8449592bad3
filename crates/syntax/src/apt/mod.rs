//! The nets of APT and of the ADAM tools.

mod edit;
mod lexer;
mod lower;
mod parser;
#[cfg(test)]
mod tests;
mod write;

use crate::format::{Holds, Notation};

pub(crate) const NOTATION: Notation = Notation {
    name: "APT",
    language_id: "apt",
    extensions: &["apt", "apn"],
    keywords: &parser::SECTIONS,
    comment: ("//", ""),
    claims: |line| {
        let end = line.strip_prefix('.').map_or(0, |_| crate::text::skip(line, 1, lexer::is_word_char));
        // SPICE has `.options` too.
        parser::SECTIONS.contains(&&line[..end]) && &line[..end] != ".options"
    },
    parse: lower::parse,
    spell: write::spell,
    edit: edit::text_edits,
    format_text: None,
    write: write::write,
    holds: Holds {
        text: |text| !text.contains(|c: char| c == '"' || c.is_control()),
        labels: true,
        positions: true,
        final_markings: true,
        ..Holds::PLAIN
    },
};
