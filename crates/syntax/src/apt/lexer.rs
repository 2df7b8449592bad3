//! Splits APT text into tokens.

use text_size::TextRange;

use crate::text::{is_blank, is_line_break, line_end, skip, span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Section,
    /// A name or a number.
    Word,
    String,
    /// A string or a comment without its end.
    Unclosed,
    Mark,
    #[default]
    End,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) range: TextRange,
    pub(super) starts_line: bool,
}

/// APT itself takes only ASCII.
pub(super) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && !is_blank(c)
}

pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    previous: Token<'a>,
    pub(super) comments: Vec<TextRange>,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Lexer { text, previous: Token::default(), comments: Vec::new() }
    }

    pub(super) fn next_token(&mut self) -> Token<'a> {
        let after = usize::from(self.previous.range.end());
        let start = self.skip_comments(after);
        let (kind, length) = self.token(&self.text[start..]);
        let starts_line = after == 0 || self.text[after..start].contains(is_line_break);
        self.previous =
            Token { kind, text: &self.text[start..start + length], range: span(start, start + length), starts_line };
        self.previous
    }

    fn skip_comments(&mut self, mut at: usize) -> usize {
        loop {
            let start = skip(self.text, at, is_blank);
            let end = match self.text.as_bytes()[start..] {
                [b'/', b'/', ..] => Some(line_end(self.text, start)),
                [b'/', b'*', ..] => self.text[start + 2..].find("*/").map(|inside| start + inside + 4),
                _ => None,
            };
            let Some(end) = end else { return start };
            self.comments.push(span(start, end));
            at = end;
        }
    }

    fn token(&self, rest: &str) -> (Kind, usize) {
        match rest.as_bytes() {
            [] => (Kind::End, 0),
            [b'/', b'*', ..] => (Kind::Unclosed, rest.len()),
            [b'"', ..] => {
                let spans_lines = self.previous.text == ".description";
                let end = skip(rest, 1, |c| c != '"' && (spans_lines || !is_line_break(c)));
                if rest[end..].starts_with('"') { (Kind::String, end + 1) } else { (Kind::Unclosed, line_end(rest, 0)) }
            }
            [b'-', b'>', ..] => (Kind::Mark, 2),
            [b'-' | b'0'..=b'9', ..] if self.previous.text == "=" => {
                (Kind::Word, skip(rest, 1, |c| c.is_ascii_alphanumeric() || c == '.' || c == '-'))
            }
            [b'.', ..] => (Kind::Section, skip(rest, 1, is_word_char)),
            _ if rest.starts_with(is_word_char) => (Kind::Word, skip(rest, 0, is_word_char)),
            _ => (Kind::Mark, 1),
        }
    }
}
