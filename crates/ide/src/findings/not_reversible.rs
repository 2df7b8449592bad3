//! Reports a run after which the initial marking is lost for good, in a net that looks meant to run for ever.
//!
//! The search refutes reversibility, and this rule looks for a reason. A marked trap stays marked. So if the run marks
//! the largest trap among the places that start empty, that trap alone shows that there is no way back.

use petri_analysis::structure::largest_trap;
use petri_net::{Node, TransitionId};

use super::{Finding, ReportBuilder, Rule, Severity, causes, not_live, phrases, unbounded_place};
use crate::Snapshot;
use crate::topics::Topic;

pub(super) const RULE: Rule = Rule {
    code: "not-reversible",
    severity: Severity::Information,
    summary: "After some run, the initial marking cannot be reached again.",
    explanation: "\
The net goes on for ever, but not from its start. The finding sits on the last step of such a run. The usual reason is a
trap, a set of places that never loses its last token, which is empty at the start and marked by that run.

It is reported only in a strongly connected net that declares no final marking, and not beside `not-live`, `deadlock`,
`dead-transition` or `unbounded-place`.",
    example: "
pl cold (2)
tr warm cold -> hot
#  ^^^^ not-reversible: the initial marking cannot be reached again after `warm`, as the trap of `hot` never loses its last token
tr cool hot*2 -> hot cold
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    // Until liveness has an answer, `not-live` may yet take the place of this finding.
    if report.has(&not_live::RULE) || report.has(&unbounded_place::RULE) || snapshot.answer_on(Topic::Live).is_none() {
        return;
    }
    let Some(answer) = not_live::refuted(snapshot, report, Topic::Reversible) else { return };
    let (initial, trace) = (&snapshot.model().marking, answer.trace());
    let mut trap = largest_trap(snapshot.net(), |place| initial[place] == 0);
    let is_marked = causes::reached(snapshot, trace).is_some_and(|end| trap.iter().any(|&place| end[place] > 0));
    if !is_marked {
        trap.clear();
    }
    let mut message = format!("the initial marking cannot be reached again {}", phrases::moment(snapshot, trace));
    if !trap.is_empty() {
        message += &format!(", as the trap of {} never loses its last token", phrases::symbols(snapshot, &trap));
    }
    let step: Node = trace.and_then(|trace| trace.last().copied()).unwrap_or(TransitionId(0)).into();
    let finding = Finding::on(&RULE, snapshot, step, message).involving(snapshot, trap, "is in the trap");
    report.add(finding.resting_on(snapshot, Topic::Reversible, answer));
}
