//! Compares the constructions with a textbook Karp-Miller tree and the marking graph, and replays their witnesses.

use petri_kernel::{Pump, least_above};
use petri_net::testing::{NaiveGraph, Shape, first_markings, net_of, random_net};
use petri_net::{ArcKind, Capacity, Marking, Net, NetBuilder, PlaceId, Tokens, TransitionId};

use super::*;
use crate::Budget;

fn explored(net: &Net, initial: &Marking, work: u64) -> CoverabilitySet {
    let mut set = CoverabilitySet::new(net, initial);
    set.explore(net, &Budget::work(work), usize::MAX);
    set
}

fn trace_filling(set: &CoverabilitySet, net: &Net, place: PlaceId, tokens: Tokens) -> Option<Vec<TransitionId>> {
    let first = set.markings().position(|marking| omega::tokens_on(marking, place) >= tokens)?;
    set.run(net, first, &[(place, tokens)]).map(|run| run.steps(run.end()).collect())
}

fn trace_enabling(set: &CoverabilitySet, net: &Net, transition: TransitionId) -> Option<Vec<TransitionId>> {
    let enables = |marking| omega::is_enabled(net, transition, |place| omega::tokens_on(marking, place));
    let needs = net.guards(transition).iter().filter(|guard| guard.needs_tokens());
    let target: Vec<_> = needs.map(|guard| (guard.place, guard.threshold)).collect();
    set.run(net, set.markings().position(enables)?, &target).map(|run| run.steps(run.end()).collect())
}

/// Karp and Miller's construction as they gave it, for monotone nets.
fn karp_miller(net: &Net, initial: &Marking) -> Option<Vec<Vec<Tokens>>> {
    let mut nodes = vec![(initial.counts().to_vec(), None)];
    for at in 0..400 {
        let Some((marking, _)) = nodes.get(at).cloned() else {
            return Some(nodes.into_iter().map(|(marking, _)| marking).collect());
        };
        for t in net.transitions().filter(|&t| net.inputs(t).iter().all(|&(p, w)| marking[p.index()] >= w)) {
            let mut next = marking.clone();
            for &(p, change) in net.effect(t).iter().filter(|(p, _)| marking[p.index()] != OMEGA) {
                next[p.index()] = next[p.index()].strict_add_signed(change);
            }
            for ancestor in std::iter::successors(Some(at), |&node| nodes[node].1) {
                if next.iter().zip(&nodes[ancestor].0).all(|(new, old)| new >= old) {
                    let grown = next.iter_mut().zip(&nodes[ancestor].0).filter(|(new, old)| **new > **old);
                    for (new, _) in grown {
                        *new = OMEGA;
                    }
                }
            }
            if nodes.iter().all(|(known, _)| *known != next) {
                nodes.push((next, Some(at)));
            }
        }
    }
    None
}

/// Fires the last cycle `rounds` times, and each earlier one `ratio` times as often as the next.
fn pumped(net: &Net, initial: &Marking, chain: &[Pump], rounds: usize, ratio: usize) -> Option<Marking> {
    let mut marking = initial.clone();
    for (at, pump) in chain.iter().enumerate() {
        marking = net.replay(&marking, &pump.approach).ok()?;
        for _ in 0..rounds * ratio.pow((chain.len() - 1 - at) as u32) {
            for &t in &pump.cycle {
                net.fire(&mut marking, t).ok()?;
            }
        }
    }
    Some(marking)
}

#[test]
fn bounds_and_dead_transitions_are_those_of_karp_and_miller() {
    let mut compared = 0;
    for seed in (0..1500).filter(|&seed| Shape::of(seed) != Shape::Extended) {
        let (net, initial) = random_net(seed, Shape::of(seed));
        let Some(nodes) = karp_miller(&net, &initial) else { continue };
        let set = explored(&net, &initial, u64::MAX);
        assert!(set.is_complete(), "seed {seed}");
        for p in net.places() {
            assert_eq!(Some(set.bound(p)), nodes.iter().map(|node| node[p.index()]).max(), "seed {seed}");
        }
        for t in net.transitions() {
            let fires = nodes.iter().any(|node| net.inputs(t).iter().all(|&(p, w)| node[p.index()] >= w));
            assert_eq!(set.can_fire(t), fires, "seed {seed}");
        }
        compared += 1;
    }
    assert!(compared > 900);
}

#[test]
fn every_witness_replays_and_a_complete_set_covers_all() {
    for seed in 0..3000 {
        let (net, initial) = random_net(seed, if seed < 600 { Shape::of(seed) } else { Shape::Extended });
        let set = explored(&net, &initial, 30_000);
        for (rank, &p) in set.unbounded_places().iter().enumerate() {
            let chain = set.pumps(&net, p).unwrap();
            assert!(rank > 0 || chain.len() == 1, "seed {seed}");
            let mut ends = [2, 4, 8, 16, 64].into_iter().filter_map(|ratio| pumped(&net, &initial, &chain, 12, ratio));
            assert!(ends.next().is_some_and(|end| end[p] >= 12), "seed {seed}");
            assert!(net.replay(&initial, &unroll(&net, &chain, 9).unwrap()).unwrap()[p] >= 9, "seed {seed}");
        }
        for p in net.places() {
            let tokens = set.bound(p).min(7);
            let end = net.replay(&initial, &trace_filling(&set, &net, p, tokens).unwrap()).unwrap();
            assert!(end[p] >= tokens, "seed {seed}");
        }
        for t in net.transitions().filter(|&t| set.can_fire(t)) {
            let end = net.replay(&initial, &trace_enabling(&set, &net, t).unwrap()).unwrap();
            assert!(net.is_enabled(&end, t), "seed {seed}");
        }
        for marking in if set.is_complete() { first_markings(&net, &initial, 500) } else { Vec::new() } {
            let sparse: Vec<_> = marking.marked().collect();
            assert!(set.markings().any(|node| omega::covers(node, &sparse)), "seed {seed}");
            assert!(net.enabled(&marking).all(|t| set.can_fire(t)), "seed {seed}");
        }
    }
}

