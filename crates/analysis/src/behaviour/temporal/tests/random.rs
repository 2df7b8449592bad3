//! Random questions on random nets, which have every kind of arc, capacities and dead markings.

use std::sync::Arc;

use fastrand::Rng;
use petri_kernel::{Unmetered, check_ltl_violation};
use petri_net::testing::{NaiveGraph, any_net, random_ctl, random_fairness, random_formula, random_ltl};
use petri_net::{ArcKind, Ctl, Fairness, Formula, Ltl, Marking, Net, PlaceId, Quantifier, Temporal};

use super::options;
use crate::Budget;
use crate::behaviour::temporal::engines::{ENGINES, EngineEntry, Logic, SharedDiagram};
use crate::behaviour::temporal::inquiry::{Conclusion, Inquiry};
use crate::behaviour::temporal::reduction;
use crate::behaviour::temporal::schedule::{Nets, Plan};
use crate::behaviour::temporal::task::{Finding, Model, Task};
use crate::behaviour::temporal::termination::terminates;
use crate::behaviour::tests::{net_of_junctions, refined_net, seeds};
use crate::behaviour::{Options, Outcome, Scrutiny, Search, Traces, Verdict};
use crate::diagrams::Stop;

/// Two nets side by side, so that stubborn sets have something to leave out.
fn two_nets(seed: u64) -> (Net, Marking) {
    let ((first, mut initial), (second, tokens)) = (any_net(seed), any_net(!seed));
    let mut builder = first.to_builder();
    for place in second.places() {
        let new = builder.add_place();
        builder.set_capacity(new, second.capacity(place));
        initial.push(tokens[place]);
    }
    for transition in second.transitions() {
        let new = builder.add_transition();
        for arc in second.arcs_of(transition) {
            builder.add_arc(arc.kind, PlaceId::new(first.place_count() + arc.place.index()), new, arc.weight);
        }
        if (seed + u64::from(transition.0)).is_multiple_of(7) {
            builder.add_arc(ArcKind::Read, PlaceId(0), new, 1);
        }
    }
    (builder.build().unwrap(), initial)
}

/// Most random nets stop at once and show little, so few of those are taken.
fn nets(count: u64) -> impl Iterator<Item = (u64, Rng, Net, NaiveGraph)> {
    let nets = (0..).filter_map(|seed: u64| {
        let (net, initial) = [refined_net, net_of_junctions, two_nets][seed as usize % 3](seed / 3);
        let graph = NaiveGraph::explore(&net, &initial, 30)?;
        if graph.markings.len() < 4 && !seed.is_multiple_of(17) {
            return None;
        }
        Some((seed, Rng::with_seed(seed), net, graph))
    });
    nets.take(seeds(count) as usize)
}

/// Random formulas are mostly decided at the start, so half of them stand under an operator that looks further.
fn random_question(rng: &mut Rng, net: &Net, logic: Logic, stuttering: bool) -> Temporal {
    if logic == Logic::Ctl {
        let formula = Box::new(random_ctl(rng, net, 3, stuttering));
        return Temporal::Ctl(match rng.usize(..4) {
            0 => Ctl::Globally(Quantifier::All, formula),
            1 => Ctl::Finally(Quantifier::All, formula),
            _ => *formula,
        });
    }
    let inner = Box::new(random_ltl(rng, net, 2, stuttering));
    let formula = match rng.usize(..6) {
        0 => Ltl::Globally(inner),
        1 => Ltl::Finally(inner),
        2 => Ltl::leads_to(random_formula(rng, net, 0), random_formula(rng, net, 0)),
        _ => random_ltl(rng, net, 3, stuttering),
    };
    let is_fair = logic == Logic::FairLtl && rng.bool();
    Temporal::Ltl(formula, if is_fair { random_fairness(rng, net) } else { Fairness::default() })
}

pub(super) fn model(net: &Net, initial: &Marking) -> Arc<Model> {
    Arc::new(Model::new(net.clone(), initial.clone(), &options(), &Scrutiny::default()))
}

/// The question as it is, without anything that is known of the net.
pub(super) fn plain_task(model: &Arc<Model>, question: &Temporal) -> Task {
    let mut inquiry = Inquiry::new(model, question).unwrap();
    inquiry.refresh(model, false, &Budget::unlimited()).unwrap();
    inquiry.task(model)
}

