//! From statements to a coloured net: declares the names, checks the nodes, and expands the instances of modules.

mod assertions;
mod definitions;
mod ends;
mod imports;
mod instances;
mod joint;
mod nodes;
mod order;
mod plain;
mod templates;

use petri_colour::{ColouredNet, ColouredNode};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

pub(crate) use self::assertions::{read_assertions_and_ends, read_end_comments};
use super::ast::{Body, Module, Name, Statement};
use super::check::{Checker, Names, Site, Variable};
use super::parser;
use crate::builder::Builder;
use crate::meaning::{Meaning, add_symbol};
use crate::modules::{FileIndex, NO_NODE, NameKind, Origin, Scope, ScopeId};
use crate::steps::{Checkpoint, ColouredModel, Lowered, StatementKind, Statements, Tree};
use crate::text::quoted;
use crate::{Decoration, ErrorKind, Format, Role, SourceMap, SymbolId, SymbolKind, SyntaxError};

pub(super) fn lower(tree: &Tree, checkpoint: Checkpoint) -> Lowered {
    let (text, statements, imports) = (tree.text(), tree.statements(), tree.imports());
    let mut builder = Builder::new(text, Format::Petri, checkpoint);
    builder.reserve(statements);
    // The statements that are not plain, in order.
    let mut others = Vec::new();
    for (kind, range, _) in statements.iter() {
        if kind != StatementKind::Other {
            builder.source.statements.push(range);
            continue;
        }
        checkpoint();
        let (statement, errors) = parser::statement_with_errors(text, range.start());
        statement.walk(&mut |statement| builder.source.statements.push(statement.range));
        others.push(statement);
        for error in errors {
            builder.report(error);
        }
    }
    let used: Vec<_> = imports.files.iter().skip(1).map(|file| parser::file(&file.digest)).collect();
    let mut files = vec![imports::File { statements: &others, errors: &[] }];
    files.extend(used.iter().map(|(statements, errors)| imports::File { statements, errors }));

    let checker = Checker::for_file(text, imports, &statements.names, checkpoint);
    let mut lowering = Lowering::new(builder, checker, statements, checkpoint);
    lowering.checker.modules.to_mut().imports = imports.clone();
    lowering.checker.mentions.reserve(statements.item_count());
    let name = lowering.net_name(&others);
    lowering.declare_files(&files, imports);
    lowering.break_cycles();
    lowering.nodes(&others);

    let Lowering { mut builder, checker, labels, net, .. } = lowering;
    for error in without_echoes(checker.errors, &others) {
        builder.report(error);
    }
    builder.source.colours = checker.colours.into_owned();
    builder.source.modules = checker.modules.into_owned();
    builder.source.modules.causes = checker.causes;
    builder.source.occurrences = checker.mentions;
    builder.source.comments.clone_from(&statements.comments);
    let postponed = others.iter().filter(|it| is_postponed(it)).map(|statement| statement.range.start()).collect();
    let coloured = ColouredModel { net, name, decorations: labels, ..ColouredModel::default() };
    let mut file = builder.finish();
    if file.errors.is_empty() {
        file.errors.extend(unexplained_loss(&file.source));
    }
    Lowered::draft(file, coloured, postponed)
}

/// What the checker says where it gives up on a statement, and has reported nothing.
pub(crate) const UNEXPLAINED: &str = "this could not be checked, which is a fault in petri";

/// The checker is silent about what follows from an error, and in a module by itself. Were it ever silent elsewhere, the
/// net would lack a part and still get verdicts. This turns that into an error.
fn unexplained_loss(source: &SourceMap) -> Option<SyntaxError> {
    let is_in_net = |symbol| source.modules.owner(symbol).is_none() || source.modules.as_copy(symbol).is_some();
    let broken =
        source.colours.meanings.iter().filter(|&(&symbol, meaning)| *meaning == Meaning::Broken && is_in_net(symbol));
    Some(SyntaxError::new(source.symbol(*broken.map(|(symbol, _)| symbol).min()?).range, UNEXPLAINED))
}

/// Whether `statement` names instances of coloured nodes, and so is read after the unfolding.
fn is_postponed(statement: &Statement) -> bool {
    matches!(statement.body, Body::Assert(_) | Body::Final(_))
}

/// Half a statement may mean anything, so what the checker says of it is an echo of its syntax error.
fn without_echoes(mut errors: Vec<SyntaxError>, statements: &[Statement]) -> Vec<SyntaxError> {
    errors.retain(|error| !is_in_broken_statement(error.range, statements));
    errors
}

fn is_in_broken_statement(range: TextRange, statements: &[Statement]) -> bool {
    let after = statements.partition_point(|statement| statement.range.start() <= range.start());
    let Some(own) = statements[..after].last() else { return false };
    own.range.contains_range(range) && (own.is_broken || is_in_broken_statement(range, own.inner()))
}

