//! Tells what may be typed at a position in a text, for completion.
//!
//! It looks only at the tokens from the statement's keyword to the cursor, so it is quick and works on broken text.

use text_size::TextSize;

use super::lexer::{Kind, Lexer, Token, keyword, unquote};
use super::{parser, question};
use crate::SymbolKind::{self, Colour, ColourValue, Constant, Place, Transition, Variable};
use crate::text::{indentation, is_line_break, span};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Context {
    /// The kinds of name that fit, the likeliest first. None fits in a comment, or where a name is declared.
    pub kinds: Vec<SymbolKind>,
    /// The keywords that can continue the statement.
    pub keywords: Vec<&'static str>,
    pub statement_start: bool,
    /// Within `name[…]`: the name, and the index at the cursor, counted from 0.
    pub index_of: Option<(String, usize)>,
}

/// The kinds of name and the keywords that may come next.
type Fits = (&'static [SymbolKind], &'static [&'static str]);

const NOTHING: Fits = (&[], &[]);
const CONDITION: Fits = (&[Variable, ColourValue, Constant], &["not"]);

/// A word that ends at `offset`, or holds it, is the one being typed.
pub fn context(text: &str, offset: TextSize) -> Context {
    let Some(before) = text.get(..offset.into()) else { return Context::default() };
    let mut tokens: Vec<Token> = parser::tokens(before, statement_line(before));
    let is_typed = |token: &mut Token| {
        let is_word = token.kind.is_name() || token.kind == Kind::Final || keyword(&before[token.range]).is_some();
        token.range.end() == offset && (is_word || matches!(token.kind, Kind::Unclosed | Kind::Comment | Kind::Number))
    };
    let typed = tokens.pop_if(is_typed);
    if typed.is_some_and(|token| token.kind == Kind::Comment) {
        return Context::default();
    }
    tokens.retain(|token| token.kind != Kind::Comment);
    let Some(start) = tokens.iter().rposition(|token| token.kind.starts_statement()) else {
        return Context { statement_start: true, ..Context::default() };
    };
    let statement = StatementPrefix::new(before, &tokens[start..]);
    let indent = indentation(before, typed.map_or(offset, |token| token.range.start()));
    let is_complete = statement.follows_operand() && statement.open.is_empty();
    let mut context = statement.context();
    context.statement_start = indent.is_some_and(|indent| indent.is_empty() || is_complete);
    if is_complete && indent == Some("") {
        context.keywords.clear();
    }
    if typed.is_some_and(|token| token.kind == Kind::Number) {
        return Context { index_of: context.index_of, ..Context::default() };
    }
    context
}

/// The start of the last whole line that begins with a statement's keyword.
fn statement_line(before: &str) -> TextSize {
    let mut starts = before.rmatch_indices(is_line_break).map(|(at, _)| at + 1);
    let mut end = starts.next().unwrap_or(0);
    for start in starts {
        if Lexer::new(&before[start..end], 0.into()).token().kind.starts_statement() {
            return span(start, end).start();
        }
        end = start;
    }
    0.into()
}

/// The tokens of a statement, from its keyword to the cursor.
struct StatementPrefix<'a> {
    text: &'a str,
    tokens: &'a [Token],
    /// The brackets that are open, each with the number of commas directly in it.
    open: Vec<(usize, usize)>,
    /// The last token outside brackets that starts a part of the statement.
    part: &'a str,
    has_body: bool,
    /// The depth of the parenthesis in which a condition has begun.
    condition: Option<usize>,
}

impl<'a> StatementPrefix<'a> {
    fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        let mut this = StatementPrefix { text, tokens, open: Vec::new(), part: "", has_body: false, condition: None };
        for (at, token) in tokens.iter().enumerate().skip(1) {
            let is_keyword = tokens[at - 1].kind.ends_operand()
                && matches!(this.word(at), "capacity" | "strict" | "reset" | "label");
            match (token.kind, this.open.last_mut()) {
                (kind, _) if kind.opens() => this.open.push((at, 0)),
                (kind, _) if kind.closes() => {
                    this.open.pop();
                    if this.condition.is_some_and(|depth| depth > this.open.len()) {
                        this.condition = None;
                    }
                }
                (Kind::If, _) => this.condition = this.condition.or(Some(this.open.len())),
                (Kind::Comma, Some((_, commas))) => *commas += 1,
                (Kind::Comma, None) if tokens[0].kind == Kind::Place => this.part = "",
                (Kind::Colon | Kind::Assign | Kind::Where | Kind::Arrow | Kind::When | Kind::Avoiding, None) => {
                    this.part = this.word(at);
                    this.has_body |= token.kind == Kind::Colon;
                }
                (_, None) if is_keyword => this.part = this.word(at),
                _ => {}
            }
        }
        this
    }

    fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| &self.text[token.range])
    }

    fn last(&self) -> Kind {
        self.tokens[self.tokens.len() - 1].kind
    }

    fn follows_operand(&self) -> bool {
        let last = self.word(self.tokens.len() - 1);
        let asks =
            self.tokens[0].kind == Kind::Assert && self.tokens.len() == 2 && question::FORMULA_WORDS.contains(&last);
        self.last().ends_operand() && !asks && (last != self.part || last == "strict")
    }

    fn context(&self) -> Context {
        let index_of = self.index_of();
        let (kinds, keywords) = match self.tokens[0].kind {
            _ if index_of.is_some() && self.follows_operand() => NOTHING,
            _ if index_of.is_some() => (&[Variable, ColourValue, Constant][..], &["all"][..]),
            Kind::Assert if self.tokens.len() == 1 => {
                return Context { keywords: question::words().collect(), ..Context::default() };
            }
            _ if self.part == "label" => NOTHING,
            Kind::Assert => self.in_assertion(),
            Kind::Final if self.tokens.len() == 1 => (&[Place, Constant][..], &["when"][..]),
            Kind::Final if self.part == "when" => self.in_assertion(),
            Kind::Final if self.follows_operand() => NOTHING,
            Kind::Final => (&[Place, Constant][..], &[][..]),
            Kind::Place => self.in_place(),
            Kind::Transition => self.in_transition(),
            _ if self.follows_operand() || self.part != "=" => NOTHING,
            Kind::Color if self.open.iter().any(|&(at, _)| self.tokens[at].kind == Kind::OpenBrace) => NOTHING,
            Kind::Color if self.tokens.iter().all(|token| token.kind != Kind::Dots) => {
                (&[Constant, Colour][..], &[][..])
            }
            _ => (&[Constant][..], &[][..]),
        };
        Context { kinds: kinds.to_vec(), keywords: keywords.to_vec(), statement_start: false, index_of }
    }

    fn index_of(&self) -> Option<(String, usize)> {
        let &(at, commas) = self.open.iter().rfind(|&&(at, _)| self.tokens[at].kind == Kind::OpenBracket)?;
        match self.tokens[at - 1].kind {
            Kind::Word => Some((self.word(at - 1).to_owned(), commas)),
            Kind::Quoted => Some((unquote(self.word(at - 1))?.into_owned(), commas)),
            _ => None,
        }
    }

    fn in_place(&self) -> Fits {
        match (self.part, self.follows_operand()) {
            (_, true) if !self.open.is_empty() => NOTHING,
            ("capacity", true) => (&[], &["strict", "label"]),
            ("strict", _) => (&[], &["label"]),
            ("", false) => NOTHING,
            (_, true) => (&[], &["capacity", "label"]),
            (":", _) => (&[Colour], &[]),
            ("=", _) if self.has_body => (&[ColourValue, Constant], &["all"]),
            _ => (&[Constant], &[]),
        }
    }

    fn in_transition(&self) -> Fits {
        let is_guard = self.condition.is_some() || self.part == "where";
        match (self.part, self.follows_operand()) {
            (_, true) if is_guard => (&[], &["and", "or"]),
            (_, false) if is_guard => CONDITION,
            ("", true) if self.open.is_empty() && self.tokens.len() > 2 => (&[], &["where"]),
            ("", false) if self.last() == Kind::Colon || self.open.len() > 1 => (&[Colour], &[]),
            ("", _) => NOTHING,
            (_, true) if !self.open.is_empty() => (&[], &["if"]),
            ("->", true) => (&[], &["when", "reset", "label"]),
            ("when", true) => (&[], &["and", "reset", "label"]),
            ("reset", true) => (&[], &["when", "label"]),
            (_, true) => NOTHING,
            ("when", _) if !matches!(self.last(), Kind::When | Kind::And | Kind::Comma | Kind::OpenParen) => {
                (&[Constant, Variable], &[])
            }
            ("when" | "reset", _) => (&[Place], &[]),
            _ => (&[Place, Constant], &[]),
        }
    }

    fn in_assertion(&self) -> Fits {
        let callee = self.open.last().map_or("", |&(at, _)| self.word(at - 1));
        let starts_formula = self.tokens.len() == 2
            || matches!(self.last(), Kind::And | Kind::Or | Kind::Not | Kind::Avoiding | Kind::OpenParen);
        match (callee, self.follows_operand()) {
            ("enabled" | "live" | "bounded", true) => NOTHING,
            ("enabled" | "live", _) => (&[Transition], &[]),
            ("bounded", _) => (&[Place], &[]),
            _ if self.word(1) != "when" && !question::FORMULA_WORDS.contains(&self.word(1)) => NOTHING,
            ("", true) if self.word(1) == "reachable" && self.part.is_empty() => (&[], &["and", "or", "avoiding"]),
            (_, true) => (&[], &["and", "or"]),
            _ if starts_formula => (&[Place, Constant], &["not", "enabled", "deadlock"]),
            _ => (&[Place, Constant], &[]),
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;

    fn describe(before: &str) -> String {
        let Context { kinds, keywords, statement_start, index_of } =
            context(&format!("{before}x"), TextSize::of(before));
        let start = if statement_start { " statement" } else { "" };
        let index = index_of.map(|(name, at)| format!(" index {at} of {name}")).unwrap_or_default();
        format!("{before:?}: {kinds:?} {}{start}{index}", keywords[..keywords.len().min(4)].join(" "))
            .trim_end()
            .to_owned()
            + "\n"
    }

    #[test]
    fn what_fits() {
        let cases = [
            "pla",
            "place a # pl",
            "place a\ntrans",
            "place ",
            "place a: (C, ",
            "place a: C = 2*",
            "place a = 1 ",
            "place a capacity ",
            "place a capacity 1 s",
            "color C = {a, ",
            "color C = 0..",
            "transition ",
            "transition t(i: ",
            "transition t(i: C, ",
            "transition t(i: C) ",
            "transition t(i: C) where i != ",
            "transition t: ",
            "transition t: a + b -> st",
            "transition t: a\n  # why\n  -> \"two w",
            "transition t: a -> b\n  w",
            "transition t: a -> b when ",
            "transition t: a -> b when c >= ",
            "transition t: a -> b reset ",
            "transition t: (a if i == 1) + ",
            "transition t: (a if ",
            "transition t: \"a b\"[i, (j + ",
            "assert ",
            "assert live(",
            "assert always ",
            "assert never enabled(t[0], ",
            "assert reachable a >= 1 ",
            "assert safe ",
            "place a\nfinal ",
            "place a\nfinal a + ",
            "place a\nfinal when ",
            "place a label ",
        ];
        expect![[r#"
            "pla": []  statement
            "place a # pl": []
            "place a\ntrans": []  statement
            "place ": []
            "place a: (C, ": [Colour]
            "place a: C = 2*": [ColourValue, Constant] all
            "place a = 1 ": [] capacity label
            "place a capacity ": [Constant]
            "place a capacity 1 s": [] strict label
            "color C = {a, ": []
            "color C = 0..": [Constant]
            "transition ": []
            "transition t(i: ": [Colour]
            "transition t(i: C, ": []
            "transition t(i: C) ": [] where
            "transition t(i: C) where i != ": [Variable, ColourValue, Constant] not
            "transition t: ": [Place, Constant]
            "transition t: a + b -> st": [Place, Constant]
            "transition t: a\n  # why\n  -> \"two w": [Place, Constant]
            "transition t: a -> b\n  w": [] when reset label statement
            "transition t: a -> b when ": [Place]
            "transition t: a -> b when c >= ": [Constant, Variable]
            "transition t: a -> b reset ": [Place]
            "transition t: (a if i == 1) + ": [Place, Constant]
            "transition t: (a if ": [Variable, ColourValue, Constant] not
            "transition t: \"a b\"[i, (j + ": [Variable, ColourValue, Constant] all index 1 of a b
            "assert ": [] always never reachable home
            "assert live(": [Transition]
            "assert always ": [Place, Constant] not enabled deadlock
            "assert never enabled(t[0], ": [Transition]
            "assert reachable a >= 1 ": [] and or avoiding
            "assert safe ": []
            "place a\nfinal ": [Place, Constant] when
            "place a\nfinal a + ": [Place, Constant]
            "place a\nfinal when ": [Place, Constant] not enabled deadlock
            "place a label ": []
        "#]]
        .assert_eq(&cases.map(describe).concat());
    }

    #[test]
    fn the_kind_of_each_name_in_the_examples_is_offered() {
        for text in crate::language::tests::examples() {
            let source = crate::language::tests::read_clean(&text).source;
            for at in source.occurrences.iter().filter(|at| at.role != crate::Role::Declaration) {
                let kinds = context(&text, at.range.end()).kinds;
                assert!(kinds.contains(&source.symbol(at.symbol).kind), "{}", &text[..at.range.end().into()]);
            }
        }
    }
}
