//! The portfolio, and each engine by itself, against brute force.

use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;
use petri_net::testing::{NaiveGraph, Shape, net_of, random_formula, random_net};
use petri_net::{ArcKind, Formula, Marking, Net, PlaceId, Question, Relation, TransitionId};

use super::board::Board;
use super::claim::Queries;
use super::engines::ENGINES;
use super::reduce::{Keep, Reducer};
use super::task::Task;
use super::*;
use crate::{Budget, structure};

/// `PETRI_SEEDS=100` runs a hundred times as many.
pub(super) fn seeds(usual: u64) -> u64 {
    usual * std::env::var("PETRI_SEEDS").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}

/// A random net with some arcs drawn out into paths, so that reductions have work to do.
pub(super) fn refined_net(seed: u64, shape: Shape) -> (Net, Marking) {
    let rng = &mut Rng::with_seed(!seed);
    let (mut net, mut marking) = random_net(seed, shape);
    for _ in 0..rng.usize(..4) {
        let plain: Vec<_> = net.arcs().filter(|arc| matches!(arc.kind, ArcKind::Input | ArcKind::Output)).collect();
        let Some(&arc) = rng.choice(&plain) else { break };
        let mut builder = net.to_builder();
        builder.retain_arcs(|other| *other != arc);
        let (between, step) = (builder.add_place(), builder.add_transition());
        let opposite = if arc.kind == ArcKind::Input { ArcKind::Output } else { ArcKind::Input };
        builder.add_arc(arc.kind, between, arc.transition, 1);
        builder.add_arc(opposite, between, step, 1);
        builder.add_arc(arc.kind, arc.place, step, arc.weight);
        marking.push((rng.usize(..6) == 0).into());
        net = builder.build().unwrap();
    }
    (net, marking)
}

fn random_goals(rng: &mut Rng, net: &Net) -> Vec<Goal> {
    let mut formula = || random_formula(rng, net, 2);
    let asked = [
        Question::Bounded,
        Question::Safe,
        Question::DeadlockFree,
        Question::QuasiLive,
        Question::Live,
        Question::Reversible,
        Question::Always(formula()),
        Question::Never(formula()),
        Question::Never(Formula::And(vec![Formula::Deadlock, formula()])),
        Question::Home(formula()),
        Question::Reachable { goal: formula(), avoiding: None },
        Question::Reachable { goal: formula(), avoiding: Some(formula()) },
        Question::TransitionLive(rng.choose_multiple(net.transitions(), 2)),
    ];
    let sums = [1, 2].map(|count| Goal::Bound(rng.choose_multiple(net.places(), count)));
    asked.into_iter().map(Goal::Ask).chain(sums).chain([Goal::States]).collect()
}

/// The length of a shortest run to `goal` through allowed markings.
fn depth(graph: &NaiveGraph, goal: impl Fn(&Marking) -> bool, allowed: impl Fn(&Marking) -> bool) -> Option<usize> {
    let (mut layer, mut seen) = (vec![0], vec![false; graph.markings.len()]);
    for depth in 0.. {
        layer.retain(|&state| allowed(&graph.markings[state]) && !std::mem::replace(&mut seen[state], true));
        layer.first()?;
        if layer.iter().any(|&state| goal(&graph.markings[state])) {
            return Some(depth);
        }
        layer = layer.iter().flat_map(|&state| &graph.edges[state]).map(|edge| edge.1).collect();
    }
    None
}

fn truth(net: &Net, graph: &NaiveGraph, goal: &Goal) -> bool {
    let somewhere = |formula: &Formula| graph.markings.iter().any(|marking| formula.holds(net, marking));
    let Goal::Ask(question) = goal else { return true };
    match question {
        Question::Safe => net.places().all(|place| graph.bound(place) <= 1),
        Question::DeadlockFree => graph.is_deadlock_free(),
        Question::QuasiLive => net.transitions().all(|transition| !graph.is_dead(transition)),
        Question::Live => graph.is_live(net),
        Question::Reversible => graph.is_reversible(),
        Question::Always(formula) => !somewhere(&formula.clone().negated()),
        Question::Never(formula) => !somewhere(formula),
        Question::Home(formula) => graph.always_reaches(|marking| formula.holds(net, marking)),
        Question::TransitionLive(group) => graph.always_reaches(|m| group.iter().any(|&t| net.is_enabled(m, t))),
        Question::Reachable { goal, avoiding } => {
            depth(graph, |m| goal.holds(net, m), |m| avoiding.as_ref().is_none_or(|avoiding| !avoiding.holds(net, m)))
                .is_some()
        }
        _ => true,
    }
}