struct Lowering<'a> {
    builder: Builder<'a>,
    checker: Checker<'a>,
    statements: &'a Statements,
    checkpoint: Checkpoint<'a>,
    net: ColouredNet,
    labels: Vec<(ColouredNode, Decoration)>,
    /// For each symbol that is a place of `net`, its index there.
    place_indices: Vec<Option<u32>>,
    /// The constants that the user has set.
    overridden: FxHashMap<(ScopeId, String), i64>,
    templates: FxHashMap<ScopeId, &'a Module<'a>>,
    /// The scope of each module, by where its statement starts.
    scopes_by_start: FxHashMap<(FileIndex, TextSize), ScopeId>,
    declared_instances: FxHashMap<SymbolId, instances::Declared<'a>>,
    /// These two count against the limits.
    instance_count: usize,
    expansion: usize,
    steps: Vec<joint::PendingStep<'a>>,
    /// The variables of each transition that has any, for the joint steps that it may be a part of.
    variables_of: FxHashMap<SymbolId, Vec<Variable<'a>>>,
    /// The words and marks of each transition that is not plain.
    sizes: FxHashMap<SymbolId, usize>,
}

impl<'a> Lowering<'a> {
    fn new(builder: Builder<'a>, checker: Checker<'a>, statements: &'a Statements, checkpoint: Checkpoint<'a>) -> Self {
        Lowering {
            builder,
            checker,
            statements,
            checkpoint,
            net: ColouredNet::default(),
            labels: Vec::new(),
            place_indices: Vec::new(),
            overridden: FxHashMap::default(),
            templates: FxHashMap::default(),
            scopes_by_start: FxHashMap::default(),
            declared_instances: FxHashMap::default(),
            instance_count: 0,
            expansion: 0,
            steps: Vec::new(),
            variables_of: FxHashMap::default(),
            sizes: FxHashMap::default(),
        }
    }

    fn net_name(&mut self, statements: &[Statement]) -> Option<String> {
        let mut names = statements.iter().filter_map(|s| if let Body::Net(name) = &s.body { Some(name) } else { None });
        let first = names.next()?;
        for name in names {
            self.duplicate(name, first.range, format!("the net has a name already: {}", quoted(&first.text)));
        }
        Some(first.text.to_string())
    }

    fn add_scope(&mut self, scope: Scope) -> ScopeId {
        let scopes = &mut self.checker.modules.to_mut().scopes;
        scopes.push(scope);
        self.checker.names.resize_with(scopes.len(), Names::default);
        ScopeId(scopes.len() as u32 - 1)
    }

    fn duplicate(&mut self, name: &Name, first: TextRange, message: String) {
        self.checker.report(SyntaxError { kind: ErrorKind::DuplicateName { first }, range: name.range, message });
    }

    /// Reports a name that the present file or module has already declared as a `rival`.
    fn is_taken(&mut self, name: &Name, rival: impl Into<NameKind>) -> bool {
        let rival = rival.into();
        let Some(first) = self.checker.own_names().get(rival, &name.text) else { return false };
        self.duplicate(
            name,
            self.written_range(first),
            format!("there is already {} {}", rival.with_article(), quoted(&name.text)),
        );
        true
    }

    /// Where the name of a symbol that is no copy stands, in its own file.
    fn written_range(&self, symbol: SymbolId) -> TextRange {
        self.checker.modules.origins.get(&symbol).map_or_else(|| self.builder.source.symbol(symbol).range, |it| it.name)
    }

    fn declare(&mut self, kind: NameKind, name: &Name<'a>, declaration: TextRange) -> SymbolId {
        (self.checkpoint)();
        let (scope, file, is_template) = (self.checker.site.scope, self.checker.file(), self.checker.is_in_template());
        let symbol_kind = match kind {
            NameKind::Symbol(kind) if !is_template => kind,
            _ => NO_NODE,
        };
        let symbol = add_symbol(&mut self.builder.source, symbol_kind, name, declaration);
        if file != FileIndex::OWN {
            let own = &mut self.builder.source.symbols[symbol.0 as usize];
            (own.range, own.declaration) = (self.checker.anchors[file.0 as usize], None);
        }
        if self.checker.site != Site::TOP || symbol_kind == NO_NODE {
            let modules = self.checker.modules.to_mut();
            let (members, mut rank) = (&mut modules.scopes[scope.index()].members, None);
            if is_template && kind != NameKind::Module {
                rank = Some(members.len() as u32);
                members.push(symbol);
            }
            modules.origins.insert(symbol, Origin { kind, scope, rank, name: name.range, declaration });
        }
        self.checker.own_names().define(kind, name.text.clone(), symbol);
        self.checker.mention(name, symbol, Role::Declaration);
        symbol
    }

    /// `None` for a duplicate. In an instance all names have their copies already, so this finds the right one.
    fn declare_once(&mut self, kind: impl Into<NameKind>, name: &Name<'a>, declaration: TextRange) -> Option<SymbolId> {
        let kind = kind.into();
        if self.checker.site.instance.is_some() {
            return self.declared(kind, name);
        }
        if self.is_taken(name, kind) { None } else { Some(self.declare(kind, name, declaration)) }
    }

    /// The symbol that this very name declares, or its copy in the present instance. A duplicate has none.
    fn declared(&self, kind: impl Into<NameKind>, name: &Name) -> Option<SymbolId> {
        let (kind, names) = (kind.into(), &self.checker.names[self.checker.site.scope.index()]);
        let first = names.get(kind, &name.text);
        let candidates =
            if kind == SymbolKind::ColourValue.into() { names.values(&name.text) } else { first.as_slice() };
        let written = candidates.iter().find(|&&symbol| self.written_range(symbol) == name.range)?;
        Some(self.checker.copy_here(*written))
    }
}
