//! From syntax to meaning: declares the names, checks the nodes, unfolds them, and reads the assertions.

mod definitions;
mod nodes;

use std::borrow::Cow;

use text_size::TextRange;

use super::ast::{Body, Name, Statement};
use super::check::Checker;
use super::{parser, question};
use crate::builder::Builder;
use crate::colour::{self, Extent};
use crate::text::quoted;
use crate::{Assertion, ErrorKind, Format, Model, Parsed, Role, SymbolId, SymbolKind, SyntaxError};

pub(super) fn parse(text: &str, extent: Extent) -> Parsed {
    let mut file = parser::file(text);
    let mut lowering = Lowering {
        builder: Builder::new(text, Format::Petri),
        checker: Checker::new(text, Cow::Owned(Default::default())),
    };
    let name = lowering.net_name(&file.statements);
    lowering.define(&file.statements);
    let net = lowering.nodes(&file.statements);

    let Lowering { mut builder, mut checker } = lowering;
    builder.source.statements = file.statements.iter().map(|statement| statement.range).collect();
    // The unfolding can use the memory of the rest.
    file.statements.retain(|statement| statement.is_broken || matches!(statement.body, Body::Assert(_)));
    file.statements.shrink_to_fit();
    std::mem::swap(checker.colours.to_mut(), &mut builder.source.colours);
    let Some(model) = colour::unfold(&net, extent, &mut builder) else { return builder.finish() };
    std::mem::swap(checker.colours.to_mut(), &mut builder.source.colours);

    let mut reader = question::Reader::new(&mut checker, &builder.source.symbols, &model);
    let assertions = file.statements.iter().filter_map(|statement| {
        let Body::Assert(ask) = &statement.body else { return None };
        let question = reader.question(ask).filter(|_| !statement.is_broken)?;
        Some(Assertion { question, range: statement.range })
    });
    let assertions = assertions.collect();

    // Half a statement may mean anything, so what the checker says of it is an echo of its syntax error.
    let is_in_broken = |error: &SyntaxError| {
        let after = file.statements.partition_point(|statement| statement.range.start() <= error.range.start());
        file.statements[..after].last().is_some_and(|s| s.is_broken && s.range.contains_range(error.range))
    };
    let errors = checker.errors.into_iter().filter(|error| !is_in_broken(error));
    file.errors.into_iter().chain(errors).for_each(|error| builder.report(error));
    builder.source.colours = checker.colours.into_owned();
    builder.source.occurrences = checker.mentions;
    builder.source.comments = file.comments;
    Parsed { model: Model { name, ..model }, assertions, ..builder.finish() }
}

struct Lowering<'a> {
    builder: Builder<'a>,
    checker: Checker<'a>,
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
        let symbol = colour::add_symbol(&mut self.builder.source, kind, name, declaration);
        self.checker.define(kind, name.text.clone(), symbol);
        self.checker.mention(name, symbol, Role::Declaration);
        symbol
    }

    fn declare_once(&mut self, kind: SymbolKind, name: &Name<'a>, declaration: TextRange) -> Option<SymbolId> {
        (!self.is_taken(name, &[kind])).then(|| self.declare(kind, name, declaration))
    }
}