#[test]
fn backward_search_agrees_with_the_coverability_set() {
    let mut verdicts = [0, 0];
    for seed in 0..1200 {
        let (rng, (net, initial)) = (&mut fastrand::Rng::with_seed(seed), random_net(seed, Shape::of(seed)));
        let (set, mut pruning) = (explored(&net, &initial, 30_000), Pruning::new(&net, &initial));
        let is_exact = !net.has(ArcKind::Inhibitor) && !net.has_capacities();
        for _ in 0..4 {
            let target =
                least_above(rng.choose_multiple(net.places(), 2).iter().map(|&p| (p, rng.u64(1..4))).collect());
            let mut search = Backward::default();
            search.add_target(&initial, &pruning, &target);
            let mut slices =
                (10..).map(|n| search.run((&net, &initial), &mut pruning, &Budget::work(n * n), usize::MAX));
            match slices.find_map(Result::ok).unwrap() {
                Coverage::By(trace) if is_exact => {
                    let end = net.replay(&initial, &trace).unwrap();
                    assert!(target.iter().all(|&(p, tokens)| end[p] >= tokens), "seed {seed}");
                    verdicts[0] += 1;
                }
                Coverage::By(_) => {}
                other => {
                    assert_eq!(other, Coverage::Impossible);
                    assert!(!set.markings().any(|marking| omega::covers(marking, &target)), "seed {seed}");
                    pruning.exclude(&search.generators());
                    verdicts[1] += 1;
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn a_capacity_stops_a_pump() {
    let (net, initial) = net_of(&[0], &[(&[], &[0])]);
    let mut builder = net.to_builder();
    builder.set_capacity(PlaceId(0), Some(Capacity::Weak(500)));
    let set = explored(&builder.build().unwrap(), &initial, u64::MAX);
    assert_eq!((set.is_complete(), set.bound(PlaceId(0))), (true, 500));
}

#[test]
fn a_place_may_need_a_chain_of_pumps() {
    let (net, initial) = net_of(&[1, 0, 0, 0], &[(&[0], &[0, 2]), (&[0], &[1]), (&[1, 2], &[1, 3])]);
    let pump = |approach: &[u32], cycle| Pump {
        approach: approach.iter().copied().map(TransitionId).collect(),
        cycle: vec![TransitionId(cycle)],
    };
    assert_eq!(explored(&net, &initial, u64::MAX).pumps(&net, PlaceId(3)), Some(vec![pump(&[], 0), pump(&[1], 2)]));
}

#[test]
fn long_chains_take_linear_work() {
    let length = 20_000;
    for is_ring in [false, true] {
        let mut builder = NetBuilder::with_nodes(length + 1, length);
        for i in 0..length {
            if is_ring || i > 0 {
                builder.add_arc(ArcKind::Input, PlaceId::new(i), TransitionId::new(i), 1);
            }
            builder.add_arc(ArcKind::Output, PlaceId::new(i + 1), TransitionId::new(i), 1);
        }
        builder.add_arc(ArcKind::Output, PlaceId(0), TransitionId::new(length - 1), 1);
        let (net, mut initial) = (builder.build().unwrap(), Marking::empty(length + 1));
        initial[PlaceId(0)] = 1;
        assert_eq!(explored(&net, &initial, 2000 * length as u64).bound(PlaceId::new(length)), OMEGA);
    }
}

#[test]
fn the_graph_of_a_bounded_net_is_its_marking_graph() {
    for seed in 0..600 {
        let (net, initial) = random_net(seed, Shape::of(seed));
        let Some(naive) = NaiveGraph::explore(&net, &initial, 100) else { continue };
        let edges = naive.edges.iter().flatten().count();
        let graph = CoverabilityGraph::new(&net, &initial, 100);
        assert_eq!((graph.markings.len(), graph.edges.len(), graph.cut.len()), (naive.markings.len(), edges, 0));
        let tree = CoverabilityGraph::tree(&net, &initial, 1000);
        assert_eq!((tree.markings.len(), tree.repeats.len()), (edges + 1, edges + 1 - naive.markings.len()));
    }
}

#[test]
fn a_drawing_has_omegas_and_keeps_its_limit() {
    let (net, initial) = net_of(&[1, 0], &[(&[0], &[0, 1])]);
    let tree = CoverabilityGraph::tree(&net, &initial, 2);
    assert_eq!((&tree.markings[1][..], &tree.cut[..]), (&[(PlaceId(0), 1), (PlaceId(1), OMEGA)][..], &[1][..]));
}
