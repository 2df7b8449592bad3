//! Collects the findings of one snapshot. Later rules see here what earlier ones have explained.

use std::ops::Range;

use petri_net::{Node, TransitionId};
use petri_syntax::{ErrorKind, Format, SymbolId, SymbolKind, TextRange};
use rustc_hash::FxHashSet;

use super::silence::Silences;
use super::{Finding, RULES, Rule, Severity};
use crate::Snapshot;

pub(super) struct Report<'a> {
    snapshot: &'a Snapshot,
    rule: &'static Rule,
    found: Vec<Finding>,
    /// The codes that were cut, and how many of each are left out.
    left_out: Vec<(&'static str, usize)>,
    /// For each component, whether it is not what its author meant, so that findings about it would mislead.
    muted: Vec<bool>,
    /// Transitions that a finding has shown to be blocked.
    pub(super) blamed: FxHashSet<TransitionId>,
}

impl<'a> Report<'a> {
    pub(super) fn new(snapshot: &'a Snapshot) -> Self {
        let muted = touched_by_errors(snapshot);
        Report { snapshot, rule: RULES[0], found: Vec::new(), left_out: Vec::new(), muted, blamed: Default::default() }
    }

    pub(super) fn start(&mut self, rule: &'static Rule) {
        self.rule = rule;
    }

    pub(super) fn add(&mut self, finding: Finding) {
        if !finding.nodes.first().is_some_and(|&node| self.is_muted(node)) {
            self.found.push(finding);
        }
    }

    /// Drops all later findings on the component of `node`.
    pub(super) fn mute(&mut self, node: impl Into<Node>) {
        self.muted[self.snapshot.facts().component_of(node)] = true;
    }

    pub(super) fn is_muted(&self, node: impl Into<Node>) -> bool {
        self.muted[self.snapshot.facts().component_of(node)]
    }

    pub(super) fn has(&self, rule: &Rule) -> bool {
        self.found.iter().any(|finding| finding.code == rule.code)
    }

    /// Whether the net is known to be broken, so that finer remarks on it would be noise.
    pub(super) fn has_fault(&self) -> bool {
        self.muted.contains(&true) || self.found.iter().any(|finding| finding.severity <= Severity::Warning)
    }

    /// Whether anything but hints has been found.
    pub(super) fn has_remark(&self) -> bool {
        self.has_fault() || self.found.iter().any(|finding| finding.severity < Severity::Hint)
    }

    /// Cuts a flood before its messages are made: keeps what has the lowest rank, then what is nearest the last edit.
    pub(super) fn nearest<T>(&mut self, mut items: Vec<T>, key: impl Fn(&T) -> (bool, TextRange)) -> Vec<T> {
        let (limit, edit) = (self.snapshot.settings().max_findings, u32::from(self.snapshot.document().last_edit));
        if items.len() > limit {
            items.select_nth_unstable_by_key(limit, |item| {
                let (secondary, range) = key(item);
                (secondary, u32::from(range.start()).abs_diff(edit), range.start())
            });
            self.left_out.push((self.rule.code, items.len() - limit));
            items.truncate(limit);
        }
        items
    }

    /// [`nearest`](Self::nearest) for the places and transitions, coloured or not, that `wanted` takes.
    pub(super) fn symbols(&mut self, wanted: impl Fn(SymbolId) -> bool) -> Vec<SymbolId> {
        let source = self.snapshot.source();
        let is_node = |id: &SymbolId| matches!(source.symbol(*id).kind, SymbolKind::Place | SymbolKind::Transition);
        let symbols = (0..source.symbols.len() as u32).map(SymbolId).filter(is_node).filter(|&id| wanted(id));
        self.nearest(symbols.collect(), |&id| (false, source.symbol(id).range))
    }

    pub(super) fn finish(self) -> Vec<Finding> {
        let (mut found, settings, silences) = (self.found, self.snapshot.settings(), Silences::of(self.snapshot));
        found.retain_mut(|finding| {
            let Some(severity) = super::rule(finding.code).and_then(|rule| settings.severity(rule)) else {
                return false;
            };
            finding.severity = if finding.secondary { Severity::Hint } else { severity };
            !silences.cover(finding)
        });
        found.sort_by_key(|finding| (finding.range.start(), finding.severity));
        for (code, more) in self.left_out {
            if let Some(last) = found.iter_mut().rfind(|finding| finding.code == code) {
                last.message = format!("{} ({more} more of this kind are not shown)", last.message);
            }
        }
        found
    }
}

