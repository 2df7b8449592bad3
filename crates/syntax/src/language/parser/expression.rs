//! The grammar of expressions, from the weakest operator to the strongest. `what` names what an operand should be.

use super::Parser;
use crate::language::MAX_DEPTH;
use crate::language::ast::{Expr, Quantifier, Shape, Step};
use crate::language::lexer::Kind;
use crate::text::fraction;
use petri_colour::Arithmetic;

impl<'a> Parser<'a> {
    /// Runs `rule` one level deeper.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        if self.is_too_deep() {
            self.fail(self.token.range, format!("this is nested more than {MAX_DEPTH} deep, which is the limit"));
        }
        let result = rule(self);
        self.depth -= 1;
        result
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.depth > MAX_DEPTH
    }

    /// Runs `rule` one level deeper, and gives its result the range of what it has read.
    fn node(&mut self, rule: impl FnOnce(&mut Self) -> Shape<'a>) -> Expr<'a> {
        let start = self.start();
        let shape = self.nested(rule);
        Expr { range: self.since(start), shape }
    }

    fn conditional(&mut self, what: &str) -> Expr<'a> {
        let value = self.formula(what);
        if !self.eat(Kind::If) {
            return value;
        }
        let condition = self.formula("a comparison");
        Expr { range: self.since(value.range.start()), shape: Shape::If(Box::new(value), Box::new(condition)) }
    }

    pub(super) fn formula(&mut self, what: &str) -> Expr<'a> {
        let first = self.disjunction(what);
        if !self.at_word("implies") {
            return first;
        }
        let mut parts = vec![first];
        while self.eat_word("implies") {
            parts.push(self.disjunction(what));
        }
        Expr { range: self.since(parts[0].range.start()), shape: Shape::Implies(parts) }
    }

    fn disjunction(&mut self, what: &str) -> Expr<'a> {
        self.junction(Kind::Or, Shape::Or, |parser| parser.junction(Kind::And, Shape::And, |p| p.negation(what)))
    }

    /// No name is followed by a parenthesis, so `forall` and `exists` are keywords there.
    pub(super) fn quantified<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> Option<(Quantifier<'a>, T)> {
        let (start, is_universal) = (self.start(), self.at_word("forall"));
        if !is_universal && !self.at_word("exists") || self.lexer.clone().token().kind != Kind::OpenParen {
            return None;
        }
        self.bump();
        let binder = self.binder();
        let (range, inner) = (self.since(start), self.nested(rule));
        Some((Quantifier { is_universal, binder, range, scope: self.since(range.end()) }, inner))
    }

    fn junction(
        &mut self,
        operator: Kind,
        shape: fn(Vec<Expr<'a>>) -> Shape<'a>,
        operand: impl Fn(&mut Self) -> Expr<'a>,
    ) -> Expr<'a> {
        let first = operand(self);
        if self.peek() != operator {
            return first;
        }
        let mut parts = vec![first];
        while self.eat(operator) {
            parts.push(operand(self));
        }
        Expr { range: self.since(parts[0].range.start()), shape: shape(parts) }
    }

    fn negation(&mut self, what: &str) -> Expr<'a> {
        if let Some((quantifier, inner)) = self.quantified(|parser| parser.formula(what)) {
            let range = self.since(quantifier.range.start());
            return Expr { range, shape: Shape::Quantified(Box::new(quantifier), Box::new(inner)) };
        }
        if self.peek() != Kind::Not {
            return self.comparison(what);
        }
        self.node(|parser| {
            parser.eat(Kind::Not);
            Shape::Not(Box::new(parser.negation(what)))
        })
    }

    pub(super) fn comparison(&mut self, what: &str) -> Expr<'a> {
        let left = self.sum(what);
        let is_whole_guard = self.may_precede_assign && matches!(left.shape, Shape::Tuple(_));
        if self.peek() == Kind::Assign && !is_whole_guard {
            self.expected("`==`");
        }
        let Kind::Relation(relation) = self.peek() else { return left };
        self.bump();
        let right = self.sum("a number or a name");
        Expr { range: self.since(left.range.start()), shape: Shape::Compare(Box::new(left), relation, Box::new(right)) }
    }

    pub(super) fn sum(&mut self, what: &str) -> Expr<'a> {
        let first = self.product(what);
        if !matches!(self.peek(), Kind::Plus | Kind::Minus) {
            return first;
        }
        let mut terms = vec![(Arithmetic::Add, first)];
        while let Some(operator) = self.operator(&[(Kind::Plus, Arithmetic::Add), (Kind::Minus, Arithmetic::Subtract)])
        {
            terms.push((operator, self.product(operand_of(what))));
        }
        Expr { range: self.since(terms[0].1.range.start()), shape: Shape::Sum(terms) }
    }

    fn product(&mut self, what: &str) -> Expr<'a> {
        use Arithmetic::{Divide, Multiply, Remainder};
        let first = self.atom(what);
        if !matches!(self.peek(), Kind::Star | Kind::Slash | Kind::Percent) {
            return first;
        }
        let mut factors = vec![(Multiply, first)];
        while let Some(op) = self.operator(&[(Kind::Star, Multiply), (Kind::Slash, Divide), (Kind::Percent, Remainder)])
        {
            factors.push((op, self.atom(operand_of(what))));
        }
        Expr { range: self.since(factors[0].1.range.start()), shape: Shape::Product(factors) }
    }

    fn operator(&mut self, operators: &[(Kind, Arithmetic)]) -> Option<Arithmetic> {
        for &(kind, operator) in operators {
            if self.eat(kind) {
                return Some(operator);
            }
        }
        None
    }

    pub(super) fn atom(&mut self, what: &str) -> Expr<'a> {
        self.node(|parser| parser.atom_shape(what))
    }

    fn atom_shape(&mut self, what: &str) -> Shape<'a> {
        match self.peek() {
            Kind::Number => Shape::Number(self.number()),
            Kind::All => {
                self.bump();
                Shape::All
            }
            Kind::Minus => {
                self.bump();
                Shape::Negative(Box::new(self.atom(operand_of(what))))
            }
            Kind::OpenParen => {
                self.bump();
                let is_empty = self.peek() == Kind::CloseParen;
                let items = if is_empty { Vec::new() } else { self.separated(|parser| Some(parser.conditional(what))) };
                self.expect(Kind::CloseParen, "`)`");
                Shape::Tuple(items)
            }
            _ => self.named(what).unwrap_or(Shape::Missing),
        }
    }

    fn named(&mut self, what: &str) -> Option<Shape<'a>> {
        let mut name = self.name(what)?;
        if self.peek() == Kind::OpenParen && &self.text[name.range] == "enabled" {
            return Some(Shape::Enabled(self.arguments("a transition")));
        }
        let (mut steps, mut indices) = (Vec::new(), self.indices());
        while self.eat(Kind::Dot) {
            steps.push(Step { name, indices });
            name = self.name("a node of the instance")?;
            indices = self.indices();
        }
        let range = self.since(name.range.start());
        let shape = match indices {
            Some(indices) => Shape::Indexed(name, indices),
            None => Shape::Name(name),
        };
        Some(if steps.is_empty() { shape } else { Shape::Member(steps, Box::new(Expr { range, shape })) })
    }

    fn indices(&mut self) -> Option<Vec<Expr<'a>>> {
        if !self.eat(Kind::OpenBracket) {
            return None;
        }
        let indices = self.separated(|parser| Some(parser.sum("a colour value, a variable or `all`")));
        self.expect(Kind::CloseBracket, "`,` or `]`");
        Some(indices)
    }

    pub(super) fn node_name(&mut self, what: &str) -> Expr<'a> {
        self.node(|parser| parser.named(what).unwrap_or(Shape::Missing))
    }

    /// Nodes in parentheses.
    pub(super) fn arguments(&mut self, what: &str) -> Vec<Expr<'a>> {
        self.bump();
        let nodes = self.separated(|parser| Some(parser.node_name(what)));
        self.expect(Kind::CloseParen, "`)`");
        nodes
    }

    pub(super) fn number(&mut self) -> i64 {
        let range = self.bump();
        if let Some(error) = fraction(self.text, range) {
            self.fail(error.range, error.message);
        }
        let Ok(number) = self.text[range].parse() else {
            self.fail(range, format!("this number is too large: the limit is {}", i64::MAX));
            return 0;
        };
        number
    }
}

fn operand_of(what: &str) -> &'static str {
    if what.starts_with("a place") { "a place" } else { "a number or a name" }
}
