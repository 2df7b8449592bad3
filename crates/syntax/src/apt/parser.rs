//! APT's sections. After an error, reading goes on with the next line.

use text_size::TextRange;

use super::lexer::{Kind, Lexer, Token};
use crate::SyntaxError;
use crate::builder::Name;
use crate::limits::{MAX_ELEMENTS, MAX_ERRORS, too_many_words};
use crate::list::{Entry, List};
use crate::text::{is_number, parse_count, quoted, span};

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
pub(super) struct File<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) nodes: Vec<Declaration<'a>>,
    pub(super) flows: Vec<Flow<'a>>,
    pub(super) marking: Option<List<'a>>,
    pub(super) final_markings: Vec<List<'a>>,
    /// Each with its keyword.
    pub(super) sections: Vec<(Token<'a>, TextRange)>,
    pub(super) comments: Vec<TextRange>,
    pub(super) errors: Vec<SyntaxError>,
}

pub(super) struct Declaration<'a> {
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
    file: File<'a>,
}

type Parse<T> = Result<T, SyntaxError>;

pub(super) fn parse(text: &str) -> File<'_> {
    let mut lexer = Lexer::new(text);
    let mut parser =
        Parser { token: lexer.next_token(), lexer, previous: Token::default(), words: 0, file: File::default() };
    let mut seen = Vec::new();
    while parser.token.kind != Kind::End {
        let keyword = parser.token;
        if matches!(keyword.text, ".type" | ".name" | ".description" | ".initial_marking") {
            match seen.contains(&keyword.text) {
                true => {
                    parser.report(SyntaxError::new(keyword.range, format!("there is already a `{}`", keyword.text)))
                }
                false => seen.push(keyword.text),
            }
        }
        parser.attempt(Parser::section);
        while !parser.is_at_section_end() {
            parser.advance();
        }
        parser.file.sections.push((keyword, keyword.range.cover(parser.previous.range)));
    }
    if let Some(&(first, _)) =
        parser.file.sections.first().filter(|_| !seen.contains(&".type") && parser.file.errors.is_empty())
    {
        parser.report(SyntaxError::new(
            first.range,
            "the file does not say what it holds: expected `.type PN` or `.type LPN`",
        ));
    }
    File { comments: parser.lexer.comments, ..parser.file }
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
            ".final_markings" => self.repeat(|parser| parser.bag().map(|bag| parser.file.final_markings.push(bag))),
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

    fn attempt(&mut self, item: impl Fn(&mut Self) -> Parse<()>) {
        let start = self.token.range;
        if let Err(error) = item(self) {
            self.report(error);
            while self.token.range == start || !self.token.starts_line && self.token.kind != Kind::End {
                self.advance();
            }
        }
    }

    /// A node stands even if its attributes are broken.
    fn declaration(&mut self, is_place: bool) -> Parse<()> {
        let name = self.name(if is_place { "the name of a place" } else { "the name of a transition" })?;
        let (attributes, result) =
            self.attributes().map_or_else(|error| (Attributes::default(), Err(error)), |found| (found, Ok(())));
        let range = name.range.cover(self.previous.range);
        self.file.nodes.push(Declaration { is_place, name, attributes, range });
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

    fn bag(&mut self) -> Parse<List<'a>> {
        self.expect("{")?;
        let mut bag = List { start: self.previous.range.end(), entries: Vec::new() };
        let mut has_more = self.token.text != "}";
        while has_more {
            let (start, mut count) = (self.token.range, 1);
            let mut name = self.name("the name of a place")?;
            if self.eat("*") {
                let reversed = || "the count comes first, as in `2*p`".to_owned();
                let parsed = if is_number(&name.text) { parse_count(&name.text, 1) } else { Err(reversed()) };
                count = parsed.map_err(|message| SyntaxError::new(name.range, message))?;
                name = self.name("the name of a place")?;
            }
            let range = start.cover(name.range);
            has_more = self.eat(",");
            bag.entries.push(Entry { name, count, range, comma: has_more.then_some(self.previous.range) });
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
            let value = match self.eat("=") {
                true if self.token.kind == Kind::Word => self.advance().text,
                true => self.string()?,
                false => "",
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
        (self.token.text == text).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, text: &str) -> Parse<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// A line that stops short has the error, and not the line after it.
    fn expected(&self, what: &str) -> SyntaxError {
        let is_cut_short = self.token.kind == Kind::End
            || self.token.starts_line && matches!(self.token.kind, Kind::Word | Kind::Section);
        match is_cut_short {
            true => {
                SyntaxError::new(self.previous.range, format!("expected {what} after {}", quoted(self.previous.text)))
            }
            false => self.found(what),
        }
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
        if self.file.errors.len() <= 10 * MAX_ERRORS {
            self.file.errors.push(error);
        }
    }
}
