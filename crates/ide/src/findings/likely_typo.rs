//! Reports a name in a Tina file that is probably a misspelling of another.
//!
//! This is a heuristic, so it asks for three signs at once. The node must be a suspect: it is mentioned once and has at
//! most one arc. Its name must be [similar](super::similar_names) to that of a better established node of its kind. And
//! the net must be broken in a way that merging the two nodes would explain.
//!
//! The components of both nodes are then muted, since their other findings would describe a net that nobody meant.

use std::cmp::Reverse;

use petri_analysis::behaviour::Verdict;
use petri_analysis::structure::is_isolated;
use petri_net::{Marking, Node, PlaceId, TransitionId};
use petri_syntax::{Format, SourceMap};

use super::similar_names::{is_similar, is_word_form};
use super::{Finding, ReportBuilder, Rule, Severity, causes};
use crate::Snapshot;
use crate::topics::Topic;
use crate::wording::quoted;

pub(super) const RULE: Rule = Rule {
    code: "likely-typo",
    severity: Severity::Warning,
    summary: "A name is used once, looks like another, and leaves the net broken.",
    explanation: "\
Tina's format makes a node of any mention, so a slip of the finger gives a new, empty place and no error. A name is
reported where all of these hold:

- it stands once in the file;
- it differs from another name in its case or by one slip (two in a long name), and not just in a number or an index;
- it is a dead end that breaks the net: it starves a transition, or takes the tokens that the other name lacks.

The findings that follow from the slip are held back.

**Fix:** use the similar name.",
    example: "
pl idle (1)
pl key (1)
tr enter idle key -> busy
tr leave busy -> idle kye
#                     ^^^ likely-typo: `kye` is used only here: did you mean `key`?
",
    find,
};

/// The pairs of names that one pass may compare. A larger value finds typos further from the last edit, and slows the
/// findings after every edit.
const MAX_COMPARISONS: usize = 50_000;

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    if snapshot.format() != Format::Tina {
        return;
    }
    let mentions = Mentions::count(snapshot.source());
    let suspects = suspects(snapshot, report, &mentions);
    if suspects.is_empty() {
        return;
    }
    let stuck = snapshot.deadlock_answer().and_then(|answer| causes::reached(snapshot, answer.trace()));
    let mut typos = Vec::new();
    for typo in suspects {
        if let Some(meant) = meant_node(snapshot, &mentions, stuck.as_ref(), typo) {
            typos.push((typo, meant));
        }
    }
    let typos = report.nearest(typos, |&(typo, _)| snapshot.range_of(typo));
    for &(typo, meant) in &typos {
        let (written, other) = (quoted(snapshot.model().names.of(typo)), quoted(snapshot.model().names.of(meant)));
        let message = format!("{written} is used only here: did you mean {other}?");
        report.add(Finding::on(&RULE, snapshot, typo, message).involving(snapshot, [meant], "is the similar name"));
    }
    // Muting comes last, or the first typo of a component would hide the others.
    for (typo, meant) in typos {
        report.mute(typo);
        report.mute(meant);
    }
}

/// How often each name stands in the text.
struct Mentions<'a> {
    source: &'a SourceMap,
    by_symbol: Vec<u32>,
}

impl<'a> Mentions<'a> {
    fn count(source: &'a SourceMap) -> Self {
        let mut by_symbol = vec![0; source.symbols.len()];
        for occurrence in &source.occurrences {
            by_symbol[occurrence.symbol.0 as usize] += 1;
        }
        Mentions { source, by_symbol }
    }

    fn of(&self, node: Node) -> u32 {
        self.by_symbol[self.source.symbol_of(node).0 as usize]
    }
}

/// The nodes with one mention and at most one arc: as many as can be compared, the nearest to the last edit first.
fn suspects(snapshot: &Snapshot, report: &ReportBuilder, mentions: &Mentions) -> Vec<Node> {
    if !mentions.by_symbol.contains(&1) {
        return Vec::new();
    }
    let net = snapshot.net();
    let is_suspect =
        |&node: &Node| mentions.of(node) == 1 && net.arcs_of(node).nth(1).is_none() && !report.is_muted(node);
    let mut suspects: Vec<_> = net.nodes().filter(is_suspect).collect();
    suspects.sort_by_cached_key(|&node| snapshot.document().distance_from_edit(snapshot.range_of(node)));
    let affordable = MAX_COMPARISONS / snapshot.source().symbols.len().max(1);
    suspects.truncate(affordable.max(1));
    suspects
}

