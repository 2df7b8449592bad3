//! Estimates what the statements that could not be read might have said.
//!
//! While the user types, the net lacks whatever the broken statement would add. A finding that it may be about to mend
//! would only be noise. Such a statement cannot be parsed, so it is taken as a bag of words, and is assumed to affect
//! every name that is made of those words. That errs on the side of holding a finding back.

use std::ops::Range;

use petri_syntax::{ErrorKind, Format, Symbol, SymbolKind};
use rustc_hash::FxHashSet;

use crate::Snapshot;
use crate::wording::words;

/// The words in the statements that have an error.
pub(super) struct BrokenWords<'a>(FxHashSet<&'a str>);

impl<'a> BrokenWords<'a> {
    /// The words of the statements that may be malformed declarations.
    pub(super) fn of_declarations(snapshot: &'a Snapshot) -> Self {
        let spans = broken_spans(snapshot, |kind| *kind == ErrorKind::Syntax && snapshot.format() != Format::Pnml);
        Self::within(snapshot.text(), spans)
    }

    fn within(text: &'a str, spans: Vec<Range<usize>>) -> Self {
        BrokenWords(spans.into_iter().flat_map(|span| words(&text[span])).collect())
    }

    /// Whether a broken statement may be the one that declares `name`.
    pub(super) fn may_declare(&self, name: &str) -> bool {
        words(name).next().is_some() && self.has_every_word_of(name)
    }

    fn has_every_word_of(&self, name: &str) -> bool {
        words(name).all(|word| self.0.contains(word))
    }
}

/// Tells which transitions may have lost arcs to an error, and so only seem to be enabled.
pub(crate) struct BrokenTransitions<'a> {
    spans: Vec<Range<usize>>,
    /// For the formats in which a transition's arcs may stand outside its declaration.
    named: Option<BrokenWords<'a>>,
    /// Through parameters and joint steps, an error may cost any transition its arcs.
    is_any: bool,
}

impl<'a> BrokenTransitions<'a> {
    pub(crate) fn of(snapshot: &'a Snapshot) -> Self {
        let spans = broken_spans(snapshot, |_| true);
        let has_arcs_elsewhere = !spans.is_empty() && !matches!(snapshot.format(), Format::Petri | Format::Lola);
        let named = if has_arcs_elsewhere { Some(BrokenWords::within(snapshot.text(), spans.clone())) } else { None };
        let is_any = !spans.is_empty() && !snapshot.source().modules().is_empty();
        BrokenTransitions { spans, named, is_any }
    }

    pub(crate) fn contains(&self, symbol: &Symbol) -> bool {
        let own = Range::<usize>::from(symbol.declaration.unwrap_or(symbol.range));
        let next = self.spans.get(self.spans.partition_point(|span| span.end <= own.start));
        self.is_any
            || next.is_some_and(|span| span.start < own.end)
            || self.named.as_ref().is_some_and(|words| words.may_declare(&symbol.name))
    }
}

/// For each component, whether a broken statement names one of its nodes, and so may be what marks or feeds it.
pub(super) fn touched_by_errors(snapshot: &Snapshot) -> Vec<bool> {
    let facts = snapshot.facts();
    let spans = broken_spans(snapshot, |_| true);
    if spans.is_empty() {
        return vec![false; facts.components.len()];
    }
    // Broken XML hides any number of elements, and a broken module or instance any number of arcs.
    if snapshot.format() == Format::Pnml || !snapshot.source().modules().is_empty() {
        return vec![true; facts.components.len()];
    }
    let broken = BrokenWords::within(snapshot.text(), spans);
    let mut touched = vec![false; facts.components.len()];
    for symbol in &snapshot.source().symbols {
        if !broken.has_every_word_of(&symbol.name) {
            continue;
        }
        // Any number of statements may depend on a constant or a colour.
        if matches!(symbol.kind, SymbolKind::Constant | SymbolKind::Colour) {
            return vec![true; facts.components.len()];
        }
        for node in symbol.nodes() {
            touched[facts.component_of(node)] = true;
        }
    }
    touched
}

/// For each wanted error, its statement and what the reader skipped after it. The spans do not overlap.
fn broken_spans(snapshot: &Snapshot, wanted: impl Fn(&ErrorKind) -> bool) -> Vec<Range<usize>> {
    let (text, statements) = (snapshot.text(), &snapshot.source().statements);
    let errors = snapshot.file().errors.iter().filter(|error| wanted(&error.kind));
    let mut error_starts: Vec<_> = errors.map(|error| error.range.start()).collect();
    error_starts.sort_unstable();
    let mut spans: Vec<Range<usize>> = Vec::new();
    for error_start in error_starts {
        let next = statements.partition_point(|statement| statement.start() <= error_start);
        let start = match statements[..next].last() {
            Some(own) if own.end() >= error_start => own.start().into(),
            Some(previous) => previous.end().into(),
            None => 0,
        };
        let start = start.max(spans.last().map_or(0, |span| span.end));
        let end = statements.get(next).map_or(text.len(), |statement| statement.start().into());
        let Some(statement) = text.get(start..end) else { continue };
        // An assertion adds nothing to the net. A broken `final` may be about to make a deadlock a proper end.
        let is_assertion = snapshot.format() == Format::Petri && statement.trim_start().starts_with("assert");
        if !is_assertion {
            spans.push(start..end);
        }
    }
    spans
}
