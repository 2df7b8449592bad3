//! Puts expressions in the place of variables, so that the guard and the arcs of one transition can become a part of
//! another.
//!
//! `values` has an expression for each variable. Each must give a position in that variable's colour.

use std::sync::Arc;

use crate::term::{Bag, Component, Expr};

impl Expr {
    pub fn substituted(&self, values: &[Expr]) -> Expr {
        let boxed = |expr: &Expr| Box::new(expr.substituted(values));
        let each = |parts: &[Expr]| parts.iter().map(|part| part.substituted(values)).collect();
        let bag = |bag: &Bag| Box::new(bag.substituted(values));
        match self {
            Expr::Const(value) => Expr::Const(*value),
            Expr::Variable(variable) => values[*variable].clone(),
            Expr::Chain(first, rest) => {
                let rest = rest.iter().map(|(operator, next)| (*operator, next.substituted(values)));
                Expr::Chain(boxed(first), rest.collect())
            }
            Expr::Shift { position, by, size } => position.substituted(values).shifted(by.substituted(values), *size),
            Expr::Lookup(position, table) => Expr::Lookup(boxed(position), table.clone()),
            Expr::Compare(left, relation, right) => Expr::Compare(boxed(left), *relation, boxed(right)),
            Expr::Not(inner) => Expr::Not(boxed(inner)),
            Expr::And(parts) => Expr::And(each(parts)),
            Expr::Or(parts) => Expr::Or(each(parts)),
            Expr::Count(all, only) => Expr::Count(bag(all), only.as_deref().map(bag)),
            Expr::Same(left, right) => Expr::Same(bag(left), bag(right)),
        }
    }
}

impl Bag {
    pub fn substituted(&self, values: &[Expr]) -> Bag {
        let boxed = |bag: &Bag| Box::new(bag.substituted(values));
        match self {
            Bag::Tokens { count, colour } => {
                let component = |part: &Component| Component {
                    size: part.size,
                    position: part.position.as_ref().map(|position| position.substituted(values)),
                };
                Bag::Tokens { count: count.substituted(values), colour: colour.iter().map(component).collect() }
            }
            Bag::Sum(parts) => Bag::Sum(parts.iter().map(|part| part.substituted(values)).collect()),
            Bag::Difference(kept, taken) => Bag::Difference(boxed(kept), boxed(taken)),
            Bag::Scale(factor, inner) => Bag::Scale(Arc::new(factor.substituted(values)), boxed(inner)),
            Bag::If(condition, inner) => Bag::If(Arc::new(condition.substituted(values)), boxed(inner)),
            Bag::Product(factors) => {
                Bag::Product(factors.iter().map(|(factor, size)| (factor.substituted(values), *size)).collect())
            }
        }
    }
}
