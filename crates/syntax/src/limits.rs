//! How much a file may hold. Past a limit it is refused, and the refusal names the limit.

pub(crate) use petri_colour::{MAX_ARCS, MAX_NODES};

/// The bytes of a file.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// The depth of XML elements, and of brackets in an expression.
pub(crate) const MAX_NESTING: usize = 256;

/// The elements of an XML file, and the words and marks of a LoLA or APT file or of one Tina statement.
pub(crate) const MAX_ELEMENTS: usize = 16_000_000;

/// The files that a net uses, directly or not.
pub(crate) const MAX_USED_FILES: usize = 1000;

/// The instances of modules in a net, at any depth.
pub(crate) const MAX_INSTANCES: usize = 100_000;

/// How deep instances may lie in one another.
pub(crate) const MAX_INSTANCE_DEPTH: usize = 32;

/// The words and marks that the instances and joint steps of a net would take if they were written out.
pub(crate) const MAX_EXPANSION: usize = 4_000_000;

/// The errors that are reported for one file.
pub(crate) const MAX_ERRORS: usize = 100;

/// The errors that a parser keeps. Errors on one line are later merged, so it needs more than are reported.
pub(crate) const MAX_PARSER_ERRORS: usize = 10 * MAX_ERRORS;

pub(crate) fn too_many_words() -> String {
    format!("there are too many words and marks: the limit is {MAX_ELEMENTS}")
}
