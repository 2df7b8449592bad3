//! The outcome of an assertion: a mark beside it, and the reason.

use petri_analysis::behaviour::{Goal, Verdict};
use petri_net::TransitionId;

use super::page::{steps, why_open};
use crate::{Snapshot, ask};

/// `None` while the search is at it.
pub(super) fn mark(snapshot: &Snapshot, index: usize) -> Option<&'static str> {
    Some(match snapshot.assertion(index)?.verdict {
        Verdict::Yes => "✓ holds",
        Verdict::No => "✗ fails",
        Verdict::Unknown => "? undecided",
    })
}

pub(super) fn explanation(snapshot: &Snapshot, index: usize, name: &dyn Fn(TransitionId) -> String) -> String {
    if !snapshot.parsed().errors.is_empty() {
        return "Not checked while the file has errors.".into();
    }
    let answer = snapshot.assertion(index);
    let Some(answer) = answer.filter(|answer| answer.verdict != Verdict::Unknown) else {
        return format!("Undecided: {}.", why_open(snapshot, answer));
    };
    let outcome = if answer.verdict == Verdict::Yes { "Holds" } else { "Fails" };
    let mut text = format!("{outcome}, by {}", answer.method.describe());
    if let Some(trace) = answer.trace.as_ref().filter(|trace| !trace.is_empty()) {
        text += &format!(": fire {}", steps(trace, name));
    }
    if let Some(pump) = answer.pumps.first() {
        text += &format!("; repeat {}", steps(&pump.cycle, name));
    }
    let goal = Goal::Ask(snapshot.parsed().assertions[index].question.clone());
    ask::caveat(snapshot.parsed(), &goal, answer).map_or(format!("{text}."), |caveat| format!("{text}; {caveat}."))
}
