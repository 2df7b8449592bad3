//! Parses APT's sections. After an error, reading goes on with the next line.

use text_size::TextRange;

use super::lexer::{Kind, Lexer, Token};
use crate::SyntaxError;
use crate::builder::Name;
use crate::limits::{MAX_ELEMENTS, MAX_PARSER_ERRORS, too_many_words};
use crate::list::{Entry, List};
use crate::steps::Checkpoint;
use crate::text::{fraction, is_number, parse_count, quoted, span};

pub(super) const SECTIONS: [&str; 9] = [
    ".type",
    ".name",
    ".description",
    ".options",
    ".places",
    ".transitions",
    ".flows",
    ".initial_marking",
    ".final_markings",
];

#[derive(Default)]
pub(super) struct AptFile<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) nodes: Vec<NodeDeclaration<'a>>,
    pub(super) flows: Vec<Flow<'a>>,
    pub(super) marking: Option<List<'a>>,
    pub(super) final_markings: Vec<List<'a>>,
    /// Each with its keyword.
    pub(super) sections: Vec<(Token<'a>, TextRange)>,
    pub(super) comments: Vec<TextRange>,
    pub(super) errors: Vec<SyntaxError>,
}

pub(super) struct NodeDeclaration<'a> {
    pub(super) is_place: bool,
    pub(super) name: Name<'a>,
    pub(super) attributes: Attributes<'a>,
    pub(super) range: TextRange,
}

pub(super) struct Flow<'a> {
    pub(super) transition: Name<'a>,
    pub(super) inputs: List<'a>,
    pub(super) outputs: List<'a>,
    /// ADAM's attribute, which makes inhibitor arcs of the inputs.
    pub(super) is_inhibitor: bool,
    pub(super) range: TextRange,
}

/// Keys with their values, which have no quotes.
#[derive(Default)]
pub(super) struct Attributes<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Attributes<'a> {
    pub(super) fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().rfind(|(found, _)| *found == key).map(|&(_, value)| value)
    }

    pub(super) fn has_other_than(&self, keys: &[&str]) -> bool {
        self.0.iter().any(|(key, _)| !keys.contains(key))
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    previous: Token<'a>,
    words: usize,
    checkpoint: Checkpoint<'a>,
    file: AptFile<'a>,
}

type Parse<T> = Result<T, SyntaxError>;

pub(super) fn parse<'a>(text: &'a str, checkpoint: Checkpoint<'a>) -> AptFile<'a> {
    let mut lexer = Lexer::new(text);
    let mut parser = Parser {
        token: lexer.next_token(),
        lexer,
        previous: Token::default(),
        words: 0,
        checkpoint,
        file: AptFile::default(),
    };
    let mut seen = Vec::new();
    while parser.token.kind != Kind::End {
        let keyword = parser.token;
        if matches!(keyword.text, ".type" | ".name" | ".description" | ".initial_marking") {
            if seen.contains(&keyword.text) {
                parser.report(SyntaxError::new(keyword.range, format!("there is already a `{}`", keyword.text)));
            } else {
                seen.push(keyword.text);
            }
        }
        parser.attempt(Parser::section);
        while !parser.is_at_section_end() {
            parser.advance();
        }
        parser.file.sections.push((keyword, keyword.range.cover(parser.previous.range)));
    }
    if !seen.contains(&".type")
        && parser.file.errors.is_empty()
        && let Some(&(first, _)) = parser.file.sections.first()
    {
        parser.report(SyntaxError::new(
            first.range,
            "the file does not say what it holds: expected `.type PN` or `.type LPN`",
        ));
    }
    AptFile { comments: parser.lexer.comments, ..parser.file }
}

impl<'a> Parser<'a> {
    fn section(&mut self) -> Parse<()> {
        if !SECTIONS.contains(&self.token.text) {
            return Err(self.found("a section such as `.places`, `.transitions` or `.flows`"));
        }
        match self.advance().text {
            ".type" if self.token.text == "LTS" => {
                let message = "this is an APT transition system (`.type LTS`), not a Petri net";
                return Err(SyntaxError::unreadable(self.token.range, message));
            }
            ".type" if self.eat("PN") || self.eat("LPN") => {}
            ".type" => return Err(self.expected("`PN` or `LPN`")),
            ".name" => self.file.name = Some(self.string()?),
            ".description" => _ = self.string()?,
            ".places" => self.repeat(|parser| parser.declaration(true)),
            ".transitions" => self.repeat(|parser| parser.declaration(false)),
            ".flows" => self.repeat(Parser::flow),
            ".final_markings" => self.repeat(Parser::final_marking),
            _ if self.is_at_section_end() => {}
            ".options" => _ = self.attribute_list()?,
            _ => self.file.marking = Some(self.bag()?),
        }
        if self.is_at_section_end() { Ok(()) } else { Err(self.found("the next section")) }
    }

    fn repeat(&mut self, item: impl Fn(&mut Self) -> Parse<()>) {
        while !self.is_at_section_end() {
            self.attempt(&item);
        }
    }

    /// Reads one item. If that fails, it reports the error and skips to the next line.
    fn attempt(&mut self, item: impl Fn(&mut Self) -> Parse<()>) {
        let start = self.token.range;
        if let Err(error) = item(self) {
            self.report(error);
            while self.token.range == start || !self.token.starts_line && self.token.kind != Kind::End {
                self.advance();
            }
        }
    }

