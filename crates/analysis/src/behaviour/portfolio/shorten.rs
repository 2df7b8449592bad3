//! Makes a witness short enough to read.
//!
//! Three methods are tried in turn: cutting out cycles, dropping the steps that the goal does not need, and a
//! breadth-first search for a shortest trace. The kernel replays each result, so none of them has to be right.

use petri_kernel::{Condition, Replay};
use petri_net::{Marking, Net, TransitionId};
use rustc_hash::FxHashMap;

use super::oracle::oracle;
use crate::Budget;
use crate::behaviour::board::{Problem, Reply};
use crate::behaviour::evidence::Ground;
use crate::behaviour::explicit::shortest_trace;
use crate::behaviour::questions::{Options, Traces};

/// Shortening may take the memory limit divided by this, since the engines keep the rest. A larger divisor finds fewer
/// shortest traces.
const MEMORY_DIVISOR: usize = 4;
/// One question about a point of no return gets the time that is left divided by this, and all together get so many
/// times that. More time finds an earlier point, and takes it from the open queries.
const TRY_TIME_DIVISOR: u32 = 100;
const FULL_TRIES: u32 = 5;

/// A trace that the kernel has replayed to the goal.
pub(super) struct Shorter {
    pub(super) trace: Vec<TransitionId>,
    pub(super) end: Marking,
    pub(super) is_shortest: bool,
}

/// A trace to `goal` that is no longer than `trace`, which reaches it. The search for it gets so much work.
pub(super) fn shorten(problem: Problem, goal: &Condition, trace: &[TransitionId], work: u64) -> Option<Shorter> {
    let Problem { net, initial, options, .. } = problem;
    // The candidates are guesses, so one that fails is no mistake.
    let replayed = |trace: Vec<TransitionId>, is_shortest| {
        let mut replay = Replay::new(net, initial);
        options.with_budget(u64::MAX, |budget| replay.fire(&trace, budget)).ok()?;
        replay.reaches(goal).ok()?;
        Some(Shorter { trace, end: replay.marking().clone(), is_shortest })
    };
    if options.is_over() {
        return None;
    }
    let acyclic = replayed(without_cycles(net, trace), false);
    options.with_budget(work, |budget| {
        let needed = needed_steps(net, initial, goal, acyclic.as_ref().map_or(trace, |so_far| &so_far.trace), budget);
        let needed = needed.and_then(|needed| replayed(needed, false));
        let shortest = shortest_trace(net, initial, goal, options.memory / MEMORY_DIVISOR, budget);
        shortest.and_then(|shortest| replayed(shortest, true)).or(needed).or(acyclic)
    })
}

/// The length of an early part of `trace` after which `target` is proved unreachable, and the ground for that.
/// What is lost stays lost, so the point can be found by doubling and halving.
pub(super) fn point_of_no_return(
    problem: Problem,
    target: &Condition,
    trace: &[TransitionId],
) -> Option<(usize, Ground)> {
    let one_try = problem.options.time_left() / TRY_TIME_DIVISOR;
    let memory = problem.options.memory / MEMORY_DIVISOR;
    let all_tries = Options { memory, traces: Traces::None, ..problem.options.for_at_most(FULL_TRIES * one_try) };

    let (mut low, mut high) = (0, trace.len() + 1);
    let mut found = None;
    while low < high && !all_tries.is_over() {
        let length = (2 * low).min(low.midpoint(high));
        let marking = problem.net.replay(problem.initial, &trace[..length]).ok()?;
        let options = all_tries.for_at_most(one_try);
        match oracle(Problem { initial: &marking, options: &options, ..problem }, vec![target.clone()]) {
            Reply::Unreachable(_, case) => {
                high = length;
                found = Some((length, case.ground));
            }
            Reply::Reachable(_) | Reply::Unknown => low = length + 1,
        }
    }
    found
}

/// Cuts out each part whose effect is zero, as far as a linear hash of the effect can tell.
fn without_cycles(net: &Net, trace: &[TransitionId]) -> Vec<TransitionId> {
    let mut rng = fastrand::Rng::with_seed(0);
    let keys: Vec<u64> = net.places().map(|_| rng.u64(..)).collect();
    let mut kept = Vec::new();
    // The hash of the effect of each prefix of `kept`, and the length of the prefix that has each hash.
    let mut hashes = vec![0u64];
    let mut seen = FxHashMap::from_iter([(0u64, 0)]);
    for &transition in trace {
        let step = |hash: u64, &(place, change): &(petri_net::PlaceId, i64)| {
            hash.wrapping_add(keys[place.index()].wrapping_mul(change as u64))
        };
        let hash = net.effect(transition).iter().fold(hashes[kept.len()], step);
        if let Some(&length) = seen.get(&hash) {
            kept.truncate(length);
            for dropped in hashes.drain(length + 1..) {
                seen.remove(&dropped);
            }
        } else {
            kept.push(transition);
            hashes.push(hash);
            seen.insert(hash, kept.len());
        }
    }
    kept
}

/// From the end backwards, drops each step whose tokens neither a later step nor the goal needs.
fn needed_steps(
    net: &Net,
    initial: &Marking,
    goal: &Condition,
    trace: &[TransitionId],
    budget: &Budget,
) -> Option<Vec<TransitionId>> {
    if !net.is_monotone() {
        return None;
    }
    // `end` follows the steps that are kept. `here` is the marking of the old trace before the step in view.
    let mut end = net.replay(initial, trace).ok()?;
    let mut here = end.clone();
    let mut cost = if goal.mentions_deadlock() { net.transition_count() } else { 1 };
    goal.for_each_inequality(&mut |inequality| cost += inequality.terms.len());
    let shift = |marking: &mut Marking, transition, sign: i64| {
        for &(place, change) in net.effect(transition) {
            marking[place] = marking[place].wrapping_add_signed(sign * change);
        }
    };

    // The tokens that each place can spare from here on.
    let mut spare: Vec<i128> = end.counts().iter().map(|&tokens| tokens.into()).collect();
    let mut kept = Vec::new();
    for &transition in trace.iter().rev() {
        shift(&mut here, transition, -1);
        let effect = net.effect(transition);
        if effect.iter().all(|&(p, change)| spare[p.index()] >= change.into()) && budget.spend(cost).is_ok() {
            shift(&mut end, transition, -1);
            if goal.holds(net, &end) {
                for &(place, change) in effect {
                    spare[place.index()] -= i128::from(change);
                }
                continue;
            }
            shift(&mut end, transition, 1);
        }
        for guard in net.guards(transition) {
            let spare = &mut spare[guard.place.index()];
            *spare = (*spare).min(i128::from(here[guard.place]) - i128::from(guard.threshold));
        }
        kept.push(transition);
    }
    kept.reverse();
    Some(kept)
}
