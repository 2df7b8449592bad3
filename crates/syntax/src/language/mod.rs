//! The `.petri` language.

use crate::format::{Holds, Notation};
use crate::{Format, Parsed, TextRange};

pub(crate) const NOTATION: Notation = Notation {
    name: "Petri",
    language_id: "petri",
    extensions: &["petri"],
    keywords: &[],
    comment: ("#", ""),
    claims: |line| crate::text::starts_statement(line, &["place", "transition", "const", "color", "assert"]),
    parse: |_| Parsed::refused(Format::Petri, TextRange::default(), "this build does not read .petri files"),
    spell: |_| None,
    edit: |_, _, _| None,
    format_text: None,
    write: |_, _| String::new(),
    holds: Holds::PLAIN,
};
