//! LoLA's low-level nets.

mod edit;
mod lexer;
mod lower;
mod parser;
#[cfg(test)]
mod tests;
mod write;

use crate::format::{Holds, Notation};

pub(crate) const NOTATION: Notation = Notation {
    name: "LoLA",
    language_id: "lola",
    extensions: &["lola", "llnet"],
    keywords: &lexer::KEYWORDS,
    comment: ("{", "}"),
    claims: |line| {
        let word = &line[..crate::text::skip(line, 0, lexer::is_name_char)];
        matches!(word, "PLACE" | "MARKING" | "TRANSITION" | "CONSUME" | "PRODUCE" | "SORT" | "FUNCTION")
    },
    statements: None,
    lower: |tree, checkpoint| lower::parse(tree.text(), checkpoint).into(),
    spell: write::spell,
    edit: edit::text_edits,
    format_text: None,
    write: write::write,
    holds: Holds {
        name: write::is_portable_name,
        text: |text| !text.contains(|c: char| c.is_control() || "{}".contains(c)),
        final_formulas: true,
        shared_names: true,
        // APT, which reads these files too, has signed counts of 32 bits.
        most_tokens: i32::MAX as u64,
        empty_nets: false,
        ..Holds::PLAIN
    },
};
