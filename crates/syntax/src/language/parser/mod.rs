//! A recursive-descent parser that reports one error for a broken statement and goes on with the next.
//!
//! After an error the parser sees the end of the text, so every rule returns what it has without further checks.

mod expression;
mod module;
mod statement;

use text_size::{TextRange, TextSize};

use super::ast::{Ask, Name, Statement};
use super::lexer::{Kind, Lexer, Token, keyword, soft_keyword, unquote};
use crate::SyntaxError;

/// Visits the statements from `start` to the end of the text, and gives the comments there.
pub(super) fn each_statement<'a>(
    text: &'a str,
    start: TextSize,
    mut visit: impl FnMut(Statement<'a>),
) -> Vec<TextRange> {
    let mut parser = Parser::new(text, start);
    while parser.token.kind != Kind::End {
        visit(parser.statement());
        parser.errors.clear();
    }
    parser.comments
}

/// The tokens from `start` on, each with the kind that it has where it stands: a word such as `final` is a keyword
/// where it starts a statement, and `place` is a word in the header of a module.
pub(super) fn tokens(text: &str, start: TextSize) -> Vec<Token> {
    let mut tokens: Vec<Token> = Lexer::new(text, start).collect();
    if !tokens.iter().any(|token| token.kind == Kind::Word && soft_keyword(&text[token.range]).is_some()) {
        return tokens;
    }
    let mut parser = Parser::new(text, start);
    while parser.token.kind != Kind::End {
        parser.statement();
        parser.errors.clear();
    }
    for (start, kind) in parser.reclassified {
        if let Ok(at) = tokens.binary_search_by_key(&start, |token| token.range.start()) {
            tokens[at].kind = kind;
        }
    }
    tokens
}

/// The statement that is known to start at `start`, which may be inside a module.
pub(super) fn statement_at(text: &str, start: TextSize) -> Statement<'_> {
    Parser { open_modules: 1, ..Parser::new(text, start) }.statement()
}

/// A statement outside any module. Each broken statement, in a module too, has one error.
pub(super) fn statement_with_errors(text: &str, start: TextSize) -> (Statement<'_>, Vec<SyntaxError>) {
    let mut parser = Parser::new(text, start);
    (parser.statement(), parser.errors)
}

/// All statements of a text, and their errors.
pub(super) fn file(text: &str) -> (Vec<Statement<'_>>, Vec<SyntaxError>) {
    let (mut parser, mut statements) = (Parser::new(text, 0.into()), Vec::new());
    while parser.token.kind != Kind::End {
        statements.push(parser.statement());
    }
    (statements, parser.errors)
}

