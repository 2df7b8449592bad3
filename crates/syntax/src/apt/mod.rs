//! The APT format.

use crate::format::Notation;
use crate::{Format, Parsed, TextRange};

pub(crate) const NOTATION: Notation = Notation {
    name: "APT",
    language_id: "apt",
    extensions: &["apt"],
    claims: |_| false,
    parse: |_| Parsed::refused(Format::Apt, TextRange::default(), "this build does not read APT"),
    ..crate::language::NOTATION
};
