//! The PNML format.

use crate::format::Notation;
use crate::{Format, Parsed, TextRange};

pub(crate) const NOTATION: Notation = Notation {
    name: "PNML",
    language_id: "pnml",
    extensions: &["pnml"],
    claims: |_| false,
    parse: |_| Parsed::refused(Format::Pnml, TextRange::default(), "this build does not read PNML"),
    ..crate::language::NOTATION
};
