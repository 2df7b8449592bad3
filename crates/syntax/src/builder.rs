//! Collects a model, its source map and its errors while a reader goes through a text.

use std::borrow::Cow;
use std::sync::Arc;

use petri_net::{ArcKind, Capacity, MAX_TOKENS, Marking, NetBuilder, Node, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use crate::ends::{is_room_for_final_marking, too_many_final_markings};
use crate::limits::{MAX_ARCS, MAX_ERRORS, MAX_NODES};
use crate::steps::{Checkpoint, Statements};
use crate::text::{count_line_breaks, indentation, is_blank, is_line_break, quoted, too_large, without_marks};
use crate::{
    Decoration, ErrorKind, Feature, Format, IgnoredFeature, Model, Occurrence, ParsedFile, Role, SourceMap, Symbol,
    SymbolId, SymbolKind, SyntaxError,
};

/// A name without its quotes and escapes, and where it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) range: TextRange,
}

/// One name space.
pub(crate) type Scope<'a> = FxHashMap<Cow<'a, str>, SymbolId>;

/// Collects the model, source map and errors of one text, for the formats in which each symbol is one node.
pub(crate) struct Builder<'a> {
    text: &'a str,
    format: Format,
    checkpoint: Checkpoint<'a>,
    net: NetBuilder,
    arc_count: usize,
    final_markings: Vec<Vec<(PlaceId, Tokens)>>,
    errors: Vec<SyntaxError>,
    refusal: Option<SyntaxError>,
    ignored: Vec<IgnoredFeature>,
    pub(crate) model: Model,
    pub(crate) source: SourceMap,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(text: &'a str, format: Format, checkpoint: Checkpoint<'a>) -> Self {
        Builder {
            text,
            format,
            checkpoint,
            net: NetBuilder::default(),
            arc_count: 0,
            final_markings: Vec::new(),
            errors: Vec::new(),
            refusal: None,
            ignored: Vec::new(),
            model: Model::default(),
            source: SourceMap::default(),
        }
    }

    /// Starts from a net that was read without its colours. Its errors are the first to be reported.
    pub(crate) fn colouring(text: &'a str, plain: &ParsedFile, checkpoint: Checkpoint<'a>) -> Self {
        let (source, errors, ignored) = (plain.source.clone(), plain.errors.clone(), plain.ignored.clone());
        Builder { source, errors, ignored, ..Builder::new(text, plain.format, checkpoint) }
    }

    /// Makes room for all that the plain statements of a text may add.
    pub(crate) fn reserve(&mut self, statements: &Statements) {
        self.source.statements.reserve(statements.iter().len());
        self.source.symbols.reserve(statements.names.len());
    }

    /// Makes room for this many arcs, with their occurrences.
    pub(crate) fn reserve_arcs(&mut self, count: usize) {
        self.net.reserve(count);
        self.source.occurrences.reserve(count);
    }

    /// Adds a place or a transition that is not declared yet.
    pub(crate) fn add_node(&mut self, kind: SymbolKind, name: &Name) -> SymbolId {
        let symbol = SymbolId(self.source.symbols.len() as u32);
        if self.source.symbols.len() == MAX_NODES {
            self.refuse(name.range, format!("the net has too many nodes: the limit is {MAX_NODES}"));
        }
        let index = if kind == SymbolKind::Place {
            self.model.marking.push(0);
            self.model.names.places.push(name.text.to_string());
            self.source.place_symbols.push(symbol);
            self.net.add_place().0
        } else {
            self.model.names.transitions.push(name.text.to_string());
            self.source.transition_symbols.push(symbol);
            self.net.add_transition().0
        };
        self.source.symbols.push(Symbol {
            kind,
            name: name.text.to_string(),
            range: name.range,
            declaration: None,
            doc: None,
            instances: index..index + 1,
            parameters: Vec::new(),
        });
        symbol
    }

    /// Records a declaration. The first one is the symbol's own.
    pub(crate) fn declare(&mut self, symbol: SymbolId, name: TextRange, statement: TextRange) {
        self.mention(symbol, name, Role::Declaration);
        let symbol = &mut self.source.symbols[symbol.0 as usize];
        if symbol.declaration.is_none() {
            (symbol.range, symbol.declaration) = (name, Some(statement));
        }
    }

    /// Adds and declares a node, or reports that `scope` has its name already.
    pub(crate) fn declare_once<'n>(
        &mut self,
        scope: &mut Scope<'n>,
        kind: SymbolKind,
        name: &Name<'n>,
        statement: TextRange,
    ) -> Option<SymbolId> {
        if let Some(&first) = scope.get(&name.text) {
            let Symbol { kind, range, .. } = *self.source.symbol(first);
            let message = format!("there is already a {} {}", kind.noun(), quoted(&name.text));
            self.report(SyntaxError { kind: ErrorKind::DuplicateName { first: range }, range: name.range, message });
            return None;
        }
        let symbol = self.add_node(kind, name);
        scope.insert(name.text.clone(), symbol);
        self.declare(symbol, name.range, statement);
        Some(symbol)
    }

    /// The node of this name and kind, or else an error.
    pub(crate) fn resolve(&mut self, scope: &Scope, kind: SymbolKind, name: &Name) -> Option<SymbolId> {
        let found = scope.get(name.text.as_ref()).copied();
        match found.map(|symbol| self.kind(symbol)) {
            None => self.unknown_name(kind, name),
            Some(other) if other != kind => {
                self.error(name.range, format!("{} is a {}, not a {}", quoted(&name.text), other.noun(), kind.noun()));
            }
            Some(_) => return found,
        }
        None
    }

    pub(crate) fn unknown_name(&mut self, expected: SymbolKind, name: &Name) {
        let message = format!("there is no {} {}", expected.noun(), quoted(&name.text));
        let kind = ErrorKind::UnknownName { name: name.text.to_string(), expected };
        self.report(SyntaxError { kind, range: name.range, message });
    }

    pub(crate) fn rename(&mut self, symbol: SymbolId, name: String) {
        let (symbol, names) = (&mut self.source.symbols[symbol.0 as usize], &mut self.model.names);
        let names = if symbol.kind == SymbolKind::Place { &mut names.places } else { &mut names.transitions };
        names[symbol.instances.start as usize].clone_from(&name);
        symbol.name = name;
    }

    pub(crate) fn mention(&mut self, symbol: SymbolId, range: TextRange, role: Role) {
        (self.checkpoint)();
        self.source.occurrences.push(Occurrence { range, symbol, role });
    }

    pub(crate) fn kind(&self, symbol: SymbolId) -> SymbolKind {
        self.source.symbol(symbol).kind
    }

    pub(crate) fn place(&self, symbol: SymbolId) -> PlaceId {
        PlaceId(self.source.symbol(symbol).instances.start)
    }

    pub(crate) fn transition(&self, symbol: SymbolId) -> TransitionId {
        TransitionId(self.source.symbol(symbol).instances.start)
    }

    /// Adds an arc between `named`, which stands at `range`, and `with`. One is a place and the other a transition.
    pub(crate) fn add_arc(&mut self, kind: ArcKind, named: SymbolId, range: TextRange, with: SymbolId, weight: Tokens) {
        let ends = if self.kind(named) == SymbolKind::Place { [named, with] } else { [with, named] };
        self.connect(kind, ends, weight, range);
        self.mention(named, range, Role::Arc { kind, with });
    }

    /// Adds an arc, and no occurrence.
    pub(crate) fn connect(
        &mut self,
        kind: ArcKind,
        [place, transition]: [SymbolId; 2],
        weight: Tokens,
        range: TextRange,
    ) {
        self.net.add_arc(kind, self.place(place), self.transition(transition), weight);
        self.arc_count += 1;
        if self.arc_count > MAX_ARCS {
            self.refuse(range, format!("the net has too many arcs: the limit is {MAX_ARCS}"));
        }
    }

    pub(crate) fn add_tokens(&mut self, place: SymbolId, tokens: Tokens, range: TextRange) {
        let place = self.place(place);
        match self.model.marking[place].checked_add(tokens).filter(|&sum| sum <= MAX_TOKENS) {
            Some(sum) => self.model.marking[place] = sum,
            None => self.error(range, too_large("the sum of this place's tokens")),
        }
    }

    /// Comes after the place's tokens.
    pub(crate) fn set_capacity(&mut self, place: SymbolId, capacity: Capacity, range: TextRange) {
        let place = self.place(place);
        let (tokens, limit) = (self.model.marking[place], capacity.limit());
        if tokens > limit {
            return self.error(range, format!("the place starts with {tokens} tokens, above its capacity of {limit}"));
        }
        self.net.set_capacity(place, Some(capacity));
    }

    pub(crate) fn add_final_marking(&mut self, tokens: Vec<(PlaceId, Tokens)>, range: TextRange) {
        if !is_room_for_final_marking(self.final_markings.len(), self.model.names.places.len()) {
            return self.refuse(range, too_many_final_markings());
        }
        self.final_markings.push(tokens);
    }

    pub(crate) fn decoration(&mut self, symbol: SymbolId) -> &mut Decoration {
        let is_place = self.kind(symbol) == SymbolKind::Place;
        let node: Node = if is_place { self.place(symbol).into() } else { self.transition(symbol).into() };
        self.model.decorations.entry(node).or_default()
    }

    /// Notes something that a conversion will lose.
    pub(crate) fn pass_over(&mut self, what: &'static str) {
        if !self.source.passed_over.contains(&what) {
            self.source.passed_over.push(what);
        }
    }

    /// Keeps the first use of each feature.
    pub(crate) fn ignore(&mut self, feature: Feature, range: TextRange) {
        match self.ignored.iter_mut().find(|ignored| ignored.feature == feature) {
            Some(ignored) if range.start() < ignored.range.start() => ignored.range = range,
            Some(_) => {}
            None => self.ignored.push(IgnoredFeature { feature, range }),
        }
    }

    pub(crate) fn error(&mut self, range: TextRange, message: impl Into<String>) {
        self.report(SyntaxError::new(range, message));
    }

    pub(crate) fn report(&mut self, error: SyntaxError) {
        if error.is_refusal() {
            self.refusal.get_or_insert(error);
        } else if self.errors.len() <= 10 * MAX_ERRORS {
            self.errors.push(error);
        }
    }

    /// Refuses the whole file. Only the first reason is kept.
    pub(crate) fn refuse(&mut self, range: TextRange, message: impl Into<String>) {
        self.report(SyntaxError::unreadable(range, message));
    }

    /// Whether reading on is of no use.
    pub(crate) fn is_refused(&self) -> bool {
        self.refusal.is_some()
    }

    pub(crate) fn finish(mut self) -> ParsedFile {
        if let Some(refusal) = self.refusal {
            return ParsedFile::refused(self.format, refusal.range, refusal.message);
        }
        match self.net.build() {
            Ok(net) => self.model.net = net,
            Err(overflow) => {
                let range = self.source.symbol(self.source.symbol_of(overflow.transition)).range;
                let arcs = format!("the sum of the arcs with {}", quoted(self.model.names.of(overflow.place)));
                return ParsedFile::refused(self.format, range, too_large(&arcs));
            }
        }
        for tokens in self.final_markings {
            let mut marking = Marking::empty(self.model.net.place_count());
            for (place, count) in tokens {
                marking[place] = (marking[place] + count).min(MAX_TOKENS);
            }
            self.model.final_markings.push(marking);
        }
        sort_occurrences(&mut self.source);
        self.source.statements.sort_by_key(|range| range.start());
        self.ignored.sort_by_key(|ignored| ignored.range.start());
        attach_docs(self.text, &mut self.source);
        let Builder { text, format, model, source, ignored, errors, .. } = self;
        let errors = one_for_each_line(text, errors);
        ParsedFile { model: Arc::new(model), source, errors, ignored, ..ParsedFile::empty(format) }
    }
}

