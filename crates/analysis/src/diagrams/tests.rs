//! Compares the diagrams with the marking graph, under random orders and with pauses everywhere.

use fastrand::Rng;
use petri_net::testing::{NaiveGraph, Shape, net_of, random_net};
use petri_net::{ArcKind, MAX_TOKENS, Marking, Net, NetBuilder, PlaceId, TransitionId};

use super::levels::Order;
use super::order::Orders;
use super::*;
use crate::Budget;
use crate::structure::bounding_invariants;

/// Calls again and again with little work, so that every pause is tried.
fn with_pauses<T>(mut step: impl FnMut(&Budget) -> Result<T, Stop>) -> T {
    (4..)
        .map(|round| step(&Budget::work(round * round)))
        .find(|end| !matches!(end, Err(Stop::Paused)))
        .unwrap()
        .unwrap()
}

fn random_order(rng: &mut Rng, net: &Net) -> Order {
    let mut places: Vec<_> = net.places().collect();
    rng.shuffle(&mut places);
    places.chunk_by(|_, _| rng.usize(..3) == 0).map(<[_]>::to_vec).collect()
}

fn set_of<'a>(space: &mut Space, markings: impl IntoIterator<Item = &'a Marking>) -> Set {
    markings.into_iter().fold(Set::EMPTY, |set, marking| {
        let one = space.singleton(marking);
        space.union(set, one, &Budget::unlimited()).unwrap()
    })
}

fn each_space(seeds: u64, check: impl Fn(u64, &Net, &NaiveGraph, &mut Space, Set)) {
    for seed in 0..seeds {
        let (net, initial) = random_net(seed, Shape::of(seed));
        let Some(graph) = NaiveGraph::explore(&net, &initial, 150) else { continue };
        let mut space = Space::new(&net, &initial, &random_order(&mut Rng::with_seed(seed), &net));
        let all = with_pauses(|budget| space.reachable(budget));
        check(seed, &net, &graph, &mut space, all);
    }
}

#[test]
fn saturation_finds_the_marking_graph_under_any_order() {
    each_space(2000, |seed, net, graph, space, all| {
        assert_eq!(all, set_of(space, &graph.markings), "seed {seed}");
        let counts = (graph.markings.len().into(), graph.edges.iter().flatten().count().into());
        assert_eq!(with_pauses(|budget| space.count(net, all, budget)), counts, "seed {seed}");
        for t in net.transitions() {
            let fires = with_pauses(|budget| space.any_passes(all, &enabling(net, t), budget));
            assert_eq!(fires, !graph.is_dead(t), "seed {seed}");
        }
    });
}

#[test]
fn many_transitions_may_test_one_place() {
    for seed in 0..30 {
        let (rng, mut builder) = (&mut Rng::with_seed(seed), NetBuilder::with_nodes(12, 0));
        for _ in 0..rng.usize(10..50) {
            let t = builder.add_transition();
            builder.add_arc(ArcKind::Read, PlaceId(11), t, 1);
            builder.add_arc(ArcKind::Input, PlaceId(rng.u32(..11)), t, 1);
            builder.add_arc(ArcKind::Output, PlaceId(rng.u32(..12)), t, 1);
        }
        let (net, initial) = (builder.build().unwrap(), (0..12).map(|p| u64::from(p > 8)).collect());
        let graph = NaiveGraph::explore(&net, &initial, 100).unwrap();
        let mut space = Space::new(&net, &initial, &net.places().map(|place| vec![place]).collect());
        assert_eq!(with_pauses(|budget| space.reachable(budget)), set_of(&mut space, &graph.markings), "seed {seed}");
    }
}

