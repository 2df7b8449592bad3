//! Parses LoLA's sections. A list reads on after an error, so that one missing comma loses no place.

use text_size::TextRange;

use super::lexer::{Lexer, Token};
use crate::SyntaxError;
use crate::builder::Name;
use crate::limits::{MAX_ELEMENTS, MAX_PARSER_ERRORS, too_many_words};
use crate::list::{Entry, List};
use crate::steps::Checkpoint;
use crate::text::{is_number, parse_count, quoted};

#[derive(Default)]
pub(super) struct LolaFile<'a> {
    pub(super) groups: Vec<PlaceList<'a>>,
    pub(super) marking: Option<List<'a>>,
    pub(super) transitions: Vec<TransitionSection<'a>>,
    /// The words of a LoLA 1 task after the net. Some may be nodes.
    pub(super) task: Vec<Name<'a>>,
    pub(super) has_fairness: bool,
    pub(super) sections: Vec<TextRange>,
    pub(super) comments: Vec<TextRange>,
    pub(super) errors: Vec<SyntaxError>,
}

/// Places up to a `;`.
pub(super) struct PlaceList<'a> {
    pub(super) is_safe: bool,
    pub(super) places: List<'a>,
    pub(super) range: TextRange,
}

pub(super) struct TransitionSection<'a> {
    pub(super) name: Name<'a>,
    pub(super) consume: Option<List<'a>>,
    pub(super) produce: Option<List<'a>>,
    pub(super) range: TextRange,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    previous: Token<'a>,
    words: usize,
    checkpoint: Checkpoint<'a>,
    file: LolaFile<'a>,
}

pub(super) fn parse<'a>(text: &'a str, checkpoint: Checkpoint<'a>) -> LolaFile<'a> {
    let mut lexer = Lexer::new(text);
    let mut parser = Parser {
        token: lexer.next_token(),
        lexer,
        previous: Token::default(),
        words: 0,
        checkpoint,
        file: LolaFile::default(),
    };
    if !parser.token.text.is_empty() {
        parser.net();
    }
    let Parser { mut file, lexer, .. } = parser;
    file.errors.extend(lexer.unclosed);
    LolaFile { comments: lexer.comments, ..file }
}

impl<'a> Parser<'a> {
    fn net(&mut self) {
        if matches!(self.token.text, "SORT" | "FUNCTION") {
            return self.refuse(HIGH_LEVEL);
        }
        let start = self.token.range;
        if self.section("PLACE") {
            self.group();
            while self.token.is_name() || self.token.text == "SAFE" {
                self.group();
            }
            self.file.sections.push(start.cover(self.previous.range));
        }
        let start = self.token.range;
        if self.section("MARKING") {
            self.file.marking = Some(self.list(true));
            self.file.sections.push(start.cover(self.previous.range));
        }
        while !self.token.text.is_empty() {
            if matches!(self.token.text, "FORMULA" | "ANALYSE" | "AUTOMATON") {
                return self.task();
            }
            if self.section("TRANSITION") {
                self.transition();
            } else {
                self.advance();
            }
        }
    }

    /// Takes `keyword`. Without it there is an error, and what stands before the next section is skipped.
    fn section(&mut self, keyword: &str) -> bool {
        if self.token.text != keyword {
            self.expected(&format!("`{keyword}`"));
            while !matches!(self.token.text, "" | "MARKING" | "TRANSITION") && self.token.text != keyword {
                self.advance();
            }
        }
        self.eat(keyword)
    }

    fn group(&mut self) {
        if matches!(self.token.text, "INITIALMARKING" | "FINALMARKING" | "FINALCONDITION") {
            self.refuse("this is an open workflow net (oWFN), not a LoLA net");
        }
        let start = self.token.range;
        let is_safe = self.eat("SAFE");
        if is_safe {
            if is_number(self.token.text) {
                self.advance();
            }
            self.expect(":");
        }
        let places = self.list(false);
        self.file.groups.push(PlaceList { is_safe, places, range: start.cover(self.previous.range.cover(start)) });
    }

