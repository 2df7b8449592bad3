//! All engines together, on random nets.

use std::time::Duration;

use fastrand::Rng;
use petri_net::testing::random_formula;
use petri_net::{Formula, Question};

use super::brute_force::{check, depth, random_goals};
use super::{bounded_nets, options};
use crate::behaviour::{Goal, Options, Outcome, Reason, Scrutiny, Search, Traces};

#[test]
fn the_portfolio_decides_all_that_brute_force_does_and_certifies_reachability() {
    for (seed, net, graph) in bounded_nets(250) {
        let (goals, options) = (random_goals(&mut Rng::with_seed(seed), &net), options());
        let search = Search::new(&net, &graph.markings[0], &options).with_scrutiny(&Scrutiny::default().certifying());
        for (goal, outcome) in goals.iter().zip(search.decide(&goals, &|_, _| {})) {
            check(&net, &graph, goal, &outcome, seed);
            let avoids = matches!(goal, Goal::Ask(Question::Reachable { avoiding: Some(_), .. }));
            assert!(
                outcome.is_checked() || avoids || !goal.is_about_reachability(),
                "seed {seed}: {goal:?} {outcome:?}"
            );
            assert!(!outcome.is_checked() || *goal != Goal::States);
        }
    }
}

#[test]
fn a_cross_check_finds_no_disagreement() {
    for (seed, net, graph) in bounded_nets(25) {
        let (goals, options) =
            (random_goals(&mut Rng::with_seed(seed), &net), Options::within(Duration::from_millis(150)));
        let search =
            Search::new(&net, &graph.markings[0], &options).with_scrutiny(&Scrutiny::default().cross_checking());
        for (goal, outcome) in goals.iter().zip(search.decide(&goals, &|_, _| {})) {
            if let Outcome::Decided(_) = outcome {
                assert_eq!(outcome.verdict(), super::brute_force::truth(&net, &graph, goal).into(), "seed {seed}");
            }
            assert_ne!(outcome, Outcome::Unknown(Reason::Disagreement), "seed {seed}");
        }
    }
}

#[test]
fn shortest_traces_are_shortest() {
    for (seed, net, graph) in bounded_nets(200) {
        let goal = Formula::Or([seed, !seed].map(|seed| random_formula(&mut Rng::with_seed(seed), &net, 1)).into());
        let least = depth(&graph, |marking| goal.holds(&net, marking), |_| true);
        let goals = [Goal::Ask(Question::Reachable { goal, avoiding: None })];
        let options = Options { traces: Traces::Shortest, ..options() };
        let outcome = Search::new(&net, &graph.markings[0], &options).decide(&goals, &|_, _| {}).remove(0);
        assert_eq!((outcome.trace().map(<[_]>::len), outcome.is_shortest()), (least, least.is_some()), "seed {seed}");
    }
}
