//! Nets of several files, which are written as one text: a line `--- NAME` starts the file of that name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use text_size::{TextRange, TextSize};

use super::named::Named;
use crate::language::{UNEXPLAINED, expectation};
use crate::modules::{Surroundings, UsedFile};
use crate::{Format, ParsedFile, apply_edits};

/// The text of the first file, which is `net.petri`, and the files that it uses. No path has a folder.
pub fn split_files(files: &str) -> (&str, Surroundings) {
    let mut parts = files.split("\n--- ");
    let text = parts.next().unwrap_or_default();
    let mut named: Vec<_> = parts.map(|part| part.split_once('\n').unwrap_or((part, ""))).collect();
    named.push(("net.petri", text));
    let surroundings = Surroundings::gather(text, Some(Path::new("net.petri")), &mut |_, path| {
        let (_, text) = named.iter().find(|(name, _)| *name == path).ok_or(format!("there is no file `{path}`"))?;
        Ok(Arc::new(UsedFile::new(PathBuf::from(path), (*text).into())))
    });
    (text, surroundings)
}

/// Every location lies in its file, nothing is lost in silence, the flattened text is the same net, and a refactoring
/// gives a text without errors.
pub fn check_modules(files: &str, seed: u64) {
    let (text, surroundings) = split_files(files);
    let parsed = ParsedFile::read_in(text.into(), Some(Format::Petri), &surroundings);
    super::check_source_map(text, &parsed);
    assert!(parsed.errors.iter().all(|error| !error.message.contains(UNEXPLAINED)), "{files:?}");
    let source = &parsed.source;
    let declarations =
        source.written_symbols().flat_map(|(id, _)| source.declaration(id).into_iter().chain([source.definition(id)]));
    for location in declarations.chain(source.modules.causes.iter().map(|&(_, cause)| cause)) {
        let (own, range) =
            (surroundings.file(location.file).map_or(text, |file| file.text()), surroundings.locate(location));
        assert!(own.get(range.start().into()..range.end().into()).is_some(), "{range:?} in {files:?}");
    }

    let rng = &mut fastrand::Rng::with_seed(seed);
    let mut offset = || TextSize::new(text.floor_char_boundary(rng.usize(..=text.len())) as u32);
    let (first, second) = (offset(), offset());
    source.members_after(&expectation(text, first).path, first);
    if parsed.format != Format::Petri || parsed.model.net.size() > 2000 || parsed.model.omitted.is_some() {
        return;
    }
    if let Ok(flat) = parsed.unfold(text) {
        let again = ParsedFile::read(&flat, Format::Petri);
        assert_eq!(
            (&again.errors, Named::of(&again.model)),
            (&vec![], Named::of(&parsed.model)),
            "{files:?} became {flat:?}"
        );
        assert_eq!(again.assertions.len(), parsed.writable_assertions().len(), "{files:?} became {flat:?}");
    }
    let selection = TextRange::empty(first).cover_offset(second);
    for refactoring in [parsed.extract_module(text, selection), parsed.inline_instance(text, &surroundings, first)]
        .into_iter()
        .flatten()
    {
        let after =
            ParsedFile::read_in(apply_edits(text, &refactoring.edits).into(), Some(Format::Petri), &surroundings);
        assert_eq!((after.errors, after.model.net.size()), (vec![], parsed.model.net.size()), "{files:?}");
    }
}