    fn transition(&mut self) {
        let start = self.previous.range;
        let name = self.name();
        if name.is_none() {
            self.expected("the name of a transition");
        }
        if self.eat("WEAK") || self.eat("STRONG") {
            self.expect("FAIR");
            self.file.has_fairness = true;
        }
        if matches!(self.token.text, "VAR" | "GUARD") {
            self.refuse(HIGH_LEVEL);
        }
        let (consume, produce) = (self.side("CONSUME"), self.side("PRODUCE"));
        let range = start.cover(self.previous.range);
        self.file.sections.push(range);
        if let Some(name) = name {
            self.file.transitions.push(TransitionSection { name, consume, produce, range });
        }
    }

    fn side(&mut self, keyword: &str) -> Option<List<'a>> {
        if self.token.text != keyword {
            self.expected(&format!("`{keyword}`"));
            while !matches!(self.token.text, "" | "TRANSITION" | "CONSUME" | "PRODUCE") {
                self.advance();
            }
        }
        if self.eat(keyword) { Some(self.list(true)) } else { None }
    }

    /// Entries up to and with the `;`.
    fn list(&mut self, has_counts: bool) -> List<'a> {
        let mut list = List { start: self.previous.range.end(), entries: Vec::new() };
        let mut wants_name = self.token.text != ";";
        loop {
            let fits = if wants_name { self.token.is_name() } else { self.token.text == ";" };
            if !fits {
                self.expected(if wants_name { "the name of a place" } else { "`,` or `;`" });
            }
            if let Some(name) = self.name() {
                let count = if has_counts && self.eat(":") { self.count() } else { 1 };
                let range = name.range.cover(self.previous.range);
                wants_name = self.eat(",");
                let comma = if wants_name { Some(self.previous.range) } else { None };
                list.entries.push(Entry { name, count, range, comma });
            } else if matches!(self.token.text, "," | ":" | "(" | ")" | "}") {
                self.advance();
                wants_name = self.token.text != ";";
            } else {
                self.eat(";");
                return list;
            }
        }
    }

    fn count(&mut self) -> petri_net::Tokens {
        if !self.token.is_name() {
            self.expected("a number");
            return 0;
        }
        self.advance();
        match parse_count(self.previous.text, 1) {
            Ok(count) => count,
            Err(message) => {
                self.report(SyntaxError::new(self.previous.range, message));
                0
            }
        }
    }

    fn task(&mut self) {
        self.advance();
        while !self.token.text.is_empty() {
            match self.name() {
                Some(name) => self.file.task.push(name),
                None => self.advance(),
            }
        }
    }

    fn name(&mut self) -> Option<Name<'a>> {
        let token = self.token;
        if !token.is_name() {
            return None;
        }
        self.advance();
        Some(Name { text: token.text.into(), range: token.range })
    }

    fn advance(&mut self) {
        if !self.token.text.is_empty() {
            self.previous = std::mem::replace(&mut self.token, self.lexer.next_token());
            (self.checkpoint)();
            self.words += 1;
            if self.words > MAX_ELEMENTS {
                self.refuse(&too_many_words());
            }
        }
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.token.text == text;
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, text: &str) {
        if !self.eat(text) {
            self.expected(&format!("`{text}`"));
        }
    }

    /// Where a keyword or the end comes too early, the gap is after the last token.
    fn expected(&mut self, what: &str) {
        let is_cut_short = self.token.text.is_empty()
            || !self.previous.text.is_empty()
                && matches!(self.token.text, "MARKING" | "TRANSITION" | "CONSUME" | "PRODUCE");
        if self.token.text.is_empty() && self.lexer.unclosed.is_some() {
            return;
        }
        let error = if is_cut_short {
            SyntaxError::new(self.previous.range, format!("expected {what} after {}", quoted(self.previous.text)))
        } else {
            SyntaxError::new(self.token.range, format!("expected {what}, found {}", quoted(self.token.text)))
        };
        self.report(error);
    }

    fn refuse(&mut self, message: &str) {
        self.file.errors.insert(0, SyntaxError::unreadable(self.token.range, message));
        self.token = Token { text: "", ..self.token };
    }

    fn report(&mut self, error: SyntaxError) {
        if self.file.errors.len() <= MAX_PARSER_ERRORS {
            self.file.errors.push(error);
        }
    }
}

const HIGH_LEVEL: &str = "this is a high-level LoLA net, with sorts and variables; only low-level nets can be read";
