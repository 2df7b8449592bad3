//! Gathers small changes of a text, in its own line endings and indentation.

use text_size::{TextRange, TextSize};

use crate::TextEdit;
use crate::text::{indentation, is_blank, is_line_break, is_space, line_end, line_ending, skip, span};

pub(crate) struct Patch<'a> {
    text: &'a str,
    /// What starts a comment that runs to the end of its line.
    line_comment: Option<&'a str>,
    line_ending: &'static str,
    /// At one offset, what adds a line comes after what extends the old one.
    edits: Vec<(TextEdit, AddsLine)>,
}

type AddsLine = bool;

impl<'a> Patch<'a> {
    pub(crate) fn new(text: &'a str, line_comment: Option<&'a str>) -> Self {
        Patch { text, line_comment, line_ending: line_ending(text), edits: Vec::new() }
    }

    pub(crate) fn text(&self) -> &'a str {
        self.text
    }

    /// Each `\n` in `text` becomes the file's line ending.
    pub(crate) fn replace(&mut self, range: TextRange, text: impl AsRef<str>) {
        self.push(range, text.as_ref(), false);
    }

    pub(crate) fn insert(&mut self, at: TextSize, text: impl AsRef<str>) {
        self.replace(TextRange::empty(at), text);
    }

    /// Deletes a word or a statement: with its line if it has that to itself, or else with the blanks on one side.
    pub(crate) fn remove(&mut self, range: TextRange) {
        let (start, end) = (usize::from(range.start()), usize::from(range.end()));
        let left = self.text[..start].trim_end_matches(is_space).len();
        let right = skip(self.text, end, is_space);
        let starts_line = indentation(self.text, range.start()).is_some();
        let separates = |c: char| is_blank(c) || "<>,;]}".contains(c);
        match self.next_line(right) {
            Some(next) if starts_line => self.replace(span(left, next), ""),
            _ if starts_line => self.replace(range, ""),
            _ if self.text[end..].chars().next().is_none_or(separates) => self.replace(span(left, end), ""),
            _ if left < start => self.replace(range, ""),
            _ => self.replace(range, " "),
        }
    }

    /// Adds `lines` below the statement at `anchor`, indented as that is.
    pub(crate) fn add_after(&mut self, anchor: TextRange, lines: &str) {
        let indent = indentation(self.text, anchor.start()).unwrap_or_default();
        let lines = format!("{indent}{}", lines.replace('\n', &format!("\n{indent}")));
        let mut end = skip(self.text, anchor.end().into(), is_space);
        if self.line_comment.is_some_and(|mark| self.text[end..].starts_with(mark)) {
            end = line_end(self.text, end);
        }
        match self.next_line(end) {
            Some(next) if next > end => self.push(span(next, next), &format!("{lines}\n"), true),
            Some(_) => self.push(span(end, end), &format!("\n{lines}"), true),
            None => self.push(TextRange::empty(anchor.end()), &format!("\n{lines} "), true),
        }
    }

    /// Adds `lines` at the end of the text.
    pub(crate) fn append(&mut self, lines: &str) {
        let end = span(self.text.len(), self.text.len());
        let is_open = !self.text.is_empty() && !self.text.ends_with(is_line_break);
        self.push(end, &if is_open { format!("\n{lines}") } else { format!("{lines}\n") }, true);
    }

    /// The edits, sorted and disjoint. What falls within a deletion goes with it.
    pub(crate) fn finish(mut self) -> Vec<TextEdit> {
        self.edits.sort_by_key(|(edit, adds_line)| {
            (edit.range.start(), !edit.range.is_empty(), std::cmp::Reverse(edit.range.end()), *adds_line)
        });
        let mut merged: Vec<TextEdit> = Vec::new();
        for (edit, adds_line) in self.edits {
            match merged.last_mut() {
                Some(last) if edit.range.start() <= last.range.end() => {
                    if adds_line || edit.range.start() == last.range.end() {
                        last.text.push_str(&edit.text);
                    }
                    last.range = last.range.cover(edit.range);
                }
                _ => merged.push(edit),
            }
        }
        merged
    }

    fn push(&mut self, range: TextRange, text: &str, adds_line: AddsLine) {
        self.edits.push((TextEdit { range, text: text.replace('\n', self.line_ending) }, adds_line));
    }

    /// Where the next line starts, if `at` is the end of a line or of the text.
    fn next_line(&self, at: usize) -> Option<usize> {
        match self.text.as_bytes()[at..] {
            [] => Some(at),
            [b'\r', b'\n', ..] => Some(at + 2),
            [b'\r' | b'\n', ..] => Some(at + 1),
            _ => None,
        }
    }
}