/// The first node that `typo` may stand for. `stuck` is a marking at which the net deadlocks, if one is known.
fn meant_node(snapshot: &Snapshot, mentions: &Mentions, stuck: Option<&Marking>, typo: Node) -> Option<Node> {
    // Of two names with one mention each, the later is the typo, unless it is the one that is declared.
    let standing = |node: Node| {
        let symbol = snapshot.symbol_of(node);
        (mentions.of(node), symbol.declaration.is_some(), Reverse(symbol.range.start()))
    };
    let names = &snapshot.model().names;
    let (candidates, strands_tokens) = match typo {
        Node::Place(place) => (&names.places, stuck.is_some_and(|marking| marking[place] > 0)),
        Node::Transition(_) => (&names.transitions, false),
    };
    let written = names.of(typo);
    for (index, name) in candidates.iter().enumerate() {
        if !is_similar(written, name) {
            continue;
        }
        let meant = match typo {
            Node::Place(_) => Node::Place(PlaceId::new(index)),
            Node::Transition(_) => Node::Transition(TransitionId::new(index)),
        };
        if standing(meant) > standing(typo) && (strands_tokens || breaks_the_net(snapshot, typo, meant)) {
            return Some(meant);
        }
    }
    None
}

/// Whether the net has a fault that writing `meant` for `typo` would mend.
fn breaks_the_net(snapshot: &Snapshot, typo: Node, meant: Node) -> bool {
    match (typo, meant) {
        (Node::Place(typo), Node::Place(meant)) => misdirects_tokens(snapshot, typo, meant),
        (Node::Transition(typo), Node::Transition(meant)) => has_missing_arc(snapshot, typo, meant),
        _ => false,
    }
}

/// Whether `typo` is undeclared, and has an input or an output where `meant` has none.
fn has_missing_arc(snapshot: &Snapshot, typo: TransitionId, meant: TransitionId) -> bool {
    let net = snapshot.net();
    let has_missing_input = !net.inputs(typo).is_empty() && net.inputs(meant).is_empty();
    let has_missing_output = !net.outputs(typo).is_empty() && net.outputs(meant).is_empty();
    snapshot.symbol_of(typo).declaration.is_none() && (has_missing_input || has_missing_output)
}

/// Whether a transition waits in vain for `typo`, or `typo` swallows tokens that belong on `meant`.
fn misdirects_tokens(snapshot: &Snapshot, typo: PlaceId, meant: PlaceId) -> bool {
    let net = snapshot.net();
    let is_awaited_in_vain = |place: PlaceId| !net.is_sink(place) && causes::is_starved(snapshot, place);
    if !net.is_sink(typo) {
        return is_awaited_in_vain(typo);
    }
    let gets_tokens = snapshot.model().marking[typo] > 0 || !net.producers(typo).is_empty();
    if gets_tokens && is_awaited_in_vain(meant) {
        return true;
    }
    // A sink may be the end that the author wants, so its name must not be a form of the other: `sent`, `started`.
    if is_isolated(net, typo)
        || net.is_sink(meant)
        || is_word_form(snapshot.model().names.of(typo), snapshot.model().names.of(meant))
    {
        return false;
    }
    let is_only_sink = || net.places().all(|place| place == typo || !net.is_sink(place) || is_isolated(net, place));
    snapshot.verdict(Topic::Bound(typo)) == Verdict::No || net.producers(meant).is_empty() || is_only_sink()
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_misspelt_input_is_one_warning_and_no_siphon() {
        check(
            "
pl idle (1)
tr start idle -> busy
tr stop bussy -> idle
#       ^^^^^ likely-typo: `bussy` is used only here: did you mean `busy`?
",
        );
    }

    #[test]
    fn a_misspelt_declaration_is_found_by_the_place_that_starves() {
        check(
            "
pl Idle (1)
#  ^^^^ likely-typo: `Idle` is used only here: did you mean `idle`?
tr start idle -> busy
tr stop busy -> idle
",
        );
    }

    #[test]
    fn the_end_of_a_workflow_is_no_slip() {
        check("pl approve (1)\ntr decide approve -> approved\n");
        check("pl send (1)\ntr post send -> sent\n");
        check("pl send (1)\ntr post send -> end\n");
    }
}
