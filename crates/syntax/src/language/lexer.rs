//! Splits text into tokens. Only blanks lie between them, so nothing is lost.

use std::borrow::Cow;
use std::fmt::Write;

use petri_net::Relation;
use text_size::{TextRange, TextSize};

use crate::text::{is_blank, is_line_break, skip, span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier that is not reserved.
    Word,
    Quoted,
    Number,
    Comment,
    Net,
    Const,
    Color,
    Place,
    Transition,
    Assert,
    /// These four words are keywords only where they start a statement, so only the parser gives these kinds.
    Final,
    Module,
    Instance,
    Use,
    All,
    And,
    Or,
    Not,
    If,
    Where,
    When,
    Avoiding,
    Arrow,
    Assign,
    Colon,
    Comma,
    Dot,
    Dots,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Relation(Relation),
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    /// The braces of a module. Only the parser gives these kinds.
    BeginModule,
    EndModule,
    /// A quoted name that its line does not close.
    Unclosed,
    Unknown,
    End,
}

impl Kind {
    pub(super) fn starts_statement(self) -> bool {
        matches!(self, Kind::Net | Kind::Const | Kind::Color | Kind::Place | Kind::Transition | Kind::Assert)
            || self.is_soft_keyword()
    }

    pub(super) fn is_soft_keyword(self) -> bool {
        matches!(self, Kind::Final | Kind::Module | Kind::Instance | Kind::Use)
    }

    pub(super) fn is_name(self) -> bool {
        matches!(self, Kind::Word | Kind::Quoted)
    }

    pub(super) fn ends_operand(self) -> bool {
        self.is_name() || self.closes() || matches!(self, Kind::Number | Kind::All)
    }

    pub(super) fn opens(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace)
    }

    pub(super) fn closes(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) range: TextRange,
    pub(super) starts_line: bool,
}

pub(super) fn keyword(word: &str) -> Option<Kind> {
    Some(match word {
        "net" => Kind::Net,
        "const" => Kind::Const,
        "color" => Kind::Color,
        "place" => Kind::Place,
        "transition" => Kind::Transition,
        "assert" => Kind::Assert,
        "all" => Kind::All,
        "and" => Kind::And,
        "or" => Kind::Or,
        "not" => Kind::Not,
        "if" => Kind::If,
        "where" => Kind::Where,
        "when" => Kind::When,
        "avoiding" => Kind::Avoiding,
        _ => return None,
    })
}

/// The kind that `word` has where it starts a statement, if it is a name anywhere else.
pub(super) fn soft_keyword(word: &str) -> Option<Kind> {
    Some(match word {
        "final" => Kind::Final,
        "module" => Kind::Module,
        "instance" => Kind::Instance,
        "use" => Kind::Use,
        _ => return None,
    })
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    starts_line: bool,
}

