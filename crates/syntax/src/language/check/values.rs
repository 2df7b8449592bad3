//! Checks numbers, colour values and tuples of them.
//!
//! A colour value is held as its position in its colour, counted from 0. In the range `3..7` the value 3 has position
//! 0, so the first value of the range is added or subtracted wherever a value meets a number.

use text_size::TextRange;

use super::Checker;
use crate::language::ast::{Chain, Expr, Name, Shape, range_of};
use crate::meaning::Meaning;
use crate::{Role, SymbolId, SymbolKind};
use petri_colour::{self as colour, Arithmetic, Component, SortId};

/// One number, or one value of a colour that is no product.
pub(super) enum Scalar {
    Number(colour::Expr),
    /// A position in this colour.
    Of(SortId, colour::Expr),
}

/// One component of a tuple.
#[derive(Clone, Copy)]
pub(super) enum TuplePart<'e, 'a> {
    Written(&'e Expr<'a>),
    /// Some terms of a sum.
    Sum(&'e Chain<'a>),
    /// Of a variable that has a product colour.
    Slot(TextRange, SortId, usize),
}

impl TuplePart<'_, '_> {
    pub(super) fn range(self) -> TextRange {
        match self {
            TuplePart::Written(expr) => expr.range,
            TuplePart::Sum(terms) => range_of(terms),
            TuplePart::Slot(range, ..) => range,
        }
    }

    fn is_all(self) -> bool {
        matches!(self, TuplePart::Written(Expr { shape: Shape::All, .. }))
    }
}

