//! Splits Tina text into tokens.

use text_size::TextRange;

use crate::text::{is_blank, is_line_break, line_end, skip, span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Net,
    Transition,
    Place,
    Priority,
    Note,
    Label,
    /// A near miss. As a name it would quietly continue the statement above.
    Misspelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Keyword(Keyword),
    Word,
    Braced,
    /// A `{` without its `}`, to the end of its line.
    Unclosed,
    Comment,
    Colon,
    Comma,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    Arrow,
    Greater,
    Less,
    Weight,
    Read,
    Inhibitor,
    Stopwatch,
    /// `**`, as pnmc writes it.
    Reset,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) range: TextRange,
    pub(super) starts_line: bool,
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    /// Where the lexer started, which counts as the start of a line.
    start: usize,
    at: usize,
    follows_net: bool,
}

/// Beyond ASCII anything but a blank counts, so that scripts with combining marks work.
pub(super) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\'' || !c.is_ascii() && !is_blank(c)
}

/// Other tools write keywords in upper case, and `an` for `nt`. Those count only in the first column.
pub(super) fn keyword(word: &str, in_first_column: bool) -> Option<Keyword> {
    Some(match (word, in_first_column) {
        ("tr", _) | ("TR", true) => Keyword::Transition,
        ("pl", _) | ("PL", true) => Keyword::Place,
        ("net", _) | ("NET", true) => Keyword::Net,
        ("pr", _) | ("PR", true) => Keyword::Priority,
        ("nt", _) | ("NT" | "an", true) => Keyword::Note,
        ("lb", _) | ("LB", true) => Keyword::Label,
        ("Tr" | "rt" | "trr" | "ttr" | "trans" | "transition" | "Pl" | "lp" | "pll" | "ppl" | "place", true) => {
            Keyword::Misspelled
        }
        _ => return None,
    })
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Lexer::starting_at(text, 0)
    }

    pub(super) fn starting_at(text: &'a str, start: usize) -> Self {
        Lexer { text, start, at: start, follows_net: false }
    }

    /// The kind and the end of the token at `start`.
    fn token(&self, start: usize, starts_line: bool) -> Option<(Kind, usize)> {
        let (kind, length) = match self.text.as_bytes()[start..] {
            [] => return None,
            [b'{', ..] => return Some(self.braced(start)),
            [b'#', ..] => return Some((Kind::Comment, line_end(self.text, start))),
            [b'-', b'>', ..] => (Kind::Arrow, 2),
            [b'*', b'*', ..] => (Kind::Reset, 2),
            [b'?', b'-', ..] => (Kind::Inhibitor, 2),
            [b'!', b'-', ..] => (Kind::Stopwatch, 2),
            [b'*', ..] => (Kind::Weight, 1),
            [b'?', ..] => (Kind::Read, 1),
            [b'!', ..] => (Kind::Stopwatch, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b',', ..] => (Kind::Comma, 1),
            [b'(', ..] => (Kind::OpenParen, 1),
            [b')', ..] => (Kind::CloseParen, 1),
            [b'[', ..] => (Kind::OpenBracket, 1),
            [b']', ..] => (Kind::CloseBracket, 1),
            [b'>', ..] => (Kind::Greater, 1),
            [b'<', ..] => (Kind::Less, 1),
            [byte, ..] if byte.is_ascii() && !is_name_char(byte.into()) => (Kind::Other, 1),
            _ => return Some(self.word(start, starts_line)),
        };
        Some((kind, start + length))
    }

    fn word(&self, start: usize, starts_line: bool) -> (Kind, usize) {
        // Exporters put file names after `net`, without braces.
        if self.follows_net && !starts_line {
            return (Kind::Word, skip(self.text, start, |c| is_name_char(c) || c == '-' || c == '.'));
        }
        let end = skip(self.text, start, is_name_char);
        let in_first_column =
            starts_line && matches!(self.text[..start].chars().next_back(), None | Some('\n' | '\r' | '\u{feff}'));
        (keyword(&self.text[start..end], in_first_column).map_or(Kind::Word, Kind::Keyword), end)
    }

    /// A name may span lines and hold any word. Where a later line opens another name first, a `}` is missing.
    fn braced(&self, start: usize) -> (Kind, usize) {
        let (bytes, mut at, mut is_first_line) = (self.text.as_bytes(), start + 1, true);
        loop {
            match bytes[at..] {
                [b'}', ..] => return (Kind::Braced, at + 1),
                [b'\\', b'{' | b'}' | b'\\', ..] => at += 2,
                [b'\n' | b'\r', ..] => {
                    at += 1;
                    is_first_line = false;
                }
                [] => break,
                [b'{', ..] if !is_first_line => break,
                _ => at += 1,
            }
        }
        (Kind::Unclosed, line_end(self.text, start))
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let start = skip(self.text, self.at, is_blank);
        let starts_line = self.at == self.start || self.text[self.at..start].contains(is_line_break);
        let (kind, end) = self.token(start, starts_line)?;
        (self.at, self.follows_net) = (end, kind == Kind::Keyword(Keyword::Net));
        Some(Token { kind, range: span(start, end), starts_line })
    }
}
