use petri_analysis::behaviour::Verdict;
use petri_analysis::structure::is_isolated;
use petri_net::{Node, PlaceId};
use petri_syntax::Format;

use super::{Finding, Report, Rule, Severity, causes, phrases};
use crate::Snapshot;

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

/// Pairs of names that one pass may compare. The suspects nearest the last edit go first.
const COMPARISONS: usize = 50_000;

fn find(snapshot: &Snapshot, report: &mut Report) {
    if snapshot.format() != Format::Tina {
        return;
    }
    let (net, source) = (snapshot.net(), snapshot.source());
    let mut mentions = vec![0u32; source.symbols.len()];
    source.occurrences.iter().for_each(|occurrence| mentions[occurrence.symbol.0 as usize] += 1);
    let mentions = |node: Node| mentions[source.symbol_of(node).0 as usize];
    let is_suspect = |&node: &Node| mentions(node) == 1 && net.arcs_of(node).count() <= 1 && !report.is_muted(node);
    let mut suspects: Vec<_> = net.nodes().filter(is_suspect).collect();
    let edit = u32::from(snapshot.document().last_edit);
    suspects.sort_by_key(|&node| u32::from(snapshot.range_of(node).start()).abs_diff(edit));
    suspects.truncate((COMPARISONS / source.symbols.len().max(1)).max(1));
    // Of two lone names, the later is the slip, unless it is the one that is declared.
    let rank = |node: Node| {
        let symbol = source.symbol(source.symbol_of(node));
        (mentions(node), symbol.declaration.is_some(), std::cmp::Reverse(symbol.range.start()))
    };
    let stuck = snapshot.stuck().and_then(|answer| causes::reached(snapshot, answer.trace.as_deref()));
    let named: Vec<_> = net.nodes().map(|node| (node, snapshot.name(node))).collect();
    let slips = suspects.into_iter().filter_map(|slip| {
        let (places, transitions) = named.split_at(net.place_count());
        let (kin, written) = (if matches!(slip, Node::Place(_)) { places } else { transitions }, snapshot.name(slip));
        let similar = kin.iter().filter(|(_, name)| is_similar(written, name)).map(|&(meant, _)| meant);
        let stranded = matches!((slip, &stuck), (Node::Place(place), Some(marking)) if marking[place] > 0);
        let mut meant = similar.filter(|&meant| rank(meant) > rank(slip));
        Some((slip, meant.find(|&meant| stranded || breaks(snapshot, slip, meant))?))
    });
    let slips = report.nearest(slips.collect(), |&(slip, _)| (false, snapshot.range_of(slip)));
    for &(slip, meant) in &slips {
        let (written, other) = (phrases::node(snapshot, slip), phrases::node(snapshot, meant));
        let message = format!("{written} is used only here: did you mean {other}?");
        report.add(Finding::on(&RULE, snapshot, slip, message).involving(snapshot, [meant], "is the similar name"));
    }
    slips.into_iter().flat_map(|(slip, meant)| [slip, meant]).for_each(|node| report.mute(node));
}

fn breaks(snapshot: &Snapshot, slip: Node, meant: Node) -> bool {
    let net = snapshot.net();
    let (slip, meant) = match (slip, meant) {
        (Node::Place(slip), Node::Place(meant)) => (slip, meant),
        (Node::Transition(slip), Node::Transition(meant)) => {
            let completes =
                |side: fn(&petri_net::Net, _) -> &[_]| !side(net, slip).is_empty() && side(net, meant).is_empty();
            let is_declared = snapshot.source().symbol(snapshot.source().symbol_of(slip)).declaration.is_some();
            return !is_declared && (completes(petri_net::Net::inputs) || completes(petri_net::Net::outputs));
        }
        _ => return false,
    };
    let starves = |place: PlaceId| !net.is_sink(place) && causes::is_starved(snapshot, place);
    let gives_tokens = snapshot.model().marking[slip] > 0 || !net.producers(slip).is_empty() && !starves(slip);
    if starves(slip) || starves(meant) && gives_tokens && net.is_sink(slip) {
        return true;
    }
    if is_isolated(net, slip) || !net.is_sink(slip) || net.is_sink(meant) {
        return false;
    }
    // A sink may be the end that the author wants, so the name must not be a form of the other: `sent`, `started`.
    let overflows = snapshot.bound(slip).is_some_and(|answer| answer.verdict == Verdict::No);
    let is_only_sink = || net.places().all(|place| place == slip || !net.is_sink(place) || is_isolated(net, place));
    !is_word_form(snapshot.name(slip), snapshot.name(meant))
        && (overflows || net.producers(meant).is_empty() || is_only_sink())
}

