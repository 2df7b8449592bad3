//! From Tina's statements to a net. Any mention makes a node, and repeated declarations merge.

use petri_net::Table;
use rustc_hash::FxHashMap;
use text_size::TextRange;

use super::parser::{Body, Declaration, Interval, Parser};
use crate::builder::{Builder, Name, Scope};
use crate::{Feature, Format, Parsed, Role, SymbolId, SymbolKind};

struct Lowering<'a> {
    builder: Builder<'a>,
    places: Scope<'a>,
    transitions: Scope<'a>,
    intervals: FxHashMap<SymbolId, Interval>,
    priorities: Vec<Priority>,
}

struct Priority {
    higher: Vec<SymbolId>,
    lower: Vec<SymbolId>,
    range: TextRange,
}

pub(super) fn parse(text: &str) -> Parsed {
    let mut lowering = Lowering {
        builder: Builder::new(text, Format::Tina),
        places: Scope::default(),
        transitions: Scope::default(),
        intervals: FxHashMap::default(),
        priorities: Vec::new(),
    };
    let (mut parser, mut labels) = (Parser::new(text), Vec::new());
    while let Some(statement) = parser.next().filter(|_| !lowering.builder.is_refused()) {
        lowering.builder.source.statements.push(statement.range);
        match statement.body {
            Body::Net(name) => lowering.builder.model.name = Some(name.text.into_owned()),
            Body::Node(declaration) => lowering.declaration(declaration, statement.range),
            Body::Priority { higher, lower } => lowering.priority(&higher, &lower, statement.range),
            Body::Label { node, label } => labels.push((node, label)),
            Body::Note => lowering.builder.pass_over("notes"),
        }
    }
    labels.into_iter().for_each(|(node, label)| lowering.label(&node, label));
    let Lowering { mut builder, priorities, .. } = lowering;
    if let Some(range) = priority_cycle(&priorities, builder.source.symbols.len()) {
        builder.error(range, "these priorities form a cycle");
    }
    parser.errors.into_iter().for_each(|error| builder.report(error));
    builder.source.comments = parser.comments;
    builder.finish()
}

impl<'a> Lowering<'a> {
    fn node(&mut self, is_place: bool, name: &Name<'a>) -> SymbolId {
        let (scope, kind) = match is_place {
            true => (&mut self.places, SymbolKind::Place),
            false => (&mut self.transitions, SymbolKind::Transition),
        };
        *scope.entry(name.text.clone()).or_insert_with(|| self.builder.add_node(kind, name))
    }

    fn declaration(&mut self, declaration: Declaration<'a>, range: TextRange) {
        let node = self.node(declaration.is_place, &declaration.name);
        self.builder.declare(node, declaration.name.range, range);
        if let Some(label) = declaration.label {
            self.builder.decoration(node).label = Some(label.text.into_owned()).filter(|label| !label.is_empty());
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
        if let Some(&node) = self.transitions.get(name.text.as_ref()).or(self.places.get(name.text.as_ref())) {
            self.builder.mention(node, name.range, Role::Reference);
            self.builder.decoration(node).label = Some(label.text.into_owned());
        }
    }
}

/// A statement on a cycle. Each statement is a vertex between its two sides, which keeps the graph linear.
fn priority_cycle(priorities: &[Priority], symbols: usize) -> Option<TextRange> {
    priorities.first()?;
    let edges = priorities.iter().enumerate().flat_map(|(index, priority)| {
        let into = priority.higher.iter().map(move |symbol| (symbol.0 as usize, symbols + index));
        into.chain(priority.lower.iter().map(move |symbol| (symbols + index, symbol.0 as usize)))
    });
    let successors = Table::grouped(symbols + priorities.len(), edges);
    let (mut is_seen, mut is_on_path) = (vec![false; successors.row_count()], vec![false; successors.row_count()]);
    for root in symbols..successors.row_count() {
        let mut path = vec![(root, 0)];
        while let Some((vertex, taken)) = path.pop() {
            let next = successors[vertex].get(taken).filter(|_| taken > 0 || !is_seen[vertex]);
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