#[test]
fn sums_and_tests_select_what_they_should() {
    each_space(1500, |seed, net, graph, space, all| {
        let rng = &mut Rng::with_seed(seed);
        let terms: Vec<_> = rng.choose_multiple(net.places(), 3).into_iter().map(|p| (p, rng.i64(-2..3))).collect();
        let value = |marking: &Marking| crate::structure::weighted_tokens(&terms, marking).unwrap();
        let most = with_pauses(|budget| space.maximum(all, &terms, budget));
        assert_eq!(Some(most), graph.markings.iter().map(value).max(), "seed {seed}");
        let high = with_pauses(|budget| space.at_least(all, &terms, most - 1, budget));
        assert_eq!(high, set_of(space, graph.markings.iter().filter(|m| value(m) >= most - 1)), "seed {seed}");
        let range = |rng: &mut Rng| rng.u64(..3)..rng.u64(1..4);
        let test = |rng: &mut Rng| (0..3).map(|_| (rng.choice(net.places()).unwrap(), range(rng))).collect();
        let tests: Vec<Test> = (0..rng.usize(..40)).map(|_| test(rng)).collect();
        let passes = |m: &Marking| tests.iter().any(|test| test.iter().all(|(p, range)| range.contains(&m[*p])));
        for passing in [false, true] {
            let selected = with_pauses(|budget| space.test(all, &tests, passing, budget));
            assert_eq!(selected, set_of(space, graph.markings.iter().filter(|m| passes(m) == passing)), "seed {seed}");
        }
    });
}

#[test]
fn searches_stay_within_their_set_and_traces_are_shortest() {
    each_space(1500, |seed, net, graph, space, _| {
        let rng = &mut Rng::with_seed(seed);
        let (states, goal) = (0..graph.markings.len(), rng.usize(..graph.markings.len()));
        let allowed: Vec<bool> = states.clone().map(|_| rng.usize(..6) > 0).collect();
        let mut distance = vec![None; states.len()];
        if allowed[goal] {
            distance[goal] = Some(0);
        }
        for state in states.clone().rev().cycle().take(states.len().pow(2)).filter(|&s| s != goal && allowed[s]) {
            distance[state] = graph.edges[state].iter().filter_map(|&(_, next)| distance[next]).min().map(|d| d + 1);
        }
        let within = set_of(space, states.clone().filter(|&s| allowed[s]).map(|s| &graph.markings[s]));
        let target = space.singleton(&graph.markings[goal]);
        let ancestors = with_pauses(|budget| space.ancestors(net, target, within, budget));
        let expected = states.filter(|&s| distance[s].is_some()).map(|s| &graph.markings[s]);
        assert_eq!(ancestors, set_of(space, expected), "seed {seed}");
        let trace = with_pauses(|budget| space.trace(net, target, within, budget));
        assert_eq!(trace.as_ref().map(Vec::len), distance[0], "seed {seed}");
        assert!(trace.is_none_or(|trace| net.replay(&graph.markings[0], &trace).unwrap() == graph.markings[goal]));
    });
}

#[test]
fn bottoms_are_the_terminal_components() {
    each_space(600, |seed, net, graph, space, all| {
        let future = |marking| NaiveGraph::explore(net, marking, 150).unwrap();
        let terminal = graph.markings.iter().take(30).map(future).filter(NaiveGraph::is_reversible);
        let expected: Vec<_> = terminal.map(|component| set_of(space, &component.markings)).collect();
        let mut bottoms = Bottoms::new(space, all);
        let found: Vec<_> = (0..).map_while(|at| with_pauses(|budget| bottoms.get(space, net, at, budget))).collect();
        assert!(expected.iter().all(|component| found.iter().filter(|&c| c == component).count() == 1), "seed {seed}");
        assert!(found.iter().all(|&component| future_of(space, net, component) == Some(component)), "seed {seed}");
    });
}

fn future_of(space: &mut Space, net: &Net, set: Set) -> Option<Set> {
    let graph = NaiveGraph::explore(net, &space.pick(set)?, 150).filter(NaiveGraph::is_reversible)?;
    Some(set_of(space, &graph.markings))
}