/// One slip apart, or two in a long name, and not two members of a family such as `fork1` and `fork2`.
fn is_similar(a: &str, b: &str) -> bool {
    let allowed = if a.len().min(b.len()) >= 9 { 2 } else { 1 };
    if a.len().abs_diff(b.len()) > allowed + 1 || a.len().max(b.len()) < 3 || a == b {
        return false;
    }
    // Most pairs in a generated net end here, at two different indices.
    if a.bytes().zip(b.bytes()).find(|(x, y)| x != y).is_some_and(|(x, y)| x.is_ascii_digit() && y.is_ascii_digit()) {
        return false;
    }
    let (start, left, right) = difference(a, b);
    if a.eq_ignore_ascii_case(b) {
        return true;
    }
    let is_index = |part: &str| part.chars().any(|c| c.is_numeric() || c.is_uppercase() || c == '\'');
    let ends_word = |text: &str, at: usize| text[at..].chars().next().is_none_or(|c| !c.is_lowercase());
    let is_suffix = a[..start].ends_with(['_', '.', '-', ' ']) && ends_word(a, start + left.len());
    let is_prefix = start == 0 && a[left.len()..].starts_with(|c: char| c == '_' || c.is_uppercase() || c.is_numeric());
    let is_family = is_index(left) || is_index(right) || (is_suffix || is_prefix) && left.len() <= 2;
    // Two changes side by side make another word, as in `locked` and `unlocked`.
    let slips = || if left.len().max(right.len()) > 2 { allowed } else { 1 };
    !is_family && left.len().max(right.len()) <= 64 && strsim::osa_distance(left, right) <= slips()
}

/// The length of the common start, and what is left of each name without that and the common end.
fn difference<'a>(a: &'a str, b: &'a str) -> (usize, &'a str, &'a str) {
    let common = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs.take_while(|(x, y)| x == y).map(|(x, _)| x.len_utf8()).sum()
    };
    let start = common(&mut a.chars().zip(b.chars()));
    let (a, b) = (&a[start..], &b[start..]);
    let end = common(&mut a.chars().rev().zip(b.chars().rev()));
    (start, &a[..a.len() - end], &b[..b.len() - end])
}

/// Whether the names differ in their first letter, or in a last letter that `slip` adds or changes.
fn is_word_form(slip: &str, meant: &str) -> bool {
    let (start, written, other) = difference(slip, meant);
    let swapped = written.chars().count() == 2 && written.chars().rev().eq(other.chars());
    let is_ending = start + written.len() == slip.len() && !written.is_empty() && !meant.ends_with(written);
    !slip.eq_ignore_ascii_case(meant) && !swapped && (start == 0 || is_ending)
}

#[cfg(test)]
mod tests {
    use super::*;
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

    #[test]
    fn members_of_a_family_are_not_similar() {
        for (a, b) in [("fork1", "fork2"), ("p10", "p1"), ("doneA", "doneB"), ("in_a", "in_b"), ("a_in", "b_in")] {
            assert!(!is_similar(a, b), "{a} and {b}");
        }
        for (a, b) in [("key", "kye"), ("café", "cafe"), ("fork1", "frok1"), ("waiting_room", "wating_rom")] {
            assert!(is_similar(a, b), "{a} and {b}");
        }
    }
}
