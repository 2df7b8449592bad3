//! From Tina's statements to a net. Any mention makes a node, and repeated declarations merge.

use petri_net::Table;
use rustc_hash::FxHashMap;
use text_size::TextRange;

use super::parser::{Body, Declaration, Interval, Parser, Statement};
use crate::builder::{Builder, Name};
use crate::steps::{Checkpoint, Item, ItemRole, Lowered, NameSpace, StatementKind, Statements, Tree};
use crate::{Feature, Format, Role, SymbolId, SymbolKind};

struct Lowering<'a> {
    statements: &'a Statements,
    builder: Builder<'a>,
    places: NameSpace<'a>,
    transitions: NameSpace<'a>,
    intervals: FxHashMap<SymbolId, Interval>,
    priorities: Vec<Priority>,
    /// The node and the label of each `lb` statement.
    labels: Vec<(Name<'a>, Name<'a>)>,
}

struct Priority {
    higher: Vec<SymbolId>,
    lower: Vec<SymbolId>,
    range: TextRange,
}

pub(super) fn lower(tree: &Tree, checkpoint: Checkpoint) -> Lowered {
    let (text, statements) = (tree.text(), tree.statements());
    let mut lowering = Lowering {
        statements,
        builder: Builder::new(text, Format::Tina, checkpoint),
        places: NameSpace::new(&statements.names),
        transitions: NameSpace::new(&statements.names),
        intervals: FxHashMap::default(),
        priorities: Vec::new(),
        labels: Vec::new(),
    };
    lowering.builder.reserve(statements);
    lowering.builder.reserve_arcs(statements.item_count());
    let mut parser = Parser::new(text);
    for (kind, range, items) in statements.iter() {
        if lowering.builder.is_refused() {
            break;
        }
        if kind == StatementKind::Other {
            parser.seek(range.start());
            if let Some(statement) = parser.segment().and_then(|segment| segment.statement) {
                lowering.statement(statement);
            }
        } else {
            lowering.plain_statement(kind == StatementKind::PlainPlaces, range, items);
        }
    }
    // An `lb` statement may come before its node.
    for (node, label) in std::mem::take(&mut lowering.labels) {
        lowering.label(&node, label);
    }
    let Lowering { mut builder, priorities, .. } = lowering;
    if let Some(range) = priority_cycle(&priorities, builder.source.symbols.len()) {
        builder.error(range, "these priorities form a cycle");
    }
    for error in parser.errors {
        builder.report(error);
    }
    builder.source.comments.clone_from(&statements.comments);
    let mut parsed = builder.finish();
    crate::language::read_end_comments(text, &mut parsed);
    parsed.into()
}

impl<'a> Lowering<'a> {
    /// The node of this name, which is added at its first mention.
    fn node(&mut self, is_place: bool, name: &Name<'a>) -> SymbolId {
        let names = if is_place { &mut self.places } else { &mut self.transitions };
        names.get(&name.text).unwrap_or_else(|| {
            let node = self.builder.add_node(kind(is_place), name);
            names.define(name.text.clone(), node);
            node
        })
    }

    /// Like [`node`](Self::node), by the number of the name.
    fn plain_node(&mut self, is_place: bool, item: &Item) -> SymbolId {
        let names = if is_place { &mut self.places } else { &mut self.transitions };
        names.get_by_id(item.name).unwrap_or_else(|| {
            let node = self.builder.add_node(kind(is_place), &self.statements.name_of(item));
            names.define_by_id(item.name, node);
            node
        })
    }

    fn plain_statement(&mut self, is_place: bool, range: TextRange, items: &[Item]) {
        let Some((declared, rest)) = items.split_first() else { return };
        self.builder.source.statements.push(range);
        let node = self.plain_node(is_place, declared);
        self.builder.declare(node, declared.range, range);
        for item in rest {
            match item.role {
                ItemRole::Arc(kind) => {
                    let other = self.plain_node(!is_place, item);
                    self.builder.add_arc(kind, other, item.range, node, item.count);
                }
                ItemRole::Label => self.set_label(node, self.statements.name_of(item)),
                ItemRole::Tokens => self.builder.add_tokens(node, item.count, item.range),
                ItemRole::Declared => {}
            }
        }
    }

