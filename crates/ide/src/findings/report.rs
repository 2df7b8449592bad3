//! Collects the findings of one snapshot. Later rules see here what earlier ones have explained.
//!
//! A finding that only follows from another is dealt with in one of three ways. A rule may mute a whole component, so
//! that later findings on it are dropped. It may blame some transitions, so that their being dead is only a hint. Or
//! the later rule may ask whether an earlier one has found anything. The user's severities and `allow` comments apply
//! last, so silencing a cause does not bring back its consequences.

use petri_net::{Node, TransitionId};
use petri_syntax::modules::Location;
use petri_syntax::{Symbol, SymbolId, SymbolKind, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::broken_statements::touched_by_errors;
use super::silence::Silences;
use super::{Finding, RULES, Rule, Severity, instances};
use crate::Snapshot;

pub(super) struct ReportBuilder<'a> {
    snapshot: &'a Snapshot,
    /// The rule that is running.
    rule: &'static Rule,
    found: Vec<Finding>,
    silences: Silences<'a>,
    /// The codes that were cut, and how many of each are left out.
    left_out: Vec<(&'static str, usize)>,
    /// For each component, whether it is not what its author meant, so that findings about it would mislead.
    muted: Vec<bool>,
    /// For each copy that the running rule reports, the copies that it stands for. It is the first of them.
    folded: FxHashMap<SymbolId, Vec<SymbolId>>,
    /// Transitions that a finding has shown to be blocked.
    pub(super) blamed: FxHashSet<TransitionId>,
}

impl<'a> ReportBuilder<'a> {
    pub(super) fn new(snapshot: &'a Snapshot) -> Self {
        let muted = touched_by_errors(snapshot);
        ReportBuilder {
            snapshot,
            rule: RULES[0],
            found: Vec::new(),
            silences: Silences::of(snapshot),
            left_out: Vec::new(),
            muted,
            folded: FxHashMap::default(),
            blamed: Default::default(),
        }
    }

    /// Begins the findings of `rule`.
    pub(super) fn start(&mut self, rule: &'static Rule) {
        self.rule = rule;
        self.folded.clear();
    }

    /// Keeps `finding`, unless it sits on a muted component.
    pub(super) fn add(&mut self, finding: Finding) {
        let is_muted = finding.nodes.first().is_some_and(|&node| self.is_muted(node));
        if !is_muted {
            self.add_even_if_muted(finding);
        }
    }

    /// For a finding that is about another marking than the one that has muted its component.
    pub(super) fn add_even_if_muted(&mut self, mut finding: Finding) {
        if let Some(symbol) = finding.symbol
            && self.snapshot.source().modules().as_copy(symbol).is_some()
        {
            let copies = self.folded.remove(&symbol).unwrap_or_else(|| vec![symbol]);
            finding = instances::on_copies(self.snapshot, finding, &copies);
        }
        self.found.push(finding);
    }

    /// Keeps one of the items whose symbols are copies of one template: the first that is not secondary, or else the
    /// first. Its finding will [speak for them all](instances).
    pub(super) fn fold<T>(
        &mut self,
        mut items: Vec<T>,
        symbol: impl Fn(&T) -> SymbolId,
        is_secondary: impl Fn(&T) -> bool,
    ) -> Vec<T> {
        let modules = self.snapshot.source().modules();
        if modules.instances().is_empty() {
            return items;
        }
        items.sort_by_cached_key(|item| (is_secondary(item), symbol(item)));
        let mut firsts = FxHashMap::default();
        items.retain(|item| {
            let symbol = symbol(item);
            // What a comment silences must not speak for what would be shown.
            let key = (modules.written(symbol), self.silences.allow_copy(self.rule.code, symbol));
            let first = *firsts.entry(key).or_insert(symbol);
            self.folded.entry(first).or_default().push(symbol);
            first == symbol
        });
        items
    }

    /// Drops all later findings on the component of `node`.
    pub(super) fn mute(&mut self, node: impl Into<Node>) {
        self.muted[self.snapshot.facts().component_of(node)] = true;
    }

    pub(super) fn is_muted(&self, node: impl Into<Node>) -> bool {
        self.muted[self.snapshot.facts().component_of(node)]
    }

    /// Whether a comment silences the running rule at a place in a used file. Those of this file apply at the end.
    pub(super) fn is_allowed_at(&self, location: Location) -> bool {
        location.own_range().is_none() && self.silences.allow_at(self.rule.code, location)
    }

    /// Whether `rule` has found anything.
    pub(super) fn has(&self, rule: &Rule) -> bool {
        self.found.iter().any(|finding| finding.code == rule.code)
    }

    /// Whether the net is known to be broken, so that finer remarks on it would be noise.
    pub(super) fn has_fault(&self) -> bool {
        self.muted.contains(&true) || self.found.iter().any(|finding| finding.severity <= Severity::Warning)
    }

    /// Whether an error that has been found will reach the user, as at least a warning.
    pub(super) fn shows_an_error(&self) -> bool {
        self.found.iter().any(|finding| {
            finding.severity == Severity::Error
                && !finding.secondary
                && self.snapshot.settings().warns_of(finding.code)
                && !self.silences.cover(finding)
        })
    }

    /// Whether anything but hints has been found.
    pub(super) fn has_finding_graver_than_hint(&self) -> bool {
        self.has_fault() || self.found.iter().any(|finding| finding.severity < Severity::Hint)
    }

    /// Cuts a flood to `max_findings` items, before their messages are made. It keeps those nearest the last edit.
    pub(super) fn nearest<T>(&mut self, items: Vec<T>, range: impl Fn(&T) -> TextRange) -> Vec<T> {
        self.nearest_causes_first(items, range, |_| false)
    }

    /// Like [`nearest`](Self::nearest), but a secondary item is kept only if there is room after all the others.
    pub(super) fn nearest_causes_first<T>(
        &mut self,
        mut items: Vec<T>,
        range: impl Fn(&T) -> TextRange,
        is_secondary: impl Fn(&T) -> bool,
    ) -> Vec<T> {
        let limit = self.snapshot.settings().max_findings;
        if items.len() <= limit {
            return items;
        }
        items.select_nth_unstable_by_key(limit, |item| {
            let range = range(item);
            // What a comment silences must not take the room of what would be shown.
            let is_silenced = self.silences.allow(self.rule.code, range);
            (is_silenced, is_secondary(item), self.snapshot.document().distance_from_edit(range), range.start())
        });
        self.left_out.push((self.rule.code, items.len() - limit));
        items.truncate(limit);
        items
    }

    /// [`nearest`](Self::nearest) for the places and transitions, coloured or not, that `wanted` takes.
    pub(super) fn symbols(&mut self, wanted: impl Fn(SymbolId, &Symbol) -> bool) -> Vec<SymbolId> {
        let source = self.snapshot.source();
        let mut ids = Vec::new();
        for (id, symbol) in self.snapshot.symbols() {
            if matches!(symbol.kind, SymbolKind::Place | SymbolKind::Transition) && wanted(id, symbol) {
                ids.push(id);
            }
        }
        let ids = self.fold(ids, |&id| id, |_| false);
        self.nearest(ids, |&id| source.symbol(id).range)
    }

    /// Applies the user's severities and `allow` comments, and sorts the findings by their position.
    pub(super) fn finish(self) -> Vec<Finding> {
        let mut shown = Vec::with_capacity(self.found.len());
        for mut finding in self.found {
            let Some(severity) = self.snapshot.settings().severity_of(finding.code) else { continue };
            if !self.silences.cover(&finding) {
                finding.severity = match (finding.secondary, finding.doubtful) {
                    (true, _) => Severity::Hint,
                    (false, true) => severity.max(Severity::Information),
                    (false, false) => severity,
                };
                shown.push(finding);
            }
        }
        shown.sort_by_key(|finding| (finding.range.start(), finding.severity));
        for (code, more) in self.left_out {
            if let Some(last) = shown.iter_mut().rfind(|finding| finding.code == code) {
                last.message = format!("{} ({more} more of this kind are not shown)", last.message);
            }
        }
        shown
    }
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
