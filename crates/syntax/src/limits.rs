//! How much a file may hold. Past a limit it is refused, and the refusal names the limit.

/// The bytes of a file.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// The depth of XML elements, and of brackets in an expression.
pub(crate) const MAX_NESTING: usize = 256;

/// Places and transitions together, after any unfolding.
pub(crate) const MAX_NODES: usize = 2_000_000;

/// Arcs, after any unfolding.
pub(crate) const MAX_ARCS: usize = 10_000_000;

/// The elements of an XML file, and the words and marks of a LoLA or APT file or of one Tina statement.
pub(crate) const MAX_ELEMENTS: usize = 16_000_000;

/// The errors that are reported for one file.
pub(crate) const MAX_ERRORS: usize = 100;

pub(crate) fn too_many_words() -> String {
    format!("there are too many words and marks: the limit is {MAX_ELEMENTS}")
}
