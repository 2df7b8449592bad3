//! The outcome of an assertion: a mark beside it, and the reason.

use petri_analysis::behaviour::{Goal, Verdict};
use petri_net::TransitionId;

use super::page::{steps, why_open};
use crate::{Snapshot, ask};

/// `None` while the search is at it.
pub(super) fn mark(snapshot: &Snapshot, index: usize) -> Option<&'static str> {
    Some(match snapshot.assertion(index)?.verdict() {
        Verdict::Yes => "✓ holds",
        Verdict::No => "✗ fails",
        Verdict::Unknown => "? undecided",
    })
}

/// The verdict and its evidence, as a sentence. `name` spells a transition.
pub(super) fn explanation(snapshot: &Snapshot, index: usize, name: &dyn Fn(TransitionId) -> String) -> String {
    if !snapshot.file().errors.is_empty() {
        return "Not checked while the file has errors.".into();
    }
    let answer = match snapshot.assertion(index) {
        Some(answer) if answer.verdict() != Verdict::Unknown => answer,
        open => return format!("Undecided: {}.", why_open(snapshot, open)),
    };
    let outcome = if answer.verdict() == Verdict::Yes { "Holds" } else { "Fails" };
    let mut text = format!("{outcome}, by {}", answer.method());
    if let Some(trace) = answer.trace()
        && !trace.is_empty()
    {
        text += &format!(": fire {}", steps(trace, name));
    }
    if let Some(pump) = answer.pumps().first() {
        text += &format!("; repeat {}", steps(&pump.cycle, name));
    }
    let goal = Goal::Ask(snapshot.file().assertions[index].question.clone());
    match ask::doubt(snapshot.file(), &goal, answer) {
        Some(caveat) => format!("{text}; {caveat}."),
        None => format!("{text}."),
    }
}
