//! Puts questions to a file. The portfolio knows only a net; this adds what the file says beyond it.

use petri_analysis::behaviour::{self, Answer, Goal, Method, Options, Traces, Value, Verdict};
use petri_net::{Formula, PlaceId, Question, Tokens};
use petri_syntax::{Feature, Model, Parsed, SyntaxError};

use crate::wording;

/// Answers `goals`, and reports each by its index as it is decided. A file with an error gets no verdict.
pub fn decide<'a>(
    parsed: &'a Parsed,
    goals: &[Goal],
    options: &Options,
    report: &(dyn Fn(usize, &Answer) + Sync),
) -> Result<Vec<Answer>, &'a SyntaxError> {
    match parsed.errors.first() {
        Some(error) => Err(error),
        None => Ok(decide_model(&parsed.model, goals, options, report)),
    }
}

pub(crate) fn decide_model(
    model: &Model,
    goals: &[Goal],
    options: &Options,
    report: &(dyn Fn(usize, &Answer) + Sync),
) -> Vec<Answer> {
    if model.omitted.is_none() {
        return behaviour::decide(&model.net, &model.marking, goals, options, report);
    }
    let known: Vec<_> = goals.iter().map(by_omission).collect();
    for (index, answer) in known.iter().enumerate() {
        answer.iter().filter(|answer| answer.verdict != Verdict::Unknown).for_each(|answer| report(index, answer));
    }
    let open: Vec<_> = (0..goals.len()).filter(|&index| known[index].is_none()).collect();
    let asked: Vec<_> = open.iter().map(|&index| goals[index].clone()).collect();
    let report = |index: usize, answer: &Answer| report(open[index], answer);
    let mut answers = behaviour::decide(&model.net, &model.marking, &asked, options, &report).into_iter();
    known.into_iter().filter_map(|known| known.or_else(|| answers.next())).collect()
}

/// The exact bound of each of `places`, where the search proves one.
pub fn bounds(model: &Model, places: &[PlaceId], search: &Options) -> Vec<Option<Tokens>> {
    if places.is_empty() {
        return Vec::new();
    }
    let goals: Vec<_> = places.iter().map(|&place| Goal::Bound(vec![place])).collect();
    let options = Options { traces: Traces::None, ..search.clone() };
    let bound = |answer: Answer| if let Some(Value::Bound(bound)) = answer.value { Some(bound) } else { None };
    decide_model(model, &goals, &options, &|_, _| ()).into_iter().map(bound).collect()
}

/// An instance that the unfolding left out is a dead transition whose arcs are not known.
fn by_omission(goal: &Goal) -> Option<Answer> {
    let dead = || Answer::new(Verdict::No, Method::Theorem("the unfolding, in which a binding can never fire"));
    match goal {
        Goal::Ask(Question::Live | Question::QuasiLive) => Some(Answer { trace: Some(Vec::new()), ..dead() }),
        Goal::Ask(Question::Sound) => Some(dead()),
        Goal::Ask(Question::Class(_)) => Some(Answer::new(Verdict::Unknown, Method::Undecided)),
        _ => None,
    }
}

/// A sentence for a verdict that may not hold once the features that the analysis ignores are counted in.
///
/// They only take runs away. So what holds of every reachable marking carries over, and what rests on a run does not.
pub fn caveat(parsed: &Parsed, goal: &Goal, answer: &Answer) -> Option<String> {
    let carries_over = match (goal, answer.verdict) {
        (_, Verdict::Unknown) | (Goal::Ask(Question::Class(_)), _) => true,
        (Goal::Ask(Question::Sound), _) => answer.method == Method::NoWorkflow,
        (Goal::Ask(Question::Bounded | Question::Safe | Question::PlacesBounded(_)), verdict) => {
            verdict == Verdict::Yes
        }
        (Goal::Ask(Question::QuasiLive) | Goal::Realisable(_), verdict) => verdict == Verdict::No,
        (Goal::Ask(Question::Always(formula)), Verdict::Yes) => survives(formula, true),
        (Goal::Ask(Question::Never(formula)), Verdict::Yes) => survives(formula, false),
        (Goal::Ask(Question::Reachable { goal, avoiding }), Verdict::No) => {
            survives(goal, false) && avoiding.iter().all(|formula| survives(formula, true))
        }
        (Goal::Bound(_), Verdict::Yes) => {
            return ignored(parsed).map(|features| format!("the bound may be lower with the ignored {features}"));
        }
        _ => false,
    };
    ignored(parsed).filter(|_| !carries_over).map(|features| format!("this may not hold with the ignored {features}"))
}

