//! Width-based search (Lipovetzky and Geffner): expands first the markings that show a count on a place, or a pair of
//! counts on two places, for the first time. That reaches the far corners of a net, whatever is asked, where a random
//! walk keeps falling back. It proves nothing unreachable.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petri_net::{PlaceId, Tokens, TransitionId};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::explicit::{Frontier, Monitor};
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;
use crate::behaviour::{Answer, Method, Verdict};

/// Features are hashed into so many bits. A collision only makes a marking wait.
const FEATURE_BITS: u32 = 24;
/// Counts above this look alike in a pair.
const MOST_IN_A_PAIR: Tokens = 7;

/// A changed place is paired with this many marked places at most.
const MOST_PARTNERS: usize = 1_000;

struct Novelty<'a> {
    task: &'a Task<'a>,
    frontier: Frontier<'a>,
    seen: FixedBitSet,
    /// The markings with a new count, those with a new pair, and the rest.
    queues: [VecDeque<u32>; 3],
    marked: Vec<u64>,
    rng: fastrand::Rng,
}

fn is_served(query: &Query) -> bool {
    matches!(query, Query::Reach(_) | Query::Maximum(_))
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let served = || task.open().filter(|(_, query)| is_served(query));
    served().next()?;
    Some(Box::new(Novelty {
        task,
        frontier: Frontier::new(task.net(), task.initial(), Monitor::new(task.initial(), served())),
        seen: FixedBitSet::with_capacity(1 << FEATURE_BITS),
        queues: [VecDeque::from([0]), VecDeque::new(), VecDeque::new()],
        marked: Vec::new(),
        rng: fastrand::Rng::with_seed(0),
    }))
}

fn feature(place: PlaceId, tokens: Tokens) -> u64 {
    let mixed = (u64::from(place.0 + 1) ^ tokens.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

fn bit(feature: u64) -> usize {
    (feature >> (64 - FEATURE_BITS)) as usize
}

impl Engine for Novelty<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let (mut enabled, mut hits, mut records) = (Vec::new(), Vec::new(), Vec::new());
        let progress = loop {
            let Some(state) = self.next() else { break Progress::Finished };
            self.frontier.visit(state);
            self.frontier.cursor.hits(|query| hits.push(query));
            for query in hits.drain(..) {
                self.frontier.cursor.monitor.forget(query);
                records.push((query, state));
            }
            self.frontier.cursor.enabled().clone_into(&mut enabled);
            if !self.frontier.affords(enabled.len()) {
                break Progress::Finished;
            }
            self.marked.clear();
            let marking = self.frontier.cursor.marking();
            self.marked.extend(marking.marked().map(|(place, tokens)| feature(place, tokens.min(MOST_IN_A_PAIR))));
            self.marked.truncate(MOST_PARTNERS);
            let work = marking.counts().len() / 2 + enabled.len() * self.marked.len();
            if enabled.iter().any(|&transition| self.step(transition).is_none()) {
                self.report(&mut records);
                let Some(()) = self.frontier.widen() else { break Progress::Finished };
                self.seen.clear();
                self.queues = [VecDeque::from([0]), VecDeque::new(), VecDeque::new()];
            }
            if self.memory() > memory {
                break Progress::OutOfMemory;
            } else if budget.spend(work + self.frontier.take_work(enabled.len())).is_err() {
                break Progress::Paused;
            }
        };
        self.report(&mut records);
        if self.task.open().any(|(_, query)| is_served(query)) { progress } else { Progress::Finished }
    }

    fn memory(&self) -> usize {
        self.frontier.memory() + self.seen.len() / 8 + 4 * self.queues.iter().map(VecDeque::len).sum::<usize>()
    }
}

impl Novelty<'_> {
    /// The newest marking goes deep, and the oldest goes wide. Among the plain ones any may lead on.
    fn next(&mut self) -> Option<u32> {
        let [single, pair, plain] = &mut self.queues;
        single.pop_front().or_else(|| if self.rng.bool() { pair.pop_back() } else { pair.pop_front() }).or_else(|| {
            let at = if self.rng.usize(..8) > 0 {
                plain.len().checked_sub(1)?
            } else {
                self.rng.usize(..plain.len().max(1))
            };
            plain.swap_remove_back(at)
        })
    }

    fn step(&mut self, transition: TransitionId) -> Option<()> {
        let (state, new) = self.frontier.step(transition).ok()?;
        if !new {
            return Some(());
        }
        let (mut new_count, mut new_pair) = (false, false);
        for &(place, change) in self.task.net().effect(transition) {
            let tokens = self.frontier.cursor.marking()[place].saturating_add_signed(change);
            // Large counts differ only by their order of magnitude, or an unbounded place would be new for ever.
            let rough = if tokens < 256 { tokens } else { 256 + u64::from(tokens.ilog2()) };
            new_count |= !self.seen.put(bit(feature(place, !rough)));
            if tokens > 0 {
                let own = feature(place, tokens.min(MOST_IN_A_PAIR));
                self.marked.iter().for_each(|other| new_pair |= !self.seen.put(bit(own.wrapping_add(*other))));
            }
        }
        self.queues[if new_count {
            0
        } else if new_pair {
            1
        } else {
            2
        }]
        .push_back(state);
        Some(())
    }

    /// Of the records of one maximum only the last counts.
    fn report(&self, records: &mut Vec<(usize, u32)>) {
        records.reverse();
        records.sort_by_key(|&(query, _)| query);
        records.dedup_by_key(|&mut (query, _)| query);
        records.sort_unstable_by_key(|&(_, state)| state);
        for same in records.chunk_by(|a, b| a.1 == b.1).filter(|same| same.iter().any(|hit| self.task.is_open(hit.0))) {
            let trace = self.frontier.trace(same[0].1);
            let hits: Vec<_> = same.iter().map(|&(query, _)| (query, trace.len())).collect();
            self.task.found_along(&trace.into(), &hits, Answer::new(Verdict::Yes, Method::Search));
        }
        records.clear();
    }
}
