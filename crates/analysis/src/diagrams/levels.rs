//! Which places each level of a diagram stands for, and the states that they have been seen in.
//!
//! States are numbered as they turn up, so no bound need be known, and a large count costs no more than a small one.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use petri_net::{Marking, PlaceId, Tokens};
use rustc_hash::FxBuildHasher;

use super::forest::Local;

/// The places of each level, from level 1 upwards. Every place is in one.
pub(crate) type Order = Vec<Vec<PlaceId>>;

/// An estimate of what a local state takes beside its counts.
const OVERHEAD_BYTES_PER_STATE: usize = 32;

/// The local states of one level that have been seen so far.
pub(super) struct Domain {
    places: Vec<PlaceId>,
    /// The counts of the places, state after state.
    counts: Vec<Tokens>,
    /// Finds the number of a state from its counts.
    numbers: HashTable<Local>,
}

impl Domain {
    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    pub(super) fn counts(&self, local: Local) -> &[Tokens] {
        &self.counts[local as usize * self.places.len()..][..self.places.len()]
    }

    pub(super) fn find(&self, counts: &[Tokens]) -> Option<Local> {
        self.numbers.find(FxBuildHasher.hash_one(counts), |&local| self.counts(local) == counts).copied()
    }
}

pub(super) struct Levels {
    /// The first belongs to the terminal, and has no places.
    domains: Vec<Domain>,
    /// The level of each place, and its position there.
    homes: Vec<(usize, usize)>,
    bytes: usize,
}

impl Levels {
    pub(super) fn new(order: &Order) -> Self {
        let mut homes = vec![(0, 0); order.iter().map(Vec::len).sum()];
        for (level, places) in (1..).zip(order) {
            for (slot, place) in places.iter().enumerate() {
                homes[place.index()] = (level, slot);
            }
        }
        let domain = |places| Domain { places, counts: Vec::new(), numbers: HashTable::new() };
        let mut domains = vec![domain(Vec::new())];
        domains.extend(order.iter().cloned().map(domain));
        Levels { domains, homes, bytes: 0 }
    }

    pub(super) fn top(&self) -> usize {
        self.domains.len() - 1
    }

    pub(super) fn domain(&self, level: usize) -> &Domain {
        &self.domains[level]
    }

    /// The level of a place, and its position among the places of that level.
    pub(super) fn home(&self, place: PlaceId) -> (usize, usize) {
        self.homes[place.index()]
    }

    /// The number of a local state, which gets the next one if it is new.
    pub(super) fn number(&mut self, level: usize, state: &[Tokens]) -> Local {
        if let Some(local) = self.domains[level].find(state) {
            return local;
        }

        let Domain { counts, numbers, .. } = &mut self.domains[level];
        let local = numbers.len() as Local;
        counts.extend_from_slice(state);
        let hash = |&local: &Local| FxBuildHasher.hash_one(&counts[local as usize * state.len()..][..state.len()]);
        numbers.insert_unique(hash(&local), local, hash);
        self.bytes += size_of_val(state) + OVERHEAD_BYTES_PER_STATE;
        local
    }

    /// The local states of a marking, from level 1 upwards.
    pub(super) fn encode(&mut self, marking: &Marking) -> Vec<Local> {
        let mut state = Vec::new();
        let mut locals = Vec::with_capacity(self.top());
        for level in 1..=self.top() {
            state.clear();
            state.extend(self.domains[level].places.iter().map(|&place| marking[place]));
            locals.push(self.number(level, &state));
        }
        locals
    }

    pub(super) fn decode(&self, locals: &[Local]) -> Marking {
        self.homes.iter().map(|&(level, slot)| self.domains[level].counts(locals[level - 1])[slot]).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}
