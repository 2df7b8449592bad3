//! Compares siphons and traps with their definitions, by trying every set of places.

use petri_net::testing::{NaiveGraph, Shape, net_of, random_net};
use petri_net::{ArcKind, Marking, NetBuilder, TransitionId};

use super::*;
use crate::Budget;

type Places = Vec<PlaceId>;

fn subsets(net: &Net) -> impl Iterator<Item = Places> + '_ {
    (1..1u32 << net.place_count()).map(|bits| net.places().filter(|p| bits >> p.0 & 1 == 1).collect())
}

fn meets(some: &[PlaceId], others: &[PlaceId]) -> bool {
    some.iter().any(|p| others.contains(p))
}

fn within(some: &[PlaceId], others: &[PlaceId]) -> bool {
    some.iter().all(|p| others.contains(p))
}

fn all_siphons(net: &Net) -> Vec<Places> {
    let graph = FlowGraph::new(net);
    let closed = |set: &Places| net.transitions().all(|t| !meets(graph.outputs(t), set) || meets(graph.inputs(t), set));
    subsets(net).filter(closed).collect()
}

fn all_traps(net: &Net) -> Vec<Places> {
    let graph = FlowGraph::new(net);
    let closed = |set: &Places| net.transitions().all(|t| !meets(graph.inputs(t), set) || meets(graph.outputs(t), set));
    subsets(net).filter(|set| closed(set) && set.iter().all(|&p| !net.is_reset(p))).collect()
}

fn minimal(sets: &[Places]) -> Vec<Places> {
    let mut least: Vec<_> = sets.iter().filter(|a| sets.iter().all(|b| b == *a || !within(b, a))).cloned().collect();
    least.sort();
    least
}

fn is_marked(places: &[PlaceId], marking: &Marking) -> bool {
    places.iter().any(|&p| marking[p] > 0)
}

#[test]
fn minimal_sets_and_the_property_follow_their_definitions() {
    for seed in 0..1000 {
        let (net, marking) = random_net(seed, Shape::of(seed));
        let (siphons, traps, budget) = (minimal(&all_siphons(&net)), all_traps(&net), Budget::unlimited());
        assert_eq!(minimal_siphons(&net, &budget).items, siphons, "seed {seed}");
        assert_eq!(minimal_traps(&net, &budget).items, minimal(&traps), "seed {seed}");
        let graph = FlowGraph::new(&net);
        let offends = |siphon: &Places| {
            graph.touches(siphon[0]) && !traps.iter().any(|trap| within(trap, siphon) && is_marked(trap, &marking))
        };
        match siphon_trap_property(&net, &marking, &budget).unwrap() {
            Some(siphon) => assert!(siphons.contains(&siphon) && offends(&siphon), "seed {seed}"),
            None => assert!(!siphons.iter().any(offends), "seed {seed}"),
        }
    }
}

#[test]
fn empty_siphons_stay_empty_and_marked_traps_stay_marked() {
    for seed in 0..1500 {
        let (net, marking) = random_net(seed, Shape::Extended);
        let Some(graph) = NaiveGraph::explore(&net, &marking, 100) else { continue };
        let empty = largest_siphon(&net, |p| marking[p] == 0);
        assert!(graph.markings.iter().all(|m| !is_marked(&empty, m)), "seed {seed}");
        assert!(unmarked_siphon(&net, &marking).dead.iter().all(|&t| graph.is_dead(t)), "seed {seed}");
        assert!(graph.markings.iter().all(|m| !is_marked(&largest_trap(&net, |p| m[p] == 0), &marking)), "seed {seed}");
    }
}

#[test]
fn a_token_that_is_read_and_taken_does_not_come_back() {
    let mut builder = NetBuilder::with_nodes(1, 1);
    builder.add_arc(ArcKind::Read, PlaceId(0), TransitionId(0), 1);
    assert_eq!(largest_trap(&builder.clone().build().unwrap(), |_| true), [PlaceId(0)]);
    builder.add_arc(ArcKind::Input, PlaceId(0), TransitionId(0), 1);
    assert_eq!(largest_trap(&builder.build().unwrap(), |_| true), []);
}

#[test]
fn root_causes_are_minimal_and_explain_everything() {
    for seed in 0..1000 {
        let (net, mut marking) = random_net(seed, Shape::of(seed));
        for p in net.places().filter(|p| seed >> p.0 & 1 == 0) {
            marking[p] = 0;
        }
        let (found, siphons) = (unmarked_siphon(&net, &marking), minimal(&all_siphons(&net)));
        assert!(found.dead.iter().all(|t| found.roots.iter().any(|root| root.dead.contains(t))), "seed {seed}");
        for root in &found.roots {
            assert!(siphons.contains(&root.places) && !is_marked(&root.places, &marking), "seed {seed}");
            marking[root.entry] = 1;
        }
        assert_eq!(unmarked_siphon(&net, &marking), UnmarkedSiphon::default(), "seed {seed}");
    }
}

#[test]
fn the_entry_is_the_lock_or_the_place_before_a_fork() {
    let entries = |(net, marking)| unmarked_siphon(&net, &marking).roots.iter().map(|r| r.entry.0).collect::<Vec<_>>();
    assert_eq!(entries(net_of(&[1, 0, 0], &[(&[0, 2], &[1]), (&[1], &[0, 2])])), [2]);
    let fork_and_join = net_of(&[0; 5], &[(&[4], &[0, 2]), (&[0], &[1]), (&[2], &[3]), (&[1, 3], &[4])]);
    assert_eq!(entries(fork_and_join), [4]);
}

#[test]
fn a_long_cycle_takes_linear_work() {
    const LENGTH: u32 = 20_000;
    let arcs: Vec<_> = (0..LENGTH).map(|p| ([p], [(p + 1) % LENGTH])).collect();
    let arcs: Vec<_> = arcs.iter().map(|(from, to)| (&from[..], &to[..])).collect();
    let (net, _) = net_of(&[0; LENGTH as usize], &arcs);
    let found = minimal_traps(&net, &Budget::work(1000 * u64::from(LENGTH)));
    assert!(found.complete && found.items.len() == 1);
}
