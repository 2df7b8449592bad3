//! A recursive-descent parser that reports one error for a broken statement and goes on with the next.
//!
//! After an error the parser sees the end of the text, so every rule returns what it has without further checks.

mod expression;
mod statement;

use text_size::{TextRange, TextSize};

use super::ast::{Ask, Body, Name, Statement};
use super::lexer::{Kind, Lexer, Token, keyword, unquote};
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

/// The tokens from `start` on, in which each `final` that starts a statement is marked as a keyword.
pub(super) fn tokens(text: &str, start: TextSize) -> Vec<Token> {
    let mut tokens: Vec<Token> = Lexer::new(text, start).collect();
    if !tokens.iter().any(|token| &text[token.range] == "final") {
        return tokens;
    }
    each_statement(text, start, |statement| {
        if matches!(statement.body, Body::Final(_))
            && let Ok(at) = tokens.binary_search_by_key(&statement.range.start(), |token| token.range.start())
        {
            tokens[at].kind = Kind::Final;
        }
    });
    tokens
}

pub(super) fn statement_at(text: &str, start: TextSize) -> Statement<'_> {
    statement_with_error(text, start).0
}

/// A broken statement has one error.
pub(super) fn statement_with_error(text: &str, start: TextSize) -> (Statement<'_>, Option<SyntaxError>) {
    let mut parser = Parser::new(text, start);
    (parser.statement(), parser.errors.pop())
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
    comments: Vec<TextRange>,
    errors: Vec<SyntaxError>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, start: TextSize) -> Self {
        let previous = TextRange::empty(start);
        let token = Token { kind: Kind::End, range: previous, starts_line: true };
        let lexer = Lexer::new(text, start);
        let (comments, errors) = (Vec::new(), Vec::new());
        let mut parser = Parser { text, lexer, token, previous, is_broken: false, depth: 0, comments, errors };
        parser.bump();
        parser
    }

    fn peek(&self) -> Kind {
        if self.is_broken { Kind::End } else { self.token.kind }
    }

    fn bump(&mut self) -> TextRange {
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
        self.peek() == Kind::Word && &self.text[self.token.range] == word && self.eat(Kind::Word)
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

    fn at_next_statement(&self) -> bool {
        if self.at_final() {
            // A name is never followed by an operand, so this one is the keyword.
            let next = self.lexer.clone().token();
            let is_operand = next.kind.is_name() || matches!(next.kind, Kind::Number | Kind::OpenParen | Kind::When);
            return is_operand && !next.starts_line;
        }
        self.token.kind == Kind::End || self.token.kind.starts_statement() && self.token.starts_line
    }

    /// Whether a line starts with the word `final` here.
    fn at_final(&self) -> bool {
        self.token.starts_line && self.token.kind == Kind::Word && &self.text[self.token.range] == "final"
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
            Kind::Where => format!("expected {what}, found `where`; a guard stands before the colon"),
            Kind::Assign if what.contains("`==`") => "expected `==`, found `=`".to_owned(),
            _ => format!("expected {what}, found `{found}`"),
        };
        self.fail(self.token.range, message);
    }

    fn name(&mut self, what: &str) -> Option<Name<'a>> {
        let (range, written) = (self.token.range, &self.text[self.token.range]);
        let text = match self.peek() {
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