/// The engine's verdict, in slices that start so short that it pauses everywhere. A run must be one of the user's net.
pub(super) fn verdict_of(entry: &EngineEntry, task: &Task, question: &Temporal, slices: u64) -> Option<bool> {
    let mut engine = (entry.start)(task, &SharedDiagram::default())?;
    for slice in 1..slices {
        match (engine.run(&Budget::work(20 * slice * slice), 1 << 28), question) {
            (Err(stop), _) => assert_eq!(stop, Stop::Paused),
            (Ok(Finding::Value(value)), _) => return Some(value.holds == task.automaton.is_none()),
            (Ok(Finding::Run(..)), _) if task.model.lift.is_some() => return Some(false),
            (Ok(Finding::Run(lasso, _)), Temporal::Ltl(formula, fairness)) => {
                let check =
                    check_ltl_violation((&task.model.net, &task.model.initial), formula, fairness, &lasso, &Unmetered);
                assert!(check.unwrap().is_some() || lasso.cycle.is_none());
                return Some(false);
            }
            (Ok(Finding::Candidate(lasso)), Temporal::Ltl(formula, fairness)) => {
                let check =
                    check_ltl_violation((&task.model.net, &task.model.initial), formula, fairness, &lasso, &Unmetered);
                if let Ok(Some(_)) = check {
                    return Some(false);
                }
            }
            (Ok(_), Temporal::Ctl(_)) => panic!("a run is no answer to a question of CTL"),
        }
    }
    None
}

#[test]
fn each_engine_is_right_by_itself() {
    let mut decided = vec![[0; 2]; ENGINES.len()];
    for (seed, mut rng, net, graph) in nets(500) {
        let model = model(&net, &graph.markings[0]);
        for logic in [Logic::FairLtl, Logic::StateLtl, Logic::Ctl] {
            let stuttering = logic == Logic::StateLtl && rng.bool();
            let question = random_question(&mut rng, &net, logic, stuttering);
            let holds = graph.satisfies(&net, &question);
            let task = Task { needs_loop: rng.bool(), ..plain_task(&model, &question) };
            for (entry, decided) in ENGINES.iter().zip(&mut decided).filter(|(entry, _)| entry.serves(&task)) {
                let verdict = verdict_of(entry, &task, &question, if entry.name == "walk" { 12 } else { 200 });
                let may_give_up = ["walk", "stubborn"].contains(&entry.name);
                assert_eq!(
                    verdict.or(Some(holds).filter(|_| may_give_up)),
                    Some(holds),
                    "{}, seed {seed}: {question:?}",
                    entry.name
                );
                decided[usize::from(holds)] += usize::from(verdict.is_some());
            }
        }
    }
    for (entry, [no, yes]) in ENGINES.iter().zip(decided) {
        assert!(no > 100 && (yes > 40 || entry.name == "walk"), "{}: {no} {yes}", entry.name);
    }
}

#[test]
fn a_reduced_net_has_the_same_answer() {
    let mut reduced = [0; 4];
    for (seed, mut rng, net, graph) in nets(700) {
        let model = model(&net, &graph.markings[0]);
        for (kind, count) in reduced.iter_mut().enumerate() {
            let (logic, name) = if kind < 2 { (Logic::StateLtl, "depth first") } else { (Logic::Ctl, "local") };
            let question = random_question(&mut rng, &net, logic, kind % 2 == 0);
            let Some(task) = reduction::reduced(&plain_task(&model, &question), 1.0, &Budget::unlimited()) else {
                continue;
            };
            let verdict = verdict_of(ENGINES.iter().find(|entry| entry.name == name).unwrap(), &task, &question, 200);
            assert_eq!(verdict, Some(graph.satisfies(&net, &question)), "seed {seed}: {question:?}");
            *count += 1;
        }
    }
    assert!(reduced.iter().all(|&count| count > 100), "{reduced:?}");
}

