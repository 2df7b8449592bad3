//! Helpers for the blanks, lines and numbers of a text, which all formats share.

use petri_net::{MAX_TOKENS, Tokens};
use text_size::{TextRange, TextSize};

use crate::SyntaxError;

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

/// The length of the longest text with which both start.
pub fn common_prefix(left: &str, right: &str) -> usize {
    let blocks = left.as_bytes().chunks_exact(BLOCK).zip(right.as_bytes().chunks_exact(BLOCK));
    let known = BLOCK * blocks.take_while(|(left, right)| left == right).count();
    let bytes = left.as_bytes()[known..].iter().zip(&right.as_bytes()[known..]);
    left.floor_char_boundary(known + bytes.take_while(|(left, right)| left == right).count())
}

/// The length of the longest text with which both end.
pub(crate) fn common_suffix(left: &str, right: &str) -> usize {
    let blocks = left.as_bytes().rchunks_exact(BLOCK).zip(right.as_bytes().rchunks_exact(BLOCK));
    let known = BLOCK * blocks.take_while(|(left, right)| left == right).count();
    let bytes = left.bytes().rev().skip(known).zip(right.bytes().rev().skip(known));
    let common = known + bytes.take_while(|(left, right)| left == right).count();
    left.len() - left.ceil_char_boundary(left.len() - common)
}

/// Texts are compared in blocks of this many bytes, which is many times faster than byte by byte.
const BLOCK: usize = 64;

/// The blanks before `at`, if nothing else stands there on its line.
pub(crate) fn indentation(text: &str, at: TextSize) -> Option<&str> {
    let before = &text[..at.into()];
    let rest = before.trim_end_matches(is_space);
    if rest.is_empty() || rest.ends_with(is_line_break) { Some(&before[rest.len()..]) } else { None }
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
    /// In characters. A larger value would show longer names whole, and push the rest of a message out of sight.
    const LONGEST: usize = 60;
    let shown =
        text.chars().take(LONGEST).map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() });
    let more = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{}{more}`", shown.collect::<String>())
}

/// The text of a comment in any format.
pub(crate) fn without_marks(comment: &str) -> &str {
    let marks = [("<!--", "-->"), ("/*", "*/"), ("{", "}"), ("//", "")];
    let inside = marks.iter().find_map(|(open, close)| comment.strip_prefix(open)?.strip_suffix(close));
    inside.unwrap_or_else(|| comment.trim_start_matches('#'))
}

pub(crate) fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A count or weight in decimal digits, times `scale`. The error is a message.
pub(crate) fn parse_count(digits: &str, scale: Tokens) -> Result<Tokens, String> {
    if !is_number(digits) {
        return Err(format!("expected a whole number that is not negative, found {}", quoted(digits)));
    }
    if let Ok(count) = digits.parse::<Tokens>()
        && let Some(count) = count.checked_mul(scale)
        && count <= MAX_TOKENS
    {
        return Ok(count);
    }
    Err(too_large("this number"))
}

/// The error for a number such as `0.5`, if the digits at `digits` start one.
pub(crate) fn fraction(text: &str, digits: TextRange) -> Option<SyntaxError> {
    let point = usize::from(digits.end());
    let [b'.', b'0'..=b'9', ..] = text.as_bytes()[point..] else { return None };
    let range = span(digits.start().into(), skip(text, point + 1, |c| c.is_ascii_digit()));
    Some(SyntaxError::new(range, format!("expected a whole number, found {}", quoted(&text[range]))))
}

/// A coordinate in a drawing, which must be finite.
pub(crate) fn parse_coordinate(text: &str) -> Option<f64> {
    let number: f64 = text.parse().ok()?;
    if number.is_finite() { Some(number) } else { None }
}

pub(crate) fn too_large(what: &str) -> String {
    format!("{what} is too large: the limit is {MAX_TOKENS}")
}
