//! Checks conditions on the variables of a transition: its guard, and what follows `if`.

use petri_colour::{self as colour, Arithmetic, SortId};
use petri_net::Relation;
use text_size::TextRange;

use super::Checker;
use super::values::{Scalar, TuplePart};
use crate::language::ast::{Expr, Shape};

impl Checker<'_> {
    pub(in crate::language) fn condition(&mut self, expr: &Expr) -> Option<colour::Expr> {
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::Not(inner) => self.condition(inner).map(colour::Expr::negated),
            Shape::And(parts) => self.each(parts, Self::condition).map(colour::Expr::And),
            Shape::Or(parts) => self.each(parts, Self::condition).map(colour::Expr::Or),
            Shape::Implies(parts) => {
                let mut premises = self.each(parts, Self::condition)?;
                let conclusion = premises.pop()?;
                Some(colour::Expr::Or(vec![colour::Expr::And(premises).negated(), conclusion]))
            }
            Shape::Compare(left, relation, right) => {
                let [left, right] = [left, right].map(|side| self.parts(std::slice::from_ref(side)));
                if let ([left], [right]) = (&left[..], &right[..]) {
                    return self.comparison(*left, *relation, *right);
                }
                if left.len() != right.len() && self.has_open_variable() {
                    return None;
                }
                if left.len() != right.len() || !matches!(relation, Relation::Equal | Relation::NotEqual) {
                    return self.fail(expr.range, "tuples are compared by `==` or `!=`, and at one length".into());
                }
                let pairs = left.into_iter().zip(right);
                let equalities =
                    self.each(pairs, |this, (left, right)| this.comparison(left, Relation::Equal, right))?;
                let same = colour::Expr::And(equalities);
                Some(if *relation == Relation::Equal { same } else { same.negated() })
            }
            _ => self.expected("a comparison", expr.range),
        }
    }

    fn comparison(&mut self, left: TuplePart, relation: Relation, right: TuplePart) -> Option<colour::Expr> {
        // The side with a variable goes first, as its colour settles what the other's names mean.
        if self.is_value_name(left) && !self.is_value_name(right) {
            return self.comparison(right, mirrored(relation), left);
        }
        let first = self.value(left, None);
        let hint = if let Some(Scalar::Of(sort, _)) = first { Some(sort) } else { None };
        let second = self.value(right, hint);
        let (first, second) = match (first?, second?) {
            (Scalar::Number(first), Scalar::Number(second)) => (first, second),
            (Scalar::Of(sort, first), second) => (first, self.comparable(second, sort, right.range())?),
            (first, Scalar::Of(sort, second)) => (self.comparable(first, sort, left.range())?, second),
        };
        Some(first.compared(relation, second))
    }

    fn is_value_name(&self, part: TuplePart) -> bool {
        matches!(part, TuplePart::Written(Expr { shape: Shape::Name(name), .. })
            if self.variable(&name.text).is_none() && self.values_named(&name.text).next().is_some())
    }

    /// A number need not lie in a range to be compared with its values.
    fn comparable(&mut self, value: Scalar, sort: SortId, range: TextRange) -> Option<colour::Expr> {
        match (value, self.colours.sorts[sort].first()) {
            (Scalar::Number(number), Some(first)) => {
                self.calculate(number, Arithmetic::Subtract, colour::Expr::Const(first), range)
            }
            (value, _) => self.position(value, sort, range),
        }
    }
}

/// The relation that holds when the two sides change places.
fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::LessOrEqual => Relation::GreaterOrEqual,
        Relation::Greater => Relation::Less,
        Relation::GreaterOrEqual => Relation::LessOrEqual,
        same => same,
    }
}