/// No engine runs, so that none can answer first and hide a wrong rewriting.
#[test]
fn the_lemmas_keep_the_answer() {
    let mut counts = [0; 2];
    for (seed, mut rng, net, graph) in nets(150) {
        let (initial, options) = (&graph.markings[0], options());
        let model = model(&net, initial);
        for (logic, name) in [(Logic::FairLtl, "depth first"), (Logic::Ctl, "local")] {
            let question = random_question(&mut rng, &net, logic, false);
            let mut inquiry = Inquiry::new(&model, &question).unwrap();
            let mut conclusion = inquiry.refresh(&model, true, &Budget::unlimited()).unwrap();
            let before = inquiry.root;
            inquiry.facts.terminates = terminates(&net, initial, &Budget::unlimited()).unwrap();
            if matches!(conclusion, Conclusion::Open) {
                let (lemmas, goals): (Vec<_>, Vec<_>) = inquiry.lemmas(&model, true).into_iter().unzip();
                for (lemma, outcome) in
                    lemmas.into_iter().zip(Search::new(&net, initial, &options).decide(&goals, &|_, _| {}))
                {
                    inquiry.learn(lemma, &outcome);
                }
                conclusion = inquiry.refresh(&model, true, &Budget::unlimited()).unwrap();
            }
            counts[usize::from(logic == Logic::Ctl)] += usize::from(inquiry.root != before);
            let engine = ENGINES.iter().find(|entry| entry.name == name).unwrap();
            let verdict = match conclusion {
                Conclusion::Open => verdict_of(engine, &inquiry.task(&model), &question, 200).unwrap(),
                Conclusion::Value(holds) => holds,
                Conclusion::NoViolation => true,
                Conclusion::Violation(_) => false,
            };
            assert_eq!(verdict, graph.satisfies(&net, &question), "seed {seed}: {question:?}");
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn a_net_that_is_said_to_terminate_has_no_cycle() {
    let mut proved = 0;
    for (seed, _, net, graph) in nets(1500) {
        if terminates(&net, &graph.markings[0], &Budget::unlimited()).unwrap() {
            let ends = Ctl::Finally(Quantifier::All, Box::new(Ctl::State(Formula::Deadlock)));
            assert!(graph.satisfying(&net, &ends)[0], "seed {seed}");
            proved += 1;
        }
    }
    assert!(proved > 200, "{proved}");
}

fn check_evidence(net: &Net, graph: &NaiveGraph, question: &Temporal, outcome: &Outcome, seed: u64) {
    let initial = &graph.markings[0];
    match question {
        Temporal::Ltl(..) if outcome.verdict() == Verdict::Yes => assert_eq!(outcome.trace(), None),
        Temporal::Ltl(..) => {
            let run = NaiveGraph::of_lasso(net, initial, outcome.trace().unwrap(), outcome.cycle().unwrap()).unwrap();
            assert!(!run.satisfies(net, question) && outcome.is_checked(), "seed {seed}: {outcome:?}");
        }
        Temporal::Ctl(formula) => {
            let (index, holds) = outcome.subformula().unwrap();
            let end = net.replay(initial, outcome.trace().unwrap_or_default()).unwrap();
            let end = graph.markings.iter().position(|marking| *marking == end).unwrap();
            assert_eq!(graph.satisfying(net, formula.subformulas()[index])[end], holds, "seed {seed}: {outcome:?}");
            if matches!(formula, Ctl::Globally(Quantifier::All, _)) && outcome.verdict() == Verdict::No {
                assert!(index > 0, "seed {seed}: {outcome:?}");
            }
        }
    }
    if outcome.is_checked() && outcome.trace().is_some() {
        assert_eq!(outcome.rechecked_temporal(net, initial, question).as_ref(), Some(outcome), "seed {seed}");
    }
}

#[test]
fn the_portfolio_decides_all_that_brute_force_does_and_shows_it() {
    for (seed, mut rng, net, graph) in nets(300) {
        let questions = [Logic::FairLtl, Logic::FairLtl, Logic::Ctl, Logic::Ctl]
            .map(|logic| random_question(&mut rng, &net, logic, false));
        let options = Options { threads: 1 + seed as usize % 2, ..options() };
        let outcomes = Search::new(&net, &graph.markings[0], &options).decide_temporal(&questions, &|_, _| {});
        for (question, outcome) in questions.iter().zip(outcomes) {
            assert_eq!(outcome.verdict(), graph.satisfies(&net, question).into(), "seed {seed}: {question:?}");
            check_evidence(&net, &graph, question, &outcome, seed);
        }
    }
}

#[test]
fn a_lasso_of_a_reduced_net_is_one_of_the_users() {
    let mut lifted = 0;
    for (seed, mut rng, net, graph) in nets(400) {
        let question = random_question(&mut rng, &net, Logic::StateLtl, true);
        let options = Options { traces: Traces::Any, ..options() };
        let search = Search::new(&net, &graph.markings[0], &options);
        let plan = Plan { engines: ENGINES, nets: Nets::Reduced, simplifies: false };
        let outcome = search.follow_plan(std::slice::from_ref(&question), &options, plan, &|_, _| {}).remove(0);
        assert_eq!(search.scrutiny.mistakes(), Vec::<String>::new(), "seed {seed}");
        if outcome.verdict() != Verdict::Unknown {
            assert_eq!(outcome.verdict(), graph.satisfies(&net, &question).into(), "seed {seed}: {question:?}");
            check_evidence(&net, &graph, &question, &outcome, seed);
            lifted += usize::from(outcome.verdict() == Verdict::No);
        }
    }
    assert!(lifted > 80, "{lifted}");
}

#[test]
fn fairness_is_proposed_exactly_if_some_would_do_and_none_of_it_is_spare() {
    let mut proposed = 0;
    for (seed, mut rng, net, graph) in nets(500) {
        let formula = Ltl::leads_to(random_formula(&mut rng, &net, 0), random_formula(&mut rng, &net, 0));
        let holds = |fairness: Fairness| graph.satisfies(&net, &Temporal::Ltl(formula.clone(), fairness));
        if holds(Fairness::default()) {
            continue;
        }
        let added =
            Search::new(&net, &graph.markings[0], &options()).sufficient_fairness(&formula, &Fairness::default());
        assert_eq!(
            added.is_some(),
            holds(Fairness { weak: Vec::new(), strong: net.transitions().collect() }),
            "seed {seed}"
        );
        let Some(added) = added else { continue };
        assert!(holds(added.clone()), "seed {seed}");
        for spared in added.weak.iter().chain(&added.strong) {
            let without = |list: &[_]| list.iter().copied().filter(|other| other != spared).collect();
            assert!(!holds(Fairness { weak: without(&added.weak), strong: without(&added.strong) }), "seed {seed}");
        }
        proposed += 1;
    }
    assert!(proposed > 20, "{proposed}");
}