fn raced(net: &Net, initial: &Marking, memory: usize) -> Result<(Space, Set), Stop> {
    let budget = &Budget::unlimited();
    let invariants = bounding_invariants(net, budget);
    let mut race =
        Race::new((net, initial), invariants.iter().filter_map(|i| Some((i, i.total(initial)?))), Vec::new(), budget);
    race.run((net, initial), (budget, budget), memory)
}

#[test]
fn every_order_has_each_place_once() {
    for seed in 0..60 {
        let ((net, initial), budget) = (random_net(seed, Shape::of(seed)), &Budget::work(20 * seed.pow(2) + 1));
        let invariants = bounding_invariants(&net, &Budget::unlimited());
        let instances = random_order(&mut Rng::with_seed(seed), &net).into_iter().skip(1).collect();
        let mut orders =
            Orders::new((&net, &initial), invariants.iter().map(|invariant| (invariant, 1)), instances, budget);
        while let Some(order) = orders.next(&net, budget) {
            let mut places = order.concat();
            places.sort_unstable();
            assert!(places.into_iter().eq(net.places()) && order.iter().all(|unit| !unit.is_empty()), "seed {seed}");
        }
    }
}

#[test]
fn a_shuffled_ring_of_philosophers_gets_an_order_that_keeps_it_small() {
    let count = 60;
    let mut names: Vec<_> = (0..4 * count).map(PlaceId::new).collect();
    Rng::with_seed(1).shuffle(&mut names);
    let (mut builder, mut initial) = (NetBuilder::with_nodes(4 * count, 0), Marking::empty(4 * count));
    for i in 0..count {
        let [fork, thinks, waits, eats, next] = [0, 1, 2, 3, 4].map(|at| names[(4 * i + at) % names.len()]);
        (initial[fork], initial[thinks]) = (1, 1);
        let steps: [(&[_], &[_]); 3] =
            [(&[thinks, fork], &[waits]), (&[waits, next], &[eats]), (&[eats], &[thinks, fork, next])];
        for (inputs, outputs) in steps {
            let t = builder.add_transition();
            for &place in inputs {
                builder.add_arc(ArcKind::Input, place, t, 1);
            }
            for &place in outputs {
                builder.add_arc(ArcKind::Output, place, t, 1);
            }
        }
    }
    let net = builder.build().unwrap();
    let (mut space, all) = raced(&net, &initial, 1 << 20).unwrap();
    // The Pell-Lucas numbers count the rings in which the neighbour of one who eats is thinking.
    let expected = (0..count).fold((2u128, 2), |(a, b), _| (b, a + 2 * b)).0;
    assert_eq!(space.count(&net, all, &Budget::unlimited()).unwrap().0, expected.into());
}

#[test]
fn a_deep_diagram_needs_no_deep_stack() {
    let switches = 5_000;
    let mut builder = NetBuilder::with_nodes(switches, switches);
    for i in 0..switches {
        builder.add_arc(ArcKind::Input, PlaceId::new(i), TransitionId::new(i), 1);
    }
    let (net, initial, budget) = (builder.build().unwrap(), vec![1; switches].into(), &Budget::unlimited());
    let (mut space, all) = raced(&net, &initial, usize::MAX).unwrap();
    assert_eq!(space.count(&net, all, budget).unwrap().0, num_bigint::BigUint::from(1u8) << switches);
    let end = space.singleton(&Marking::empty(switches));
    assert_eq!(space.ancestors(&net, end, all, budget), Ok(all));
}

#[test]
fn an_unbounded_net_stops_at_the_memory_limit_or_the_largest_count() {
    let (net, empty) = net_of(&[0], &[(&[], &[0])]);
    assert_eq!(raced(&net, &empty, 1 << 20).err(), Some(Stop::OutOfMemory));
    assert_eq!(raced(&net, &vec![MAX_TOKENS - 5].into(), 1 << 20).err(), Some(Stop::Overflow));
}
