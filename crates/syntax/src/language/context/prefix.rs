//! Tells from the beginning of a statement what can come next in it.

use super::Context;
use crate::SymbolKind::{self, Colour, ColourValue, Constant, Place, Transition, Variable};
use crate::language::lexer::{Kind, Token, unquote};
use crate::language::question;

/// The kinds of name and the keywords that may come next.
type Fits = (&'static [SymbolKind], &'static [&'static str]);

const QUANTIFIERS: [&str; 2] = ["forall", "exists"];
const FORMULA_STARTS: &[&str] = &["not", "enabled", "deadlock", "forall", "exists"];

const NOTHING: Fits = (&[], &[]);
const CONDITION: Fits = (&[Variable, ColourValue, Constant], &["not"]);

/// The tokens of a statement, from its keyword to the cursor.
pub(super) struct StatementPrefix<'a> {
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
    pub(super) fn new(text: &'a str, tokens: &'a [Token]) -> Self {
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

    pub(super) fn last(&self) -> Kind {
        self.tokens[self.tokens.len() - 1].kind
    }

    fn follows_operand(&self) -> bool {
        let last = self.word(self.tokens.len() - 1);
        self.last().ends_operand() && !self.awaits_formula() && (last != self.part || last == "strict")
    }

    /// Whether the statement could end here.
    pub(super) fn is_complete(&self) -> bool {
        self.follows_operand() && self.open.is_empty()
    }

    pub(super) fn context(&self) -> Context {
        let index_of = self.index_of();
        let (kinds, keywords) = match self.tokens[0].kind {
            _ if index_of.is_some() && self.follows_operand() => NOTHING,
            _ if index_of.is_some() => (&[Variable, ColourValue, Constant][..], &["all"][..]),
            _ if self.is_in_quantifier() && self.last() == Kind::Colon => (&[Colour][..], &[][..]),
            _ if self.is_in_quantifier() => NOTHING,
            Kind::Assert if self.tokens.len() == self.question_start() => {
                return Context { keywords: question::words().chain(QUANTIFIERS).collect(), ..Context::default() };
            }
            _ if self.part == "label" => NOTHING,
            Kind::Assert => self.in_assertion(),
            Kind::Final if self.tokens.len() == 1 => (&[Place, Constant][..], &["when"][..]),
            Kind::Final if self.part == "when" => self.in_assertion(),
            Kind::Final if self.follows_operand() => NOTHING,
            Kind::Final => (&[Place, Constant][..], &[][..]),
            Kind::Place => self.in_place(),
            Kind::Transition if self.part == "=" && self.follows_operand() => (&[][..], &["label"][..]),
            Kind::Transition if self.part == "=" => (&[Transition][..], &[][..]),
            Kind::Instance if self.part == "=" && (self.open.is_empty() || self.follows_operand()) => NOTHING,
            Kind::Instance if self.part == "=" => (&[Place, Constant, Colour, Variable][..], &[][..]),
            Kind::Transition | Kind::Instance => self.in_transition(),
            Kind::Module if self.last() == Kind::Colon => (&[][..], &["place", "const", "color"][..]),
            Kind::Module if self.open.len() > 1 || self.word(self.tokens.len() - 1) == "place" => {
                (&[Colour][..], &[][..])
            }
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
        Some((self.name(at - 1)?, commas))
    }

    fn name(&self, at: usize) -> Option<String> {
        match self.tokens[at].kind {
            Kind::Word => Some(self.word(at).to_owned()),
            Kind::Quoted => Some(unquote(self.word(at))?.into_owned()),
            _ => None,
        }
    }

    pub(super) fn argument_of(&self) -> Option<(String, usize)> {
        let &(at, commas) = self.open.first()?;
        let is_call =
            self.tokens[0].kind == Kind::Instance && self.part == "=" && self.tokens[at].kind == Kind::OpenParen;
        if is_call { Some((self.name(at - 1)?, commas)) } else { None }
    }

    /// The instances before the dot that the tokens end with.
    pub(super) fn path(&self) -> Vec<String> {
        let (mut names, mut end) = (Vec::new(), self.tokens.len() - 1);
        while self.tokens[end].kind == Kind::Dot {
            if self.tokens[end - 1].kind == Kind::CloseBracket {
                end = self.tokens[..end].iter().rposition(|token| token.kind == Kind::OpenBracket).unwrap_or(end);
            }
            let Some(name) = self.name(end - 1) else { break };
            names.insert(0, name);
            end -= 2;
        }
        names
    }

    /// Whether a module has begun or ended after this statement's keyword.
    pub(super) fn is_past_a_module_brace(&self) -> bool {
        let count = |kind| self.tokens.iter().filter(|token| token.kind == kind).count();
        count(Kind::BeginModule) + count(Kind::EndModule) > 0 || count(Kind::CloseBrace) > count(Kind::OpenBrace)
    }

    /// Whether the cursor is among the variables of `forall` or `exists`.
    fn is_in_quantifier(&self) -> bool {
        self.open
            .iter()
            .any(|&(at, _)| self.tokens[at].kind == Kind::OpenParen && QUANTIFIERS.contains(&self.word(at - 1)))
            && matches!(self.tokens[0].kind, Kind::Assert | Kind::Final)
    }

    /// The index of the token after the quantifier that starts at `at`, if one does.
    fn after_quantifier(&self, at: usize) -> Option<usize> {
        if !QUANTIFIERS.contains(&self.word(at)) || self.word(at + 1) != "(" {
            return None;
        }
        let mut depth = 0;
        for (token, next) in self.tokens[at + 1..].iter().zip(at + 2..) {
            depth += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
            if depth == 0 {
                return Some(next);
            }
        }
        None
    }

    /// The index of the first word of an assertion's question, after its quantifiers.
    fn question_start(&self) -> usize {
        std::iter::successors(Some(1), |&at| self.after_quantifier(at)).last().unwrap_or(1)
    }

    /// Whether the last token is a word or a quantifier that a formula must follow.
    fn awaits_formula(&self) -> bool {
        let (count, last) = (self.tokens.len(), self.word(self.tokens.len() - 1));
        let is_question = matches!(self.tokens[0].kind, Kind::Assert | Kind::Final);
        is_question && count == self.question_start() + 1 && question::FORMULA_WORDS.contains(&last)
            || is_question && (1..count).any(|at| self.after_quantifier(at) == Some(count))
            || last == "implies" && count > 2 && self.tokens[count - 2].kind.ends_operand()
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
        let question = self.word(self.question_start());
        let starts_formula = self.tokens.len() == 2
            || self.awaits_formula()
            || matches!(self.last(), Kind::And | Kind::Or | Kind::Not | Kind::Avoiding | Kind::OpenParen);
        let is_quantified = (1..self.tokens.len()).any(|at| self.after_quantifier(at).is_some());
        match (callee, self.follows_operand()) {
            ("enabled" | "live" | "bounded", true) => NOTHING,
            ("enabled" | "live", _) => (&[Transition], &[]),
            ("bounded", _) => (&[Place], &[]),
            _ if question != "when" && !question::FORMULA_WORDS.contains(&question) => NOTHING,
            ("", true) if question == "reachable" && self.part.is_empty() => {
                (&[], &["and", "or", "implies", "avoiding"])
            }
            (_, true) => (&[], &["and", "or", "implies"]),
            _ if starts_formula && is_quantified => (&[Place, Constant, Variable, ColourValue], FORMULA_STARTS),
            _ if starts_formula => (&[Place, Constant], FORMULA_STARTS),
            _ if is_quantified => (&[Place, Constant, Variable, ColourValue], &[]),
            _ => (&[Place, Constant], &[]),
        }
    }
}
