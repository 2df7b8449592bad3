//! Reading a net from a path or from standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::Context;
use petri_syntax::{Encoding, Format, Parsed, SyntaxError};

use crate::snippet::{Message, Rendered, Source};

const MAX_ERRORS_SHOWN: usize = 10;

/// A decoded file.
pub(crate) struct Text {
    /// The path as the user gave it, or `<stdin>`.
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
    /// What the extension says.
    pub(crate) hint: Option<Format>,
}

impl Text {
    /// `-` is standard input.
    pub(crate) fn read(path: &Path) -> anyhow::Result<Text> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes = if is_stdin { read_limited(io::stdin()) } else { File::open(path).and_then(read_limited) };
        let failed = || format!("cannot read {name}");
        let decoded = petri_syntax::decode(&bytes.with_context(failed)?).with_context(failed)?;
        Ok(Text { name, text: decoded.text, encoding: decoded.encoding, hint: Format::from_path(path) })
    }
}

/// One byte past the limit is enough for the decoder to refuse, even if the input has no end.
fn read_limited(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(petri_syntax::limits::MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A file that was read without errors.
pub(crate) struct Input {
    pub(crate) file: Text,
    pub(crate) parsed: Parsed,
}

impl Input {
    /// Fails with the file's errors, each shown in its place: a broken file gets no verdict.
    pub(crate) fn read(path: &Path) -> anyhow::Result<Input> {
        let file = Text::read(path)?;
        let parsed = petri_syntax::parse(&file.text, file.hint);
        if !parsed.errors.is_empty() {
            return Err(errors(&file.name, &file.text, &parsed.errors));
        }
        Ok(Input { file, parsed })
    }
}

/// One error that shows the first of `errors` in `text`.
pub(crate) fn errors(name: &str, text: &str, errors: &[SyntaxError]) -> anyhow::Error {
    let source = Source::new(name, text);
    let render = |error: &SyntaxError| source.render(&Message::error(&error.message, error.range), &io::stderr());
    let mut shown: Vec<_> = errors.iter().take(MAX_ERRORS_SHOWN).map(render).collect();
    if errors.len() > shown.len() {
        shown.push(format!("error: and {} more", errors.len() - shown.len()));
    }
    Rendered(shown.join("\n\n")).into()
}