fn check(net: &Net, graph: &NaiveGraph, goal: &Goal, answer: &Answer, seed: u64) {
    let context = format!("seed {seed}: {goal:?} {answer:?}");
    assert_eq!(answer.verdict, truth(net, graph, goal).into(), "{context}");
    for proof in &answer.proofs {
        let holds = |marking: &Marking| match proof {
            Proof::Invariant { weights, total, exact } => {
                let sum = structure::weighted_tokens(weights, marking).unwrap();
                sum == *total || !exact && sum < *total
            }
            Proof::MarkedTrap(trap) => trap.iter().any(|&place| marking[place] > 0),
            Proof::EmptySiphon(siphon) => {
                let end = net.replay(&graph.markings[0], answer.trace.as_ref().unwrap()).unwrap();
                structure::largest_siphon(net, |place| siphon.contains(&place) && end[place] == 0) == *siphon
            }
        };
        assert!(graph.markings.iter().all(holds), "{context}");
    }
    let end = || net.replay(&graph.markings[0], answer.trace.as_ref().expect(&context)).expect(&context);
    let future = || NaiveGraph::explore(net, &end(), usize::MAX).unwrap();
    let shown = match (goal, answer.verdict) {
        (Goal::Bound(places), _) => {
            answer.value == graph.markings.iter().map(|m| places.iter().map(|&p| m[p]).sum()).max().map(Value::Bound)
        }
        (Goal::States, _) => {
            let edges: usize = graph.edges.iter().map(Vec::len).sum();
            answer.value
                == Some(Value::States(StateCount { markings: graph.markings.len().into(), edges: edges.into() }))
        }
        (Goal::Ask(Question::Live | Question::QuasiLive | Question::TransitionLive(_)), Verdict::No) => {
            future().is_dead(answer.transition.expect(&context))
        }
        (Goal::Ask(Question::Reversible), Verdict::No) => !future().markings.contains(&graph.markings[0]),
        (Goal::Ask(Question::Home(formula)), Verdict::No) => !future().markings.iter().any(|m| formula.holds(net, m)),
        (Goal::Ask(Question::Reachable { .. }), Verdict::No) => true,
        (Goal::Ask(Question::Reachable { .. }), _) | (_, Verdict::No) => {
            recheck(net, &graph.markings[0], goal, answer).is_some()
        }
        _ => true,
    };
    assert!(shown, "{context}");
}

fn bounded_nets(count: u64) -> impl Iterator<Item = (u64, Net, NaiveGraph)> {
    (0..seeds(count)).filter_map(|seed| {
        let (net, initial) = refined_net(seed, Shape::of(seed));
        NaiveGraph::explore(&net, &initial, 200).map(|graph| (seed, net, graph))
    })
}

fn options() -> Options {
    Options::within(Duration::from_secs(600))
}

#[test]
fn the_portfolio_decides_all_that_brute_force_does() {
    for (seed, net, graph) in bounded_nets(250) {
        let goals = random_goals(&mut Rng::with_seed(seed), &net);
        let answers = decide(&net, &graph.markings[0], &goals, &options(), &|_, _| {});
        goals.iter().zip(&answers).for_each(|(goal, answer)| check(&net, &graph, goal, answer, seed));
    }
}

#[test]
fn each_engine_is_right_by_itself_on_whole_and_reduced_nets() {
    let mut decided = vec![0; ENGINES.len()];
    for (seed, net, graph) in bounded_nets(400) {
        let (rng, initial) = (&mut Rng::with_seed(seed), &graph.markings[0]);
        let all = random_goals(rng, &net);
        let options = Options { traces: Traces::Any, hints: vec![net.transitions().collect()], ..options() };
        for (entry, decided) in ENGINES.iter().zip(&mut decided) {
            let goals = rng.choose_multiple(&all, 3);
            let mut queries = Queries::new(&net);
            let claims = goals.iter().map(|goal| queries.claim(goal, initial).unwrap()).collect();
            let answers = Mutex::new(Vec::new());
            let report = |index, answer| answers.lock().unwrap().push((index, answer));
            let board = Board::new((&net, initial, &options), queries.into_list(), claims, &report);
            let reduced = |keep| {
                let kept = board.open().filter(|(_, query)| Keep::of(query) == Some(keep));
                let kept = kept.take(if keep == Keep::Liveness { 1 } else { 3 }).map(|(id, query)| (id, query.clone()));
                let mut reducer = Reducer::new(&net, initial, keep, kept.collect());
                reducer.reduce(&Budget::unlimited()).unwrap();
                Task::reduced(&board, reducer.extract().unwrap())
            };
            let kinds = [Keep::Liveness, Keep::Futures, Keep::Deadlocks, Keep::Reachability];
            for task in &if rng.bool() { vec![Task::whole(&board)] } else { kinds.map(reduced).into() } {
                let mut engine = (entry.start)(task);
                for slice in [50, 500, 5_000] {
                    engine = engine.and_then(|mut engine| {
                        (engine.run(&Budget::work(slice), 1 << 28) == engines::Progress::Paused).then_some(engine)
                    });
                }
            }
            for (index, answer) in answers.lock().unwrap().iter() {
                check(&net, &graph, goals[*index], answer, seed);
                *decided += 1;
            }
        }
    }
    assert!(decided.iter().all(|&count| count >= 10), "{decided:?}");
}

