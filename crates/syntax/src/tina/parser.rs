//! Parses Tina's statements. One runs from its keyword to the next, and a broken line costs only itself.

use std::borrow::Cow;
use std::iter::Peekable;

use petri_net::{ArcKind, Tokens};
use text_size::{TextRange, TextSize};

use super::lexer::{Keyword, Kind, Lexer, Token, keyword};
use crate::SyntaxError;
use crate::builder::Name;
use crate::limits::{MAX_ELEMENTS, MAX_ERRORS, MAX_PARSER_ERRORS, too_many_words};
use crate::text::{fraction, indentation, is_line_break, is_number, parse_count, quoted};

pub(super) struct Statement<'a> {
    pub(super) range: TextRange,
    pub(super) body: Body<'a>,
}

pub(super) enum Body<'a> {
    Net(Name<'a>),
    Node(Declaration<'a>),
    Priority { higher: Vec<Name<'a>>, lower: Vec<Name<'a>> },
    Label { node: Name<'a>, label: Name<'a> },
    Note,
}

/// A `tr` or `pl` statement.
pub(super) struct Declaration<'a> {
    pub(super) is_place: bool,
    pub(super) name: Name<'a>,
    pub(super) label: Option<Name<'a>>,
    pub(super) interval: Option<(Interval, TextRange)>,
    /// The range holds the parentheses.
    pub(super) tokens: Option<(Tokens, TextRange)>,
    /// From the keyword to the last token before the arcs.
    pub(super) head: TextRange,
    pub(super) arrow: Option<TextRange>,
    pub(super) arcs: Vec<ArcItem<'a>>,
}

pub(super) struct ArcItem<'a> {
    pub(super) other: Name<'a>,
    /// `None` for a stopwatch arc.
    pub(super) kind: Option<ArcKind>,
    pub(super) weight: Tokens,
    pub(super) range: TextRange,
}

/// Bounds in half units: an open bound lies half a unit inside, so that intervals meet as ranges of integers do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Interval {
    pub(super) earliest: i128,
    pub(super) latest: i128,
}

impl Interval {
    pub(super) const ALWAYS: Interval = Interval { earliest: 0, latest: i128::MAX };
}

/// The text from one keyword to the next.
pub(super) struct Segment<'a> {
    pub(super) range: TextRange,
    /// In a broken segment, the lines before the error may still make one.
    pub(super) statement: Option<Statement<'a>>,
    pub(super) is_broken: bool,
}

/// Gives the statements that are whole, and keeps the errors and comments.
pub(super) struct Parser<'a> {
    text: &'a str,
    lexer: Peekable<Lexer<'a>>,
    /// The statement in hand.
    tokens: Vec<Token>,
    pub(super) errors: Vec<SyntaxError>,
    pub(super) comments: Vec<TextRange>,
    /// Whether it has met a brace that its line does not close.
    pub(super) is_open: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Parser {
            text,
            lexer: Lexer::new(text).peekable(),
            tokens: vec![],
            errors: vec![],
            comments: vec![],
            is_open: false,
        }
    }

    /// Goes on at the start of a segment.
    pub(super) fn seek(&mut self, start: TextSize) {
        self.lexer = Lexer::starting_at(self.text, start.into()).peekable();
    }

    pub(super) fn segment(&mut self) -> Option<Segment<'a>> {
        let is_within_limit = self.take_tokens();
        let range = self.tokens.first()?.range.cover(self.tokens.last()?.range);
        if !is_within_limit {
            return Some(Segment { range, statement: None, is_broken: true });
        }
        let mut cursor = Cursor::new(self.text, &self.tokens);
        Some(match cursor.statement() {
            Ok(statement) => Segment { range, statement: Some(statement), is_broken: false },
            Err(error) => Segment { range, statement: self.recover(cursor.at, error), is_broken: true },
        })
    }

    /// Takes the tokens of one segment. If they are too many, it refuses the file and gives false.
    fn take_tokens(&mut self) -> bool {
        self.tokens.clear();
        while let Some(token) =
            self.lexer.next_if(|next| self.tokens.is_empty() || !matches!(next.kind, Kind::Keyword(_)))
        {
            let spans_lines = token.kind == Kind::Braced && self.text[token.range].contains(is_line_break);
            self.is_open |= spans_lines || token.kind == Kind::Unclosed;
            match token.kind {
                Kind::Comment => self.comments.push(token.range),
                _ if self.tokens.len() < MAX_ELEMENTS => self.tokens.push(token),
                _ => {
                    self.errors = vec![SyntaxError::unreadable(token.range, too_many_words())];
                    return false;
                }
            }
        }
        true
    }

    /// Where the lines before an error make a whole statement, it is kept. The others lack a keyword, unless they are
    /// indented and start well.
    fn recover(&mut self, failed_at: usize, error: SyntaxError) -> Option<Statement<'a>> {
        let line = self.tokens.iter().take(failed_at + 1).rposition(|token| token.starts_line).unwrap_or(0);
        let whole = Cursor::new(self.text, &self.tokens[..line]).statement().ok();
        let lacks_keyword = match whole {
            Some(_) => failed_at == line || indentation(self.text, self.tokens[line].range.start()) == Some(""),
            None => !matches!(self.tokens[0].kind, Kind::Keyword(_)),
        };
        if lacks_keyword {
            let strays = self.tokens[line..].iter().filter(|token| token.starts_line).take(MAX_ERRORS + 1);
            self.errors.extend(strays.map(|token| SyntaxError::new(token.range, no_keyword(&self.text[token.range]))));
        } else {
            self.errors.push(error);
        }
        self.errors.truncate(MAX_PARSER_ERRORS);
        whole
    }
}

