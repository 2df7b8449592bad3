//! Each kind of query has the same answer before and after, by brute force on both nets.

use fastrand::Rng;
use petri_net::testing::{NaiveGraph, Shape, random_formula};
use petri_net::{Marking, Net};

use super::{Keep, Reducer};
use crate::Budget;
use crate::behaviour::condition::Condition;
use crate::behaviour::query::{Group, Query};
use crate::behaviour::tests::refined_net;

fn random_query(rng: &mut Rng, net: &Net) -> Query {
    let condition = Condition::of(&random_formula(rng, net, 1), net).unwrap();
    let group = |members: Vec<_>| Group { named: members.first().copied(), members };
    match rng.usize(..7) {
        0 | 1 => Query::Reach(condition),
        2 => Query::Reach(Condition::Deadlock),
        3 => Query::Maximum(net.places().filter(|_| rng.usize(..6) == 0).collect()),
        4 => Query::Home(condition),
        5 => Query::Live(net.transitions().map(|t| group(vec![t])).collect()),
        _ => Query::Live((0..2).map(|_| group(rng.choose_multiple(net.transitions(), 2))).collect()),
    }
}

fn brute_force(net: &Net, initial: &Marking, query: &Query) -> Option<u64> {
    let graph = NaiveGraph::explore(net, initial, 300)?;
    Some(match query {
        Query::Reach(goal) => graph.markings.iter().any(|marking| goal.holds(net, marking)).into(),
        Query::Maximum(places) => graph.markings.iter().map(|m| places.iter().map(|&p| m[p]).sum()).max()?,
        Query::Home(goal) => graph.always_reaches(|marking| goal.holds(net, marking)).into(),
        Query::Live(groups) => groups
            .iter()
            .all(|group| graph.always_reaches(|m| group.members.iter().any(|&t| net.is_enabled(m, t))))
            .into(),
        _ => return None,
    })
}

#[test]
fn reductions_keep_the_answers() {
    let mut smaller = 0;
    for seed in 0..crate::behaviour::tests::seeds(4000) {
        let rng = &mut Rng::with_seed(seed);
        let (net, initial) = refined_net(seed, Shape::of(seed));
        let query = random_query(rng, &net);
        let Some(expected) = brute_force(&net, &initial, &query) else { continue };
        let mut reducer = Reducer::new(&net, &initial, Keep::of(&query).unwrap(), vec![(0, query.clone())]);
        reducer.reduce(&Budget::unlimited()).unwrap();
        let reduced = reducer.extract().unwrap();
        let found = brute_force(&reduced.net, &reduced.initial, &reduced.queries[0].1);
        assert_eq!(found, Some(expected), "seed {seed}: {query:?}");
        smaller += usize::from(reduced.net.size() < net.size());
    }
    assert!(smaller > 1000);
}
