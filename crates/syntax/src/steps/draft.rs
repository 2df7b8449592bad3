//! A coloured file that has been read and not yet unfolded, and how its unfolding completes it.

use std::sync::Arc;

use petri_colour::{Cause, ColouredNode, Failure, Fault, Instances, MAX_ARCS, MAX_ARITY, MAX_NODES, MAX_STEPS};
use rustc_hash::{FxHashMap, FxHashSet};
use text_size::TextSize;

use super::{ColouredModel, UnfoldResult};
use crate::builder::one_for_each_line;
use crate::meaning::Meaning;
use crate::text::{quoted, too_large};
use crate::{ErrorKind, Model, ParsedFile, SourceMap, SymbolId, SyntaxError, language};

/// What resolving names and checking types gives.
pub enum Lowered {
    Complete(Arc<ParsedFile>),
    Draft(Box<Draft>),
}

impl From<ParsedFile> for Lowered {
    fn from(parsed: ParsedFile) -> Self {
        Lowered::Complete(Arc::new(parsed))
    }
}

#[derive(Clone)]
pub struct Draft {
    pub coloured: Arc<ColouredModel>,
    /// Its model is empty, and its source map has one entry for each coloured node where it should have one for each
    /// instance.
    pub(crate) file: ParsedFile,
    /// Where the `assert` and `final` statements start.
    postponed: Vec<TextSize>,
}

impl Lowered {
    /// `file` has the symbols of the nodes of `coloured`, and gives that its names and its colours.
    pub(crate) fn draft(file: ParsedFile, mut coloured: ColouredModel, postponed: Vec<TextSize>) -> Lowered {
        if !file.is_readable() {
            return file.into();
        }
        let source = &file.source;
        let names = |symbols: &[SymbolId]| symbols.iter().map(|&id| source.symbol(id).name.as_str()).collect();
        coloured.net.place_names = names(&source.place_symbols);
        coloured.net.transition_names = names(&source.transition_symbols);
        coloured.net.sorts = source.colours.sorts.clone();
        Lowered::Draft(Box::new(Draft { coloured: Arc::new(coloured), file, postponed }))
    }

    /// The file as far as it has been read.
    pub(crate) fn file_mut(&mut self) -> &mut ParsedFile {
        match self {
            Lowered::Complete(parsed) => Arc::make_mut(parsed),
            Lowered::Draft(draft) => &mut draft.file,
        }
    }
}

impl Draft {
    /// Whether each node of the net is one that the text declares.
    pub(super) fn is_flat(&self) -> bool {
        self.coloured.net.is_plain() && self.file.source.modules.instances.is_empty()
    }

    pub(super) fn finish(self, text: &str, unfolded: &UnfoldResult) -> ParsedFile {
        let unfolded = match unfolded {
            Ok(unfolded) => unfolded,
            Err(failure) => return self.refusal(failure),
        };
        let mut errors: Vec<_> = unfolded.faults.iter().map(|fault| self.error(fault, unfolded)).collect();
        let is_flat = self.is_flat();
        let Draft { coloured, mut file, postponed } = self;
        add_instances(&mut file.source, &coloured, &unfolded.instances);
        errors.extend(name_clashes(&unfolded.model, &file.source));
        file.model = unfolded.model.clone();
        if !is_flat {
            file.coloured = Some(coloured);
        }
        language::read_assertions_and_ends(text, &postponed, &mut file);
        errors.append(&mut file.errors);
        file.errors = one_for_each_line(text, errors);
        file
    }

    fn symbol_of(&self, node: ColouredNode) -> &crate::Symbol {
        let source = &self.file.source;
        source.symbol(match node {
            ColouredNode::Place(at) => source.place_symbols[at],
            ColouredNode::Transition(at) => source.transition_symbols[at],
        })
    }

