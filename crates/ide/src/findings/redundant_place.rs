//! Reports the places that never keep a transition from firing, which the literature calls implicit places.
//!
//! The structural analysis finds them, each with an inequality that proves it. This rule leaves out those that are
//! redundant only in a trivial way, such as a sink. It is silent while the net has a graver finding, because mending
//! that may well give the place a purpose.

use petri_net::{Net, Node, PlaceId};
use petri_syntax::Symbol;
use petri_syntax::modules::FileIndex;
use rustc_hash::FxHashMap;

use super::{Finding, ReportBuilder, Rule, Severity, causes, phrases};
use crate::Snapshot;
use crate::neutral::NeutralEdit;

pub(super) const RULE: Rule = Rule {
    code: "redundant-place",
    severity: Severity::Hint,
    summary: "A place never holds back a transition.",
    explanation: "\
Whenever the other conditions of a transition hold, this place has enough tokens too: the message gives the inequality
that every reachable marking meets. Removing the place changes no firing sequence. It may still be worth keeping, to
show a state or to speak of it in an assertion.

It is not reported for a sink place or the only input of a transition, nor in a net with a graver finding. Nor is it in
a net with time, stopwatches, rates or data guards: there such a place may restart a clock, or be looked at. Nor is it for
a module of another file, which other nets may use differently.

**Fix:** remove it.",
    example: "
pl idle (1)
pl slots (2)
#  ^^^^^ redundant-place: `slots` never holds back a transition: always `slots` = `idle` + 1
tr start idle slots -> busy
tr stop busy -> idle slots
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    if !NeutralEdit::RemoveRedundantPlace.keeps_behaviour(snapshot.file()) {
        return;
    }
    let Some(structure) = snapshot.structure() else { return };
    // Wait for the answer on deadlocks. It may bring a graver finding, and the hint would then show only for a moment.
    if structure.redundant.items.is_empty()
        || snapshot.deadlock_answer().is_none()
        || report.has_finding_graver_than_hint()
    {
        return;
    }
    let (net, source) = (snapshot.net(), snapshot.source());
    let redundant: FxHashMap<Node, _> = structure.redundant.items.iter().map(|one| (one.place.into(), one)).collect();
    // A coloured place is one symbol with many instances. It can be removed only if all of them are redundant, and it
    // is worth a hint if at least one is redundant in more than a trivial way.
    let is_redundant = |id, symbol: &Symbol| {
        source.modules().file_of(id) == FileIndex::OWN
            && symbol.nodes().all(|node| redundant.contains_key(&node))
            && symbol.nodes().any(|node| matches!(node, Node::Place(place) if is_never_the_only_condition(net, place)))
    };
    for id in report.symbols(is_redundant) {
        let Some(first) = source.symbol(id).nodes().next().map(|node| redundant[&node]) else { continue };
        let (name, reason) =
            (phrases::symbol(snapshot, first.place), first.describe(&|node| phrases::node(snapshot, node)));
        let others = first.others.iter().map(|&(place, _)| place);
        let message = format!("{name} never holds back a transition: always {reason}");
        let finding = Finding::on(&RULE, snapshot, first.place, message);
        report.add(finding.involving(snapshot, others, "already does its work").faded());
    }
}

/// Whether some transition needs tokens on `place`, and each one that does also has a condition on another place.
fn is_never_the_only_condition(net: &Net, place: PlaceId) -> bool {
    !net.is_sink(place) && causes::takers(net, place).all(|t| net.guards(t).iter().any(|guard| guard.place != place))
}
