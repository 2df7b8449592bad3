//! Partitions the places into units by guessing the sequential processes of the net, without invariants. Reduced and
//! acyclic nets often have such processes but no P-semiflows.
//!
//! Random walks sample some markings. Two units are then joined if a transition moves a token from one to the other,
//! and no sample has both marked. Such a unit has about one local state for each of its places. A wrong guess only
//! makes the diagram larger.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use petri_net::{Marking, Net, PlaceId, TransitionId};

use super::units::MOST_PLACES_IN_UNIT;
use crate::Budget;
use crate::diagrams::random_walk::RandomWalk;

/// How many markings are sampled. A larger value prevents more wrong joins, and costs time.
const SAMPLES: usize = 4096;

/// The limit on places times samples. A larger value gives a large net more samples, and costs memory.
const MOST_BITS: usize = 1 << 26;

/// The samples of one walk before the next starts from the initial marking. A larger value goes deeper, along fewer
/// branches.
const STEPS_PER_WALK: usize = 1024;

/// For each pass over the transitions, among how many pairs of units a transition may move tokens. One that leaves no
/// doubt about where a token goes comes first, and its join makes others unambiguous. Larger numbers join more, and
/// guess more.
const MOST_PAIRS_BY_PASS: [usize; 8] = [1, 1, 1, 2, 1, 4, 1, 16];

struct Partition {
    unit_of: Vec<usize>,
    /// The places of each unit. Empty once the unit has been joined to another.
    places: Vec<Vec<PlaceId>>,
    /// The samples in which each unit was marked. `None` if it had two tokens.
    marked: Vec<Option<FixedBitSet>>,
}

pub(super) fn processes(net: &Net, initial: &Marking, budget: &Budget) -> Vec<Vec<PlaceId>> {
    let mut partition = Partition {
        unit_of: (0..net.place_count()).collect(),
        places: net.places().map(|place| vec![place]).collect(),
        marked: sample(net, initial, budget),
    };
    for most_pairs in MOST_PAIRS_BY_PASS {
        for transition in net.transitions() {
            partition.join_along(net, transition, most_pairs);
        }
    }

    partition.places.retain(|places| !places.is_empty());
    for places in &mut partition.places {
        places.sort_unstable();
    }
    partition.places.sort_unstable();
    partition.places
}

/// For each place, the samples in which it has one token, or `None` if it ever has more.
fn sample(net: &Net, initial: &Marking, budget: &Budget) -> Vec<Option<FixedBitSet>> {
    let samples = SAMPLES.min(MOST_BITS / net.place_count().max(1));
    let mut rng = Rng::with_seed(0);
    let mut marked = vec![Some(FixedBitSet::with_capacity(samples)); net.place_count()];
    let mut note = |place: PlaceId, tokens, during| match (&mut marked[place.index()], tokens) {
        (Some(samples), 1) => samples.insert_range(during),
        (samples, 2..) => *samples = None,
        _ => {}
    };

    let mut now = 0;
    loop {
        let mut walk = RandomWalk::new(net, initial.clone());
        let end = samples.min(now + STEPS_PER_WALK);
        // For each place, the sample at which its count last changed, and that count.
        let mut since: Vec<_> = initial.counts().iter().map(|&tokens| (now, tokens)).collect();
        now += 1;
        while now < end && budget.spend(std::mem::take(&mut walk.work)).is_ok() {
            let Some(transition) = walk.step(&mut rng) else { break };
            for &(place, _) in net.effect(transition) {
                let (start, tokens) = since[place.index()];
                note(place, tokens, start..now);
                since[place.index()] = (now, walk.marking[place]);
            }
            now += 1;
        }
        for (place, (start, tokens)) in net.places().zip(since) {
            note(place, tokens, start..now.min(samples));
        }

        if now >= samples || budget.spend(net.size()).is_err() {
            return marked;
        }
    }
}

impl Partition {
    /// Joins units that the transition takes from and gives to, if there are at most `most_pairs` such pairs.
    fn join_along(&mut self, net: &Net, transition: TransitionId, most_pairs: usize) {
        let mut changes: Vec<_> =
            net.effect(transition).iter().map(|&(p, by)| (self.unit_of[p.index()], by, p)).collect();
        changes.sort_unstable();

        // A unit in which two places change already holds both ends of a move.
        let mut taken = Vec::new();
        let mut given = Vec::new();
        for of_one_unit in changes.chunk_by(|(a, ..), (b, ..)| a == b) {
            if let &[(unit, change, place)] = of_one_unit
                && self.marked[unit].is_some()
            {
                if change < 0 {
                    taken.push(place);
                } else {
                    given.push(place);
                }
            }
        }

        if taken.len() * given.len() > most_pairs {
            return;
        }
        for from in &taken {
            for to in &given {
                self.join(self.unit_of[from.index()], self.unit_of[to.index()]);
            }
        }
    }

    /// Joins two different units, unless they were seen marked together or the result would be too large.
    fn join(&mut self, a: usize, b: usize) {
        let (small, large) = if self.places[a].len() < self.places[b].len() { (a, b) } else { (b, a) };
        if let Ok([Some(gone), Some(kept)]) = self.marked.get_disjoint_mut([small, large])
            && self.places[a].len() + self.places[b].len() <= MOST_PLACES_IN_UNIT
            && gone.is_disjoint(kept)
        {
            kept.union_with(gone);
            let moved = std::mem::take(&mut self.places[small]);
            for place in &moved {
                self.unit_of[place.index()] = large;
            }
            self.places[large].extend(moved);
        }
    }
}
