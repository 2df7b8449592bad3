//! Compares the conclusions of the theorems with the marking graph, and checks the wording of some reasons.

use std::collections::BTreeSet;

use fastrand::Rng;
use petri_net::testing::{NaiveGraph, Shape, net_of, plain_names, random_net};
use petri_net::{ArcKind, NetBuilder, PlaceId};

use super::*;

/// An extended free-choice net: clusters of places that all their transitions need, and outputs at random.
fn free_choice_net(seed: u64) -> (Net, Marking) {
    let rng = &mut Rng::with_seed(seed);
    let places = rng.usize(2..=6);
    let (mut builder, mut clusters) = (NetBuilder::with_nodes(places, 0), Vec::new());
    let mut rest: Vec<_> = (0..places).map(PlaceId::new).collect();
    while !rest.is_empty() {
        clusters.push(rest.split_off(rest.len().saturating_sub([1, 1, 2][rng.usize(..3)])));
    }
    for (at, cluster) in clusters.iter().enumerate() {
        for choice in 0..[1, 1, 2][rng.usize(..3)] {
            let t = builder.add_transition();
            for &p in cluster {
                builder.add_arc(ArcKind::Input, p, t, 1);
            }
            let outputs = match rng.bool() {
                true => clusters[(at + 1 + choice) % clusters.len()].clone(),
                false => rng.choose_multiple((0..places).map(PlaceId::new), cluster.len()),
            };
            for p in outputs {
                builder.add_arc(ArcKind::Output, p, t, 1);
            }
        }
    }
    (builder.build().unwrap(), (0..places).map(|_| [0, 1, 1, 2][rng.usize(..4)]).collect())
}

fn truth(net: &Net, graph: &NaiveGraph, property: Property) -> bool {
    match property {
        Property::Live | Property::LiveAndBounded => graph.is_live(net),
        Property::Bounded => true,
        Property::Safe => net.places().all(|p| graph.bound(p) <= 1),
        Property::DeadlockFree => graph.is_deadlock_free(),
        Property::Reversible => graph.is_reversible(),
    }
}

#[test]
fn every_conclusion_agrees_with_the_marking_graph() {
    let mut used = BTreeSet::new();
    for seed in 0..2500 {
        let (net, marking) = if seed % 2 == 0 { random_net(seed, Shape::of(seed)) } else { free_choice_net(seed) };
        let found = apply_theorems(&net, &marking, &Budget::unlimited());
        let limit = if found.saying(Property::Bounded, true).is_some() { 100_000 } else { 150 };
        let Some(graph) = NaiveGraph::explore(&net, &marking, limit) else {
            assert_eq!(limit, 150, "seed {seed}");
            continue;
        };
        for property in Property::ALL {
            let Some(conclusion) = found.get(property) else { continue };
            assert_eq!(conclusion.holds, truth(&net, &graph, property), "{property:?}, seed {seed}: {conclusion:?}");
            used.insert(conclusion.theorem);
        }
        if seed % 2 == 1 {
            assert!(found.live.is_some(), "seed {seed}");
            let by_rank = rank_theorem(&net, &marking, &Budget::unlimited());
            assert!(by_rank.is_none_or(|conclusion| conclusion.holds == graph.is_live(&net)), "seed {seed}");
        }
    }
    assert!(used.len() >= 14, "{used:?}");
}

fn said(net: &Net, conclusion: Option<Conclusion>) -> String {
    let (names, Conclusion { holds, theorem, reason }) = (plain_names(net), conclusion.unwrap());
    format!("{holds}, by {theorem}: {}", reason.describe(&|node| names.of(node).into()))
}

#[test]
fn a_choice_that_is_joined_is_not_live() {
    let (net, marking) = net_of(&[1, 0, 0], &[(&[0], &[1]), (&[0], &[2]), (&[1, 2], &[0])]);
    assert_eq!(
        said(&net, rank_theorem(&net, &marking, &Budget::unlimited())),
        "false, by the rank theorem: the incidence matrix has rank 3, and not one less than the number of clusters, 2"
    );
    assert!(!apply_theorems(&net, &marking, &Budget::unlimited()).deadlock_free.unwrap().holds);
}

#[test]
fn a_live_net_that_is_not_strongly_connected_is_unbounded() {
    let (net, marking) = net_of(&[0, 1, 0], &[(&[1], &[1, 2])]);
    let found = apply_theorems(&net, &marking, &Budget::unlimited());
    assert_eq!(said(&net, found.live), "true, by Commoner's theorem: every siphon holds a marked trap");
    assert_eq!(said(&net, found.bounded), "false, by the strong connectedness theorem: no path leads from p2 to p1");
}

#[test]
fn an_inhibitor_arc_voids_the_liveness_theorems() {
    let (net, marking) = net_of(&[1], &[(&[0], &[0])]);
    let mut builder = net.to_builder();
    builder.add_arc(ArcKind::Inhibitor, PlaceId(0), petri_net::TransitionId(0), 1);
    let found = apply_theorems(&builder.build().unwrap(), &marking, &Budget::unlimited());
    assert_eq!((found.live, found.deadlock_free, found.safe.map(|safe| safe.holds)), (None, None, Some(true)));
}
