//! Points at the siphons that might run empty, where the search could decide neither deadlock nor liveness.
//!
//! A siphon that holds a marked trap never runs empty, and the structural analysis lists those that hold none. That is
//! no proof of a fault, so the finding appears only after the search has given up. A siphon that a monitor place keeps
//! marked is left out, so that the fix for this finding also removes it.

use petri_analysis::behaviour::Verdict;
use petri_net::PlaceId;

use super::{Finding, ReportBuilder, Rule, Severity, causes, not_live, phrases};
use crate::topics::Topic;
use crate::{Snapshot, Stage};

pub(super) const RULE: Rule = Rule {
    code: "siphon-can-empty",
    severity: Severity::Information,
    summary: "A siphon holds no marked trap, and no verdict has settled whether it runs empty.",
    explanation: "\
A marked trap inside a siphon keeps it from running empty. Without one, the structure alone does not rule that out, and
an empty siphon stops its transitions for good. This is a lead and no verdict: it is shown only in a strongly connected
net for which the search has decided neither deadlock nor liveness.

**Fix:** add a monitor place, which holds back the firing that would take the siphon's last token.",
    example: "
# With search.time = 0:
pl pen (1)
#  ^^^ siphon-can-empty: the siphon of `pen` and `pad` holds no marked trap, so it may run empty: the search has not settled that
pl pad (1)
tr take_pen pen -> has_pen
tr take_pad pad -> has_pad
tr write has_pen pad -> pen pad
tr draw has_pad pen -> pen pad
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    if snapshot.stage() != Stage::Done {
        return;
    }
    let Some(structure) = snapshot.structure() else { return };
    let is_open = [Topic::Stuck, Topic::Live].into_iter().all(|topic| snapshot.verdict(topic) == Verdict::Unknown);
    let is_proved = structure.conclusions.deadlock_free.as_ref().is_some_and(|conclusion| conclusion.holds);
    if !is_open || is_proved || report.has_fault() || !not_live::is_cyclic(snapshot) {
        return;
    }
    for siphon in structure.unguarded_siphons.iter().filter(|siphon| !is_monitored(snapshot, siphon)) {
        let Some(&marked) = siphon.iter().find(|&&place| snapshot.model().marking[place] > 0) else { continue };
        let name = phrases::symbols(snapshot, siphon);
        let message =
            format!("the siphon of {name} holds no marked trap, so it may run empty: the search has not settled that");
        let finding = Finding::on(&RULE, snapshot, marked, message);
        report.add(finding.involving(snapshot, siphon.iter().copied(), "is in the siphon"));
    }
}

/// Whether some place changes as the siphon's sum does, and starts lower. The sum then never falls to zero.
fn is_monitored(snapshot: &Snapshot, siphon: &[PlaceId]) -> bool {
    let (net, marking) = (snapshot.net(), &snapshot.model().marking);
    let changes = causes::joint_changes(net, siphon);
    let tokens: u128 = siphon.iter().map(|&place| u128::from(marking[place])).sum();
    let follows = |place| net.changes(place).iter().map(|&(t, change)| (t, change.into())).eq(changes.iter().copied());
    !siphon.iter().any(|&place| net.is_reset(place))
        && net.places().any(|place| u128::from(marking[place]) < tokens && follows(place))
}