/// A broken statement may be the one that marks or feeds a component, if it names one of its nodes.
fn touched_by_errors(snapshot: &Snapshot) -> Vec<bool> {
    let (facts, broken) = (snapshot.facts(), broken_text(snapshot, |_| true));
    let mut touched = vec![false; facts.components.len()];
    if broken.is_empty() {
        return touched;
    }
    let mentioned: FxHashSet<_> = broken.into_iter().flat_map(|span| words(&snapshot.text()[span])).collect();
    // Broken XML hides any number of elements, and a broken constant or colour any number of statements.
    let mut everything = snapshot.format() == Format::Pnml;
    for symbol in snapshot.source().symbols.iter().filter(|symbol| words(&symbol.name).all(|w| mentioned.contains(w))) {
        everything |= matches!(symbol.kind, SymbolKind::Constant | SymbolKind::Colour);
        symbol.nodes().for_each(|node| touched[facts.component_of(node)] = true);
    }
    if everything { vec![true; touched.len()] } else { touched }
}

/// Whether a statement that could not be read holds a name, and so may be what declares it.
pub(super) fn may_be_declared(snapshot: &Snapshot) -> impl Fn(&str) -> bool {
    let broken = broken_text(snapshot, |kind| *kind == ErrorKind::Syntax && snapshot.format() != Format::Pnml);
    let mentioned: FxHashSet<_> = broken.into_iter().flat_map(|span| words(&snapshot.text()[span])).collect();
    move |name| words(name).next().is_some() && words(name).all(|word| mentioned.contains(word))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// For each wanted error, its statement and what the reader skipped after it. The spans do not overlap.
fn broken_text(snapshot: &Snapshot, wanted: impl Fn(&ErrorKind) -> bool) -> Vec<Range<usize>> {
    let (text, statements) = (snapshot.text(), &snapshot.source().statements);
    let errors = snapshot.parsed().errors.iter().filter(|error| wanted(&error.kind));
    let mut errors: Vec<_> = errors.map(|error| error.range).collect();
    errors.sort_unstable_by_key(|range| range.start());
    let mut spans: Vec<Range<usize>> = Vec::new();
    for error in errors {
        let next = statements.partition_point(|statement| statement.start() <= error.start());
        let own =
            |statement: &TextRange| if statement.end() >= error.start() { statement.start() } else { statement.end() };
        let start = statements[..next].last().map_or(0, |statement| own(statement).into());
        let end = statements.get(next).map_or(text.len(), |statement| statement.start().into());
        let start = start.max(spans.last().map_or(0, |span| span.end));
        let is_assertion = |statement: &str| snapshot.format() == Format::Petri && statement.starts_with("assert");
        if text.get(start..end).is_some_and(|statement| !is_assertion(statement.trim_start())) {
            spans.push(start..end);
        }
    }
    spans
}

#[cfg(test)]
mod tests {
    use crate::testing::{Editor, check};

    #[test]
    fn a_broken_line_hides_only_what_it_may_cause() {
        check(
            "
pl idle (1)
tr enter idle key -> idle key
pl key (1
#       ^ syntax: …
tr grow -> heap
#          ^^^^ unbounded-place: …
",
        );
    }

    #[test]
    fn a_flood_keeps_what_is_nearest_the_last_edit() {
        let lines = |count| (0..count).map(|i| format!("pl p{i}\n")).collect::<String>();
        let editor = Editor::check(&lines(2999));
        let snapshot = editor.host.edit(2, lines(3000).into());
        let messages: Vec<_> = snapshot.findings().iter().map(|finding| finding.message.as_str()).collect();
        assert_eq!(messages.len(), 500);
        assert_eq!(messages[0], "`p2500` has no arcs");
        assert_eq!(messages[499], "`p2999` has no arcs (2500 more of this kind are not shown)");
    }
}
