//! Compares flows and semiflows with dense linear algebra and brute force, and checks the work that they take.

use petri_net::testing::{NaiveGraph, Shape, net_of, random_net};
use petri_net::{ArcKind, NetBuilder};

use super::*;

/// The rank of the columns `chosen` of a system, by dense fraction-free elimination.
fn rank(system: &FlowSystem, chosen: &[u32]) -> usize {
    let dense = |row: usize| {
        let value = |v: &u32| system.equations[row].iter().find(|term| term.0 == *v).map_or(0, |term| term.1.into());
        chosen.iter().map(value).collect::<Vec<i128>>()
    };
    let mut rows: Vec<_> = (0..system.equations.row_count()).map(dense).collect();
    let (mut rank, mut previous) = (0, 1);
    for column in 0..chosen.len() {
        let Some(at) = rows.iter().position(|row| row[column] != 0) else { continue };
        let pivot = rows.swap_remove(at);
        for row in &mut rows {
            *row = row.iter().zip(&pivot).map(|(a, b)| (a * pivot[column] - b * row[column]) / previous).collect();
        }
        (rank, previous) = (rank + 1, pivot[column]);
    }
    rank
}

fn solves(system: &FlowSystem, vector: &Vector) -> bool {
    let value = |v: u32| vector.iter().find(|term| term.0 == v).map_or(0, |term| term.1);
    vector.iter().all(|&(v, weight)| weight != 0 && !system.zero[v as usize])
        && vector.iter().fold(0, |gcd, term| num_integer::gcd(gcd, term.1)) == 1
        && (0..system.equations.row_count()).all(|row| system.terms(row).map(|(v, c)| c * value(v)).sum::<i64>() == 0)
}

fn systems(seed: u64) -> [impl Fn() -> FlowSystem; 2] {
    [FlowSystem::over_places, FlowSystem::over_transitions]
        .map(|over| move || over(&random_net(seed, Shape::of(seed)).0))
}

fn usable(system: &FlowSystem) -> Vec<u32> {
    (0..system.variable_count() as u32).filter(|&v| !system.zero[v as usize]).collect()
}

#[test]
fn a_basis_has_the_dimension_of_the_kernel() {
    for (seed, system) in (0..1500).flat_map(|seed| systems(seed).map(|system| (seed, system()))) {
        let (basis, all) = (elimination::basis(&system, &Budget::unlimited()), usable(&system));
        assert!(basis.complete && basis.items.len() == all.len() - rank(&system, &all), "seed {seed}");
        for (free, vector) in &basis.items {
            let holders = basis.items.iter().filter(|(_, other)| other.iter().any(|term| term.0 == *free));
            assert!(solves(&system, vector) && holders.count() == 1, "seed {seed}");
        }
    }
}

#[test]
fn semiflows_are_the_positive_circuits() {
    for (seed, make) in (0..300).flat_map(|seed| systems(seed).map(|make| (seed, make))) {
        let (all, budget) = (usable(&make()), Budget::unlimited());
        let mut expected: Vec<Vector> = Vec::new();
        for bits in 1..1u32 << all.len() {
            let mut inside = make();
            for (at, &v) in all.iter().enumerate() {
                inside.zero[v as usize] = bits >> at & 1 == 0;
            }
            if let [(_, only)] = &elimination::basis(&inside, &budget).items[..]
                && only.len() == bits.count_ones() as usize
                && only.iter().all(|term| term.1 > 0)
            {
                expected.push(only.clone());
            }
        }
        let mut found = cone::all_rays(make(), &budget);
        found.items.sort();
        expected.sort();
        assert_eq!(found, Listing { items: expected, complete: true }, "seed {seed}");
        let mut simplified = semiflows::simplified(make(), u64::MAX, &budget);
        simplified.items.sort();
        assert_eq!(simplified, found, "seed {seed}");
        let missed = |v: &u32| found.items.iter().flatten().all(|term| term.0 != *v);
        let items = (0..make().variable_count() as u32).filter(missed).collect();
        assert_eq!(cover::uncovered(make(), usize::MAX, &budget), Listing { items, complete: true }, "seed {seed}");
        let cut_short = cone::all_rays(make(), &Budget::work(seed * 3));
        assert!(cut_short.items.iter().all(|ray| found.items.contains(ray)), "seed {seed}");
        assert!(!cut_short.complete || cut_short.items.len() == found.items.len(), "seed {seed}");
        assert!(cone::some_rays(make(), &budget).iter().all(|ray| solves(&make(), ray)), "seed {seed}");
    }
}

