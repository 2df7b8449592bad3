//! Writing to the terminal, to pipes and to files.

use std::borrow::Cow;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::Context;
use petri_ide::wording::is_hidden;
pub(crate) use petri_ide::wording::printable as safe;

use crate::snippet::Rendered;

/// Writes to standard output and flushes. A reader that has left is no error, so the exit status stays true.
pub(crate) fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot write the output"),
        _ => Ok(()),
    }
}

/// Indented on a terminal, and one line elsewhere.
pub(crate) fn print_json(value: &serde_json::Value) -> anyhow::Result<()> {
    let json = if io::stdout().is_terminal() { format!("{value:#}\n") } else { format!("{value}\n") };
    print_json_text(&json)
}

pub(crate) fn print_json_text(json: &str) -> anyhow::Result<()> {
    // JSON lets some control characters stand raw, and only in strings, where an escape means the same.
    print(&*replace_controls(json, |c| format!("\\u{:04x}", c as u32)))
}

/// Writes to standard error.
pub(crate) fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn warn(message: &str) {
    note(&format!("warning: {}\n", safe_lines(message)));
}

pub(crate) fn error(error: &anyhow::Error) {
    match error.downcast_ref::<Rendered>() {
        Some(rendered) => note(&format!("{rendered}\n")),
        None => note(&format!("error: {}\n", safe_lines(&format!("{error:#}")))),
    }
}

/// Like [`safe`], for a text whose line breaks are meant.
pub(crate) fn safe_lines(text: &str) -> Cow<'_, str> {
    replace_controls(text, |c| c.escape_default().to_string())
}

fn replace_controls(text: &str, escape: impl Fn(char) -> String) -> Cow<'_, str> {
    let replaced = |c| c != '\n' && is_hidden(c);
    if !text.contains(replaced) {
        return text.into();
    }
    text.chars().map(|c| if replaced(c) { escape(c) } else { c.into() }).collect::<String>().into()
}

/// Replaces the file at `path` at once or not at all. `-` is standard output.
pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    if path == Path::new("-") {
        return print(bytes);
    }
    replace(path, bytes.as_ref()).with_context(|| format!("cannot write {}", path.display()))
}

/// Whether two paths lead to one file that exists.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    same_file::is_same_file(a, b).unwrap_or(false)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // A link stays a link.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |name: &Path| fs::File::create_new(name);
    let mut file = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failed| failed.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_drive_a_terminal() {
        assert_eq!(safe("a\u{1b}[2J\u{9b}\n\u{202e}é"), "a\\u{1b}[2J\\u{9b}\\n\\u{202e}é");
        assert_eq!(safe_lines("a\n\rb"), "a\n\\rb");
    }

    #[test]
    fn writing_leaves_one_file_with_the_new_text() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.net");
        write(&path, "old").unwrap();
        write(&path, "new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert!(write(&folder.path().join("missing/a.net"), "").is_err());
    }
}
