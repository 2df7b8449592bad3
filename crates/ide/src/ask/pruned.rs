//! Carries answers over from a pruned unfolding to the whole one.
//!
//! The unfolding of a coloured net may leave out bindings that can never fire. The pruned net has the same runs, so
//! most verdicts hold as they are. It differs in that it lacks some dead transitions, and in its shape. The kernel,
//! too, has seen only the pruned net, so few of its checks say anything about the whole.

use petri_analysis::behaviour::{Goal, Outcome, Reason, Verdict};
use petri_net::Question;

use super::caveats::survives;

/// The outcome that follows from the omission alone. An omitted binding is a dead transition whose arcs are not known.
pub(super) fn by_omission(goal: &Goal) -> Option<Outcome> {
    match goal {
        Goal::Ask(Question::Live | Question::QuasiLive) => {
            Some(Outcome::no_by_dead_transition("the unfolding, in which a binding can never fire"))
        }
        // An execution of the workflow starts on the source, which may be another place, and from there the instance
        // may well fire.
        Goal::Ask(Question::Sound | Question::Class(_)) => Some(Outcome::Unknown(Reason::Undecided)),
        _ => None,
    }
}

/// The kernel has seen only the pruned unfolding. Its check carries over for a pump, and for a run to a marking whose
/// formula would hold even if the bindings that were left out were enabled there.
pub(super) fn on_whole_unfolding(goal: &Goal, outcome: Outcome) -> Outcome {
    // A formula keeps one value under more enabled transitions exactly if it keeps the other under fewer.
    let is_a_run = match (goal, outcome.verdict()) {
        (Goal::Ask(Question::Always(formula)), Verdict::No) => survives(formula, true),
        (Goal::Ask(Question::Never(formula)), Verdict::No) => survives(formula, false),
        (Goal::Ask(Question::Reachable { goal, avoiding: None }), Verdict::Yes) => survives(goal, false),
        (Goal::Ask(Question::Safe), Verdict::No) => true,
        _ => !outcome.pumps().is_empty(),
    };
    if is_a_run { outcome } else { outcome.unchecked() }
}
