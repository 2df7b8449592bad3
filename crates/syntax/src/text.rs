//! Blanks, lines and numbers, as people's files have them.

use petri_net::{MAX_TOKENS, Tokens};
use text_size::{TextRange, TextSize};

/// White space of any kind, and the invisible characters that pasting leaves behind.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(crate) fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// A blank within a line.
pub(crate) fn is_space(c: char) -> bool {
    is_blank(c) && !is_line_break(c)
}

/// The first line ending of the text.
pub(crate) fn line_ending(text: &str) -> &'static str {
    match text.find(is_line_break).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

pub(crate) fn count_line_breaks(text: &str) -> usize {
    text.matches(is_line_break).count() - text.matches("\r\n").count()
}

/// Where the line that holds `at` ends, before its line break.
pub(crate) fn line_end(text: &str, at: usize) -> usize {
    text.as_bytes()[at..].iter().position(|byte| matches!(byte, b'\n' | b'\r')).map_or(text.len(), |found| at + found)
}

/// Where the run of characters that `accept` takes ends, from `at` on.
#[inline]
pub(crate) fn skip(text: &str, at: usize, accept: impl Fn(char) -> bool) -> usize {
    text.len() - text[at..].trim_start_matches(accept).len()
}

/// The blanks before `at`, if nothing else stands there on its line.
pub(crate) fn indentation(text: &str, at: TextSize) -> Option<&str> {
    let before = &text[..at.into()];
    let rest = before.trim_end_matches(is_space);
    (rest.is_empty() || rest.ends_with(is_line_break)).then(|| &before[rest.len()..])
}

/// Files are far shorter than 4 GiB, so offsets fit.
#[inline]
pub(crate) fn span(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// Whether `line` is one of `keywords`, a blank, and more.
pub(crate) fn starts_statement(line: &str, keywords: &[&str]) -> bool {
    line.split_once(is_blank).is_some_and(|(word, rest)| keywords.contains(&word) && !rest.chars().all(is_blank))
}

/// The start of a user's text, in backticks, fit for one line of a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown =
        text.chars().take(LONGEST).map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() });
    let more = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{}{more}`", shown.collect::<String>())
}

pub(crate) fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A count or weight in decimal digits, times `scale`. The error is a message.
pub(crate) fn parse_count(digits: &str, scale: Tokens) -> Result<Tokens, String> {
    if !is_number(digits) {
        return Err(format!("expected a whole number that is not negative, found {}", quoted(digits)));
    }
    let count = digits.parse::<Tokens>().ok().and_then(|count| count.checked_mul(scale));
    count.filter(|&count| count <= MAX_TOKENS).ok_or_else(|| too_large("this number"))
}

pub(crate) fn too_large(what: &str) -> String {
    format!("{what} is too large: the limit is {MAX_TOKENS}")
}