/// The simple cycles of a complete directed graph on `n` nodes, each edge of which is there twice.
#[test]
fn many_cycles_are_all_found_once() {
    const N: u32 = 5;
    let edges: Vec<_> = (0..N * N).filter(|edge| edge / N != edge % N).map(|e| (vec![e / N], vec![e % N])).collect();
    let cycles = |copies: usize| {
        [10, 20, 30, 24].iter().zip(2..).map(|(count, length)| count * copies.pow(length)).sum::<usize>()
    };
    for copies in [1, 2] {
        let net = from_arcs(N as usize, &edges.iter().cycle().take(copies * edges.len()).cloned().collect::<Vec<_>>());
        let mut found = t_semiflows(&net, &Budget::unlimited());
        assert!(found.complete && found.items.len() == cycles(copies));
        found.items.dedup();
        assert_eq!(found.items.len(), cycles(copies));
    }
}

#[test]
fn simplifying_keeps_the_semiflows_of_larger_nets() {
    for seed in 0..100 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut side = || (0..rng.usize(1..=2)).map(|_| rng.u32(..9)).collect::<Vec<_>>();
        let net = from_arcs(9, &(0..16).map(|_| (side(), side())).collect::<Vec<_>>());
        let (system, budget) = (FlowSystem::over_transitions(&net), Budget::unlimited());
        let [mut plain, mut simplified] =
            [cone::all_rays(system.clone(), &budget), semiflows::simplified(system.clone(), u64::MAX, &budget)];
        plain.items.sort();
        simplified.items.sort();
        assert_eq!(plain, simplified, "seed {seed}");
        for ray in &plain.items {
            let support: Vec<_> = ray.iter().map(|term| term.0).collect();
            assert!(solves(&system, ray) && rank(&system, &support) == support.len() - 1, "seed {seed}");
        }
    }
}

#[test]
fn no_firing_changes_a_p_flow() {
    for seed in 0..500 {
        let (net, marking) = random_net(seed, Shape::Extended);
        let Some(graph) = NaiveGraph::explore(&net, &marking, 100) else { continue };
        for flow in p_flows(&net, &Budget::unlimited()).items {
            assert!(graph.markings.iter().all(|m| weighted_tokens(&flow, m) == weighted_tokens(&flow, &marking)));
        }
    }
}

fn from_arcs(places: usize, arcs: &[(Vec<u32>, Vec<u32>)]) -> Net {
    net_of(&vec![0; places], &arcs.iter().map(|(from, to)| (&from[..], &to[..])).collect::<Vec<_>>()).0
}

#[test]
fn chains_and_stars_take_linear_work() {
    const N: u32 = 5000;
    let chain: Vec<_> = (0..N).map(|p| (vec![p], vec![p + 1])).collect();
    let hub = (1..=N).flat_map(|p| [(vec![0], vec![p]), (vec![p], vec![0])]).collect();
    let retries = (0..N).flat_map(|p| [(vec![p], vec![p + 1]), (vec![p + 1], vec![0])]).collect();
    let fork_and_join = [(vec![0], (N + 1..=2 * N).collect()), ((2 * N + 1..=3 * N).collect(), vec![N])];
    let branches = (N + 1..=2 * N).map(|p| (vec![p], vec![p + N])).chain(fork_and_join).chain(chain[1..].to_vec());
    for arcs in [branches.collect(), chain, hub, retries] {
        let net = from_arcs(3 * N as usize + 1, &arcs);
        let budget = || Budget::work(100 * net.size() as u64);
        assert!(p_flows(&net, &budget()).complete && t_flows(&net, &budget()).complete);
    }
}

#[test]
fn an_exponential_list_stops_at_its_budget() {
    let stages: Vec<_> =
        (0..40).map(|at| (vec![2 * at, 2 * at + 1], vec![(2 * at + 2) % 80, (2 * at + 3) % 80])).collect();
    assert!(!p_semiflows(&from_arcs(80, &stages), &Budget::work(100_000)).complete);
}

#[test]
fn weights_never_wrap() {
    let doubling = |length: u32| {
        from_arcs(length as usize + 1, &(0..length).map(|p| (vec![p], vec![p + 1; 2])).collect::<Vec<_>>())
    };
    let flows = p_flows(&doubling(62), &Budget::unlimited());
    assert_eq!((flows.complete, flows.items[0][0]), (true, (PlaceId(0), 1 << 62)));
    assert_eq!(p_flows(&doubling(64), &Budget::unlimited()), Listing::default());

    // The elimination overflows on the way, and the result is small.
    let mut builder = NetBuilder::with_nodes(3, 2);
    for (t, [a, b]) in [[(1 << 40) + 1, 1 << 40], [(1 << 41) - 1, (1 << 40) + 3]].into_iter().enumerate() {
        builder.add_arc(ArcKind::Input, PlaceId(0), TransitionId::new(t), a);
        builder.add_arc(ArcKind::Output, PlaceId(1), TransitionId::new(t), b);
    }
    let flows = p_flows(&builder.build().unwrap(), &Budget::unlimited());
    assert_eq!(flows, Listing { items: vec![vec![(PlaceId(2), 1)]], complete: true });
}