impl Checker<'_> {
    pub(in crate::language) fn constant(&mut self, expr: &Expr) -> Option<i64> {
        let number = self.number(expr)?;
        match number.constant() {
            Some(constant) => Some(constant),
            None if self.is_bound() => self.evaluate(&number, expr.range),
            None => self.expected("a constant", expr.range),
        }
    }

    pub(in crate::language) fn count(&mut self, expr: &Expr) -> Option<u64> {
        let count = self.constant(expr)?;
        match u64::try_from(count) {
            Ok(count) => Some(count),
            Err(_) => self.fail(expr.range, format!("a count cannot be negative: this is {count}")),
        }
    }

    /// Plain arithmetic, in which a value of a range counts as its number and nothing wraps around.
    pub(in crate::language) fn number(&mut self, expr: &Expr) -> Option<colour::Expr> {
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
        let (_, mut result) = operands.next()?;
        for (operator, operand) in operands {
            result = self.calculate(result, operator, operand, range_of(chain))?;
        }
        Some(result)
    }

    pub(super) fn calculate(
        &mut self,
        left: colour::Expr,
        operator: Arithmetic,
        right: colour::Expr,
        range: TextRange,
    ) -> Option<colour::Expr> {
        match (left.constant(), operator, right.constant()) {
            (_, Arithmetic::Divide | Arithmetic::Remainder, Some(0)) => self.fail(range, "this divides by zero".into()),
            (Some(left), _, Some(right)) if operator.apply(left, right).is_none() => self.too_large(range),
            _ => Some(left.then(operator, right)),
        }
    }

    pub(in crate::language) fn too_large<T>(&mut self, range: TextRange) -> Option<T> {
        self.fail(range, format!("this is too large: the limit is {}", i64::MAX))
    }

    fn as_number(&mut self, value: Scalar, range: TextRange) -> Option<colour::Expr> {
        match value {
            Scalar::Number(number) => Some(number),
            Scalar::Of(sort, position) => match self.colours.sorts[sort].first() {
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
        if self.has_open_sort(&[expected]) || self.has_open_sort(found.as_slice()) {
            return None;
        }
        let (expected, found) = (&self.colours.sorts[expected].name, self.describe(range, found));
        self.fail(range, format!("expected a value of colour `{expected}`, but {found}"))
    }

    /// Whether a colour parameter is among `sorts`. It may turn out to be any colour, a product too, so a mismatch is
    /// left for each instance to find.
    pub(in crate::language) fn has_open_sort(&self, sorts: &[SortId]) -> bool {
        sorts.iter().any(|sort| self.colours.open_sorts.contains(sort))
    }

    pub(super) fn has_open_variable(&self) -> bool {
        self.has_open_sort(&self.variable_sorts())
    }

    /// `hint` chooses among the enumerations that share a value's name.
    fn named(&mut self, name: &Name, hint: Option<SortId>, expected: SymbolKind) -> Option<Scalar> {
        if let Some(variable) = self.variable(&name.text) {
            let (symbol, slot, domain) = (variable.symbol, variable.slot, variable.domain.clone());
            self.mention(name, symbol, Role::Reference);
            return match domain?[..] {
                [sort] => Some(Scalar::Of(sort, colour::Expr::Variable(slot))),
                _ => self.expected("one value, and not a tuple", name.range),
            };
        }
        let Some(symbol) = self.value_or_constant(&name.text, hint) else {
            return self.unknown(expected, name);
        };
        self.mention(name, symbol, Role::Reference);
        match *self.colours.meanings.get(&symbol)? {
            Meaning::Number(number) => {
                self.require_unambiguous(SymbolKind::Constant.into(), name, symbol)?;
                Some(Scalar::Number(colour::Expr::Const(number)))
            }
            Meaning::Value(sort, position) => Some(Scalar::Of(sort, colour::Expr::Const(position.into()))),
            _ => None,
        }
    }

    /// A value of the colour `hint` comes first, then a constant, and then a value of any other colour.
    fn value_or_constant(&self, name: &str, hint: Option<SortId>) -> Option<SymbolId> {
        for symbol in self.values_named(name) {
            if let Some(&Meaning::Value(sort, _)) = self.colours.meanings.get(&symbol)
                && Some(sort) == hint
            {
                return Some(symbol);
            }
        }
        self.find(SymbolKind::Constant, name).or_else(|| self.values_named(name).next())
    }

    pub(super) fn value(&mut self, part: TuplePart, hint: Option<SortId>) -> Option<Scalar> {
        let expr = match part {
            TuplePart::Written(expr) => expr.bare(),
            TuplePart::Sum(terms) => return self.sum(terms, hint),
            TuplePart::Slot(_, sort, slot) => return Some(Scalar::Of(sort, colour::Expr::Variable(slot))),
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
                self.number(expr).map(Scalar::Number)
            }
            _ => self.expected("a colour value or a number", expr.range),
        }
    }

    /// A sum that holds a colour value is of that colour, and wraps around.
    fn sum(&mut self, terms: &Chain, hint: Option<SortId>) -> Option<Scalar> {
        let values = self.each(terms, |this, (_, term)| this.value(TuplePart::Written(term), hint))?;
        let mut values = terms.iter().zip(values);
        let (_, mut sum) = values.next()?;
        for ((operator, term), value) in values {
            sum = match (sum, value) {
                (Scalar::Number(left), Scalar::Number(right)) => {
                    Scalar::Number(self.calculate(left, *operator, right, range_of(terms))?)
                }
                (Scalar::Of(sort, _), Scalar::Of(other, _)) if sort != other => {
                    return self.mismatch(sort, term.range, Some(other));
                }
                (Scalar::Number(by), Scalar::Of(sort, position)) if *operator == Arithmetic::Add => {
                    Scalar::Of(sort, position.shifted(by, self.colours.sorts[sort].size()))
                }
                (Scalar::Number(number), right @ Scalar::Of(sort, _)) => {
                    let difference = number.then(*operator, self.as_number(right, term.range)?);
                    Scalar::Of(sort, self.wrapped(difference, sort)?)
                }
                (Scalar::Of(sort, position), right) => {
                    let by = self.as_number(right, term.range)?;
                    let by = if *operator == Arithmetic::Add { by } else { by.negative() };
                    Scalar::Of(sort, position.shifted(by, self.colours.sorts[sort].size()))
                }
            };
        }
        Some(sum)
    }

    /// The position of `number` in a range, modulo its size. `None` for an enumeration.
    fn wrapped(&self, number: colour::Expr, sort: SortId) -> Option<colour::Expr> {
        let (first, size) = (self.colours.sorts[sort].first()?, self.colours.sorts[sort].size());
        Some(number.shifted(colour::Expr::Const(-first.rem_euclid(size.into())), size))
    }

    pub(super) fn position(&mut self, value: Scalar, sort: SortId, range: TextRange) -> Option<colour::Expr> {
        match value {
            Scalar::Of(found, position) if found == sort => Some(position),
            Scalar::Of(found, _) => self.mismatch(sort, range, Some(found)),
            Scalar::Number(colour::Expr::Const(number)) => match self.colours.sorts[sort].position_of(number) {
                Some(position) => Some(colour::Expr::Const(position.into())),
                None => {
                    let sort = &self.colours.sorts[sort];
                    let (name, first, last) = (&sort.name, sort.value(0), sort.value(sort.size() - 1));
                    self.fail(range, format!("{number} is no value of `{name}`, which runs from `{first}` to `{last}`"))
                }
            },
            Scalar::Number(number) => match self.wrapped(number, sort) {
                Some(position) => Some(position),
                None => self.mismatch(sort, range, None),
            },
        }
    }

    /// Flattens nested tuples, and variables of a product colour.
    pub(super) fn parts<'e, 'a>(&mut self, items: &'e [Expr<'a>]) -> Vec<TuplePart<'e, 'a>> {
        let mut parts = Vec::new();
        for item in items.iter().map(Expr::bare) {
            match &item.shape {
                Shape::Tuple(inner) if !inner.is_empty() => parts.extend(self.parts(inner)),
                Shape::Name(name)
                    if let Some(variable) = self.variable(&name.text)
                        && let Some(domain @ [_, _, ..]) = variable.domain.as_deref() =>
                {
                    for (&sort, slot) in domain.iter().zip(variable.slot..) {
                        parts.push(TuplePart::Slot(name.range, sort, slot));
                    }
                    self.mention(name, variable.symbol, Role::Reference);
                }
                _ => parts.push(TuplePart::Written(item)),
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
        parts: &[TuplePart],
        domain: Option<&[SortId]>,
        range: TextRange,
    ) -> Option<Vec<Component>> {
        match domain {
            Some(domain @ [_, ..]) if matches!(parts, [only] if only.is_all()) => Some(self.every_colour(domain)),
            Some(domain) if domain.len() == parts.len() => {
                self.each(parts.iter().zip(domain), |this, (&part, &sort)| this.component(part, sort))
            }
            _ => {
                // The parts are still checked, so that their names are recorded.
                self.each(parts.iter().filter(|part| !part.is_all()), |this, &part| this.value(part, None))?;
                if self.has_open_sort(domain?) || !domain?.is_empty() && self.has_open_variable() {
                    return None;
                }
                let (node, colour) = (self.excerpt(node.range), self.colours.sorts.describe(domain?));
                let message = match domain?.len() {
                    0 => format!("`{node}` has no colour, so it takes no index"),
                    1 => format!("`{node}` is of colour `{colour}`: expected one value, found {}", parts.len()),
                    arity => {
                        format!("`{node}` is of colour `{colour}`: expected {arity} values, found {}", parts.len())
                    }
                };
                self.fail(range, message)
            }
        }
    }

    fn component(&mut self, part: TuplePart, sort: SortId) -> Option<Component> {
        let size = self.colours.sorts[sort].size();
        if part.is_all() {
            return Some(Component { size, position: None });
        }
        let value = self.value(part, Some(sort))?;
        Some(Component { size, position: Some(self.position(value, sort, part.range())?) })
    }

    pub(in crate::language) fn lacks_index<T>(&mut self, name: &Name, domain: &[SortId]) -> Option<T> {
        let (node, colour) = (self.excerpt(name.range), self.colours.sorts.describe(domain));
        self.fail(name.range, format!("`{node}` is of colour `{colour}`: expected an index, such as `{node}[all]`"))
    }

    pub(super) fn every_colour(&self, domain: &[SortId]) -> Vec<Component> {
        domain.iter().map(|&sort| Component { size: self.colours.sorts[sort].size(), position: None }).collect()
    }
}
