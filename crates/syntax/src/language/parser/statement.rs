//! The grammar of statements and questions.

use petri_net::Question;
use text_size::TextRange;

use super::Parser;
use crate::language::ast::*;
use crate::language::lexer::Kind;
use crate::language::{STATEMENTS, question, shorten};
use crate::spelling::nearest;
use crate::text::{skip, span};

const FORMULA: &str = "a formula such as `p >= 1`";

impl<'a> Parser<'a> {
    pub(super) fn statement(&mut self) -> Statement<'a> {
        let (start, tokens_before) = (self.start(), self.tokens_read);
        self.open_braces = 0;
        let body = self.body().unwrap_or(Body::Missing);
        // A word at the start of a line is more likely a misspelt keyword than the rest of this statement.
        let is_over = self.token.kind.starts_statement()
            || self.token.kind == Kind::Word && self.token.starts_line
            || self.at_end_of_module()
            || self.at_certain_soft_keyword() && self.may_share_a_line();
        // A module ends at its brace, whatever follows.
        let is_module = matches!(body, Body::Module(_));
        if !is_over && !is_module && self.peek() != Kind::End {
            self.expected(continuation(&body));
        }
        let is_broken = std::mem::take(&mut self.is_broken);
        while is_broken && !is_module && !self.at_next_statement() {
            self.bump();
        }
        Statement { range: self.since(start), is_broken, size: self.tokens_read - tokens_before, body }
    }

    /// Outside a module, `final` must start its line.
    fn may_share_a_line(&self) -> bool {
        self.statement_keyword() != Kind::Final || self.open_modules > 0
    }

    fn body(&mut self) -> Option<Body<'a>> {
        let keyword = self.statement_keyword();
        if !keyword.starts_statement() {
            self.unknown_word("a statement such as `place`, `transition` or `assert`", STATEMENTS);
            return None;
        }
        if keyword.is_soft_keyword() {
            self.reclassified.push((self.start(), keyword));
        }
        let range = self.bump();
        if self.open_modules > 0 && matches!(keyword, Kind::Net | Kind::Use) {
            self.fail(range, format!("`{}` cannot stand in a module: move it out", &self.text[range]));
            return None;
        }
        Some(match keyword {
            Kind::Net => Body::Net(self.name("a name for the net")?),
            Kind::Const => {
                let name = self.name("a name for the constant")?;
                self.expect(Kind::Assign, "`=`");
                Body::Constant(name, Box::new(self.sum("a number")))
            }
            Kind::Color => {
                let name = self.name("a name for the colour")?;
                self.expect(Kind::Assign, "`=`");
                Body::Colour(name, Box::new(self.colour_body()))
            }
            Kind::Place => Body::Places(self.separated(Self::place_group)),
            Kind::Transition => self.transition()?,
            Kind::Module => Body::Module(Box::new(self.module()?)),
            Kind::Instance => Body::Instance(Box::new(self.instance()?)),
            Kind::Use => Body::Use(self.quoted("a path in double quotes")?),
            Kind::Final if self.eat(Kind::When) => Body::Final(Box::new(Final::When(self.formula(FORMULA)))),
            Kind::Final => Body::Final(Box::new(Final::Marking(self.sum("a place, `()` or `when`")))),
            _ => Body::Assert(Box::new(self.ask())),
        })
    }

    fn unknown_word<'w>(&mut self, what: &str, known: impl IntoIterator<Item = &'w str>) {
        if self.token.kind != Kind::Word {
            return self.expected(what);
        }
        let range = self.hyphenated_word();
        let found = &self.text[range];
        match nearest(&found.replace('-', "_"), known) {
            Some(word) => self.fail(range, format!("expected `{word}`, found `{}`", shorten(found))),
            None => self.expected(what),
        }
    }

    /// The next word with its hyphens, as a report writes `deadlock-free` for `deadlock_free`.
    fn hyphenated_word(&self) -> TextRange {
        let start = self.start().into();
        span(start, skip(self.text, start, |c| c.is_alphanumeric() || c == '_' || c == '-'))
    }

    /// A question of one word, as a report spells it.
    pub(super) fn hyphenated_property(&mut self) -> Option<Ask<'a>> {
        let range = self.hyphenated_word();
        if !self.text[range].contains('-') {
            return None;
        }
        let word = self.text[range].replace('-', "_");
        let (_, property) = question::PROPERTIES.iter().find(|(known, _)| *known == word)?;
        while self.start() < range.end() {
            self.bump();
        }
        Some(Ask::Property(property.clone()))
    }

    fn colour_body(&mut self) -> ColourBody<'a> {
        if self.eat(Kind::OpenBrace) {
            let values = self.separated(Self::colour_value);
            self.expect(Kind::CloseBrace, "`,` or `}`");
            return ColourBody::Values(values);
        }
        let first = self.sum("a range such as `0..4`, or values such as `{red, green}`");
        let mut colours = Vec::new();
        if self.peek() != Kind::Dots && first.as_product(&mut colours) {
            return ColourBody::Product(Domain { range: first.range, colours });
        }
        self.expect(Kind::Dots, "`..`");
        ColourBody::Range(first, self.sum("the last number of the range"))
    }

    fn colour_value(&mut self) -> Option<Name<'a>> {
        let (start, sign) = (self.start(), if self.eat(Kind::Minus) { -1 } else { 1 });
        match self.peek() {
            Kind::Number => Some(Name { text: (sign * self.number()).to_string().into(), range: self.since(start) }),
            _ if sign < 0 => {
                self.expected("a number");
                None
            }
            _ => self.name("a name for the value"),
        }
    }

    pub(super) fn domain(&mut self) -> Domain<'a> {
        let start = self.start();
        let colours = if self.eat(Kind::OpenParen) {
            let colours = self.separated(|parser| parser.name("a colour"));
            self.expect(Kind::CloseParen, "`,` or `)`");
            colours
        } else {
            self.name("a colour").map_or_else(Vec::new, |colour| vec![colour])
        };
        Domain { range: self.since(start), colours }
    }

    fn place_group(&mut self) -> Option<PlaceGroup<'a>> {
        let names = self.separated(|parser| parser.name("a name for the place"));
        let domain = if self.eat(Kind::Colon) { Some(self.domain()) } else { None };
        let tokens = if self.eat(Kind::Assign) { Some(self.sum("the initial tokens")) } else { None };
        let capacity = if self.eat_word("capacity") { Some(Box::new(self.capacity())) } else { None };
        let label = self.label();
        if names.is_empty() {
            return None;
        }
        Some(PlaceGroup { names, domain, tokens, capacity, label })
    }

    fn label(&mut self) -> Option<Name<'a>> {
        if self.eat_word("label") { self.quoted("a text in double quotes") } else { None }
    }

    fn quoted(&mut self, what: &str) -> Option<Name<'a>> {
        if self.peek() != Kind::Quoted {
            self.expected(what);
            return None;
        }
        self.name(what)
    }

    /// What follows the word `capacity`.
    fn capacity(&mut self) -> Limit<'a> {
        let start = self.previous.start();
        let tokens = self.sum("a number");
        let is_strict = self.eat_word("strict");
        Limit { range: self.since(start), tokens, is_strict }
    }

    fn transition(&mut self) -> Option<Body<'a>> {
        const SIDE: &str = "a place or `()`";
        let name = self.name("a name for the transition")?;
        let binder = self.binder();
        if self.eat(Kind::Assign) {
            return Some(Body::Joint(Box::new(self.joint(name, binder))));
        }
        self.expect(Kind::Colon, "`:`");
        let inputs = self.sum(SIDE);
        self.expect(Kind::Arrow, "`+` or `->`");
        let outputs = self.sum(SIDE);
        let (mut tests, mut resets) = (None, None);
        loop {
            if tests.is_none() && self.eat(Kind::When) {
                tests = Some(self.clause(|parser| parser.comparison("a test such as `p >= 1`")));
            } else if resets.is_none() && self.eat_word("reset") {
                resets = Some(self.clause(|parser| parser.atom("a place")));
            } else {
                let label = self.label();
                let transition = Transition { name, binder, inputs, outputs, tests, resets, label };
                return Some(Body::Transition(Box::new(transition)));
            }
        }
    }

    /// What follows the `=` of a joint step.
    fn joint(&mut self, name: Name<'a>, binder: Binder<'a>) -> Joint<'a> {
        let mut parts = vec![self.node_name("a transition")];
        while self.eat(Kind::Plus) {
            parts.push(self.node_name("a transition"));
        }
        if self.peek() == Kind::Arrow {
            self.fail(self.token.range, "`=` joins transitions; a transition with arcs of its own has `:`".into());
        }
        Joint { name, binder, parts, label: self.label() }
    }

    pub(super) fn binder(&mut self) -> Binder<'a> {
        let parameters = if self.eat(Kind::OpenParen) { self.parameters() } else { Vec::new() };
        let outer = std::mem::replace(&mut self.may_precede_assign, true);
        let guard =
            if self.eat(Kind::Where) { Some(self.nested(|parser| parser.formula("a comparison"))) } else { None };
        self.may_precede_assign = outer;
        Binder { parameters, guard }
    }

    fn parameters(&mut self) -> Vec<Parameters<'a>> {
        let groups = self.separated(|parser| {
            let names = parser.separated(|parser| parser.name("a name for the variable"));
            parser.expect(Kind::Colon, "`:` and a colour");
            Some(Parameters { names, domain: parser.domain() })
        });
        self.expect(Kind::CloseParen, "`,` or `)`");
        groups
    }

    fn clause(&mut self, item: impl Fn(&mut Self) -> Expr<'a>) -> Clause<'a> {
        let start = self.previous.start();
        let mut items = vec![item(self)];
        while self.eat(Kind::And) || self.eat(Kind::Comma) || self.eat(Kind::Plus) {
            items.push(item(self));
        }
        Clause { range: self.since(start), items }
    }

    pub(super) fn ask(&mut self) -> Ask<'a> {
        if let Some((quantifier, inner)) = self.quantified(Self::ask) {
            return Ask::Quantified(quantifier, Box::new(inner));
        } else if self.eat_word("always") {
            return Ask::Always(self.formula(FORMULA));
        } else if self.eat_word("never") {
            return Ask::Never(self.formula(FORMULA));
        } else if self.eat_word("home") {
            return Ask::Home(self.formula(FORMULA));
        } else if self.eat_word("reachable") {
            let goal = self.formula(FORMULA);
            let avoiding = if self.eat(Kind::Avoiding) { Some(self.formula(FORMULA)) } else { None };
            return Ask::Reachable(goal, avoiding);
        }
        let Some(property) = self.property() else {
            let what = "a question such as `bounded`, `live`, `deadlock_free`, `always …` or `reachable …`";
            self.unknown_word(what, question::words());
            return Ask::Property(Question::Bounded);
        };
        match property {
            Question::Bounded if self.peek() == Kind::OpenParen => Ask::Bounded(self.arguments("a place")),
            Question::Live if self.peek() == Kind::OpenParen => Ask::Live(self.arguments("a transition")),
            _ => Ask::Property(property.clone()),
        }
    }

    /// A question that is one word.
    fn property(&mut self) -> Option<&'static Question> {
        for (word, property) in question::PROPERTIES.iter() {
            if self.eat_word(word) {
                return Some(property);
            }
        }
        None
    }
}

