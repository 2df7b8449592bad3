//! Finds the statements of a `.petri` text, and turns the plain ones into items.
//!
//! A statement is plain if its meaning depends on nothing but its names being places without a colour. Anything that
//! is not recognised here takes the long way, through the checker, and means the same there.

use petri_colour::Arithmetic;
use petri_net::{ArcKind, Relation, Tokens};
use text_size::TextSize;

use super::ast::{Body, Expr, Name, PlaceGroup, Shape, Statement, Transition};
use super::lexer::Lexer;
use super::parser;
use crate::steps::{Checkpoint, ItemRole, StatementKind, StatementReader, Statements};

pub(super) const READER: StatementReader = StatementReader { starts_statement, read };

fn starts_statement(line: &str) -> bool {
    Lexer::new(line, 0.into()).token().kind.starts_statement()
}

fn read(text: &str, start: TextSize, statements: &mut Statements, checkpoint: Checkpoint) {
    let mut items = Vec::new();
    let comments = parser::each_statement(text, start, |statement| {
        checkpoint();
        statements.is_open |= statement.is_broken && text[statement.range].starts_with("module");
        let mut parts = Vec::new();
        let Some(kind) = plain_kind(&statement, &mut parts) else {
            return statements.push(StatementKind::Other, statement.range, &[]);
        };
        items.clear();
        for (role, name, count) in parts {
            items.push(statements.item(role, name, count));
        }
        statements.push(kind, statement.range, &items);
    });
    statements.comments = comments;
}

/// An item whose name has no number yet.
type Part<'s> = (ItemRole, &'s Name<'s>, Tokens);

/// Adds the parts of a plain statement. Like the functions below, it gives `None` for one that is not plain.
fn plain_kind<'s>(statement: &'s Statement, parts: &mut Vec<Part<'s>>) -> Option<StatementKind> {
    match &statement.body {
        _ if statement.is_broken => None,
        Body::Places(groups) => {
            for group in groups {
                places(group, parts)?;
            }
            Some(StatementKind::PlainPlaces)
        }
        Body::Transition(declared) => {
            transition(declared, parts)?;
            Some(StatementKind::PlainTransition)
        }
        _ => None,
    }
}

fn places<'s>(group: &'s PlaceGroup, parts: &mut Vec<Part<'s>>) -> Option<()> {
    if group.domain.is_some() || group.capacity.is_some() {
        return None;
    }
    let count = match &group.tokens {
        Some(tokens) => number(tokens)?,
        None => 0,
    };
    for name in &group.names {
        parts.push((ItemRole::Declared, name, count));
        if let Some(label) = &group.label {
            parts.push((ItemRole::Label, label, 0));
        }
    }
    Some(())
}

fn transition<'s>(transition: &'s Transition, parts: &mut Vec<Part<'s>>) -> Option<()> {
    if !transition.binder.parameters.is_empty() || transition.binder.guard.is_some() {
        return None;
    }
    parts.push((ItemRole::Declared, &transition.name, 0));
    if let Some(label) = &transition.label {
        parts.push((ItemRole::Label, label, 0));
    }
    side(&transition.inputs, ArcKind::Input, parts)?;
    side(&transition.outputs, ArcKind::Output, parts)?;
    for condition in transition.tests.iter().flat_map(|clause| &clause.items) {
        parts.push(test(condition)?);
    }
    for place in transition.resets.iter().flat_map(|clause| &clause.items) {
        parts.push(arc(ArcKind::Reset, place, 1)?);
    }
    Some(())
}

/// `()`, or a sum of terms such as `p` and `2*p`.
fn side<'s>(expr: &'s Expr, kind: ArcKind, parts: &mut Vec<Part<'s>>) -> Option<()> {
    match &expr.shape {
        Shape::Tuple(inner) if inner.is_empty() => {}
        Shape::Sum(terms) => {
            for (operator, term) in terms {
                if *operator != Arithmetic::Add {
                    return None;
                }
                side(term, kind, parts)?;
            }
        }
        Shape::Product(factors) => {
            let [(_, weight), (Arithmetic::Multiply, place)] = &factors[..] else { return None };
            parts.push(arc(kind, place, number(weight)?)?);
        }
        _ => parts.push(arc(kind, expr, 1)?),
    }
    Some(())
}

/// The tests that petri itself writes: `p >= 2`, `p < 2` and `p == 0`.
fn test<'s>(expr: &'s Expr) -> Option<Part<'s>> {
    let Shape::Compare(place, relation, bound) = &expr.shape else { return None };
    match (relation, number(bound)?) {
        (Relation::GreaterOrEqual, weight) => arc(ArcKind::Read, place, weight),
        (Relation::Less, weight) => arc(ArcKind::Inhibitor, place, weight),
        (Relation::Equal, 0) => arc(ArcKind::Inhibitor, place, 1),
        _ => None,
    }
}

fn arc<'s>(kind: ArcKind, place: &'s Expr, weight: Tokens) -> Option<Part<'s>> {
    let Shape::Name(name) = &place.shape else { return None };
    Some((ItemRole::Arc(kind), name, weight))
}

fn number(expr: &Expr) -> Option<Tokens> {
    let Shape::Number(number) = expr.shape else { return None };
    Tokens::try_from(number).ok()
}
