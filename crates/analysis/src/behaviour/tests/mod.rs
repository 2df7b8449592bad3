//! The portfolio, and each engine by itself, against brute force. Any evidence that the kernel rejects fails a test.

mod brute_force;
mod engines;
mod examples;
mod mistakes;
mod portfolio;
mod soundness;
mod units;

use std::time::Duration;

pub(super) use engines::decide_with_engine;
use fastrand::Rng;
use petri_net::testing::{NaiveGraph, any_net};
use petri_net::{ArcKind, Marking, Net, NetBuilder, PlaceId};

use super::{Goal, Options, Outcome, Search};

/// `PETRI_SEEDS=100` runs a hundred times as many.
pub(super) fn seeds(usual: u64) -> u64 {
    usual * std::env::var("PETRI_SEEDS").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}

/// A random net with some arcs drawn out into paths and some nodes doubled, so that reductions have work to do.
pub(super) fn refined_net(seed: u64) -> (Net, Marking) {
    let rng = &mut Rng::with_seed(!seed);
    let (mut net, mut marking) = any_net(seed);
    for _ in 0..rng.usize(..5) {
        let plain: Vec<_> = net.arcs().filter(|arc| matches!(arc.kind, ArcKind::Input | ArcKind::Output)).collect();
        let Some(&arc) = rng.choice(&plain) else { break };
        let mut builder = net.to_builder();
        match rng.usize(..6) {
            0 => {
                let twin = builder.add_transition();
                for other in net.arcs_of(arc.transition) {
                    builder.add_arc(other.kind, other.place, twin, other.weight);
                }
                let kinds = [ArcKind::Read, ArcKind::Read, ArcKind::Output];
                builder.add_arc(kinds[rng.usize(..3)], rng.choice(net.places()).unwrap(), twin, rng.u64(..3));
            }
            1 => {
                let twin = builder.add_place();
                for other in net.arcs_of(arc.place).filter(|other| plain.contains(other)) {
                    builder.add_arc(other.kind, twin, other.transition, other.weight);
                }
                builder.add_arc(ArcKind::Read, twin, arc.transition, [0, 0, 2][rng.usize(..3)]);
                marking.push((marking[arc.place] + rng.u64(..3)).saturating_sub(1));
            }
            _ => {
                builder.retain_arcs(|other| *other != arc);
                let (between, step) = (builder.add_place(), builder.add_transition());
                let opposite = if arc.kind == ArcKind::Input { ArcKind::Output } else { ArcKind::Input };
                let [outer, inner] = [[1, 1], [1, 1], [1, 1], [2, 2], [2, 1], [1, 2]][rng.usize(..6)];
                builder.add_arc(arc.kind, between, arc.transition, outer);
                builder.add_arc(opposite, between, step, inner);
                builder.add_arc(arc.kind, arc.place, step, arc.weight);
                marking.push([0, 0, 0, 0, 0, 0, 1, 2][rng.usize(..8)]);
            }
        }
        net = builder.build().unwrap();
    }
    (net, marking)
}

/// Most transitions move tokens from one place to another, so most places are junctions, often with a choice.
pub(super) fn net_of_junctions(seed: u64) -> (Net, Marking) {
    let rng = &mut Rng::with_seed(seed);
    let places = rng.usize(3..=5);
    let mut builder = NetBuilder::with_nodes(places, 0);
    for _ in 0..rng.usize(3..=6) {
        let transition = builder.add_transition();
        let [inputs, outputs] =
            [[1, 1], [1, 1], [1, 1], [1, 1], [1, 1], [2, 1], [1, 2], [2, 2], [0, 1], [1, 0]][rng.usize(..10)];
        for (kind, count) in [(ArcKind::Input, inputs), (ArcKind::Output, outputs)] {
            let is_one_arc = rng.bool();
            let mut place = PlaceId::new(rng.usize(..places));
            for _ in 0..count {
                builder.add_arc(kind, place, transition, 1);
                place = if is_one_arc { place } else { PlaceId::new(rng.usize(..places)) };
            }
        }
    }
    (builder.build().unwrap(), (0..places).map(|_| [0, 0, 0, 1, 1, 2][rng.usize(..6)]).collect())
}

fn bounded_nets(count: u64) -> impl Iterator<Item = (u64, Net, NaiveGraph)> {
    (0..seeds(count)).filter_map(|seed| {
        let (net, initial) = refined_net(seed);
        NaiveGraph::explore(&net, &initial, 200).map(|graph| (seed, net, graph))
    })
}

fn options() -> Options {
    Options::within(Duration::from_secs(600))
}

fn ask(net: &Net, initial: &Marking, goal: Goal) -> Outcome {
    Search::new(net, initial, &options()).decide(&[goal], &|_, _| {}).remove(0)
}