impl<'a> Lexer<'a> {
    /// `start` must be the start of a token or of a line.
    pub(super) fn new(text: &'a str, start: TextSize) -> Self {
        Lexer { text, at: start.into(), starts_line: true }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip(&mut self, wanted: impl Fn(char) -> bool) {
        self.at = skip(self.text, self.at, wanted);
    }

    /// Gives `End` for ever once the text is used up.
    pub(super) fn token(&mut self) -> Token {
        let before = self.at;
        self.skip(is_blank);
        let starts_line = std::mem::take(&mut self.starts_line) || self.text[before..self.at].contains(is_line_break);
        let start = self.at;
        let kind = self.rest().chars().next().map_or(Kind::End, |first| self.kind(first));
        Token { kind, range: span(start, self.at), starts_line }
    }

    fn kind(&mut self, first: char) -> Kind {
        let start = self.at;
        match first {
            '#' => {
                self.skip(|c| !is_line_break(c));
                Kind::Comment
            }
            '"' => self.quoted(),
            '0'..='9' => {
                self.skip(|c| c.is_ascii_digit());
                Kind::Number
            }
            _ if starts_word(first) => {
                self.skip(continues_word);
                keyword(&self.text[start..self.at]).unwrap_or(Kind::Word)
            }
            _ => {
                let (kind, length) = punctuation(self.rest().as_bytes()).unwrap_or((Kind::Unknown, first.len_utf8()));
                self.at += length;
                kind
            }
        }
    }

    fn quoted(&mut self) -> Kind {
        // The opening quote counts as escaped, so that it does not close the name.
        let mut escaped = true;
        for c in self.rest().chars().take_while(|&c| !is_line_break(c)) {
            self.at += c.len_utf8();
            if c == '"' && !escaped {
                return Kind::Quoted;
            }
            escaped = c == '\\' && !escaped;
        }
        Kind::Unclosed
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let token = self.token();
        if token.kind == Kind::End { None } else { Some(token) }
    }
}

fn punctuation(rest: &[u8]) -> Option<(Kind, usize)> {
    Some(match rest {
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'.', b'.', ..] => (Kind::Dots, 2),
        [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
        [b'!', b'=', ..] => (Kind::Relation(Relation::NotEqual), 2),
        [b'<', b'=', ..] => (Kind::Relation(Relation::LessOrEqual), 2),
        [b'>', b'=', ..] => (Kind::Relation(Relation::GreaterOrEqual), 2),
        [b'<', ..] => (Kind::Relation(Relation::Less), 1),
        [b'>', ..] => (Kind::Relation(Relation::Greater), 1),
        [b'=', ..] => (Kind::Assign, 1),
        [b':', ..] => (Kind::Colon, 1),
        [b',', ..] => (Kind::Comma, 1),
        [b'.', ..] => (Kind::Dot, 1),
        [b'+', ..] => (Kind::Plus, 1),
        [b'-', ..] => (Kind::Minus, 1),
        [b'*', ..] => (Kind::Star, 1),
        [b'/', ..] => (Kind::Slash, 1),
        [b'%', ..] => (Kind::Percent, 1),
        [b'(', ..] => (Kind::OpenParen, 1),
        [b')', ..] => (Kind::CloseParen, 1),
        [b'[', ..] => (Kind::OpenBracket, 1),
        [b']', ..] => (Kind::CloseBracket, 1),
        [b'{', ..] => (Kind::OpenBrace, 1),
        [b'}', ..] => (Kind::CloseBrace, 1),
        _ => return None,
    })
}

fn starts_word(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

fn continues_word(c: char) -> bool {
    c == '_' || c.is_alphanumeric()
}

/// The name in a quoted token, or `None` if it has an unknown escape.
pub(super) fn unquote(token: &str) -> Option<Cow<'_, str>> {
    let mut rest = &token[1..token.len() - 1];
    if !rest.contains('\\') {
        return Some(rest.into());
    }
    let mut name = String::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        let mut after = escape.chars();
        name.push_str(before);
        name.push(match after.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'u' => {
                let (digits, tail) = after.as_str().strip_prefix('{')?.split_once('}')?;
                after = tail.chars();
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            same @ ('"' | '\\') => same,
            _ => return None,
        });
        rest = after.as_str();
    }
    Some((name + rest).into())
}

/// The name as it is written: in quotes unless it is an identifier.
pub(super) fn quote(name: &str) -> Cow<'_, str> {
    if name.starts_with(starts_word) && name.chars().all(continues_word) && keyword(name).is_none() {
        return name.into();
    }
    in_quotes(name).into()
}

pub(super) fn in_quotes(content: &str) -> String {
    let mut text = String::from('"');
    for c in content.chars() {
        let _ = match c {
            '"' | '\\' | '\n' | '\r' | '\t' => write!(text, "{}", c.escape_default()),
            _ if c.is_control() => write!(text, "{}", c.escape_unicode()),
            _ => text.write_char(c),
        };
    }
    text + "\""
}