impl<'a> Iterator for Parser<'a> {
    type Item = Statement<'a>;

    fn next(&mut self) -> Option<Statement<'a>> {
        loop {
            if let Some(statement) = self.segment()?.statement {
                return Some(statement);
            }
        }
    }
}

struct Cursor<'a, 't> {
    text: &'a str,
    tokens: &'t [Token],
    at: usize,
}

type Parse<T> = Result<T, SyntaxError>;

impl<'a, 't> Cursor<'a, 't> {
    fn new(text: &'a str, tokens: &'t [Token]) -> Self {
        Cursor { text, tokens, at: 0 }
    }

    fn statement(&mut self) -> Parse<Statement<'a>> {
        let Some(Kind::Keyword(keyword)) = self.peek() else { return Err(self.expected("a keyword")) };
        self.at += 1;
        let body = match keyword {
            Keyword::Net => Body::Net(self.name("the name of the net")?),
            Keyword::Place => Body::Node(self.declaration(true)?),
            Keyword::Transition => Body::Node(self.declaration(false)?),
            Keyword::Misspelled => return Err(SyntaxError::new(self.since(0), no_keyword(&self.text[self.since(0)]))),
            Keyword::Priority => self.priority()?,
            Keyword::Label => Body::Label { node: self.name("a name")?, label: self.name("a label")? },
            Keyword::Note => {
                self.name("the name of the note")?;
                self.word(|word| word == "0" || word == "1", "`0` or `1`")?;
                self.name("the text of the note")?;
                Body::Note
            }
        };
        match self.peek() {
            None => Ok(Statement { range: self.since(0), body }),
            Some(_) if matches!(body, Body::Node(_)) => Err(self.expected("a name")),
            Some(_) => Err(self.expected("the end of the statement")),
        }
    }

    fn declaration(&mut self, is_place: bool) -> Parse<Declaration<'a>> {
        let name = self.name(if is_place { "the name of a place" } else { "the name of a transition" })?;
        let label = if self.eat(Kind::Colon).is_some() { Some(self.name("a label")?) } else { None };
        let (start, mut interval, mut tokens) = (self.at, None, None);
        if is_place && self.eat(Kind::OpenParen).is_some() {
            let count = self.amount()?;
            self.expect(Kind::CloseParen, "`)`")?;
            tokens = Some((count, self.since(start)));
        } else if !is_place && matches!(self.peek(), Some(Kind::OpenBracket | Kind::CloseBracket)) {
            interval = Some((self.interval()?, self.since(start)));
        }
        let (head, mut arrow, mut arcs) = (self.since(0), None, Vec::new());
        if self.peek().is_some() {
            let sides = if is_place { [ArcKind::Output, ArcKind::Input] } else { [ArcKind::Input, ArcKind::Output] };
            self.arcs(sides[0], &mut arcs)?;
            arrow = Some(self.expect(Kind::Arrow, "a name or `->`")?);
            self.arcs(sides[1], &mut arcs)?;
        }
        Ok(Declaration { is_place, name, label, interval, tokens, head, arrow, arcs })
    }

    fn arcs(&mut self, side: ArcKind, arcs: &mut Vec<ArcItem<'a>>) -> Parse<()> {
        while self.is_at_name() {
            let start = self.at;
            let other = self.name("a name")?;
            let (kind, has_weight) = match self.peek() {
                Some(Kind::Weight) => (Some(side), true),
                Some(Kind::Read) => (Some(ArcKind::Read), true),
                Some(Kind::Inhibitor) => (Some(ArcKind::Inhibitor), true),
                Some(Kind::Stopwatch) => (None, true),
                Some(Kind::Reset) => (Some(ArcKind::Reset), false),
                _ => (Some(side), false),
            };
            if side == ArcKind::Output && kind != Some(side) {
                let message =
                    "this kind of arc leads from a place to a transition: it belongs on the other side of `->`";
                return Err(SyntaxError::new(self.tokens[self.at].range, message));
            }
            let has_operator = has_weight || kind != Some(side);
            if has_operator {
                self.at += 1;
            }
            let weight = if has_weight { self.amount()? } else { 1 };
            arcs.push(ArcItem { other, kind, weight, range: self.since(start) });
        }
        Ok(())
    }

    fn interval(&mut self) -> Parse<Interval> {
        let start = self.at;
        let is_open = self.peek() == Some(Kind::CloseBracket);
        self.at += 1;
        let earliest = 2 * self.time()? + i128::from(is_open);
        self.expect(Kind::Comma, "`,`")?;
        if self.word(|word| word == "w", "`w`").is_ok() {
            self.expect(Kind::OpenBracket, "`[` after `w`")?;
            return Ok(Interval { earliest, ..Interval::ALWAYS });
        }
        let bound = 2 * self.time()?;
        let is_open = self.eat(Kind::OpenBracket).is_some();
        if !is_open {
            self.expect(Kind::CloseBracket, "`]` or `[`")?;
        }
        let latest = bound - i128::from(is_open);
        if earliest > latest {
            return Err(SyntaxError::new(self.since(start), "this interval is empty"));
        }
        Ok(Interval { earliest, latest })
    }

    fn priority(&mut self) -> Parse<Body<'a>> {
        let left = self.names()?;
        let is_greater = self.eat(Kind::Greater).is_some();
        if !is_greater {
            self.expect(Kind::Less, "`>` or `<`")?;
        }
        let right = self.names()?;
        let (higher, lower) = if is_greater { (left, right) } else { (right, left) };
        Ok(Body::Priority { higher, lower })
    }

    fn names(&mut self) -> Parse<Vec<Name<'a>>> {
        let mut names = Vec::new();
        while names.is_empty() || self.is_at_name() {
            names.push(self.name("the name of a transition")?);
        }
        Ok(names)
    }

    fn name(&mut self, what: &str) -> Parse<Name<'a>> {
        let range = match self.eat(Kind::Word) {
            Some(range) => range,
            None => self.expect(Kind::Braced, what)?,
        };
        Ok(name_at(self.text, range))
    }

    fn time(&mut self) -> Parse<i128> {
        let range = self.whole_number(is_number)?;
        parse_count(&self.text[range], 1).map(i128::from).map_err(|message| SyntaxError::new(range, message))
    }

    /// A count or a weight. A suffix multiplies it by a power of 1000, as in `2K`.
    fn amount(&mut self) -> Parse<Tokens> {
        const SUFFIXES: [char; 6] = ['K', 'M', 'G', 'T', 'P', 'E'];
        let digits = |word: &'a str| word.strip_suffix(SUFFIXES).unwrap_or(word);
        let range = self.whole_number(|word| is_number(digits(word)))?;
        let word = &self.text[range];
        let power = SUFFIXES.iter().position(|&suffix| word.ends_with(suffix)).map_or(0, |index| index as u32 + 1);
        parse_count(digits(word), Tokens::pow(1000, power)).map_err(|message| SyntaxError::new(range, message))
    }

    fn whole_number(&mut self, accept: impl Fn(&'a str) -> bool) -> Parse<TextRange> {
        let range = self.word(accept, "a number")?;
        fraction(self.text, range).map_or(Ok(range), Err)
    }

    fn word(&mut self, accept: impl Fn(&'a str) -> bool, what: &str) -> Parse<TextRange> {
        match self.tokens.get(self.at) {
            Some(token) if accept(&self.text[token.range]) => self.expect(Kind::Word, what),
            _ => Err(self.expected(what)),
        }
    }

    fn is_at_name(&self) -> bool {
        matches!(self.peek(), Some(Kind::Word | Kind::Braced))
    }

    fn peek(&self) -> Option<Kind> {
        self.tokens.get(self.at).map(|token| token.kind)
    }

    fn eat(&mut self, kind: Kind) -> Option<TextRange> {
        let token = self.tokens.get(self.at)?;
        if token.kind != kind {
            return None;
        }
        self.at += 1;
        Some(token.range)
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Parse<TextRange> {
        self.eat(kind).ok_or_else(|| self.expected(what))
    }

    fn since(&self, start: usize) -> TextRange {
        self.tokens[start].range.cover(self.tokens[self.at - 1].range)
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let shown = |token: &Token| quoted(&self.text[token.range]);
        let Some(token) = self.tokens.get(self.at) else {
            let Some(last) = self.tokens.last() else { return SyntaxError::new(TextRange::default(), what) };
            return SyntaxError::new(
                last.range,
                format!("expected {what} after {}{}", shown(last), self.keyword_advice()),
            );
        };

        let message = match (token.kind, &self.text[token.range]) {
            (Kind::Unclosed, _) => "this name is not closed: expected `}`".to_owned(),
            (_, "-" | ".") if self.touches_name(token) => {
                format!("a name with {} needs braces around it", shown(token))
            }
            _ => format!("expected {what}, found {}", shown(token)),
        };
        SyntaxError::new(token.range, message)
    }

    /// Whether `token`, which is the next one, follows a bare name without a blank.
    fn touches_name(&self, token: &Token) -> bool {
        let Some(before) = self.tokens[..self.at].last() else { return false };
        before.kind == Kind::Word && before.range.end() == token.range.start() && !is_number(&self.text[before.range])
    }

    /// A keyword within a line is mostly meant as a name.
    fn keyword_advice(&self) -> String {
        let end = self.tokens.last().map_or(0, |last| last.range.end().into());
        let rest = &self.text[end..];
        let Some(next) = Lexer::new(rest).next() else { return String::new() };
        let (gap, word) = (&rest[..next.range.start().into()], &rest[next.range]);
        if gap.contains(is_line_break) || keyword(word, false).is_none() {
            return String::new();
        }
        format!("; as a name, write `{{{word}}}`")
    }
}

fn no_keyword(found: &str) -> String {
    format!("expected `tr`, `pl`, `net`, `pr` or `nt`, found {}", quoted(found))
}

/// The name in a token that is a word, or in braces.
fn name_at(text: &str, range: TextRange) -> Name<'_> {
    let written = &text[range];
    Name { text: if written.starts_with('{') { unbrace(written) } else { Cow::Borrowed(written) }, range }
}

fn unbrace(braced: &str) -> Cow<'_, str> {
    let inside = &braced[1..braced.len() - 1];
    if !inside.contains(['\\', '\r']) {
        return Cow::Borrowed(inside);
    }
    let inside = inside.replace("\r\n", "\n").replace('\r', "\n");
    let (mut name, mut chars) = (String::new(), inside.chars().peekable());
    while let Some(c) = chars.next() {
        if c == '\\'
            && let Some(escaped) = chars.next_if(|next| matches!(next, '{' | '}' | '\\'))
        {
            name.push(escaped);
        } else {
            name.push(c);
        }
    }
    Cow::Owned(name)
}
