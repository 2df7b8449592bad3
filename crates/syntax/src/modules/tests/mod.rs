//! Tests of modules, joint steps, `use` and quantifiers.

mod errors;
mod meaning;
mod random;
mod refactorings;

use super::Surroundings;
use crate::testing::split_files;
use crate::{Format, ParsedFile};

/// `files` is as [`split_files`] takes it.
fn read(files: &str) -> (&str, Surroundings, ParsedFile) {
    let (text, surroundings) = split_files(files);
    let parsed = ParsedFile::read_in(text.into(), Some(Format::Petri), &surroundings);
    (text, surroundings, parsed)
}

#[track_caller]
fn read_clean(files: &str) -> ParsedFile {
    let (.., parsed) = read(files);
    assert_eq!(parsed.errors, [], "in:\n{files}");
    parsed
}
