//! Puts questions to a file.
//!
//! The search knows only a net, and a file may say more than its net does. It may have errors, features that the
//! analysis ignores, or coloured bindings that the unfolding left out. This module asks the search, and then corrects
//! or qualifies each answer so that it is true of the file.

mod caveats;
mod pruned;

use petri_analysis::behaviour::{Goal, Options, Outcome, Scrutiny, Search, Traces, Verdict};
use petri_net::{PlaceId, Tokens};
use petri_syntax::{Model, ParsedFile, SyntaxError};

#[doc(hidden)]
pub use self::caveats::doubt;
pub(crate) use self::caveats::{doubt_on_runs, ignored};
use self::pruned::{by_omission, on_whole_unfolding};

#[allow(deprecated)]
pub use crate::released::{caveat, decide};

/// Answers `goals`, and reports each by its index as it is decided. A file with an error gets no verdict.
#[doc(hidden)]
pub fn outcomes<'a>(
    parsed: &'a ParsedFile,
    goals: &[Goal],
    options: &Options,
    scrutiny: &Scrutiny,
    report: &(dyn Fn(usize, &Outcome) + Sync),
) -> Result<Vec<Outcome>, &'a SyntaxError> {
    if let Some(error) = parsed.errors.first() {
        return Err(error);
    }
    // The kernel has not seen the ignored features.
    let on_file = |index: usize, outcome: Outcome| match doubt(parsed, &goals[index], &outcome) {
        Some(_) => outcome.unchecked(),
        None => outcome,
    };
    let report = |index, outcome: &Outcome| report(index, &on_file(index, outcome.clone()));
    let outcomes = scrutinise(parsed, goals, options, scrutiny, &report);
    Ok(outcomes.into_iter().enumerate().map(|(index, outcome)| on_file(index, outcome)).collect())
}

/// The verdict as a truth value, if there is one.
#[doc(hidden)]
pub fn holds(outcome: &Outcome) -> Option<bool> {
    match outcome.verdict() {
        Verdict::Unknown => None,
        verdict => Some(verdict == Verdict::Yes),
    }
}

/// Answers `goals` with the default checks, and reports nothing on the way.
pub(crate) fn decide_quietly(parsed: &ParsedFile, goals: &[Goal], options: &Options) -> Vec<Outcome> {
    scrutinise(parsed, goals, options, &Scrutiny::default(), &|_, _| ())
}

/// Like [`outcomes`], but blind to errors and ignored features.
pub(crate) fn scrutinise(
    parsed: &ParsedFile,
    goals: &[Goal],
    options: &Options,
    scrutiny: &Scrutiny,
    report: &(dyn Fn(usize, &Outcome) + Sync),
) -> Vec<Outcome> {
    let (model, final_formulas) = (&parsed.model, parsed.final_formulas());
    let search = Search::new(&model.net, &model.marking, options).with_scrutiny(scrutiny);
    let search = search.with_final_markings(&model.final_markings).with_final_formulas(&final_formulas);
    let units = parsed.source.places_by_instance();
    let search = search.with_units(&units);
    if model.omitted.is_none() {
        return search.decide(goals, report);
    }
    // The omission itself settles some goals. The search gets the others, under new indices.
    let mut outcomes: Vec<_> = goals.iter().map(by_omission).collect();
    let mut open = Vec::new();
    for (index, outcome) in outcomes.iter().enumerate() {
        match outcome {
            Some(decided @ Outcome::Decided(_)) => report(index, decided),
            Some(Outcome::Unknown(_)) => {}
            None => open.push(index),
        }
    }
    let asked: Vec<_> = open.iter().map(|&index| goals[index].clone()).collect();
    let report = |at: usize, outcome: &Outcome| report(open[at], &on_whole_unfolding(&asked[at], outcome.clone()));
    for (at, outcome) in search.decide(&asked, &report).into_iter().enumerate() {
        outcomes[open[at]] = Some(on_whole_unfolding(&asked[at], outcome));
    }
    outcomes.into_iter().flatten().collect()
}

/// The exact bound of each of `places`, where the search proves one.
pub fn bounds(model: &Model, places: &[PlaceId], search: &Options) -> Vec<Option<Tokens>> {
    if places.is_empty() {
        return Vec::new();
    }
    let goals: Vec<_> = places.iter().map(|&place| Goal::Bound(vec![place])).collect();
    let options = Options { traces: Traces::None, ..search.clone() };
    Search::new(&model.net, &model.marking, &options).decide(&goals, &|_, _| ()).iter().map(Outcome::bound).collect()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use petri_analysis::behaviour::Verdict;
    use petri_net::{Formula, NetClass, Question, TransitionId};
    use petri_syntax::{Format, ParsedFile};

    use super::*;

    fn options() -> Options {
        Options::within(Duration::from_secs(60))
    }

    fn verdicts(parsed: &ParsedFile, questions: &[Question]) -> Option<Vec<Verdict>> {
        let goals: Vec<_> = questions.iter().cloned().map(Goal::Ask).collect();
        let answers = outcomes(parsed, &goals, &options(), &Scrutiny::default(), &|_, _| ()).ok()?;
        Some(answers.iter().map(|answer| answer.verdict()).collect())
    }

    #[test]
    fn a_broken_file_gets_no_verdict() {
        assert_eq!(verdicts(&ParsedFile::read("pl p (1)\ntr t p*( -> p\n", Format::Tina), &[Question::Safe]), None);
    }

    #[test]
    fn an_omitted_binding_counts_as_dead() {
        let mut parsed = ParsedFile::read("pl p (1)\ntr t p -> p\n", Format::Tina);
        let questions = [Question::Live, Question::Safe, Question::Class(NetClass::Ordinary), Question::QuasiLive];
        assert_eq!(verdicts(&parsed, &questions), Some(vec![Verdict::Yes; 4]));
        std::sync::Arc::make_mut(&mut parsed.model).omitted = Some("t[1]".into());
        assert_eq!(verdicts(&parsed, &questions), Some(vec![Verdict::No, Verdict::Yes, Verdict::Unknown, Verdict::No]));
    }

    #[test]
    fn a_verdict_is_checked_only_if_it_needs_nothing_that_the_kernel_has_not_seen() {
        let checked = |parsed: &ParsedFile| {
            let enabled = Formula::Enabled(vec![TransitionId(0)]);
            let goals = [Question::Safe, Question::DeadlockFree, Question::Never(enabled)].map(Goal::Ask);
            let outcomes = outcomes(parsed, &goals, &options(), &Scrutiny::default(), &|_, _| ()).unwrap();
            outcomes.iter().map(Outcome::is_checked).collect::<Vec<_>>()
        };
        let mut plain = ParsedFile::read("pl p (1)\ntr t p ->\n", Format::Tina);
        assert_eq!(checked(&plain), [true, true, true]);
        assert_eq!(checked(&ParsedFile::read("pl p (1)\ntr t [1,2] p ->\n", Format::Tina)), [true, false, false]);
        std::sync::Arc::make_mut(&mut plain.model).omitted = Some("t[1]".into());
        assert_eq!(checked(&plain), [false, false, true]);
    }
}
