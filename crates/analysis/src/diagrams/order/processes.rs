//! Units that need no invariant: places between which a token moves, and which a random walk never saw marked together.
//! Reduced and acyclic nets often have sequential processes but no P-semiflows.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use petri_net::{Marking, Net, PlaceId, TransitionId};

use super::units::WIDEST;
use crate::Budget;
use crate::diagrams::stroll::Stroll;

/// The markings that are looked at, unless the net has too many places for so many bits.
const SAMPLES: usize = 4096;
const MOST_BITS: usize = 1 << 26;
const STEPS_PER_WALK: usize = 1024;

struct Partition {
    unit_of: Vec<usize>,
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
    // A transition that leaves no doubt about where a token goes comes first, and clears the doubt about others.
    for doubt in [1, 1, 1, 2, 1, 4, 1, 16] {
        net.transitions().for_each(|transition| partition.follow(net, transition, doubt));
    }
    partition.places.retain(|places| !places.is_empty());
    partition.places.iter_mut().for_each(|places| places.sort_unstable());
    partition.places.sort_unstable();
    partition.places
}

fn sample(net: &Net, initial: &Marking, budget: &Budget) -> Vec<Option<FixedBitSet>> {
    let (samples, rng) = (SAMPLES.min(MOST_BITS / net.place_count().max(1)), &mut Rng::with_seed(0));
    let mut marked = vec![Some(FixedBitSet::with_capacity(samples)); net.place_count()];
    let mut note = |place: PlaceId, tokens, during| match (&mut marked[place.index()], tokens) {
        (Some(samples), 1) => samples.insert_range(during),
        (samples, 2..) => *samples = None,
        _ => {}
    };
    let mut now = 0;
    while now == 0 || now < samples && budget.spend(net.size()).is_ok() {
        let (mut stroll, end) = (Stroll::new(net, initial.clone()), samples.min(now + STEPS_PER_WALK));
        let mut since: Vec<_> = initial.counts().iter().map(|&tokens| (now, tokens)).collect();
        now += 1;
        while now < end
            && budget.spend(std::mem::take(&mut stroll.work)).is_ok()
            && let Some(transition) = stroll.step(rng)
        {
            for &(place, _) in net.effect(transition) {
                let (start, tokens) = std::mem::replace(&mut since[place.index()], (now, stroll.marking[place]));
                note(place, tokens, start..now);
            }
            now += 1;
        }
        net.places().zip(since).for_each(|(place, (start, tokens))| note(place, tokens, start..now.min(samples)));
    }
    marked
}

impl Partition {
    /// Joins units that the transition takes from and gives to, if there are at most `doubt` such pairs.
    fn follow(&mut self, net: &Net, transition: TransitionId, doubt: usize) {
        let mut changes: Vec<_> =
            net.effect(transition).iter().map(|&(p, by)| (self.unit_of[p.index()], by, p)).collect();
        changes.sort_unstable();
        let one_sided = changes.chunk_by(|a, b| a.0 == b.0).filter_map(|unit| (unit.len() == 1).then_some(unit[0]));
        let (taken, given): (Vec<_>, Vec<_>) =
            one_sided.filter(|&(unit, ..)| self.marked[unit].is_some()).partition(|&(_, by, _)| by < 0);
        if taken.len() * given.len() <= doubt {
            for (from, to) in taken.iter().flat_map(|from| given.iter().map(move |to| (from.2, to.2))) {
                self.join(self.unit_of[from.index()], self.unit_of[to.index()]);
            }
        }
    }

    fn join(&mut self, a: usize, b: usize) {
        let (small, large) = if self.places[a].len() < self.places[b].len() { (a, b) } else { (b, a) };
        if let Ok([Some(gone), Some(kept)]) = self.marked.get_disjoint_mut([small, large])
            && self.places[a].len() + self.places[b].len() <= WIDEST
            && gone.is_disjoint(kept)
        {
            kept.union_with(gone);
            let moved = std::mem::take(&mut self.places[small]);
            moved.iter().for_each(|place| self.unit_of[place.index()] = large);
            self.places[large].extend(moved);
        }
    }
}
