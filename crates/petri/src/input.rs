//! Reads a net from a path or from standard input.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::Context;
use petri::Net;
use petri_ide::Settings;
use petri_syntax::{Encoding, Format, SyntaxError};

use crate::snippet::{Message, Rendered, SourceText};

/// Later errors often follow from the first ones, and would push them off the screen.
const MAX_ERRORS_SHOWN: usize = 10;

/// A decoded file.
pub(crate) struct InputFile {
    /// The path as the user gave it, or `<stdin>`.
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
    /// What the extension says.
    pub(crate) hint: Option<Format>,
}

impl InputFile {
    /// `-` is standard input.
    pub(crate) fn read(path: &Path) -> anyhow::Result<InputFile> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let decoded =
            if is_stdin { petri_files::read(io::stdin()) } else { File::open(path).and_then(petri_files::read) };
        let decoded = decoded.with_context(|| format!("cannot read {name}"))?;
        Ok(InputFile { name, text: decoded.text, encoding: decoded.encoding, hint: Format::from_path(path) })
    }

    pub(crate) fn into_net(self, settings: Settings) -> Net {
        Net::new(self.name, self.text.into(), self.hint, settings)
    }
}

/// Fails with the file's errors, each shown in its place: a broken file gets no verdict.
pub(crate) fn read(path: &Path) -> anyhow::Result<Net> {
    let net = InputFile::read(path)?.into_net(Settings::default());
    match &net.file().errors[..] {
        [] => Ok(net),
        found => Err(errors(net.name(), net.text(), found)),
    }
}

/// One error that shows the first of `errors` in `text`.
pub(crate) fn errors(name: &str, text: &str, errors: &[SyntaxError]) -> anyhow::Error {
    let source = SourceText::new(name, text);
    let render = |error: &SyntaxError| source.render(&Message::error(&error.message, error.range), &io::stderr());
    let mut shown: Vec<_> = errors.iter().take(MAX_ERRORS_SHOWN).map(render).collect();
    if errors.len() > shown.len() {
        shown.push(format!("error: and {} more", errors.len() - shown.len()));
    }
    Rendered(shown.join("\n\n")).into()
}
