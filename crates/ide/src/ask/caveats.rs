//! Tells which verdicts may not hold of a file that has features which the analysis ignores.
//!
//! Time, priorities, rates and data guards only take runs away, so the real net reaches some of the markings that the
//! analysed net does. What holds of every reachable marking therefore carries over, and what rests on one run does not.
//! A formula about enabled transitions needs more care, because fewer of them may be enabled in the real net.

use petri_analysis::behaviour::{Goal, Outcome, Technique, Verdict};
use petri_net::{Formula, Question};
use petri_syntax::{IgnoredFeature, ParsedFile, SourceMap};

use crate::wording;

/// A sentence for a verdict that may not hold once the features that the analysis ignores are counted in.
#[doc(hidden)]
pub fn doubt(parsed: &ParsedFile, goal: &Goal, outcome: &Outcome) -> Option<String> {
    if outcome.technique() == Some(Technique::NoWorkflow) {
        None
    } else {
        doubt_on_runs(ignored(&parsed.ignored, &parsed.source), goal, outcome.verdict())
    }
}

/// [`doubt`] for a verdict about runs. `features` is what [`ignored`] gives.
pub(crate) fn doubt_on_runs(features: Option<String>, goal: &Goal, verdict: Verdict) -> Option<String> {
    let features = features?;
    let carries_over = match (goal, verdict) {
        (_, Verdict::Unknown) | (Goal::Ask(Question::Class(_)), _) => true,
        (Goal::Ask(Question::Bounded | Question::Safe | Question::PlacesBounded(_)), _) => verdict == Verdict::Yes,
        (Goal::Ask(Question::QuasiLive) | Goal::Realisable(_), _) => verdict == Verdict::No,
        (Goal::Ask(Question::Always(formula)), Verdict::Yes) => survives(formula, true),
        (Goal::Ask(Question::Never(formula)), Verdict::Yes) => survives(formula, false),
        (Goal::Ask(Question::Reachable { goal, avoiding }), Verdict::No) => {
            survives(goal, false) && avoiding.iter().all(|formula| survives(formula, true))
        }
        (Goal::Bound(_), Verdict::Yes) => return Some(format!("the bound may be lower with the ignored {features}")),
        _ => false,
    };
    if carries_over { None } else { Some(format!("this may not hold with the ignored {features}")) }
}

/// Whether `formula` keeps this truth value at a marking when fewer transitions are enabled there.
pub(super) fn survives(formula: &Formula, value: bool) -> bool {
    match formula {
        Formula::Compare(_) => true,
        Formula::Enabled(_) => !value,
        Formula::Deadlock => value,
        Formula::Not(inner) => survives(inner, !value),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().all(|part| survives(part, value)),
    }
}

/// The ignored features of a file in words, if it has any.
pub(crate) fn ignored(features: &[IgnoredFeature], source: &SourceMap) -> Option<String> {
    if features.is_empty() {
        return None;
    }
    let mut features = features.to_vec();
    features.sort_unstable_by_key(|ignored| ignored.feature);
    features.dedup_by_key(|ignored| ignored.feature);
    Some(wording::list(features.iter().map(|ignored| source.name_of_feature(ignored)), usize::MAX))
}

#[cfg(test)]
mod tests {
    use petri_net::TransitionId;
    use petri_syntax::Format;

    use super::*;

    #[test]
    fn only_what_holds_of_all_runs_survives_time() {
        let timed = ParsedFile::read("pl p (1)\ntr t [1,2] p -> p\n", Format::Tina);
        let doubted = |question, verdict| {
            doubt_on_runs(ignored(&timed.ignored, &timed.source), &Goal::Ask(question), verdict).is_some()
        };
        let enabled = Formula::Enabled(vec![TransitionId(0)]);
        assert!(!doubted(Question::Bounded, Verdict::Yes) && doubted(Question::Bounded, Verdict::No));
        assert!(doubted(Question::Live, Verdict::Yes) && doubted(Question::DeadlockFree, Verdict::No));
        assert!(!doubted(Question::Never(enabled.clone()), Verdict::Yes));
        assert!(doubted(Question::Always(enabled), Verdict::Yes));
    }
}
