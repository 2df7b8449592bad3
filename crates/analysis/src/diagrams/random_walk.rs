//! A random walk through the reachable markings. It only guides heuristics, so a poor walk can cost time but cannot
//! make a result wrong.

use fastrand::Rng;
use petri_net::{ArcKind, Marking, Net, TransitionId};

/// The work that is charged for trying to fire one transition.
const WORK_PER_TRY: usize = 8;

pub(super) struct RandomWalk<'a> {
    net: &'a Net,
    pub(super) marking: Marking,
    /// The transitions that may be enabled. One that only a reset has enabled can be missing.
    candidates: Vec<TransitionId>,
    /// For each transition, whether it is among the candidates.
    listed: Vec<bool>,
    /// The work done, for the caller to charge.
    pub(super) work: usize,
}

impl<'a> RandomWalk<'a> {
    pub(super) fn new(net: &'a Net, marking: Marking) -> Self {
        let candidates = net.transitions().collect();
        let listed = vec![true; net.transition_count()];
        RandomWalk { net, marking, candidates, listed, work: net.size() }
    }

    /// Fires a random enabled candidate, if there is one.
    pub(super) fn step(&mut self, rng: &mut Rng) -> Option<TransitionId> {
        loop {
            let at = rng.choice(0..self.candidates.len())?;
            let transition = self.candidates[at];
            self.work += WORK_PER_TRY;
            if self.net.fire(&mut self.marking, transition).is_ok() {
                self.add_candidates_after(transition);
                return Some(transition);
            }
            self.candidates.swap_remove(at);
            self.listed[transition.index()] = false;
        }
    }

    /// Lists the transitions that the effect of `fired` may have enabled.
    fn add_candidates_after(&mut self, fired: TransitionId) {
        let net = self.net;
        for &(place, change) in net.effect(fired) {
            let kinds = if change > 0 { [ArcKind::Input, ArcKind::Read] } else { [ArcKind::Inhibitor; 2] };
            let guarded = kinds.iter().flat_map(|&kind| net.transitions_of(place, kind));
            let given_room = if change < 0 && net.capacity(place).is_some() { net.producers(place) } else { &[] };
            for &(other, _) in guarded.chain(given_room) {
                self.work += 1;
                if !self.listed[other.index()] {
                    self.listed[other.index()] = true;
                    self.candidates.push(other);
                }
            }
        }
    }
}
