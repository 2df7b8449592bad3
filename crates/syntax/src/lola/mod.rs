//! The LoLA format.

use crate::format::Notation;
use crate::{Format, Parsed, TextRange};

pub(crate) const NOTATION: Notation = Notation {
    name: "LoLA",
    language_id: "lola",
    extensions: &["lola"],
    claims: |_| false,
    parse: |_| Parsed::refused(Format::Lola, TextRange::default(), "this build does not read LoLA"),
    ..crate::language::NOTATION
};
