//! The outcome of an assertion: a mark beside it, and the reason.

use petri_analysis::behaviour::{Goal, Verdict};
use petri_net::TransitionId;
use petri_syntax::TextRange;
use petri_syntax::cases::AssertStatement;

use super::page::{steps, why_open};
use crate::assertions::Standing;
use crate::{Snapshot, ask};

/// The `assert` statements that stand in this file, with their ranges.
pub(super) fn statements(snapshot: &Snapshot) -> impl Iterator<Item = (TextRange, &AssertStatement)> {
    snapshot.source().assert_statements().iter().filter_map(|it| Some((it.location.own_range()?, it)))
}

/// `None` while the search is at it.
pub(super) fn mark(snapshot: &Snapshot, statement: &AssertStatement) -> Option<&'static str> {
    let standing = Standing::of(snapshot, statement);
    standing.answer(snapshot)?;
    Some(match standing.verdict {
        Verdict::Yes => "✓ holds",
        Verdict::No => "✗ fails",
        Verdict::Unknown => "? undecided",
    })
}

/// The verdict and its evidence, as a sentence. `name` spells a transition.
pub(super) fn explanation(
    snapshot: &Snapshot,
    statement: &AssertStatement,
    name: &dyn Fn(TransitionId) -> String,
) -> String {
    if !snapshot.file().errors.is_empty() {
        return "Not checked while the file has errors.".into();
    }
    let standing = Standing::of(snapshot, statement);
    let case =
        if standing.case.is_empty() { String::new() } else { format!(" {}", standing.case.trim_end_matches(", ")) };
    let answer = match standing.answer(snapshot) {
        Some(answer) if standing.verdict != Verdict::Unknown => answer,
        open => return format!("Undecided{case}: {}.", why_open(snapshot, open)),
    };
    let outcome = if standing.verdict == Verdict::Yes { "Holds" } else { "Fails" };
    if let cases @ [_, _, ..] = &standing.grounds[..] {
        return format!("{outcome}{case}, by a proof for each of {} cases.", cases.len());
    }
    let mut text = format!("{outcome}{case}, by {}", answer.method());
    if let Some(trace) = answer.trace()
        && !trace.is_empty()
    {
        text += &format!(": fire {}", steps(trace, name));
    }
    if let Some(pump) = answer.pumps().first() {
        text += &format!("; repeat {}", steps(&pump.cycle, name));
    }
    let goal = Goal::Ask(snapshot.file().assertions[standing.grounds[0]].question.clone());
    match ask::doubt(snapshot.file(), &goal, answer) {
        Some(caveat) => format!("{text}; {caveat}."),
        None => format!("{text}."),
    }
}
