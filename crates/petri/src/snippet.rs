//! Messages with an excerpt of the source, as rustc prints them.

use std::fmt;
use std::io::IsTerminal;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use petri_ide::Elsewhere;
use petri_ide::wording::is_hidden;
use petri_syntax::TextRange;

use crate::output::{safe, safe_lines};

/// An excerpt shows at most this many lines of one range.
const MAX_LINES: usize = 3;

/// A line of more bytes than this is cut to the part around one mark. A larger value shows several marks on a longer
/// line, and fills the terminal.
const LONG_LINE_BYTES: usize = 200;
/// How much of a range is marked on such a line.
const MARKED_BYTES: usize = 80;

/// An error that is printed as it stands.
#[derive(Debug)]
pub(crate) struct Rendered(pub(crate) String);

impl fmt::Display for Rendered {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Rendered {}

pub(crate) struct Message<'a> {
    pub(crate) level: Level<'a>,
    pub(crate) code: Option<&'a str>,
    pub(crate) text: &'a str,
    pub(crate) range: TextRange,
    pub(crate) related: Vec<(TextRange, &'a str)>,
    /// Lines below the excerpt, such as `(Level::HELP, "put a token on `key`")`.
    pub(crate) footer: Vec<(Level<'a>, String)>,
}

impl<'a> Message<'a> {
    pub(crate) fn error(text: &'a str, range: TextRange) -> Self {
        Message { level: Level::ERROR, code: None, text, range, related: Vec::new(), footer: Vec::new() }
    }
}

/// The path of a used file, given the path of the net that uses it.
pub(crate) fn path_of(net: &str, elsewhere: &Elsewhere) -> String {
    Path::new(net).with_file_name(elsewhere.name).display().to_string()
}

/// A line for the footer that points into a file which `net` uses.
pub(crate) fn note(net: &str, elsewhere: &Elsewhere) -> (Level<'static>, String) {
    let source = SourceText::new(&path_of(net, elsewhere), elsewhere.file.text());
    let (line, before) = source.locate(elsewhere.range.start());
    (Level::NOTE, format!("{}:{}:{}: {}", source.name, line + 1, before.chars().count() + 1, elsewhere.message))
}

/// A text that messages point into.
pub(crate) struct SourceText {
    name: String,
    /// With the offsets of the original, `\n` at each line's end, and nothing that a terminal acts on.
    text: String,
    line_starts: Vec<usize>,
}

impl SourceText {
    pub(crate) fn new(name: &str, original: &str) -> Self {
        let mut text = String::with_capacity(original.len());
        for (at, c) in original.char_indices() {
            text.push(match c {
                '\r' if !original[at..].starts_with("\r\n") => '\n',
                // The renderer shows the ASCII controls and the direction marks, but not these.
                c if c.len_utf8() == 2 && is_hidden(c) => '¿',
                c => c,
            });
        }
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        SourceText { name: safe(name).into_owned(), text, line_starts }
    }

    /// The line of an offset, and the text of that line before it. Lines count from 0.
    pub(crate) fn locate(&self, offset: impl Into<usize>) -> (usize, &str) {
        let offset = self.text.floor_char_boundary(offset.into());
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        (line, &self.text[self.line_starts[line]..offset])
    }

    /// The message for `stream`, in colour if that is a terminal. It has no final line break.
    pub(crate) fn render(&self, message: &Message, stream: &impl IsTerminal) -> String {
        let primary = self.span(message.range);
        // The renderer cuts a long line well only around a single mark, so the others are listed below the excerpt.
        let is_alone = self.is_long(self.locate(primary.start).0);
        let (mut related, mut notes) = (Vec::new(), Vec::new());
        for &(range, label) in &message.related {
            let (line, before) = self.locate(range.start());
            if is_alone || (line.saturating_sub(1)..=line + 1).any(|line| self.is_long(line)) {
                notes.push(Level::NOTE.message(format!(
                    "{}:{}: {}",
                    line + 1,
                    before.chars().count() + 1,
                    safe(label)
                )));
            } else {
                related.push((self.span(range), safe(label)));
            }
        }
        let spans = || related.iter().map(|(span, _)| span).chain([&primary]);
        let first = self.locate(spans().map(|span| span.start).min().unwrap_or(0)).0;
        let last = self.locate(spans().map(|span| span.end).max().unwrap_or(0)).0;
        let (start, end) = (self.line_starts[first], self.line_start(last + 1));
        let within = |span: &Range<usize>| span.start - start..span.end - start;

        let snippet = Snippet::source(&self.text[start..end])
            .line_start(first + 1)
            .path(&self.name)
            .annotation(AnnotationKind::Primary.span(within(&primary)))
            .annotations(related.iter().map(|(at, label)| AnnotationKind::Context.span(within(at)).label(&**label)));
        let mut title = message.level.clone().primary_title(safe(message.text));
        if let Some(code) = message.code {
            title = title.id(code);
        }
        let footer = message.footer.iter().map(|(level, text)| level.clone().message(safe_lines(text)));
        let coloured = stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[title.element(snippet).elements(notes).elements(footer)])
    }

    fn line_start(&self, line: usize) -> usize {
        self.line_starts.get(line).copied().unwrap_or(self.text.len())
    }

    fn is_long(&self, line: usize) -> bool {
        self.line_start(line + 1) - self.line_start(line) > LONG_LINE_BYTES
    }

    fn span(&self, range: TextRange) -> Range<usize> {
        let start = self.text.floor_char_boundary(range.start().into());
        let line = self.locate(start).0;
        let limit = match (line..line + MAX_LINES).find(|&line| self.is_long(line)) {
            Some(long) if long == line => {
                self.text.floor_char_boundary(start + MARKED_BYTES).min(self.line_start(line + 1))
            }
            Some(long) => self.line_start(long) - 1,
            None => self.line_start(line + MAX_LINES),
        };
        start..self.text.floor_char_boundary(range.end().into()).min(limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_line_ending_gives_the_same_place_and_no_control_character() {
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("pl a{end}pl {{\u{1b}\u{9b}}} ({end}");
            let at = text.find('(').unwrap() as u32;
            let message = Message::error("bad \u{1b}", TextRange::at(at.into(), 1.into()));
            let shown = SourceText::new("a.net", &text).render(&message, &tempfile::tempfile().unwrap());
            assert!(shown.contains("a.net:2:9"), "{shown}");
            assert!(!shown.contains(|c| c != '\n' && is_hidden(c)), "{shown:?}");
        }
    }

    #[test]
    fn a_long_line_is_clipped_however_far_apart_its_marks_are() {
        let text = format!("pl a\n{}\n", "é ".repeat(5000));
        let at = |start: u32, length: u32| TextRange::at(start.into(), length.into());
        for range in [at(3, 1), at(3, 9000), at(8, 2), at(6005, 6000)] {
            let message =
                Message { related: vec![(at(0, 2), "near"), (at(12005, 2), "far")], ..Message::error("bad", range) };
            let shown = SourceText::new("a.net", &text).render(&message, &tempfile::tempfile().unwrap());
            assert!(shown.lines().all(|line| line.chars().count() < 300) && shown.contains("2:8001: far"), "{shown}");
        }
    }
}