    fn statement(&mut self, Statement { range, body }: Statement<'a>) {
        self.builder.source.statements.push(range);
        match body {
            Body::Net(name) => self.builder.model.name = Some(name.text.into_owned()),
            Body::Node(declaration) => self.declaration(declaration, range),
            Body::Priority { higher, lower } => self.priority(&higher, &lower, range),
            Body::Label { node, label } => self.labels.push((node, label)),
            Body::Note => self.builder.pass_over("notes"),
        }
    }

    /// An empty label takes an earlier one away.
    fn set_label(&mut self, node: SymbolId, label: Name) {
        self.builder.decoration(node).label = if label.text.is_empty() { None } else { Some(label.text.into_owned()) };
    }

    fn declaration(&mut self, declaration: Declaration<'a>, range: TextRange) {
        let node = self.node(declaration.is_place, &declaration.name);
        self.builder.declare(node, declaration.name.range, range);
        if let Some(label) = declaration.label {
            self.set_label(node, label);
        }
        if let Some((tokens, range)) = declaration.tokens {
            self.builder.add_tokens(node, tokens, range);
        }
        if let Some((interval, range)) = declaration.interval.filter(|&(interval, _)| interval != Interval::ALWAYS) {
            self.restrict(node, interval, range);
        }
        for arc in declaration.arcs {
            let other = self.node(!declaration.is_place, &arc.other);
            if let Some(kind) = arc.kind {
                self.builder.add_arc(kind, other, arc.other.range, node, arc.weight);
            } else {
                self.builder.mention(other, arc.other.range, Role::Reference);
                self.builder.ignore(Feature::Stopwatches, arc.range);
            }
        }
    }

    fn restrict(&mut self, transition: SymbolId, interval: Interval, range: TextRange) {
        self.builder.ignore(Feature::Time, range);
        let common = self.intervals.entry(transition).or_insert(interval);
        let (earliest, latest) = (common.earliest.max(interval.earliest), common.latest.min(interval.latest));
        if earliest > latest {
            return self.builder.error(range, "this interval has no time in common with the transition's earlier ones");
        }
        *common = Interval { earliest, latest };
    }

    fn priority(&mut self, higher: &[Name<'a>], lower: &[Name<'a>], range: TextRange) {
        self.builder.ignore(Feature::Priorities, range);
        let mut mention = |name: &Name<'a>| {
            let transition = self.node(false, name);
            self.builder.mention(transition, name.range, Role::Reference);
            transition
        };
        let (higher, lower) = (higher.iter().map(&mut mention).collect(), lower.iter().map(&mut mention).collect());
        self.priorities.push(Priority { higher, lower, range });
    }

    fn label(&mut self, name: &Name, label: Name) {
        if let Some(node) = self.transitions.get(&name.text).or(self.places.get(&name.text)) {
            self.builder.mention(node, name.range, Role::Reference);
            self.builder.decoration(node).label = Some(label.text.into_owned());
        }
    }
}

fn kind(is_place: bool) -> SymbolKind {
    if is_place { SymbolKind::Place } else { SymbolKind::Transition }
}

/// Finds a `pr` statement that lies on a cycle, by depth-first search. Each statement is a vertex between its two sides,
/// which keeps the graph linear. The vertices of the statements come after those of the symbols.
fn priority_cycle(priorities: &[Priority], symbols: usize) -> Option<TextRange> {
    if priorities.is_empty() {
        return None;
    }
    let edges = priorities.iter().enumerate().flat_map(|(index, priority)| {
        let into = priority.higher.iter().map(move |symbol| (symbol.0 as usize, symbols + index));
        into.chain(priority.lower.iter().map(move |symbol| (symbols + index, symbol.0 as usize)))
    });
    let successors = Table::grouped(symbols + priorities.len(), edges);
    let (mut is_seen, mut is_on_path) = (vec![false; successors.row_count()], vec![false; successors.row_count()]);
    for root in symbols..successors.row_count() {
        // Each vertex with the number of its edges that have been followed.
        let mut path = vec![(root, 0)];
        while let Some((vertex, taken)) = path.pop() {
            let is_finished = taken == 0 && is_seen[vertex];
            let next = if is_finished { None } else { successors[vertex].get(taken) };
            (is_seen[vertex], is_on_path[vertex]) = (true, next.is_some());
            match next {
                Some(&next) if is_on_path[next] => return Some(priorities[vertex.max(next) - symbols].range),
                Some(&next) => path.extend([(vertex, taken + 1), (next, 0)]),
                None => {}
            }
        }
    }
    None
}
