//! Splits LoLA text into tokens.

use text_size::TextRange;

use crate::SyntaxError;
use crate::text::{is_blank, line_end, skip, span};

pub(super) const KEYWORDS: [&str; 9] =
    ["PLACE", "SAFE", "MARKING", "TRANSITION", "WEAK", "STRONG", "FAIR", "CONSUME", "PRODUCE"];

/// A keyword, a name or one mark. Its text is empty at the end of the file.
#[derive(Clone, Copy, Default)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) range: TextRange,
}

impl Token<'_> {
    pub(super) fn is_name(self) -> bool {
        self.text.starts_with(is_name_char) && !KEYWORDS.contains(&self.text)
    }
}

pub(super) fn is_name_char(c: char) -> bool {
    !matches!(c, ',' | ';' | ':' | '(' | ')' | '{' | '}') && !is_blank(c)
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    pub(super) comments: Vec<TextRange>,
    pub(super) unclosed: Option<SyntaxError>,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Lexer { text, at: 0, comments: Vec::new(), unclosed: None }
    }

    pub(super) fn next_token(&mut self) -> Token<'a> {
        loop {
            let start = skip(self.text, self.at, is_blank);
            let rest = &self.text[start..];
            let (length, close) = match rest.as_bytes() {
                [b'/', b'*', ..] => (rest[2..].find("*/").map(|inside| inside + 4), "*/"),
                // As in LoLA 2, a comment runs to the last brace of its line. LoLA 1 lets it span lines.
                [b'{', ..] => (rest[..line_end(rest, 0)].rfind('}').or_else(|| rest.find('}')).map(|at| at + 1), "}"),
                _ => {
                    self.at = start + token_length(rest);
                    return Token { text: &self.text[start..self.at], range: span(start, self.at) };
                }
            };
            if length.is_none() {
                let message = format!("this comment is not closed: expected `{close}`");
                self.unclosed = Some(SyntaxError::new(span(start, start + close.len()), message));
            }
            self.at = start + length.unwrap_or(rest.len());
            self.comments.push(span(start, self.at));
        }
    }
}

fn token_length(rest: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| !is_name_char(c) || c == '/' && rest[at..].starts_with("/*");
    rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at.max(1))
}
