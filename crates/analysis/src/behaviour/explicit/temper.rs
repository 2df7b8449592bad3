//! How a walk chooses its next step. Rare markings come from skewed choices, so each walk draws a new skew.

use fastrand::Rng;
use petri_net::{PlaceId, TransitionId};

use super::Cursor;
use crate::behaviour::condition::Condition;
use crate::behaviour::query::Query;
use crate::behaviour::task::Task;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Taste {
    /// The transition that was enabled last, which lets one process run far ahead.
    Newest,
    /// The transition that has fired least often, in all walks.
    Rarest,
    /// By a random order that holds for the whole walk.
    Ranked,
    /// By how near the transition is, along the arcs, to helping one query.
    Directed,
}

pub(crate) struct Temper<'a> {
    task: &'a Task<'a>,
    taste: Taste,
    /// The best of this many enabled transitions fires.
    sample: usize,
    /// Out of 4: how often a transition fires as many times as it can.
    haste: u32,
    salt: u64,
    fired: Vec<u32>,
    remoteness: Vec<u32>,
    /// The work that may go into `remoteness`, which the steps earn.
    credit: usize,
    work: usize,
}

/// More than any path through the net.
const FAR: u32 = 1 << 28;

impl<'a> Temper<'a> {
    pub(crate) fn new(task: &'a Task<'a>) -> Self {
        let count = task.net().transition_count();
        let (fired, remoteness) = (vec![0; count], vec![0; count]);
        Temper { task, taste: Taste::Rarest, sample: 4, haste: 0, salt: 0, fired, remoteness, credit: 0, work: 0 }
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(crate) fn change(&mut self, rng: &mut Rng) {
        self.taste = [Taste::Newest, Taste::Rarest, Taste::Ranked, Taste::Ranked, Taste::Directed, Taste::Directed]
            [rng.usize(..6)];
        self.sample = [1, 2, 4, 8, 16, 64][rng.usize(..6)];
        self.haste = [0, 0, 1, 3, 4][rng.usize(..5)];
        self.salt = rng.u64(..);
        if self.taste == Taste::Directed && self.credit >= self.task.net().size() {
            self.credit -= self.task.net().size();
            self.aim(rng);
        }
    }

    /// From now on, gives every transition its chance.
    pub(crate) fn be_fair(&mut self) {
        (self.taste, self.sample, self.haste) = (Taste::Rarest, 4, 0);
    }

    /// A transition, and how often to fire it.
    #[inline]
    pub(crate) fn choose(&mut self, cursor: &Cursor, rng: &mut Rng) -> Option<(TransitionId, u64)> {
        let enabled = cursor.enabled();
        let mut best = *enabled.get(rng.usize(..enabled.len().max(1)))?;
        if self.taste == Taste::Newest {
            best = if rng.usize(..self.sample) > 0 { enabled[enabled.len() - 1] } else { best };
        } else if self.sample <= enabled.len() {
            let rivals = (1..self.sample).map(|_| enabled[rng.usize(..enabled.len())]);
            best = rivals.fold(best, |best, rival| if self.rank(rival) < self.rank(best) { rival } else { best });
            self.work += 2 * self.sample;
        } else if rng.usize(..self.sample) > 0 {
            best =
                enabled.iter().fold(best, |best, &rival| if self.rank(rival) < self.rank(best) { rival } else { best });
            self.work += enabled.len();
        }
        self.fired[best.index()] = self.fired[best.index()].saturating_add(1);
        self.credit += 10;
        self.work += 6;
        if rng.u32(..4) >= self.haste {
            return Some((best, 1));
        }
        const BOUNDLESS: u64 = u64::MAX;
        Some(match cursor.degree(best, BOUNDLESS) {
            BOUNDLESS => (best, 1 << rng.u32(..8)),
            most if self.haste < 4 && rng.bool() => (best, rng.u64(1..=most)),
            most => (best, most),
        })
    }

    #[inline]
    fn rank(&self, transition: TransitionId) -> u32 {
        match self.taste {
            Taste::Newest | Taste::Rarest => self.fired[transition.index()],
            Taste::Directed => self.remoteness[transition.index()],
            Taste::Ranked => {
                let mixed = (u64::from(transition.0) ^ self.salt).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
            }
        }
    }

    /// Picks one way to satisfy one open query. Transitions that help rank first, then those that feed them, and so on.
    fn aim(&mut self, rng: &mut Rng) {
        let net = self.task.net();
        let mut wanted = Vec::new();
        let open: Vec<_> = self.task.open().collect();
        match rng.choice(&open) {
            Some((_, Query::Reach(goal))) => choose_terms(goal, rng, &mut wanted),
            Some((_, Query::Maximum(places))) => wanted.extend(places.iter().map(|&place| (place, 1))),
            _ => {}
        }
        let mut gains = vec![0f64; net.transition_count()];
        for &(place, weight) in &wanted {
            net.changes(place).iter().for_each(|&(t, change)| gains[t.index()] += weight as f64 * change as f64);
        }
        if wanted.is_empty() {
            // Towards a deadlock: take more tokens than are given.
            net.transitions().for_each(|t| gains[t.index()] = -net.effect(t).iter().map(|c| c.1 as f64).sum::<f64>());
        }
        self.remoteness = gains.iter().map(|&gain| if gain > 0.0 { 0 } else { FAR }).collect();
        let mut queue: Vec<_> = net.transitions().filter(|t| self.remoteness[t.index()] == 0).collect();
        let (mut seen, mut next) = (vec![false; net.place_count()], 0);
        while let Some(&transition) = queue.get(next) {
            next += 1;
            let needs = net.guards(transition).iter().filter(|guard| guard.needs_tokens());
            for guard in needs.filter(|guard| !std::mem::replace(&mut seen[guard.place.index()], true)) {
                for &(feeder, _) in net.changes(guard.place).iter().filter(|&&(_, change)| change > 0) {
                    if self.remoteness[feeder.index()] == FAR {
                        self.remoteness[feeder.index()] = self.remoteness[transition.index()] + 1;
                        queue.push(feeder);
                    }
                }
            }
        }
        net.transitions().filter(|t| gains[t.index()] < 0.0).for_each(|t| self.remoteness[t.index()] += 2 * FAR);
        self.work += 2 * net.size();
    }
}

fn choose_terms(goal: &Condition, rng: &mut Rng, terms: &mut Vec<(PlaceId, i64)>) {
    match goal {
        Condition::AtLeast(at_least) => terms.extend_from_slice(&at_least.terms),
        Condition::Deadlock => {}
        Condition::All(parts) => parts.iter().for_each(|part| choose_terms(part, rng, terms)),
        Condition::Any(parts) => rng.choice(parts).into_iter().for_each(|part| choose_terms(part, rng, terms)),
    }
}
