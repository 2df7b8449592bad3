//! Engines that lie. Where the kernel can check what they say, the search must go on to the right verdict.

use std::time::Duration;

use petri_kernel::state_equation::{Refutation, Rule, Step};
use petri_kernel::{Certificate, FiringSequence, Pump};
use petri_net::testing::net_of;
use petri_net::{Formula, PlaceId, Question, Relation, TransitionId};

use super::options;
use crate::behaviour::board::{Loss, Task};
use crate::behaviour::engines::{ENGINES, Engine, EngineEntry};
use crate::behaviour::evidence::Trusted;
use crate::behaviour::questions::Query;
use crate::behaviour::{Goal, Options, Outcome, Reason, Scrutiny, Search, Technique, Verdict};

/// Gives every kind of false evidence for every query.
fn forger<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let steps = vec![Step { clause: Vec::new(), rule: Rule::Resolution(Vec::new()) }];
    let refutation = Refutation { steps, ..Refutation::default() };
    let (technique, blocked) = (Technique::Walk, FiringSequence::from(vec![TransitionId(1)]));
    for (id, query) in task.open() {
        for certificate in [Certificate::Bounds, Certificate::Concurrency, Certificate::StateEquation(&refutation)] {
            task.report_unreachable(id, certificate, technique, Vec::new());
            task.report_upper_bound(id, 0, certificate, technique, Vec::new());
        }
        if query.is_about_a_marking() {
            task.report_witness(id, &blocked, technique);
            task.report_witness(id, &FiringSequence::default(), technique);
            task.report_unbounded(
                id,
                PlaceId(1),
                vec![Pump { approach: Vec::new(), cycle: vec![TransitionId(0)] }],
                technique,
            );
        } else {
            task.report_loss(id, None, &FiringSequence::default(), Loss::Evident(technique));
            if let Query::Live(groups) = query {
                let suspects: Vec<_> = groups.iter().map(|group| (id, Some(group))).collect();
                task.check_suspected_losses(&suspects, &FiringSequence::default(), task.options());
            }
        }
    }
    None
}

/// A search that has missed every witness.
fn blind<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    for (id, _) in task.open() {
        task.trust_no_witness(id, Trusted::StubbornSearch);
    }
    None
}

fn before_the_others(start: for<'a> fn(&'a Task<'a>) -> Option<Box<dyn Engine + 'a>>) -> Vec<EngineEntry> {
    let liar = EngineEntry { name: "liar", start, share: 1, has_certificates: false };
    [liar].into_iter().chain(ENGINES.iter().map(|entry| EngineEntry { ..*entry })).collect()
}

fn holds(tokens: i64) -> Formula {
    Formula::tokens([PlaceId(1)], Relation::Equal, tokens)
}

/// On a net whose one token goes back and forth.
fn decide(engines: &[EngineEntry], scrutiny: &Scrutiny, options: &Options, goals: &[Goal]) -> Vec<Outcome> {
    let (net, initial) = net_of(&[1, 0], &[(&[0], &[1]), (&[1], &[0])]);
    let search = Search::new(&net, &initial, options).with_engines(engines).with_scrutiny(scrutiny);
    search.decide_despite_mistakes(goals, &|_, _| {})
}

#[test]
fn forged_evidence_is_dropped_and_logged_and_the_search_goes_on() {
    let questions = [Question::Never(holds(1)), Question::Never(holds(2)), Question::Home(holds(1))];
    let goals: Vec<_> = questions.into_iter().map(Goal::Ask).chain([Goal::Bound(vec![PlaceId(1)])]).collect();
    let (engines, scrutiny) = (before_the_others(forger), Scrutiny::default());
    let outcomes = decide(&engines, &scrutiny, &options(), &goals);
    assert_eq!(
        outcomes.iter().map(Outcome::verdict).collect::<Vec<_>>(),
        [Verdict::No, Verdict::Yes, Verdict::Yes, Verdict::Yes]
    );
    assert_eq!(outcomes[3].bound(), Some(1));
    assert!(scrutiny.mistakes().len() >= 4, "{:?}", scrutiny.mistakes());
    let outcomes_of_forger = decide(&engines[..1], &scrutiny, &options(), &goals);
    assert_eq!(outcomes_of_forger, vec![Outcome::Unknown(Reason::Undecided); 4]);
}

#[test]
fn groups_that_are_wrongly_suspected_stay_live() {
    let outcomes = decide(&before_the_others(forger), &Scrutiny::default(), &options(), &[Goal::Ask(Question::Live)]);
    assert_eq!(outcomes[0].verdict(), Verdict::Yes);
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "the kernel rejects")]
fn a_rejection_fails_any_test() {
    let ((net, initial), engines) = (net_of(&[1, 0], &[(&[0], &[1]), (&[1], &[0])]), before_the_others(forger));
    Search::new(&net, &initial, &options()).with_engines(&engines).decide(&[Goal::Ask(Question::Safe)], &|_, _| {});
}

#[test]
fn a_trusted_mistake_is_never_called_checked_and_a_cross_check_finds_it() {
    let (engines, goals) = (before_the_others(blind), [Goal::Ask(Question::Never(holds(1)))]);
    let believed = decide(&engines, &Scrutiny::default(), &options(), &goals).remove(0);
    assert_eq!((believed.verdict(), believed.is_checked()), (Verdict::Yes, false));

    let scrutiny = Scrutiny::default().cross_checking();
    let disputed = decide(&engines, &scrutiny, &Options::within(Duration::from_secs(600)), &goals);
    assert_eq!(disputed, [Outcome::Unknown(Reason::Disagreement)]);
    assert_eq!(scrutiny.mistakes(), ["a walk through the markings finds what a search with stubborn sets rules out"]);

    let scrutiny = Scrutiny::default().certifying();
    let corrected = decide(&engines, &scrutiny, &options(), &goals).remove(0);
    assert_eq!((corrected.verdict(), corrected.is_checked(), scrutiny.mistakes().len()), (Verdict::No, true, 1));
}
