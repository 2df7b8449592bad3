//! A plain random walk, for hints that cost no verdict if they are bad.

use fastrand::Rng;
use petri_net::{ArcKind, Marking, Net, TransitionId};

pub(super) struct Stroll<'a> {
    net: &'a Net,
    pub(super) marking: Marking,
    /// Has the enabled transitions, but for those that only a reset has freed. `listed` says which it has.
    candidates: Vec<TransitionId>,
    listed: Vec<bool>,
    pub(super) work: usize,
}

impl<'a> Stroll<'a> {
    pub(super) fn new(net: &'a Net, marking: Marking) -> Self {
        let (candidates, listed) = (net.transitions().collect(), vec![true; net.transition_count()]);
        Stroll { net, marking, candidates, listed, work: net.size() }
    }

    /// Fires some transition, unless none is enabled.
    pub(super) fn step(&mut self, rng: &mut Rng) -> Option<TransitionId> {
        let net = self.net;
        loop {
            let at = rng.choice(0..self.candidates.len())?;
            let transition = self.candidates[at];
            self.work += 8;
            if net.fire(&mut self.marking, transition).is_err() {
                self.listed[self.candidates.swap_remove(at).index()] = false;
                continue;
            }
            for &(place, change) in net.effect(transition) {
                let kinds = if change > 0 { [ArcKind::Input, ArcKind::Read] } else { [ArcKind::Inhibitor; 2] };
                let blocked = if change < 0 && net.capacity(place).is_some() { net.producers(place) } else { &[] };
                for &(other, _) in kinds.iter().flat_map(|&kind| net.transitions_of(place, kind)).chain(blocked) {
                    self.work += 1;
                    if !std::mem::replace(&mut self.listed[other.index()], true) {
                        self.candidates.push(other);
                    }
                }
            }
            return Some(transition);
        }
    }
}
