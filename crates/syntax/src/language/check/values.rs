//! Numbers, colour values, tuples of them, and conditions.

use petri_net::Relation;
use text_size::TextRange;

use super::Checker;
use crate::colour::{self, Arithmetic, Component, Meaning, SortId};
use crate::language::ast::{Chain, Expr, Name, Shape, range_of};
use crate::{Role, SymbolKind};

enum Value {
    Number(colour::Expr),
    /// A position in this colour.
    Of(SortId, colour::Expr),
}

/// One component of a tuple.
#[derive(Clone, Copy)]
pub(super) enum Part<'e, 'a> {
    Written(&'e Expr<'a>),
    /// Some terms of a sum.
    Sum(&'e Chain<'a>),
    /// Of a variable that has a product colour.
    Slot(TextRange, SortId, usize),
}

impl Part<'_, '_> {
    fn range(self) -> TextRange {
        match self {
            Part::Written(expr) => expr.range,
            Part::Sum(terms) => range_of(terms),
            Part::Slot(range, ..) => range,
        }
    }

    fn is_all(self) -> bool {
        matches!(self, Part::Written(Expr { shape: Shape::All, .. }))
    }
}

impl Checker<'_> {
    pub(in crate::language) fn constant(&mut self, expr: &Expr) -> Option<i64> {
        let number = self.number(expr)?;
        number.constant().or_else(|| self.expected("a constant", expr.range))
    }

    pub(in crate::language) fn count(&mut self, expr: &Expr) -> Option<u64> {
        let count = self.constant(expr)?;
        u64::try_from(count)
            .ok()
            .or_else(|| self.fail(expr.range, format!("a count cannot be negative: this is {count}")))
    }

    /// Plain arithmetic, in which a value of a range counts as its number and nothing wraps around.
    pub(super) fn number(&mut self, expr: &Expr) -> Option<colour::Expr> {
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::Number(number) => Some(colour::Expr::Const(*number)),
            Shape::Negative(inner) => {
                let inner = self.number(inner)?;
                self.calculate(colour::Expr::Const(0), Arithmetic::Subtract, inner, expr.range)
            }
            Shape::Sum(chain) | Shape::Product(chain) => self.arithmetic(chain),
            Shape::Name(name) => {
                let value = self.named(name, None, SymbolKind::Constant)?;
                self.as_number(value, name.range)
            }
            _ => self.expected("a number", expr.range),
        }
    }

    pub(super) fn arithmetic(&mut self, chain: &Chain) -> Option<colour::Expr> {
        let mut operands =
            self.each(chain, |this, (operator, item)| Some((*operator, this.number(item)?)))?.into_iter();
        let (_, first) = operands.next()?;
        operands.try_fold(first, |left, (operator, right)| self.calculate(left, operator, right, range_of(chain)))
    }

    fn calculate(
        &mut self,
        left: colour::Expr,
        operator: Arithmetic,
        right: colour::Expr,
        range: TextRange,
    ) -> Option<colour::Expr> {
        match (left.constant(), operator, right.constant()) {
            (_, Arithmetic::Divide | Arithmetic::Remainder, Some(0)) => self.fail(range, "this divides by zero".into()),
            (Some(a), _, Some(b)) if operator.apply(a, b).is_none() => self.too_large(range),
            _ => Some(left.then(operator, right)),
        }
    }

    pub(in crate::language) fn too_large<T>(&mut self, range: TextRange) -> Option<T> {
        self.fail(range, format!("this is too large: the limit is {}", i64::MAX))
    }

    fn as_number(&mut self, value: Value, range: TextRange) -> Option<colour::Expr> {
        match value {
            Value::Number(number) => Some(number),
            Value::Of(sort, position) => match self.colours.sorts[sort].first() {
                Some(first) => Some(position.then(Arithmetic::Add, colour::Expr::Const(first))),
                None => {
                    let found = self.describe(range, Some(sort));
                    self.fail(range, format!("expected a number, but {found}"))
                }
            },
        }
    }

    fn describe(&self, range: TextRange, sort: Option<SortId>) -> String {
        match sort {
            Some(sort) => format!("`{}` is of colour `{}`", self.excerpt(range), self.colours.sorts[sort].name),
            None => format!("`{}` is a number", self.excerpt(range)),
        }
    }

    fn mismatch<T>(&mut self, expected: SortId, range: TextRange, found: Option<SortId>) -> Option<T> {
        let (expected, found) = (&self.colours.sorts[expected].name, self.describe(range, found));
        self.fail(range, format!("expected a value of colour `{expected}`, but {found}"))
    }

    /// `hint` chooses among the enumerations that share a value's name.
    fn named(&mut self, name: &Name, hint: Option<SortId>, expected: SymbolKind) -> Option<Value> {
        if let Some(variable) = self.variable(&name.text) {
            let (symbol, slot, domain) = (variable.symbol, variable.slot, variable.domain.clone());
            self.mention(name, symbol, Role::Reference);
            return match domain?[..] {
                [sort] => Some(Value::Of(sort, colour::Expr::Variable(slot))),
                _ => self.expected("one value, and not a tuple", name.range),
            };
        }
        let fits =
            |symbol: &_| matches!(self.colours.meanings.get(symbol), Some(Meaning::Value(s, _)) if Some(*s) == hint);
        let values = self.values.get(&name.text[..]).map_or(&[][..], Vec::as_slice);
        let candidates = [values.iter().copied().find(fits), self.find(SymbolKind::Constant, &name.text)];
        let Some(symbol) = candidates.into_iter().flatten().chain(values.first().copied()).next() else {
            return self.unknown(expected, name);
        };
        self.mention(name, symbol, Role::Reference);
        match *self.colours.meanings.get(&symbol)? {
            Meaning::Number(number) => Some(Value::Number(colour::Expr::Const(number))),
            Meaning::Value(sort, position) => Some(Value::Of(sort, colour::Expr::Const(position.into()))),
            _ => None,
        }
    }

    fn value(&mut self, part: Part, hint: Option<SortId>) -> Option<Value> {
        let expr = match part {
            Part::Written(expr) => expr.bare(),
            Part::Sum(terms) => return self.sum(terms, hint),
            Part::Slot(_, sort, slot) => return Some(Value::Of(sort, colour::Expr::Variable(slot))),
        };
        match &expr.shape {
            Shape::Name(name) => {
                let expected = match hint {
                    Some(sort) if self.colours.sorts[sort].first().is_none() => SymbolKind::ColourValue,
                    _ if self.variables.is_empty() => SymbolKind::Constant,
                    _ => SymbolKind::Variable,
                };
                self.named(name, hint, expected)
            }
            Shape::Sum(terms) => self.sum(terms, hint),
            Shape::Missing | Shape::Number(_) | Shape::Negative(_) | Shape::Product(_) => {
                self.number(expr).map(Value::Number)
            }
            _ => self.expected("a colour value or a number", expr.range),
        }
    }

    /// A sum that holds a colour value is of that colour, and wraps around.
    fn sum(&mut self, terms: &Chain, hint: Option<SortId>) -> Option<Value> {
        let values = self.each(terms, |this, (_, term)| this.value(Part::Written(term), hint))?;
        let mut values = terms.iter().zip(values);
        let (_, first) = values.next()?;
        values.try_fold(first, |left, ((operator, term), right)| match (left, right) {
            (Value::Number(a), Value::Number(b)) => self.calculate(a, *operator, b, range_of(terms)).map(Value::Number),
            (Value::Of(sort, _), Value::Of(other, _)) if sort != other => self.mismatch(sort, term.range, Some(other)),
            (Value::Number(by), Value::Of(sort, position)) if *operator == Arithmetic::Add => {
                Some(Value::Of(sort, position.shifted(by, self.colours.sorts[sort].size())))
            }
            (Value::Number(number), right @ Value::Of(sort, _)) => {
                let difference = number.then(*operator, self.as_number(right, term.range)?);
                Some(Value::Of(sort, self.wrapped(difference, sort)?))
            }
            (Value::Of(sort, position), right) => {
                let by = self.as_number(right, term.range)?;
                let by = if *operator == Arithmetic::Add { by } else { by.negative() };
                Some(Value::Of(sort, position.shifted(by, self.colours.sorts[sort].size())))
            }
        })
    }

    /// `None` for an enumeration.
    fn wrapped(&self, number: colour::Expr, sort: SortId) -> Option<colour::Expr> {
        let (first, size) = (self.colours.sorts[sort].first()?, self.colours.sorts[sort].size());
        Some(number.shifted(colour::Expr::Const(-first.rem_euclid(size.into())), size))
    }

    fn position(&mut self, value: Value, sort: SortId, range: TextRange) -> Option<colour::Expr> {
        match value {
            Value::Of(found, position) if found == sort => Some(position),
            Value::Of(found, _) => self.mismatch(sort, range, Some(found)),
            Value::Number(colour::Expr::Const(number)) => match self.colours.sorts[sort].position_of(number) {
                Some(position) => Some(colour::Expr::Const(position.into())),
                None => {
                    let sort = &self.colours.sorts[sort];
                    let (name, first, last) = (&sort.name, sort.value(0), sort.value(sort.size() - 1));
                    self.fail(range, format!("{number} is no value of `{name}`, which runs from `{first}` to `{last}`"))
                }
            },
            Value::Number(number) => self.wrapped(number, sort).or_else(|| self.mismatch(sort, range, None)),
        }
    }

    /// Flattens nested tuples, and variables of a product colour.
    pub(super) fn parts<'e, 'a>(&mut self, items: &'e [Expr<'a>]) -> Vec<Part<'e, 'a>> {
        let mut parts = Vec::new();
        for item in items.iter().map(Expr::bare) {
            match &item.shape {
                Shape::Tuple(inner) if !inner.is_empty() => parts.extend(self.parts(inner)),
                Shape::Name(name)
                    if let Some(variable) = self.variable(&name.text)
                        && let Some(domain @ [_, _, ..]) = variable.domain.as_deref() =>
                {
                    parts.extend(domain.iter().zip(variable.slot..).map(|(&s, at)| Part::Slot(name.range, s, at)));
                    self.mention(name, variable.symbol, Role::Reference);
                }
                _ => parts.push(Part::Written(item)),
            }
        }
        parts
    }

    /// The indices of the node `name`.
    pub(in crate::language) fn indices(
        &mut self,
        name: &Name,
        items: &[Expr],
        domain: Option<&[SortId]>,
    ) -> Option<Vec<Component>> {
        let parts = self.parts(items);
        self.colour(name, &parts, domain, name.range)
    }

    pub(super) fn colour(
        &mut self,
        node: &Name,
        parts: &[Part],
        domain: Option<&[SortId]>,
        range: TextRange,
    ) -> Option<Vec<Component>> {
        match domain {
            Some(domain @ [_, ..]) if matches!(parts, [only] if only.is_all()) => Some(self.every_colour(domain)),
            Some(domain) if domain.len() == parts.len() => {
                self.each(parts.iter().zip(domain), |this, (&part, &sort)| {
                    let size = this.colours.sorts[sort].size();
                    if part.is_all() {
                        return Some(Component { size, position: None });
                    }
                    let value = this.value(part, Some(sort))?;
                    Some(Component { size, position: Some(this.position(value, sort, part.range())?) })
                })
            }
            _ => {
                self.each(parts.iter().filter(|part| !part.is_all()), |this, &part| this.value(part, None))?;
                let (node, colour) = (self.excerpt(node.range), self.colours.sorts.describe(domain?));
                let message = match domain?.len() {
                    0 => format!("`{node}` has no colour, so it takes no index"),
                    1 => format!("`{node}` is of colour `{colour}`: expected one value, found {}", parts.len()),
                    n => format!("`{node}` is of colour `{colour}`: expected {n} values, found {}", parts.len()),
                };
                self.fail(range, message)
            }
        }
    }

    pub(super) fn every_colour(&self, domain: &[SortId]) -> Vec<Component> {
        domain.iter().map(|&sort| Component { size: self.colours.sorts[sort].size(), position: None }).collect()
    }

    pub(in crate::language) fn condition(&mut self, expr: &Expr) -> Option<colour::Expr> {
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::Not(inner) => self.condition(inner).map(colour::Expr::negated),
            Shape::And(parts) => self.each(parts, Self::condition).map(colour::Expr::And),
            Shape::Or(parts) => self.each(parts, Self::condition).map(colour::Expr::Or),
            Shape::Compare(left, relation, right) => {
                let [left, right] = [left, right].map(|side| self.parts(std::slice::from_ref(side)));
                if let ([left], [right]) = (&left[..], &right[..]) {
                    return self.comparison(*left, *relation, *right);
                }
                if left.len() != right.len() || !matches!(relation, Relation::Equal | Relation::NotEqual) {
                    return self.fail(expr.range, "tuples are compared by `==` or `!=`, and at one length".into());
                }
                let pairs = left.into_iter().zip(right);
                let same = colour::Expr::And(self.each(pairs, |this, (a, b)| this.comparison(a, Relation::Equal, b))?);
                Some(if *relation == Relation::Equal { same } else { same.negated() })
            }
            _ => self.expected("a comparison", expr.range),
        }
    }

    fn comparison(&mut self, left: Part, relation: Relation, right: Part) -> Option<colour::Expr> {
        // The side with a variable goes first, as its colour settles what the other's names mean.
        if self.is_value_name(left) && !self.is_value_name(right) {
            return self.comparison(right, mirrored(relation), left);
        }
        let a = self.value(left, None);
        let b = self.value(right, if let Some(Value::Of(sort, _)) = a { Some(sort) } else { None });
        match (a?, b?) {
            (Value::Number(a), Value::Number(b)) => Some(a.compared(relation, b)),
            (Value::Of(sort, a), b) => Some(a.compared(relation, self.comparable(b, sort, right.range())?)),
            (a, Value::Of(sort, b)) => Some(self.comparable(a, sort, left.range())?.compared(relation, b)),
        }
    }

    fn is_value_name(&self, part: Part) -> bool {
        matches!(part, Part::Written(Expr { shape: Shape::Name(name), .. })
            if self.variable(&name.text).is_none() && self.values.contains_key(&name.text[..]))
    }

    /// A number need not lie in a range to be compared with its values.
    fn comparable(&mut self, value: Value, sort: SortId, range: TextRange) -> Option<colour::Expr> {
        match (value, self.colours.sorts[sort].first()) {
            (Value::Number(number), Some(first)) => {
                self.calculate(number, Arithmetic::Subtract, colour::Expr::Const(first), range)
            }
            (value, _) => self.position(value, sort, range),
        }
    }
}

pub(in crate::language) fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::LessOrEqual => Relation::GreaterOrEqual,
        Relation::Greater => Relation::Less,
        Relation::GreaterOrEqual => Relation::LessOrEqual,
        same => same,
    }
}
