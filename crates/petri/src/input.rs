//! Reads a net from a path or from standard input.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Context, ensure};
use petri::Net;
use petri_files::Home;
use petri_ide::{Elsewhere, Settings};
use petri_syntax::{Encoding, Format, ParsedFile, SyntaxError};

use crate::constants::Constants;
use crate::snippet::{Message, Rendered, SourceText, note};

/// Later errors often follow from the first ones, and would push them off the screen.
const MAX_ERRORS_SHOWN: usize = 10;

const CAUSE: &str = "the error is found here";

/// A decoded file.
pub(crate) struct InputFile {
    /// The path as the user gave it, or `<stdin>`.
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
    /// What the extension says.
    pub(crate) hint: Option<Format>,
    home: Home,
}

impl InputFile {
    /// `-` is standard input.
    pub(crate) fn read(path: &Path) -> anyhow::Result<InputFile> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let decoded =
            if is_stdin { petri_files::read(io::stdin()) } else { File::open(path).and_then(petri_files::read) };
        let decoded = decoded.with_context(|| format!("cannot read {name}"))?;
        let home = if is_stdin { Home::working_folder("standard input") } else { Home::File(path.to_owned()) };
        Ok(InputFile { name, text: decoded.text, encoding: decoded.encoding, hint: Format::from_path(path), home })
    }

    /// This reads the files that it uses.
    pub(crate) fn into_net(self, settings: Settings, constants: &Constants) -> Net {
        Net::new(self.name, self.text.into(), self.hint, settings, &self.home).with_constants(&constants.values)
    }
}

pub(crate) fn read(path: &Path, constants: &Constants) -> anyhow::Result<Net> {
    let net = InputFile::read(path)?.into_net(Settings::default(), constants);
    require_a_net(&net, net.file(), constants)?;
    Ok(net)
}

/// Fails with the errors of `file`, which is what `net` reads as: a broken file gets no verdict. Nor does one that
/// holds only modules.
pub(crate) fn require_a_net(net: &Net, file: &ParsedFile, constants: &Constants) -> anyhow::Result<()> {
    if !file.errors.is_empty() {
        return Err(errors_of(net, file));
    }
    ensure!(!file.source.has_only_modules(), "{} holds only modules: a net needs an instance of one", net.name());
    constants.require_known(net.name(), |name| file.source.has_constant(name))
}

/// One error that shows the first errors of `file`, each with its cause if that lies elsewhere.
pub(crate) fn errors_of(net: &Net, file: &ParsedFile) -> anyhow::Error {
    render(net.name(), net.text(), &file.errors, |error, message| {
        let Some(cause) = file.source.modules().cause_of(error.range) else { return };
        match Elsewhere::of(net.surroundings(), cause, CAUSE.to_owned()) {
            Some(elsewhere) => message.footer.push(note(net.name(), &elsewhere)),
            None => message.related.push((net.surroundings().locate(cause), CAUSE)),
        }
    })
}

/// One error that shows the first of `errors` in `text`.
pub(crate) fn errors(name: &str, text: &str, errors: &[SyntaxError]) -> anyhow::Error {
    render(name, text, errors, |_, _| ())
}

fn render(name: &str, text: &str, errors: &[SyntaxError], add: impl Fn(&SyntaxError, &mut Message)) -> anyhow::Error {
    let (source, mut shown) = (SourceText::new(name, text), Vec::new());
    for error in errors.iter().take(MAX_ERRORS_SHOWN) {
        let mut message = Message::error(&error.message, error.range);
        add(error, &mut message);
        shown.push(source.render(&message, &io::stderr()));
    }
    if errors.len() > shown.len() {
        shown.push(format!("error: and {} more", errors.len() - shown.len()));
    }
    Rendered(shown.join("\n\n")).into()
}