/// Whether `formula` keeps this truth value at a marking when fewer transitions are enabled there.
fn survives(formula: &Formula, value: bool) -> bool {
    match formula {
        Formula::Compare(_) => true,
        Formula::Enabled(_) => !value,
        Formula::Deadlock => value,
        Formula::Not(inner) => survives(inner, !value),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().all(|part| survives(part, value)),
    }
}

/// The ignored features of a file in words, if it has any.
pub(crate) fn ignored(parsed: &Parsed) -> Option<String> {
    let mut features: Vec<_> = parsed.ignored.iter().map(|ignored| ignored.feature).collect();
    features.sort_unstable();
    features.dedup();
    (!features.is_empty()).then(|| wording::list(features.into_iter().map(feature_name), usize::MAX))
}

pub(crate) fn feature_name(feature: Feature) -> &'static str {
    match feature {
        Feature::Time => "time constraints",
        Feature::Stopwatches => "stopwatches",
        Feature::Priorities => "priorities",
        Feature::Rates => "rates",
        Feature::DataGuards => "data guards",
        Feature::SplitAndJoinKinds => "split and join kinds",
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use petri_net::{NetClass, TransitionId};
    use petri_syntax::{Format, parse};

    use super::*;

    fn verdicts(parsed: &Parsed, questions: &[Question]) -> Option<Vec<Verdict>> {
        let goals: Vec<_> = questions.iter().cloned().map(Goal::Ask).collect();
        let answers = decide(parsed, &goals, &Options::within(Duration::from_secs(60)), &|_, _| ()).ok()?;
        Some(answers.iter().map(|answer| answer.verdict).collect())
    }

    #[test]
    fn a_broken_file_gets_no_verdict() {
        assert_eq!(verdicts(&parse("pl p (1)\ntr t p*( -> p\n", Format::Tina), &[Question::Safe]), None);
    }

    #[test]
    fn an_omitted_binding_counts_as_dead() {
        let mut parsed = parse("pl p (1)\ntr t p -> p\n", Format::Tina);
        let questions = [Question::Live, Question::Safe, Question::Class(NetClass::Ordinary), Question::QuasiLive];
        assert_eq!(verdicts(&parsed, &questions), Some(vec![Verdict::Yes; 4]));
        parsed.model.omitted = Some("t[1]".into());
        assert_eq!(verdicts(&parsed, &questions), Some(vec![Verdict::No, Verdict::Yes, Verdict::Unknown, Verdict::No]));
    }

    #[test]
    fn only_what_holds_of_all_runs_survives_time() {
        let timed = parse("pl p (1)\ntr t [1,2] p -> p\n", Format::Tina);
        let doubted =
            |question, verdict| caveat(&timed, &Goal::Ask(question), &Answer::new(verdict, Method::Search)).is_some();
        let enabled = Formula::Enabled(vec![TransitionId(0)]);
        assert!(!doubted(Question::Bounded, Verdict::Yes) && doubted(Question::Bounded, Verdict::No));
        assert!(doubted(Question::Live, Verdict::Yes) && doubted(Question::DeadlockFree, Verdict::No));
        assert!(!doubted(Question::Never(enabled.clone()), Verdict::Yes));
        assert!(doubted(Question::Always(enabled), Verdict::Yes));
    }
}