#[test]
fn shortest_traces_are_shortest() {
    for (seed, net, graph) in bounded_nets(200) {
        let goal = Formula::Or([seed, !seed].map(|seed| random_formula(&mut Rng::with_seed(seed), &net, 1)).into());
        let least = depth(&graph, |marking| goal.holds(&net, marking), |_| true);
        let goals = [Goal::Ask(Question::Reachable { goal, avoiding: None })];
        let options = Options { traces: Traces::Shortest, ..options() };
        let answer = decide(&net, &graph.markings[0], &goals, &options, &|_, _| {}).remove(0);
        assert_eq!(answer.trace.filter(|_| answer.shortest).map(|trace| trace.len()), least, "seed {seed}");
    }
}

fn ask(net: &Net, initial: &Marking, goal: Goal) -> Answer {
    decide(net, initial, &[goal], &options(), &|_, _| {}).remove(0)
}

#[test]
fn a_trap_proves_what_no_invariant_does() {
    // Each of two processes raises its flag only while the other's is down. The tests cancel in the state equation.
    let (net, initial) = net_of(&[1, 0, 1, 0], &[(&[0, 2], &[1, 2]), (&[1], &[0]), (&[2, 0], &[3, 0]), (&[3], &[2])]);
    let both = Formula::tokens([PlaceId(1), PlaceId(3)], Relation::GreaterOrEqual, 2);
    let answer = ask(&net, &initial, Goal::Ask(Question::Never(both)));
    assert_eq!((answer.verdict, answer.method), (Verdict::Yes, Method::StateEquation));
    assert!(answer.proofs.contains(&Proof::MarkedTrap(vec![PlaceId(0), PlaceId(2)])), "{answer:?}");
}

#[test]
fn soundness_names_the_clause_that_fails() {
    let fault = |transitions: &[(&[u32], &[u32])]| {
        let (net, initial) = net_of(&[0; 4], transitions);
        let answer = ask(&net, &initial, Goal::Ask(Question::Sound));
        (answer.verdict, answer.value, answer.transition)
    };
    let unsound = |fault, transition| (Verdict::No, Some(Value::Unsound(fault)), transition);
    assert_eq!(fault(&[(&[0], &[1, 2]), (&[1, 2], &[3])]), (Verdict::Yes, None, None));
    assert_eq!(
        fault(&[(&[0], &[1]), (&[0], &[2]), (&[1, 2], &[3])]),
        unsound(Unsoundness::CannotComplete, Some(TransitionId(2)))
    );
    assert_eq!(fault(&[(&[0], &[1, 2]), (&[1], &[3]), (&[2], &[3])]), unsound(Unsoundness::ImproperCompletion, None));
    let dead = fault(&[(&[0], &[1]), (&[1], &[2]), (&[2], &[3]), (&[1, 2], &[3])]);
    assert_eq!(dead, unsound(Unsoundness::DeadTransition, Some(TransitionId(3))));
}

#[test]
fn a_semiflow_is_realisable_only_with_enough_tokens() {
    let cycle: &[(&[u32], &[u32])] = &[(&[0], &[1]), (&[1, 1], &[0, 0])];
    let counts = Goal::Realisable(vec![(TransitionId(0), 2), (TransitionId(1), 1)]);
    let (net, one) = net_of(&[1, 0], cycle);
    assert_eq!(ask(&net, &one, counts.clone()).verdict, Verdict::No);
    let two = Marking::from(vec![2, 0]);
    let answer = ask(&net, &two, counts);
    let start = net.replay(&two, &answer.trace.unwrap()).unwrap();
    assert_eq!(answer.cycle.as_ref().map(Vec::len), Some(3));
    assert_eq!(net.replay(&start, &answer.cycle.unwrap()), Ok(start));
}

#[test]
fn a_trace_ends_at_the_point_of_no_return_in_an_unbounded_net() {
    let (net, initial) = net_of(&[1, 0, 0], &[(&[0], &[1]), (&[1], &[1, 2])]);
    for question in [Question::Live, Question::Reversible] {
        assert_eq!(ask(&net, &initial, Goal::Ask(question)).trace, Some(vec![TransitionId(0)]));
    }
}

#[test]
fn a_witness_that_is_too_long_to_show_still_gives_its_beginning() {
    let steps: &[(&[u32], &[u32])] = &[(&[], &[0]), (&[0], &[1]), (&[0, 1], &[1, 1]), (&[1], &[2]), (&[2], &[0])];
    let (net, initial) = net_of(&[1, 3, 2], steps);
    let trace = ask(&net, &initial, Goal::Ask(Question::Reversible)).trace.unwrap();
    assert!(net.replay(&initial, &trace).unwrap().total() > initial.total());
}

#[test]
fn a_cancelled_search_is_unknown() {
    let (net, initial) = net_of(&[1], &[(&[0], &[0])]);
    let options = options();
    options.cancelled.store(true, std::sync::atomic::Ordering::Relaxed);
    let answer = decide(&net, &initial, &[Goal::States], &options, &|_, _| {}).remove(0);
    assert_eq!((answer.verdict, answer.method), (Verdict::Unknown, Method::Cancelled));
}
