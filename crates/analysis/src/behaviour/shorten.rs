//! Makes a witness short enough to read.

use std::time::Instant;

use petri_net::{Marking, Net, TransitionId};
use rustc_hash::FxHashMap;

use super::Options;
use super::condition::Condition;
use super::explicit::shortest_trace;
use super::portfolio::first_unreachable;
use crate::Budget;

/// Replaces `trace`, which reaches `goal`, by one that is no longer. Says whether it is now a shortest one.
pub(super) fn shorten(
    net: &Net,
    initial: &Marking,
    goal: &Condition,
    trace: &mut Vec<TransitionId>,
    memory: usize,
    budget: &Budget,
) -> bool {
    let adopt = |trace: &mut Vec<TransitionId>, candidate: Vec<TransitionId>| {
        let valid = net.replay(initial, &candidate).is_ok_and(|end| goal.holds(net, &end));
        if valid {
            *trace = candidate;
        }
        valid
    };
    adopt(trace, without_cycles(net, trace));
    if let Some(needed) = needed_steps(net, initial, goal, trace, budget) {
        adopt(trace, needed);
    }
    shortest_trace(net, initial, goal, memory, budget).is_some_and(|shortest| adopt(trace, shortest))
}

/// An early part of `trace` after which `target` is proved unreachable.
/// What is lost stays lost, so the point can be found by doubling and halving.
pub(super) fn point_of_no_return(
    net: &Net,
    initial: &Marking,
    target: &Condition,
    trace: &[TransitionId],
    options: &Options,
) -> Option<Vec<TransitionId>> {
    // Together the tries take a twentieth of the time that is left.
    let one_try = options.deadline.saturating_duration_since(Instant::now()) / 100;
    let deadline = Instant::now() + 5 * one_try;
    let (mut low, mut lost) = (0, trace.len() + 1);
    while low < lost && Instant::now() < deadline {
        let length = (2 * low).min(low.midpoint(lost));
        let Ok(marking) = net.replay(initial, &trace[..length]) else { break };
        let options = Options { deadline: deadline.min(Instant::now() + one_try), ..options.clone() };
        match first_unreachable(net, &marking, vec![target.clone()], options) {
            Some(_) => lost = length,
            None => low = length + 1,
        }
    }
    trace.get(..lost).map(<[_]>::to_vec)
}

/// Cuts out each part whose effect is zero, as far as a linear hash of the effect can tell.
fn without_cycles(net: &Net, trace: &[TransitionId]) -> Vec<TransitionId> {
    let mut rng = fastrand::Rng::with_seed(0);
    let keys: Vec<u64> = net.places().map(|_| rng.u64(..)).collect();
    let (mut kept, mut hashes) = (Vec::new(), vec![0u64]);
    let mut seen = FxHashMap::from_iter([(0u64, 0)]);
    for &transition in trace {
        let step = |hash: u64, &(place, change): &(petri_net::PlaceId, i64)| {
            hash.wrapping_add(keys[place.index()].wrapping_mul(change as u64))
        };
        let hash = net.effect(transition).iter().fold(hashes[kept.len()], step);
        if let Some(&length) = seen.get(&hash) {
            kept.truncate(length);
            hashes.drain(length + 1..).for_each(|hash| _ = seen.remove(&hash));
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
    let mut end = net.replay(initial, trace).ok()?;
    let mut here = end.clone();
    let mut cost = if goal.mentions_deadlock() { net.transition_count() } else { 1 };
    goal.for_each_inequality(&mut |inequality| cost += inequality.terms.len());
    let shift = |marking: &mut Marking, transition, sign: i64| {
        net.effect(transition)
            .iter()
            .for_each(|&(p, change)| marking[p] = marking[p].wrapping_add_signed(sign * change));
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
                effect.iter().for_each(|&(p, change)| spare[p.index()] -= i128::from(change));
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
