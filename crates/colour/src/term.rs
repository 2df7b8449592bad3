//! Defines the guards and inscriptions of a coloured net, free of any syntax and already type-checked.
//!
//! An [`Expr`] stands for one number and a [`Bag`] for a multiset of colours. The functions that build them fold
//! constants, and keep a tuple as a tuple where they can, because the search for bindings can join only on those.

use std::sync::Arc;

use petri_net::{Relation, Tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Euclidean, like `Remainder`, which is never negative.
    Divide,
    Remainder,
}

impl Arithmetic {
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
            Arithmetic::Divide => left.checked_div_euclid(right),
            Arithmetic::Remainder => left.checked_rem_euclid(right),
        }
    }
}

/// A number, a truth value (0 or 1), or the position of a value in its colour.
/// Readers limit its depth, so code may recurse on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Const(i64),
    Variable(usize),
    /// Applied from left to right.
    Chain(Box<Expr>, Vec<(Arithmetic, Expr)>),
    /// `(position + by) mod size`.
    Shift {
        position: Box<Expr>,
        by: Box<Expr>,
        size: u32,
    },
    /// The entry of a table at a position.
    Lookup(Box<Expr>, Arc<[u32]>),
    Compare(Box<Expr>, Relation, Box<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// The number of tokens in the first bag; with a second, only those of its colours.
    Count(Box<Bag>, Option<Box<Bag>>),
    /// Whether two bags are equal.
    Same(Box<Bag>, Box<Bag>),
}

/// A set of variables, one bit each.
pub(crate) type Variables = u128;

impl Expr {
    pub const TRUE: Expr = Expr::Const(1);

    pub fn constant(&self) -> Option<i64> {
        if let Expr::Const(value) = self { Some(*value) } else { None }
    }

    /// `self operator operand`.
    pub fn then(self, operator: Arithmetic, operand: Expr) -> Expr {
        if let (Some(left), Some(right)) = (self.constant(), operand.constant())
            && let Some(value) = operator.apply(left, right)
        {
            return Expr::Const(value);
        }
        match (self, operator, operand) {
            (same, Arithmetic::Add | Arithmetic::Subtract, Expr::Const(0)) => same,
            (Expr::Const(1), Arithmetic::Multiply, same) | (same, Arithmetic::Multiply, Expr::Const(1)) => same,
            (Expr::Chain(first, mut rest), _, operand) => {
                rest.push((operator, operand));
                Expr::Chain(first, rest)
            }
            (first, _, operand) => Expr::Chain(Box::new(first), vec![(operator, operand)]),
        }
    }

    /// `-self`.
    pub fn negative(self) -> Expr {
        Expr::Const(0).then(Arithmetic::Subtract, self)
    }

    pub fn shifted(self, by: Expr, size: u32) -> Expr {
        match (self, by) {
            (Expr::Const(position), Expr::Const(by)) => Expr::Const(wrap(position, by, size)),
            (Expr::Shift { position, by: before, size: same }, by) if same == size => {
                Expr::Shift { position, by: Box::new(before.then(Arithmetic::Add, by)), size }
            }
            (position, by) => Expr::Shift { position: Box::new(position), by: Box::new(by), size },
        }
    }

    pub fn compared(self, relation: Relation, right: Expr) -> Expr {
        Expr::Compare(Box::new(self), relation, Box::new(right))
    }

    /// `not self`.
    pub fn negated(self) -> Expr {
        Expr::Not(Box::new(self))
    }

    pub(crate) fn variables(&self) -> Variables {
        match self {
            Expr::Const(_) => 0,
            Expr::Variable(variable) => 1 << variable,
            Expr::Chain(first, rest) => rest.iter().fold(first.variables(), |set, (_, next)| set | next.variables()),
            Expr::Shift { position, by, .. } => position.variables() | by.variables(),
            Expr::Compare(left, _, right) => left.variables() | right.variables(),
            Expr::Lookup(inner, _) | Expr::Not(inner) => inner.variables(),
            Expr::And(parts) | Expr::Or(parts) => parts.iter().fold(0, |set, part| set | part.variables()),
            Expr::Same(left, right) => left.variables() | right.variables(),
            Expr::Count(bag, only) => bag.variables() | only.as_ref().map_or(0, |only| only.variables()),
        }
    }
}

/// `(position + by) mod size`, without overflow.
pub(crate) fn wrap(position: i64, by: i64, size: u32) -> i64 {
    let size = i64::from(size);
    (position.rem_euclid(size) + by.rem_euclid(size)) % size
}

/// One component of a token's colour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    pub size: u32,
    /// Below `size`. `None` stands for each position in turn.
    pub position: Option<Expr>,
}

/// A multiset over a domain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bag {
    Tokens {
        count: Expr,
        colour: Vec<Component>,
    },
    Sum(Vec<Bag>),
    /// No count goes below 0.
    Difference(Box<Bag>, Box<Bag>),
    Scale(Arc<Expr>, Box<Bag>),
    If(Arc<Expr>, Box<Bag>),
    /// Each factor with the size of its domain.
    Product(Vec<(Bag, u32)>),
}

impl Bag {
    pub const EMPTY: Bag = Bag::Sum(Vec::new());

    /// Tokens without a colour.
    pub fn dots(count: Tokens) -> Bag {
        Bag::Tokens { count: Expr::Const(count as i64), colour: Vec::new() }
    }

    pub fn one(colour: Vec<Component>) -> Bag {
        Bag::Tokens { count: Expr::Const(1), colour }
    }

    pub fn times(self, factor: Arc<Expr>) -> Bag {
        match (self, factor.constant()) {
            (Bag::Tokens { count: Expr::Const(1), colour }, Some(count)) => {
                Bag::Tokens { count: Expr::Const(count), colour }
            }
            (other, _) => Bag::Scale(factor, Box::new(other)),
        }
    }

    /// Stays one tuple where it can, as the search for bindings makes use of those.
    pub fn product(factors: Vec<(Bag, u32)>) -> Bag {
        let tuples = factors.iter().map(|(factor, _)| match factor {
            Bag::Tokens { count: Expr::Const(1), colour } => Some(&colour[..]),
            _ => None,
        });
        match tuples.collect::<Option<Vec<_>>>() {
            Some(tuples) => Bag::one(tuples.concat()),
            None => Bag::Product(factors),
        }
    }

    pub fn provided(self, condition: Arc<Expr>) -> Bag {
        Bag::If(condition, Box::new(self))
    }

    pub fn without(self, taken: Vec<Bag>) -> Bag {
        if taken.is_empty() { self } else { Bag::Difference(Box::new(self), Box::new(Bag::Sum(taken))) }
    }

    fn variables(&self) -> Variables {
        match self {
            Bag::Tokens { count, colour } => {
                let positions = colour.iter().flat_map(|part| &part.position);
                positions.fold(count.variables(), |set, position| set | position.variables())
            }
            Bag::Sum(parts) => parts.iter().fold(0, |set, part| set | part.variables()),
            Bag::Difference(kept, taken) => kept.variables() | taken.variables(),
            Bag::Scale(expr, bag) | Bag::If(expr, bag) => expr.variables() | bag.variables(),
            Bag::Product(factors) => factors.iter().fold(0, |set, (factor, _)| set | factor.variables()),
        }
    }
}