    fn refusal(&self, failure: &Failure) -> ParsedFile {
        let symbol = self.symbol_of(failure.node);
        let name = quoted(&symbol.name);
        let message = match failure.cause {
            Cause::TooManyNodes => format!("with {name} the net unfolds to too many nodes: the limit is {MAX_NODES}"),
            Cause::TooManyArcs => format!("with {name} the net unfolds to too many arcs: the limit is {MAX_ARCS}"),
            Cause::TooManySteps => format!("unfolding {name} takes too many steps: the limit is {MAX_STEPS}"),
            Cause::TooManyVariables => {
                format!("{name} is too large: the limit is {MAX_ARITY} variables and 2^128 bindings")
            }
            Cause::TooHeavy => too_large(&format!("the sum of the arcs between {name} and one place")),
            Cause::UndefinedGuard { transition, binding } => {
                let instance = quoted(&self.coloured.net.binding_name(transition, binding));
                format!("the guard of {instance} has no value: a number is too large, or it divides by zero")
            }
        };
        ParsedFile::refused(self.file.format, symbol.range, message)
    }

    fn error(&self, fault: &Fault, unfolded: &super::Unfolded) -> SyntaxError {
        let (names, instances) = (&unfolded.model.names, &unfolded.instances);
        let (node, message) = match *fault {
            Fault::UndefinedMarking(at) => (ColouredNode::Place(at), too_large("the sum of this place's tokens")),
            Fault::OverCapacity { instance, tokens, limit } => {
                let name = quoted(names.of(instance));
                let message = format!("{name} starts with {tokens} tokens, above its capacity of {limit}");
                (instances.owner(instance.into()), message)
            }
            Fault::UndefinedArc(instance) => {
                let why = match self.file.source.modules.instances.is_empty() {
                    true => "a count is negative, a number is too large, or it divides by zero",
                    false => {
                        "a guard leaves its instance out, a count is negative, a number is too large, or it divides by zero"
                    }
                };
                (
                    instances.owner(instance.into()),
                    format!("an arc of {} has no value: {why}", quoted(names.of(instance))),
                )
            }
        };
        SyntaxError::new(self.symbol_of(node).range, message)
    }
}

/// Turns a source map of coloured nodes into one of their instances.
fn add_instances(source: &mut SourceMap, coloured: &ColouredModel, instances: &Instances) {
    for (at, codes) in &instances.bindings {
        let meaning = Meaning::Bindings(coloured.net.transitions[*at].domain.clone(), codes.clone());
        source.colours.meanings.insert(source.transition_symbols[*at], meaning);
    }
    source.colours.may_have_false_sinks = instances.may_have_false_sinks;
    let symbols = &mut source.symbols;
    let mut expand = |owners: &[SymbolId], node: fn(usize) -> ColouredNode| {
        let mut expanded = Vec::new();
        for (at, &owner) in owners.iter().enumerate() {
            let own = instances.of(node(at));
            expanded.resize(own.end as usize, owner);
            symbols[owner.0 as usize].instances = own;
        }
        expanded
    };
    source.place_symbols = expand(&source.place_symbols, ColouredNode::Place);
    source.transition_symbols = expand(&source.transition_symbols, ColouredNode::Transition);
}

/// A node whose own name has brackets or a dot may share it with an instance or a copy. Each symbol gets at most one error.
fn name_clashes(model: &Model, source: &SourceMap) -> Vec<SyntaxError> {
    let mut errors = Vec::new();
    if source.colours.meanings.is_empty() || !source.written_symbols().any(|(_, it)| it.name.contains(['[', '.'])) {
        return errors;
    }
    let places = (&model.names.places, &source.place_symbols);
    let transitions = (&model.names.transitions, &source.transition_symbols);
    for (names, symbols) in [places, transitions] {
        let (mut owners, mut blamed) = (FxHashMap::default(), FxHashSet::default());
        for (name, &symbol) in names.iter().zip(symbols) {
            if let Some(first) = owners.insert(name, symbol)
                && blamed.insert(symbol)
            {
                let kind = ErrorKind::DuplicateName { first: source.symbol(first).range };
                let message = format!("there is already a node {}", quoted(name));
                errors.push(SyntaxError { kind, range: source.symbol(symbol).range, message });
            }
        }
    }
    errors
}
