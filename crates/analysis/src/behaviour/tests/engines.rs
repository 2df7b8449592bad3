//! Each engine alone, so that a walk cannot answer first and so hide a wrong proof.

use fastrand::Rng;
use parking_lot::Mutex;
use petri_net::testing::{NaiveGraph, any_net, behind_counter, first_markings, random_formula};
use petri_net::{Formula, Marking, Net, Question};

use super::brute_force::{check, random_goals, truth};
use super::{bounded_nets, options, seeds};
use crate::Budget;
use crate::behaviour::board::{Board, Decided, Demand, Problem, Task};
use crate::behaviour::engines::{ENGINES, Progress};
use crate::behaviour::portfolio::{Presenter, oracle, reduced_nets};
use crate::behaviour::questions::Queries;
use crate::behaviour::{Goal, Options, Outcome, Scrutiny, Traces, Verdict};

/// What these engines decide in turn, in slices of so much work, on the whole net or on reduced ones.
fn decided_by(
    names: &[&str],
    (net, initial): (&Net, &Marking),
    goals: &[Goal],
    is_reduced: bool,
    slices: &[u64],
) -> Vec<(usize, Outcome)> {
    let options = &Options { traces: Traces::Any, hints: vec![net.transitions().collect()], ..options() };
    let scrutiny = &Scrutiny::default();
    let problem =
        Problem { net, initial, units: &[], options, scrutiny, demand: Demand::Any, answer_log: None, oracle };
    let mut queries = Queries::new(net);
    let claims: Vec<_> = goals.iter().map(|goal| queries.claim(goal, initial).unwrap()).collect();
    let (queries, outcomes) = (queries.into_list(), Mutex::new(Vec::new()));
    let presenter = Presenter::new(problem, &queries, &claims, None);
    let report = |decided: Decided| outcomes.lock().push((decided.claim, presenter.present(decided)));
    let board = Board::new(problem, &queries, &claims, &report);
    let reduced = if is_reduced { reduced_nets(problem, &queries) } else { Vec::new() };
    let tasks = if is_reduced {
        reduced.iter().map(|net| Task::reduced(&board, net)).collect()
    } else {
        vec![Task::whole(&board)]
    };
    for task in &tasks {
        for name in names {
            let entry = ENGINES.iter().find(|entry| entry.name == *name).unwrap();
            let Some(mut engine) = (entry.start)(task) else { continue };
            _ = slices.iter().all(|&slice| engine.run(&Budget::work(slice), 1 << 28) == Progress::Paused);
        }
    }
    assert_eq!(
        scrutiny.mistakes(),
        Vec::<String>::new(),
        "{names:?} {initial:?} {:?} {goals:?}",
        net.arcs().collect::<Vec<_>>()
    );
    outcomes.lock().clone()
}

pub(in crate::behaviour) fn decide_with_engine(
    name: &str,
    marked: (&Net, &Marking),
    goal: Goal,
    work: u64,
) -> Option<Outcome> {
    decided_by(&[name], marked, &[goal], false, &[work]).pop().map(|(_, outcome)| outcome)
}

#[test]
fn each_engine_is_right_by_itself_on_whole_and_reduced_nets() {
    let mut decided = vec![0; ENGINES.len()];
    for (seed, net, graph) in bounded_nets(400) {
        let rng = &mut Rng::with_seed(seed);
        let all = random_goals(rng, &net);
        for (entry, decided) in ENGINES.iter().zip(&mut decided) {
            let goals = rng.choose_multiple(all.iter().cloned(), 3);
            // A descent pauses after each question that it asks, and needs several.
            let slices: &[u64] =
                if entry.name == "descent" && seed % 4 == 0 { &[u64::MAX; 8] } else { &[50, 500, 5_000] };
            for (index, outcome) in decided_by(&[entry.name], (&net, &graph.markings[0]), &goals, rng.bool(), slices) {
                check(&net, &graph, &goals[index], &outcome, seed);
                *decided += usize::from(outcome.method() != "the structure of the net");
            }
        }
    }
    assert!(decided.iter().all(|&count| count >= 10), "{decided:?}");
}

/// No walk gets past the counter, so each engine has to go through with its proof.
#[test]
fn each_prover_is_right_about_a_core_behind_a_long_counter() {
    let provers: [&[&str]; 5] =
        [&["invariants"], &["pairs"], &["state equation"], &["pairs", "state equation"], &["backward"]];
    let mut decided = [0; 5];
    for (seed, core, graph) in bounded_nets(250) {
        let rng = &mut Rng::with_seed(seed);
        let (net, initial) = behind_counter(&core, &graph.markings[0], 1 << 40);
        let (small, start) = behind_counter(&core, &graph.markings[0], 1);
        let graph = NaiveGraph::explore(&small, &start, usize::MAX).unwrap();
        let mut never =
            || Question::Never(Formula::And(vec![random_formula(rng, &core, 1), random_formula(rng, &core, 1)]));
        let goals = [never(), never(), never(), Question::QuasiLive, Question::DeadlockFree].map(Goal::Ask);
        for (names, decided) in provers.iter().zip(&mut decided) {
            for (index, outcome) in decided_by(names, (&net, &initial), &goals, rng.usize(..4) == 0, &[20_000]) {
                assert_eq!(
                    outcome.verdict(),
                    truth(&small, &graph, &goals[index]).into(),
                    "seed {seed}: {names:?} {outcome:?}"
                );
                *decided += usize::from(outcome.is_checked() && outcome.method() != "the structure of the net");
            }
        }
    }
    assert!(decided.iter().all(|&count| count >= 5), "{decided:?}");
}

#[test]
fn no_run_of_an_unbounded_net_contradicts_an_engine() {
    for name in ["coverability", "eager coverability", "backward", "state equation"] {
        let mut decided = [0; 3];
        for seed in 0..seeds(700) {
            let (rng, (net, initial)) = (&mut Rng::with_seed(seed), any_net(seed));
            let seen = first_markings(&net, &initial, 60);
            if seen.len() < 60 {
                continue;
            }
            let (formula, places) = (random_formula(rng, &net, 2), rng.choose_multiple(net.places(), 2));
            let ask = |goal| decide_with_engine(name, (&net, &initial), goal, 30_000);
            if let Some(outcome) = ask(Goal::Ask(Question::Never(formula.clone()))) {
                let ends = outcome.trace().map_or(seen.clone(), |trace| vec![net.replay(&initial, trace).unwrap()]);
                let never = !ends.iter().any(|marking| formula.holds(&net, marking));
                assert_eq!(
                    (outcome.verdict(), outcome.is_checked()),
                    (Verdict::from(never), true),
                    "{name}, seed {seed}"
                );
                decided[usize::from(never)] += 1;
            }
            if let Some(bound) = ask(Goal::Bound(places.clone())).and_then(|outcome| outcome.bound()) {
                assert!(seen.iter().all(|m| places.iter().map(|&p| m[p]).sum::<u64>() <= bound), "{name}, seed {seed}");
                decided[2] += 1;
            }
        }
        let kinds = if name == "eager coverability" { &decided[..1] } else { &decided };
        assert!(kinds.iter().all(|&count| count >= 5), "{name}: {decided:?}");
    }
}
