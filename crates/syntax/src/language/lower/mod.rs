//! From statements to a coloured net: declares the names, and checks the nodes.

mod assertions;
mod definitions;
mod nodes;
mod plain;

use petri_colour::ColouredNode;
use text_size::TextRange;

pub(crate) use self::assertions::{read_assertions_and_ends, read_end_comments};
use super::ast::{Body, Name, Statement};
use super::check::Checker;
use super::parser;
use crate::builder::Builder;
use crate::meaning::add_symbol;
use crate::steps::{Checkpoint, ColouredModel, Lowered, StatementKind, Statements, Tree};
use crate::text::quoted;
use crate::{Decoration, ErrorKind, Format, Role, SymbolId, SymbolKind, SyntaxError};

pub(super) fn lower(tree: &Tree, checkpoint: Checkpoint) -> Lowered {
    let (text, statements) = (tree.text(), tree.statements());
    let mut builder = Builder::new(text, Format::Petri, checkpoint);
    builder.reserve(statements);
    // The statements that are not plain, in order.
    let mut others = Vec::new();
    for (kind, range, _) in statements.iter() {
        builder.source.statements.push(range);
        if kind == StatementKind::Other {
            checkpoint();
            let (statement, error) = parser::statement_with_error(text, range.start());
            others.push(statement);
            if let Some(error) = error {
                builder.report(error);
            }
        }
    }

    let checker = Checker::for_file(text, &statements.names);
    let mut lowering = Lowering { builder, checker, statements, checkpoint, labels: Vec::new() };
    lowering.checker.mentions.reserve(statements.item_count());
    let name = lowering.net_name(&others);
    lowering.define(&others);
    let net = lowering.nodes(&others);

    let Lowering { mut builder, checker, labels, .. } = lowering;
    for error in without_echoes(checker.errors, &others) {
        builder.report(error);
    }
    builder.source.colours = checker.colours.into_owned();
    builder.source.occurrences = checker.mentions;
    builder.source.comments.clone_from(&statements.comments);
    let postponed = others.iter().filter(|statement| matches!(statement.body, Body::Assert(_) | Body::Final(_)));
    let postponed = postponed.map(|statement| statement.range.start()).collect();
    let coloured = ColouredModel { net, name, decorations: labels, ..ColouredModel::default() };
    Lowered::draft(builder.finish(), coloured, postponed)
}

/// Half a statement may mean anything, so what the checker says of it is an echo of its syntax error.
fn without_echoes(mut errors: Vec<SyntaxError>, statements: &[Statement]) -> Vec<SyntaxError> {
    errors.retain(|error| {
        let after = statements.partition_point(|statement| statement.range.start() <= error.range.start());
        !statements[..after].last().is_some_and(|own| own.is_broken && own.range.contains_range(error.range))
    });
    errors
}

struct Lowering<'a> {
    builder: Builder<'a>,
    checker: Checker<'a>,
    statements: &'a Statements,
    checkpoint: Checkpoint<'a>,
    labels: Vec<(ColouredNode, Decoration)>,
}

impl<'a> Lowering<'a> {
    fn net_name(&mut self, statements: &[Statement]) -> Option<String> {
        let mut names = statements.iter().filter_map(|s| if let Body::Net(name) = &s.body { Some(name) } else { None });
        let first = names.next()?;
        for name in names {
            self.duplicate(name, first.range, format!("the net has a name already: {}", quoted(&first.text)));
        }
        Some(first.text.to_string())
    }

    fn duplicate(&mut self, name: &Name, first: TextRange, message: String) {
        self.checker.errors.push(SyntaxError { kind: ErrorKind::DuplicateName { first }, range: name.range, message });
    }

    /// Reports a name that one of `rivals` has already.
    fn is_taken(&mut self, name: &Name, rivals: &[SymbolKind]) -> bool {
        let Some(first) = rivals.iter().find_map(|&kind| self.checker.find(kind, &name.text)) else { return false };
        let first = self.builder.source.symbol(first);
        self.duplicate(name, first.range, format!("there is already a {} {}", first.kind.noun(), quoted(&name.text)));
        true
    }

    fn declare(&mut self, kind: SymbolKind, name: &Name<'a>, declaration: TextRange) -> SymbolId {
        (self.checkpoint)();
        let symbol = add_symbol(&mut self.builder.source, kind, name, declaration);
        self.checker.define(kind, name.text.clone(), symbol);
        self.checker.mention(name, symbol, Role::Declaration);
        symbol
    }

    fn declare_once(&mut self, kind: SymbolKind, name: &Name<'a>, declaration: TextRange) -> Option<SymbolId> {
        if self.is_taken(name, &[kind]) { None } else { Some(self.declare(kind, name, declaration)) }
    }
}
