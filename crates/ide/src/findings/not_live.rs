//! Reports a transition that can be lost for good, in a net that looks meant to run for ever.
//!
//! The search refutes liveness. That is no fault in a net with a start-up phase or an end, so the rule speaks only of a
//! strongly connected net without final markings. A deadlock or a dead transition also refutes liveness and says more,
//! so the rule gives way to those findings.

use petri_analysis::behaviour::{Outcome, Verdict};
use petri_net::TransitionId;

use super::{Finding, ReportBuilder, Rule, Severity, causes, dead_transition, deadlock, phrases};
use crate::Snapshot;
use crate::topics::Topic;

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

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let Some(answer) = refuted(snapshot, report, Topic::Live) else { return };
    // Dead from the start, yet not reported: an unused binding of a coloured transition.
    if answer.trace().is_some_and(<[_]>::is_empty) {
        return;
    }
    let finding = match answer.transition() {
        Some(transition) => on_transition(snapshot, transition, answer),
        None => {
            let message = format!("the net is not live, by {}", answer.method()) + &reason(snapshot);
            Finding::on(&RULE, snapshot, TransitionId(0), message)
        }
    };
    report.add(finding.resting_on(snapshot, Topic::Live, answer));
}

fn on_transition(snapshot: &Snapshot, transition: TransitionId, answer: &Outcome) -> Finding {
    let (name, moment) = (phrases::node(snapshot, transition), phrases::moment(snapshot, answer.trace()));
    let message = format!("{name} is not live: {moment} it can never fire again");
    let siphons = match causes::reached(snapshot, answer.trace()) {
        Some(marking) => causes::emptied_siphons(snapshot.net(), &snapshot.model().marking, &marking),
        None => Vec::new(),
    };
    // A siphon that this transition needs comes before any other.
    match siphons.into_iter().min_by_key(|siphon| siphon.dead.binary_search(&transition).is_err()) {
        Some(siphon) => {
            let message = format!("{message}, as {} has run empty", phrases::siphon(snapshot, &siphon.places));
            Finding::on(&RULE, snapshot, transition, message).involving(snapshot, siphon.places, "is in the siphon")
        }
        None => Finding::on(&RULE, snapshot, transition, message + &reason(snapshot)),
    }
}

/// What a theorem of structure theory has to add, if any.
fn reason(snapshot: &Snapshot) -> String {
    match snapshot.structure().and_then(|structure| structure.conclusions.live.as_ref()) {
        Some(live) if !live.holds => {
            format!(", because {}", live.reason.describe(&|node| phrases::node(snapshot, node)))
        }
        _ => String::new(),
    }
}

/// The "no" to `topic`, where the net is meant to run for ever and no other finding has said that it does not.
pub(super) fn refuted<'a>(snapshot: &'a Snapshot, report: &ReportBuilder, topic: Topic) -> Option<&'a Outcome> {
    let answer = snapshot.answer_if(topic, Verdict::No)?;
    // Until the search for a deadlock has ended, this may be one.
    if snapshot.deadlock_answer().is_none() || report.has(&deadlock::RULE) || report.has(&dead_transition::RULE) {
        return None;
    }
    if !snapshot.file().errors.is_empty() || !is_cyclic(snapshot) {
        return None;
    }
    Some(answer)
}

/// Whether the net is strongly connected but for isolated nodes, and declares no end.
pub(super) fn is_cyclic(snapshot: &Snapshot) -> bool {
    !snapshot.file().declares_an_end() && snapshot.document().is_strongly_connected()
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_start_up_phase_is_no_fault() {
        check("pl off (1)\ntr boot off -> idle\ntr work idle -> busy\ntr rest busy -> idle\n");
    }
}
