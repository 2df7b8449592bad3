//! Width-based search (Lipovetzky and Geffner), which finds witnesses and raises maxima.
//!
//! A *feature* is a count on a place, or a pair of counts on two places. A marking is *novel* if it shows a feature for
//! the first time, and novel markings are expanded first. That reaches the far corners of a net, whatever is asked,
//! where a random walk keeps falling back. It proves nothing unreachable.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petri_net::{PlaceId, Tokens, TransitionId};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::Task;
use crate::behaviour::evidence::Technique;
use crate::behaviour::explicit::{FieldOverflow, Monitor, SearchTree};
use crate::behaviour::questions::Query;

/// Features are hashed to numbers of so many bits. A collision only makes a marking wait. Each bit more halves the
/// collisions, and doubles the table.
const FEATURE_BITS: u32 = 24;
/// Counts above this look alike in a pair. A higher limit tells more markings apart, so that novelty says less.
const MOST_IN_A_PAIR: Tokens = 7;
/// Single counts from this on differ only by their order of magnitude, or an unbounded place would be novel for ever.
/// The trade is the same.
const EXACT_COUNTS: Tokens = 256;
/// A changed place is paired with this many marked places at most. A larger value sees more pairs, and makes each step
/// slower.
const MOST_PARTNERS: usize = 1_000;
/// One in so many of the markings that are not novel is drawn at random, and the others are the newest. A higher number
/// goes deeper, and less wide.
const RANDOM_PICK_ODDS: usize = 8;

/// The states that wait to be expanded, by what is novel about them.
struct Queues {
    new_count: VecDeque<u32>,
    new_pair: VecDeque<u32>,
    plain: VecDeque<u32>,
}

impl Queues {
    fn with_initial_state() -> Self {
        Queues { new_count: VecDeque::from([0]), new_pair: VecDeque::new(), plain: VecDeque::new() }
    }

    fn len(&self) -> usize {
        self.new_count.len() + self.new_pair.len() + self.plain.len()
    }

    /// Taking the newest state goes deep, and taking the oldest goes wide.
    fn pop(&mut self, rng: &mut fastrand::Rng) -> Option<u32> {
        if let Some(state) = self.new_count.pop_front() {
            return Some(state);
        }
        let with_new_pair = if rng.bool() { self.new_pair.pop_back() } else { self.new_pair.pop_front() };
        if with_new_pair.is_some() {
            return with_new_pair;
        }
        let takes_newest = rng.usize(..RANDOM_PICK_ODDS) > 0;
        let at = if takes_newest { self.plain.len().checked_sub(1)? } else { rng.usize(..self.plain.len().max(1)) };
        self.plain.swap_remove_back(at)
    }
}

struct Novelty<'a> {
    task: &'a Task<'a>,
    tree: SearchTree<'a>,
    /// The hashes of the features that have been seen.
    seen: FixedBitSet,
    queues: Queues,
    /// The features of the marked places of the marking visited.
    marked: Vec<u64>,
    rng: fastrand::Rng,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let served = || task.open().filter(|(_, query)| query.is_about_a_marking());
    if !task.has_open(Query::is_about_a_marking) {
        return None;
    }
    Some(Box::new(Novelty {
        task,
        tree: SearchTree::new(task.net(), task.initial(), Monitor::new(task.initial(), served())),
        seen: FixedBitSet::with_capacity(1 << FEATURE_BITS),
        queues: Queues::with_initial_state(),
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
            let Some(state) = self.queues.pop(&mut self.rng) else { break Progress::Finished };
            self.tree.visit(state);
            self.tree.cursor.hits(|query| hits.push(query));
            for query in hits.drain(..) {
                self.tree.cursor.monitor.forget(query);
                records.push((query, state));
            }

            self.tree.cursor.enabled().clone_into(&mut enabled);
            if !self.tree.affords(enabled.len()) {
                break Progress::Finished;
            }
            self.marked.clear();
            let marking = self.tree.cursor.marking();
            self.marked.extend(marking.marked().map(|(place, tokens)| feature(place, tokens.min(MOST_IN_A_PAIR))));
            self.marked.truncate(MOST_PARTNERS);
            let work = marking.counts().len() / 2 + enabled.len() * self.marked.len();
            if self.expand(&enabled).is_err() {
                self.report(&mut records);
                let Some(()) = self.tree.widen() else { break Progress::Finished };
                self.seen.clear();
                self.queues = Queues::with_initial_state();
            }

            if self.memory() > memory {
                break Progress::OutOfMemory;
            }
            if budget.spend(work + self.tree.take_work(enabled.len())).is_err() {
                break Progress::Paused;
            }
        };
        self.report(&mut records);
        if self.task.has_open(Query::is_about_a_marking) { progress } else { Progress::Finished }
    }

    fn memory(&self) -> usize {
        self.tree.memory() + self.seen.len() / 8 + 4 * self.queues.len()
    }
}

impl Novelty<'_> {
    /// Stores the successors by these transitions, and queues the new ones.
    fn expand(&mut self, transitions: &[TransitionId]) -> Result<(), FieldOverflow> {
        for &transition in transitions {
            let (state, is_new) = self.tree.step(transition)?;
            if is_new {
                self.enqueue(state, transition);
            }
        }
        Ok(())
    }

    /// Notes the features of a new state, which `transition` leads to from the marking visited, and queues it by them.
    fn enqueue(&mut self, state: u32, transition: TransitionId) {
        let mut has_new_count = false;
        let mut has_new_pair = false;
        for &(place, change) in self.task.net().effect(transition) {
            let tokens = self.tree.cursor.marking()[place].saturating_add_signed(change);
            let rough = if tokens < EXACT_COUNTS { tokens } else { EXACT_COUNTS + u64::from(tokens.ilog2()) };
            // The complement keeps these features apart from those that make up pairs.
            has_new_count |= !self.seen.put(bit(feature(place, !rough)));
            if tokens > 0 {
                let own = feature(place, tokens.min(MOST_IN_A_PAIR));
                for &other in &self.marked {
                    has_new_pair |= !self.seen.put(bit(own.wrapping_add(other)));
                }
            }
        }

        if has_new_count {
            self.queues.new_count.push_back(state);
        } else if has_new_pair {
            self.queues.new_pair.push_back(state);
        } else {
            self.queues.plain.push_back(state);
        }
    }

    /// Reports and clears `records`, each of which is a query with a state that satisfies it or raises its maximum. Of
    /// those of one query only the last counts, and those of one state share a replay.
    fn report(&self, records: &mut Vec<(usize, u32)>) {
        records.reverse();
        records.sort_by_key(|&(query, _)| query);
        records.dedup_by_key(|&mut (query, _)| query);
        records.sort_unstable_by_key(|&(_, state)| state);
        for same in records.chunk_by(|(_, one), (_, other)| one == other) {
            if !same.iter().any(|&(query, _)| self.task.is_open(query)) {
                continue;
            }
            let (_, state) = same[0];
            let trace = self.tree.trace(state);
            let hits: Vec<_> = same.iter().map(|&(query, _)| (query, trace.len())).collect();
            self.task.report_witnesses(&trace.into(), &hits, Technique::Search);
        }
        records.clear();
    }
}