pub(crate) fn sort_occurrences(source: &mut SourceMap) {
    source.occurrences.sort_by_key(|occurrence| occurrence.range.start());
    // One name may be an end of two arcs, and in PNML the body of a named operator is read at each of its uses.
    source.occurrences.dedup_by_key(|occurrence| occurrence.range);
}

/// What follows a syntax error on its line is an echo of it.
pub(crate) fn one_for_each_line(text: &str, mut errors: Vec<SyntaxError>) -> Vec<SyntaxError> {
    errors.sort_by_key(|error| error.range.start());
    errors.dedup_by(|later, kept| {
        let between = &text[TextRange::new(kept.range.start(), later.range.start())];
        kept.kind == ErrorKind::Syntax && !between.contains(is_line_break)
    });
    errors
}

/// Gives each symbol the comments that stand on the lines directly above its declaration.
pub(crate) fn attach_docs(text: &str, source: &mut SourceMap) {
    if source.comments.is_empty() {
        return;
    }
    for symbol in &mut source.symbols {
        if let Some(declaration) = symbol.declaration {
            symbol.doc = doc_above(text, &source.comments, declaration.start());
        }
    }
}

/// The comments on the lines directly above `below`, without their marks.
pub(crate) fn doc_above(text: &str, comments: &[TextRange], mut below: TextSize) -> Option<String> {
    let above = comments.partition_point(|comment| comment.end() <= below);
    let mut lines = Vec::new();
    for &comment in comments[..above].iter().rev() {
        let gap = &text[TextRange::new(comment.end(), below)];
        let adjoins = gap.trim_end_matches(is_blank).is_empty() && count_line_breaks(gap) == 1;
        if !adjoins || indentation(text, comment.start()).is_none() {
            break;
        }
        lines.extend(without_marks(&text[comment]).rsplit(is_line_break).map(str::trim));
        below = comment.start();
    }
    lines.retain(|line| !line.is_empty() && !line.starts_with("petri:"));
    lines.reverse();
    if lines.is_empty() { None } else { Some(lines.join("\n")) }
}