pub(super) fn question(text: &str) -> Result<Ask<'_>, SyntaxError> {
    let mut parser = Parser::new(text, 0.into());
    parser.eat(Kind::Assert);
    let ask = parser.hyphenated_property().unwrap_or_else(|| parser.ask());
    if parser.peek() != Kind::End {
        parser.expected("the end of the question");
    }
    match parser.errors.pop() {
        Some(error) => Err(error),
        None => Ok(ask),
    }
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token,
    previous: TextRange,
    is_broken: bool,
    depth: usize,
    /// How many modules the next token is in.
    open_modules: usize,
    /// The braces that the present statement has opened and not closed.
    open_braces: usize,
    /// Whether `=` may follow the formula that is being read, as it does the guard of an instance.
    may_precede_assign: bool,
    tokens_read: usize,
    /// The start of each token that has another kind than the lexer gave it, with that kind.
    reclassified: Vec<(TextSize, Kind)>,
    comments: Vec<TextRange>,
    errors: Vec<SyntaxError>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, start: TextSize) -> Self {
        let previous = TextRange::empty(start);
        let token = Token { kind: Kind::End, range: previous, starts_line: true };
        let mut parser = Parser {
            text,
            lexer: Lexer::new(text, start),
            token,
            previous,
            is_broken: false,
            depth: 0,
            open_modules: 0,
            open_braces: 0,
            may_precede_assign: false,
            tokens_read: 0,
            reclassified: Vec::new(),
            comments: Vec::new(),
            errors: Vec::new(),
        };
        parser.bump();
        parser
    }

    fn peek(&self) -> Kind {
        if self.is_broken { Kind::End } else { self.token.kind }
    }

    fn bump(&mut self) -> TextRange {
        match self.token.kind {
            Kind::OpenBrace => self.open_braces += 1,
            Kind::CloseBrace => self.open_braces = self.open_braces.saturating_sub(1),
            _ => {}
        }
        self.tokens_read += 1;
        self.previous = self.token.range;
        self.token = self.lexer.token();
        while self.token.kind == Kind::Comment {
            self.comments.push(self.token.range);
            self.token = self.lexer.token();
        }
        self.previous
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.bump();
        }
        found
    }

    /// For the words that are keywords only in their position.
    fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.eat(Kind::Word)
    }

    fn at_word(&self, word: &str) -> bool {
        self.peek() == Kind::Word && &self.text[self.token.range] == word
    }

    fn expect(&mut self, kind: Kind, what: &str) {
        if !self.eat(kind) {
            self.expected(what);
        }
    }

    /// From `start` to the last token that was read.
    fn since(&self, start: TextSize) -> TextRange {
        TextRange::new(start.min(self.previous.end()), self.previous.end())
    }

    fn start(&self) -> TextSize {
        self.token.range.start()
    }

    /// Whether a broken statement surely ends here.
    fn at_next_statement(&self) -> bool {
        self.token.kind == Kind::End
            || self.token.starts_line && (self.token.kind.starts_statement() || self.at_certain_soft_keyword())
            || self.at_end_of_module()
    }

    fn at_end_of_module(&self) -> bool {
        self.token.kind == Kind::CloseBrace && self.open_modules > 0 && self.open_braces == 0
    }

    /// The kind of the next token if a statement starts with it.
    fn statement_keyword(&self) -> Kind {
        match soft_keyword(&self.text[self.token.range]) {
            Some(kind) if self.token.kind == Kind::Word => kind,
            _ => self.token.kind,
        }
    }

    /// Whether the next word starts a statement, because its line goes on in a way that could follow no name.
    fn at_certain_soft_keyword(&self) -> bool {
        let keyword = self.statement_keyword();
        if !keyword.is_soft_keyword() {
            return false;
        }
        let mut ahead = self.lexer.clone();
        let (second, third) = (ahead.token(), ahead.token());
        let may_follow_a_name = matches!(&self.text[second.range], "capacity" | "reset" | "implies");
        match keyword {
            _ if second.starts_line => false,
            Kind::Final => second.kind.is_name() || matches!(second.kind, Kind::Number | Kind::OpenParen | Kind::When),
            Kind::Use => second.kind == Kind::Quoted,
            _ if !second.kind.is_name() || may_follow_a_name => false,
            _ => matches!(third.kind, Kind::Assign | Kind::OpenParen | Kind::OpenBrace),
        }
    }

    fn fail(&mut self, range: TextRange, message: String) {
        if !self.is_broken {
            self.is_broken = true;
            self.errors.push(SyntaxError::new(range, message));
        }
    }

    fn expected(&mut self, what: &str) {
        if self.is_broken {
            return;
        }
        let found = super::shorten(&self.text[self.token.range]);
        if self.at_next_statement() {
            // The fault lies in the unfinished line, and not in the one that follows.
            let message = match super::shorten(&self.text[self.previous]) {
                before if before.is_empty() => format!("expected {what}"),
                before => format!("expected {what} after `{before}`"),
            };
            return self.fail(self.previous, message);
        }
        let message = match self.token.kind {
            Kind::Unclosed => "this name lacks its closing `\"`".to_owned(),
            Kind::If => format!("expected {what}, found `if`; a condition stands in parentheses: `(p if i == 0)`"),
            Kind::Dot if what.contains("statement") => {
                format!("expected {what}, found `.`; a name with a dot needs double quotes")
            }
            Kind::Where => format!("expected {what}, found `where`; a guard stands before the colon"),
            Kind::Assign if what.contains("`==`") => "expected `==`, found `=`".to_owned(),
            _ => format!("expected {what}, found `{found}`"),
        };
        self.fail(self.token.range, message);
    }

    fn name(&mut self, what: &str) -> Option<Name<'a>> {
        let (range, written) = (self.token.range, &self.text[self.token.range]);
        let text = match self.peek() {
            Kind::Word if written != "final" && self.at_next_statement() => {
                self.expected(what);
                return None;
            }
            Kind::Word => Some(written.into()),
            Kind::Quoted => unquote(written),
            _ if keyword(written).is_some() && !self.at_next_statement() && self.token.kind != Kind::When => {
                let message =
                    format!("expected {what}, found the keyword `{written}`; as a name it needs double quotes");
                self.fail(range, message);
                return None;
            }
            _ => {
                self.expected(what);
                return None;
            }
        };
        if text.is_none() {
            self.fail(range, r#"unknown escape; a name may hold \", \\, \n, \r, \t and \u{…}"#.to_owned());
        }
        self.bump();
        Some(Name { text: text?, range })
    }

    /// One or more items with commas between them.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Vec<T> {
        // Most lists have one item, and `vec!` leaves no spare room.
        let mut items = item(self).map_or_else(Vec::new, |first| vec![first]);
        while self.eat(Kind::Comma) {
            items.extend(item(self));
        }
        items
    }
}