    /// A node is declared even if its attributes are broken.
    fn declaration(&mut self, is_place: bool) -> Parse<()> {
        let name = self.name(if is_place { "the name of a place" } else { "the name of a transition" })?;
        let (attributes, result) = match self.attributes() {
            Ok(attributes) => (attributes, Ok(())),
            Err(error) => (Attributes::default(), Err(error)),
        };
        let range = name.range.cover(self.previous.range);
        self.file.nodes.push(NodeDeclaration { is_place, name, attributes, range });
        result
    }

    fn flow(&mut self) -> Parse<()> {
        let transition = self.name("the name of a transition")?;
        self.expect(":")?;
        let inputs = self.bag()?;
        self.expect("->")?;
        let outputs = self.bag()?;
        let is_inhibitor =
            self.attributes()?.get("inhibitor").is_some_and(|value| !value.eq_ignore_ascii_case("false"));
        let range = transition.range.cover(self.previous.range);
        self.file.flows.push(Flow { transition, inputs, outputs, is_inhibitor, range });
        Ok(())
    }

    fn final_marking(&mut self) -> Parse<()> {
        let bag = self.bag()?;
        self.file.final_markings.push(bag);
        Ok(())
    }

    fn bag(&mut self) -> Parse<List<'a>> {
        self.expect("{")?;
        let mut bag = List { start: self.previous.range.end(), entries: Vec::new() };
        let mut has_more = self.token.text != "}";
        while has_more {
            let (start, mut count) = (self.token.range, 1);
            if is_number(self.token.text)
                && let Some(error) = fraction(self.lexer.text, start)
            {
                return Err(error);
            }
            let mut name = self.name("the name of a place")?;
            if self.eat("*") {
                if !is_number(&name.text) {
                    return Err(SyntaxError::new(name.range, "the count comes first, as in `2*p`"));
                }
                count = parse_count(&name.text, 1).map_err(|message| SyntaxError::new(name.range, message))?;
                name = self.name("the name of a place")?;
            }
            let range = start.cover(name.range);
            has_more = self.eat(",");
            let comma = if has_more { Some(self.previous.range) } else { None };
            bag.entries.push(Entry { name, count, range, comma });
        }
        if self.eat("}") { Ok(bag) } else { Err(self.expected("`,` or `}`")) }
    }

    fn attributes(&mut self) -> Parse<Attributes<'a>> {
        if !self.eat("[") {
            return Ok(Attributes::default());
        }
        let attributes = self.attribute_list()?;
        if self.eat("]") { Ok(attributes) } else { Err(self.expected("`,` or `]`")) }
    }

    fn attribute_list(&mut self) -> Parse<Attributes<'a>> {
        let mut attributes = Vec::new();
        while attributes.is_empty() || self.eat(",") {
            let key = self.take(Kind::Word, "the name of an attribute")?.text;
            let value = if !self.eat("=") {
                ""
            } else if self.token.kind == Kind::Word {
                self.advance().text
            } else {
                self.string()?
            };
            attributes.push((key, value));
        }
        Ok(Attributes(attributes))
    }

    fn string(&mut self) -> Parse<&'a str> {
        self.take(Kind::String, "a text in double quotes").map(|token| token.text.trim_matches('"'))
    }

    fn name(&mut self, what: &str) -> Parse<Name<'a>> {
        self.take(Kind::Word, what).map(|token| Name { text: token.text.into(), range: token.range })
    }

    fn is_at_section_end(&self) -> bool {
        self.token.kind == Kind::End
            || self.token.kind == Kind::Section && (self.token.starts_line || SECTIONS.contains(&self.token.text))
    }

    fn advance(&mut self) -> Token<'a> {
        self.previous = std::mem::replace(&mut self.token, self.lexer.next_token());
        (self.checkpoint)();
        self.words += 1;
        if self.words > MAX_ELEMENTS {
            self.file.errors.push(SyntaxError::unreadable(self.previous.range, too_many_words()));
            self.token = Token::default();
        }
        self.previous
    }

    fn take(&mut self, kind: Kind, what: &str) -> Parse<Token<'a>> {
        if self.token.kind == kind { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.token.text == text;
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, text: &str) -> Parse<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// A line that stops short has the error, and not the line after it.
    fn expected(&self, what: &str) -> SyntaxError {
        let is_cut_short = self.token.kind == Kind::End
            || self.token.starts_line && matches!(self.token.kind, Kind::Word | Kind::Section);
        if !is_cut_short {
            return self.found(what);
        }
        SyntaxError::new(self.previous.range, format!("expected {what} after {}", quoted(self.previous.text)))
    }

    fn found(&self, what: &str) -> SyntaxError {
        let Token { kind, text, range, .. } = self.token;
        let opening = |length| span(range.start().into(), usize::from(range.start()) + length);
        match kind {
            Kind::Unclosed if text.starts_with('"') => {
                SyntaxError::new(range, "this text is not closed: expected `\"`")
            }
            Kind::Unclosed => SyntaxError::new(opening(2), "this comment is not closed: expected `*/`"),
            _ => SyntaxError::new(range, format!("expected {what}, found {}", quoted(text))),
        }
    }

    fn report(&mut self, error: SyntaxError) {
        if self.file.errors.len() <= MAX_PARSER_ERRORS {
            self.file.errors.push(error);
        }
    }
}
