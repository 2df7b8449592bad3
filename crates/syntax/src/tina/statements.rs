//! Finds the statements of a Tina text, and turns the plain ones into items.

use text_size::TextSize;

use super::lexer::{is_name_char, keyword};
use super::parser::{Body, Declaration, Parser, Segment, Statement};
use crate::steps::{Checkpoint, Item, ItemRole, StatementKind, StatementReader, Statements};
use crate::text::{is_blank, skip};

pub(super) const READER: StatementReader = StatementReader { starts_statement, read };

/// A keyword in upper case does not count, as it is a name unless it stands in the first column.
fn starts_statement(line: &str) -> bool {
    let start = skip(line, 0, is_blank);
    keyword(&line[start..skip(line, start, is_name_char)], false).is_some()
}

fn read(text: &str, start: TextSize, statements: &mut Statements, checkpoint: Checkpoint) {
    let (mut parser, mut items) = (Parser::new(text), Vec::new());
    parser.seek(start);
    while let Some(Segment { range, statement, is_broken }) = parser.segment() {
        checkpoint();
        items.clear();
        match statement {
            Some(Statement { body: Body::Node(node), .. })
                if !is_broken && collect_items(&node, statements, &mut items) =>
            {
                let kind = if node.is_place { StatementKind::PlainPlaces } else { StatementKind::PlainTransition };
                statements.push(kind, range, &items);
            }
            _ => statements.push(StatementKind::Other, range, &[]),
        }
    }
    statements.comments = parser.comments;
    statements.is_open = parser.is_open;
}

/// Adds the items of a declaration, and tells whether they are all of it. They hold no intervals or stopwatches.
fn collect_items(declaration: &Declaration, statements: &mut Statements, items: &mut Vec<Item>) -> bool {
    let declared = statements.item(ItemRole::Declared, &declaration.name, 0);
    items.push(declared);
    if let Some(label) = &declaration.label {
        items.push(statements.item(ItemRole::Label, label, 0));
    }
    if let Some((count, range)) = declaration.tokens {
        items.push(Item { role: ItemRole::Tokens, range, count, ..declared });
    }
    for arc in &declaration.arcs {
        let Some(kind) = arc.kind else { return false };
        items.push(statements.item(ItemRole::Arc(kind), &arc.other, arc.weight));
    }
    declaration.interval.is_none()
}