/// What could have followed a statement that is complete.
fn continuation(body: &Body) -> &'static str {
    match body {
        Body::Places(groups) => match groups.last() {
            Some(PlaceGroup { label: Some(_), .. }) => "`,` or the next statement",
            Some(PlaceGroup { capacity: Some(_), .. }) => "`strict`, `label` or the next statement",
            Some(PlaceGroup { tokens: Some(_), .. }) => "`capacity`, `label` or the next statement",
            Some(PlaceGroup { domain: Some(_), .. }) => "`=`, `capacity`, `label` or the next statement",
            _ => "`,`, `:`, `=`, `capacity`, `label` or the next statement",
        },
        Body::Transition(transition) if transition.label.is_some() => "the next statement, as the label comes last",
        Body::Joint(joint) if joint.label.is_none() => "`+`, `label` or the next statement",
        Body::Final(end) if matches!(**end, Final::When(_)) => "`and`, `or` or the next statement",
        Body::Final(_) => "`+` or the next statement",
        Body::Transition(transition) if transition.tests.is_some() => "`and`, `reset`, `label` or the next statement",
        Body::Transition(transition) if transition.resets.is_some() => "`,`, `when`, `label` or the next statement",
        Body::Transition(_) => "`+`, `when`, `reset`, `label` or the next statement",
        Body::Assert(ask) if matches!(**ask, Ask::Always(_) | Ask::Never(_) | Ask::Home(_)) => {
            "`and`, `or` or the next statement"
        }
        Body::Assert(ask) if matches!(**ask, Ask::Reachable(..)) => "`and`, `or`, `avoiding` or the next statement",
        _ => "the next statement",
    }
}
