use petri_analysis::behaviour::{Answer, Verdict};
use petri_analysis::structure::{is_isolated, strong_components};
use petri_net::TransitionId;

use super::{Finding, Report, Rule, Severity, causes, dead_transition, deadlock, phrases};
use crate::Snapshot;
use crate::agenda::Topic;

pub(super) const RULE: Rule = Rule {
    code: "not-live",
    severity: Severity::Information,
    summary: "After some run, a transition can never fire again.",
    explanation: "\
Part of the net can stop for good while the rest goes on. The message gives the run, and the siphon that it empties
where there is one.

It is reported only in a strongly connected net that declares no final marking, since any other may be meant to leave a
part behind, and only where no deadlock or dead transition says more.",
    example: "
pl spare (1)
pl idle (1)
tr work idle -> idle
tr lose spare idle -> idle*2
#  ^^^^ not-live: `lose` is not live: after `lose` it can never fire again, as `spare` has run empty
tr mend idle spare -> idle spare
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut Report) {
    let Some(answer) = refuted(snapshot, report, Topic::Live) else { return };
    // Dead from the start, yet not reported: an unused binding of a coloured transition.
    if answer.trace.as_ref().is_some_and(Vec::is_empty) {
        return;
    }
    let finding = match answer.transition {
        Some(transition) => on_transition(snapshot, transition, answer),
        None => {
            let message = format!("the net is not live, by {}", answer.method.describe()) + &reason(snapshot);
            Finding::on(&RULE, snapshot, TransitionId(0), message)
        }
    };
    report.add(finding.resting_on(snapshot, Topic::Live, answer));
}

fn on_transition(snapshot: &Snapshot, transition: TransitionId, answer: &Answer) -> Finding {
    let (name, moment) = (phrases::node(snapshot, transition), phrases::moment(snapshot, answer.trace.as_deref()));
    let message = format!("{name} is not live: {moment} it can never fire again");
    let marking = causes::reached(snapshot, answer.trace.as_deref());
    let siphons =
        marking.iter().flat_map(|marking| causes::emptied_siphons(snapshot.net(), &snapshot.model().marking, marking));
    match siphons.min_by_key(|siphon| siphon.dead.binary_search(&transition).is_err()) {
        Some(siphon) => {
            let message = format!("{message}, as {} has run empty", phrases::siphon(snapshot, &siphon.places));
            Finding::on(&RULE, snapshot, transition, message).involving(snapshot, siphon.places, "is in the siphon")
        }
        None => Finding::on(&RULE, snapshot, transition, message + &reason(snapshot)),
    }
}

/// What a theorem of structure theory has to add, if any.
fn reason(snapshot: &Snapshot) -> String {
    let conclusion = snapshot.structure().and_then(|structure| structure.conclusions.live.as_ref());
    let reason =
        conclusion.filter(|live| !live.holds).map(|live| live.reason.describe(&|n| phrases::node(snapshot, n)));
    reason.map(|reason| format!(", because {reason}")).unwrap_or_default()
}

/// The "no" to `topic`, where the net is meant to run for ever and no other finding has said that it does not.
pub(super) fn refuted<'a>(snapshot: &'a Snapshot, report: &Report, topic: Topic) -> Option<&'a Answer> {
    let answer = snapshot.answer_on(topic).filter(|answer| answer.verdict == Verdict::No)?;
    // Until the search for a deadlock has ended, this may be one.
    let is_settled = snapshot.stuck().is_some() && !report.has(&deadlock::RULE) && !report.has(&dead_transition::RULE);
    (is_settled && snapshot.parsed().errors.is_empty() && is_cyclic(snapshot)).then_some(answer)
}

/// Strongly connected but for isolated nodes, and with no declared end.
pub(super) fn is_cyclic(snapshot: &Snapshot) -> bool {
    let net = snapshot.net();
    let isolated = net.nodes().filter(|&node| is_isolated(net, node)).count();
    snapshot.model().final_markings.is_empty() && strong_components(net).len() == isolated + 1
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_start_up_phase_is_no_fault() {
        check("pl off (1)\ntr boot off -> idle\ntr work idle -> busy\ntr rest busy -> idle\n");
    }
}
