//! Each kind of query has the same answer before and after, by brute force on both nets: for each rule alone, and for
//! all of them together.

use fastrand::Rng;
use petri_kernel::{Condition, FiringSequence, Replay, Unmetered};
use petri_net::testing::{NaiveGraph, random_formula, random_trace};
use petri_net::{Marking, Net};

use super::rules::{ReductionRule, TIERS};
use super::{Keep, Reduced, Reducer};
use crate::Budget;
use crate::behaviour::questions::{Group, Query};
use crate::behaviour::tests::{net_of_junctions, refined_net, seeds};

const MOST_MARKINGS: usize = 80;

fn random_queries(rng: &mut Rng, net: &Net) -> [Query; 8] {
    let mut condition = |depth| Condition::of(&random_formula(rng, net, depth), net).unwrap();
    let (first, second, third, fourth) = (condition(0), condition(1), condition(0), condition(0));
    let group = |members: Vec<_>| Group { named: members.first().copied(), members };
    let size = rng.usize(1..=2);
    [
        Query::Reach(first),
        Query::Reach(second),
        Query::Reach(Condition::Deadlock),
        Query::Reach(Condition::all([Condition::Deadlock, third])),
        Query::Maximum(rng.choose_multiple(net.places(), size)),
        Query::Home(fourth),
        Query::Live(net.transitions().map(|t| group(vec![t])).collect()),
        Query::Live((0..rng.usize(1..=2)).map(|_| group(rng.choose_multiple(net.transitions(), size))).collect()),
    ]
}

fn brute_force(net: &Net, graph: &NaiveGraph, query: &Query) -> u64 {
    match query {
        Query::Reach(goal) => graph.markings.iter().any(|marking| goal.holds(net, marking)).into(),
        Query::Maximum(places) => graph.markings.iter().map(|m| places.iter().map(|&p| m[p]).sum()).max().unwrap(),
        _ => query.targets(net).iter().all(|target| graph.always_reaches(|m| target.holds(net, m))).into(),
    }
}

/// A run of the reduced net is a run of the user's, and what it loses there it loses here.
fn check_lift(rng: &mut Rng, (net, initial, query): (&Net, &Marking, &Query), reduced: &Reduced, context: &str) {
    let trace = random_trace(rng, &reduced.net, &reduced.initial, 5);
    let (mut lifted, mut replay) = (reduced.lift.prefix.clone(), Replay::new(net, initial));
    reduced
        .lift
        .expand(&FiringSequence::from(trace.clone()), 0..trace.len(), &mut lifted, usize::MAX, &Budget::unlimited())
        .unwrap();
    replay.follow(&lifted, 0..lifted.end(), &Unmetered).expect(context);
    let can_reach = |net: &Net, start: &Marking, target: &Condition| {
        NaiveGraph::explore(net, start, usize::MAX).unwrap().markings.iter().any(|marking| target.holds(net, marking))
    };
    let (end, asked) = (reduced.net.replay(&reduced.initial, &trace).unwrap(), &reduced.queries[0].1);
    for (at, target) in asked.targets(&reduced.net).iter().enumerate() {
        if !can_reach(&reduced.net, &end, target) {
            let named = if let Query::Live(groups) = asked { groups[at].named } else { None };
            let is_lost = |target: &Condition| !can_reach(net, replay.marking(), target);
            let stands_for = |own: &Group| own.named == named && is_lost(&own.enabled(net));
            let is_lost_here = if let Query::Live(groups) = query {
                groups.iter().any(stands_for)
            } else {
                is_lost(&query.targets(net)[0])
            };
            assert!(is_lost_here, "{context}");
            return;
        }
    }
}

#[test]
fn each_rule_alone_and_all_together_keep_the_answers() {
    let single_rules: Vec<[&[ReductionRule]; 1]> =
        TIERS.iter().flat_map(|tier| tier.chunks(1)).map(|rule| [rule]).collect();
    let choices: Vec<&[&[ReductionRule]]> = single_rules.iter().map(|tiers| &tiers[..]).chain([TIERS]).collect();
    let mut applied = vec![0; choices.len()];
    for seed in 0..seeds(2400) {
        let (rng, (net, initial)) =
            (&mut Rng::with_seed(seed), [refined_net, net_of_junctions][seed as usize % 2](seed / 2));
        let Some(graph) = NaiveGraph::explore(&net, &initial, MOST_MARKINGS) else { continue };
        // Most random nets stop at once, and show little.
        if graph.markings.len() < 3 && seed % 7 > 0 {
            continue;
        }
        for query in random_queries(rng, &net) {
            let (expected, unreduced) = (
                brute_force(&net, &graph, &query),
                Reducer::new(&net, &initial, Keep::of(&query).unwrap(), vec![(0, query.clone())]),
            );
            for (choice, tiers) in choices.iter().enumerate() {
                let mut reducer = unreduced.clone();
                reducer.reduce_by(tiers, &Budget::work(1_000_000)).expect("the rules come to an end");
                if reducer.graph.changes == unreduced.graph.changes {
                    continue;
                }
                applied[choice] += 1;
                let (reduced, context) = (reducer.extract().unwrap(), format!("seed {seed}, rule {choice}: {query:?}"));
                let smaller = NaiveGraph::explore(&reduced.net, &reduced.initial, MOST_MARKINGS).expect(&context);
                assert_eq!(brute_force(&reduced.net, &smaller, &reduced.queries[0].1), expected, "{context}");
                check_lift(rng, (&net, &initial, &query), &reduced, &context);
            }
        }
    }
    assert!(applied.iter().all(|&count| count > 100), "{applied:?}");
}
