use petri_net::{Net, Node, PlaceId};
use rustc_hash::FxHashMap;

use super::{Finding, Report, Rule, Severity, causes, phrases};
use crate::Snapshot;

pub(super) const RULE: Rule = Rule {
    code: "redundant-place",
    severity: Severity::Hint,
    summary: "A place never holds back a transition.",
    explanation: "\
Whenever the other conditions of a transition hold, this place has enough tokens too: the message gives the inequality
that every reachable marking meets. Removing the place changes no firing sequence. It may still be worth keeping, to
show a state or to speak of it in an assertion.

It is not reported for a sink place or the only input of a transition, nor in a net with a graver finding.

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

fn find(snapshot: &Snapshot, report: &mut Report) {
    // Before the search has spoken, the hint might show only for a moment.
    let Some(structure) = snapshot.structure().filter(|_| snapshot.stuck().is_some() && !report.has_remark()) else {
        return;
    };
    let (net, source) = (snapshot.net(), snapshot.source());
    let redundant: FxHashMap<Node, _> = structure.redundant.items.iter().map(|one| (one.place.into(), one)).collect();
    let is_redundant = |id| {
        let mut nodes = source.symbol(id).nodes();
        nodes.clone().all(|node| redundant.contains_key(&node))
            && nodes.any(|node| matches!(node, Node::Place(place) if is_one_of_several(net, place)))
    };
    for id in report.symbols(is_redundant) {
        let Some(first) = source.symbol(id).nodes().next().map(|node| redundant[&node]) else { continue };
        let (name, reason) = (phrases::symbol(snapshot, first.place), first.describe(&|n| phrases::node(snapshot, n)));
        let others = first.others.iter().map(|&(place, _)| place);
        let message = format!("{name} never holds back a transition: always {reason}");
        let finding = Finding::on(&RULE, snapshot, first.place, message);
        report.add(finding.involving(snapshot, others, "already does its work").faded());
    }
}

/// Whether transitions wait for `place`, and each of them for something else too.
fn is_one_of_several(net: &Net, place: PlaceId) -> bool {
    !net.is_sink(place) && causes::takers(net, place).all(|t| net.guards(t).iter().any(|guard| guard.place != place))
}
