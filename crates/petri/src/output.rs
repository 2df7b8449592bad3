//! Writes to the terminal, to pipes and to files.
//!
//! Names come from the user's files, so characters that a terminal would act on are escaped.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Context;
use petri::steps::Json;
use petri_ide::wording::is_hidden;
pub(crate) use petri_ide::wording::printable as safe;

use crate::atomic_write;
use crate::snippet::Rendered;

/// A larger buffer makes fewer calls to the system for a long text.
const BUFFER_SIZE: usize = 1 << 16;

/// How many threads are in a write to the system.
static WAITING: AtomicUsize = AtomicUsize::new(0);

/// Whether the command is waiting for its output to be taken.
pub(crate) fn is_waiting() -> bool {
    WAITING.load(Ordering::Relaxed) > 0
}

fn waiting<T>(write: impl FnOnce() -> T) -> T {
    WAITING.fetch_add(1, Ordering::Relaxed);
    let result = write();
    WAITING.fetch_sub(1, Ordering::Relaxed);
    result
}

/// Standard output, flushed at each write.
struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut stdout = io::stdout().lock();
        waiting(|| stdout.write_all(bytes).and_then(|()| stdout.flush()))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A reader that has left is no error, so the exit status stays true.
fn ignore_broken_pipe(outcome: io::Result<()>) -> anyhow::Result<()> {
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot write the output"),
        _ => Ok(()),
    }
}

/// Writes to standard output and flushes.
pub(crate) fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    ignore_broken_pipe(Stdout.write_all(text.as_ref()))
}

/// Prints [`safe_lines`] of a text as it is made, so that a long one takes no memory.
pub(crate) fn print_lines(text: impl Display) -> anyhow::Result<()> {
    print_escaped(&text, escape_in_text)
}

/// Indented on a terminal, and one line elsewhere.
pub(crate) fn print_json(value: &Json) -> anyhow::Result<()> {
    if io::stdout().is_terminal() {
        print_json_text(format_args!("{value:#}\n"))
    } else {
        print_json_text(format_args!("{value}\n"))
    }
}

pub(crate) fn print_json_text(json: impl Display) -> anyhow::Result<()> {
    // JSON leaves some control characters unescaped, and only in strings, where an escape means the same.
    print_escaped(&json, |c| format!("\\u{:04x}", c as u32))
}

fn print_escaped(text: &dyn Display, escape: fn(char) -> String) -> anyhow::Result<()> {
    let escaped = fmt::from_fn(|f| fmt::write(&mut Escaping { output: f, escape }, format_args!("{text}")));
    let mut stdout = BufWriter::with_capacity(BUFFER_SIZE, Stdout);
    ignore_broken_pipe(write!(stdout, "{escaped}").and_then(|()| stdout.flush()))
}

struct Escaping<'a> {
    output: &'a mut dyn fmt::Write,
    escape: fn(char) -> String,
}

impl fmt::Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.output.write_str(&replace_controls(text, self.escape))
    }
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
    replace_controls(text, escape_in_text)
}

fn escape_in_text(c: char) -> String {
    c.escape_default().to_string()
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
    waiting(|| atomic_write::replace(path, bytes.as_ref())).with_context(|| format!("cannot write {}", path.display()))
}

/// Whether two paths lead to one file that exists.
pub(crate) fn same_file(first: &Path, second: &Path) -> bool {
    same_file::is_same_file(first, second).unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use std::fs;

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
