//! How a random walk chooses its next step.
//!
//! A uniform choice keeps a walk among the likely markings. Rare markings come from biased choices, so each walk draws
//! a new strategy, as in swarm testing. A strategy has a heuristic that ranks the transitions, a size for the
//! tournament in which the best of a few random ones wins, and a chance of a *burst*, in which the winner fires many
//! times at once.

use fastrand::Rng;
use petri_net::{PlaceId, TransitionId};

use crate::behaviour::board::Task;
use crate::behaviour::explicit::{Cursor, ranks_towards};
use crate::behaviour::questions::Query;
use petri_kernel::Condition;

/// Which transitions a walk prefers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Heuristic {
    /// The transition that was enabled last, which lets one process run far ahead.
    Newest,
    /// The transition that has fired least often, in all walks.
    Rarest,
    /// By a random order that holds for the whole walk.
    Ranked,
    /// By how near the transition is, along the arcs, to helping one query.
    Directed,
}

/// Each walk draws one entry from each of these lists. An entry that is listed twice is twice as likely.
const HEURISTICS: [Heuristic; 6] = [
    Heuristic::Newest,
    Heuristic::Rarest,
    Heuristic::Ranked,
    Heuristic::Ranked,
    Heuristic::Directed,
    Heuristic::Directed,
];
/// A larger tournament follows the heuristic more closely, and costs more for each step.
const TOURNAMENT_SIZES: [usize; 6] = [1, 2, 4, 8, 16, 64];
/// Out of [`ALWAYS`]. More bursts reach large counts sooner, and skip the markings between.
const BURST_CHANCES: [u32; 5] = [0, 0, 1, 3, 4];
const ALWAYS: u32 = 4;
/// The tournament of a walk that gives every transition its chance.
const FAIR_TOURNAMENT_SIZE: usize = 4;
/// A transition that nothing limits fires 2^k times in a burst, for a random k below this. A larger value reaches
/// higher counts, and overshoots more.
const UNLIMITED_BURST_BITS: u32 = 8;
/// Each step earns so much credit for [`WalkStrategy::aim`], which costs the size of the net. A larger value aims at
/// new queries more often, and leaves less time for steps.
const CREDIT_PER_STEP: usize = 10;

pub(crate) struct WalkStrategy<'a> {
    task: &'a Task<'a>,
    heuristic: Heuristic,
    /// The best of this many enabled transitions fires.
    tournament_size: usize,
    /// Out of [`ALWAYS`]: how often a step is a burst.
    burst_chance: u32,
    /// Determines the order of [`Heuristic::Ranked`].
    salt: u64,
    /// For each transition, how often it was chosen.
    fired: Vec<u32>,
    /// For each transition, its rank under [`Heuristic::Directed`].
    distances: Vec<u32>,
    /// The work that may go into `distances`, which the steps earn.
    credit: usize,
    work: usize,
}

impl<'a> WalkStrategy<'a> {
    pub(crate) fn new(task: &'a Task<'a>) -> Self {
        let count = task.net().transition_count();
        WalkStrategy {
            task,
            heuristic: Heuristic::Rarest,
            tournament_size: FAIR_TOURNAMENT_SIZE,
            burst_chance: 0,
            salt: 0,
            fired: vec![0; count],
            distances: vec![0; count],
            credit: 0,
            work: 0,
        }
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Draws the strategy of the next walk.
    pub(crate) fn change(&mut self, rng: &mut Rng) {
        self.heuristic = HEURISTICS[rng.usize(..HEURISTICS.len())];
        self.tournament_size = TOURNAMENT_SIZES[rng.usize(..TOURNAMENT_SIZES.len())];
        self.burst_chance = BURST_CHANCES[rng.usize(..BURST_CHANCES.len())];
        self.salt = rng.u64(..);
        if self.heuristic == Heuristic::Directed && self.credit >= self.task.net().size() {
            self.credit -= self.task.net().size();
            self.aim(rng);
        }
    }

    /// From now on, gives every transition its chance.
    pub(crate) fn be_fair(&mut self) {
        self.heuristic = Heuristic::Rarest;
        self.tournament_size = FAIR_TOURNAMENT_SIZE;
        self.burst_chance = 0;
    }

    /// An enabled transition, and how often to fire it. `None` at a dead marking.
    #[inline]
    pub(crate) fn choose(&mut self, cursor: &Cursor, rng: &mut Rng) -> Option<(TransitionId, u64)> {
        let transition = self.choose_transition(cursor.enabled(), rng)?;
        self.fired[transition.index()] = self.fired[transition.index()].saturating_add(1);
        self.credit += CREDIT_PER_STEP;
        self.work += 6;
        Some((transition, self.choose_times(cursor, transition, rng)))
    }

    #[inline]
    fn choose_transition(&mut self, enabled: &[TransitionId], rng: &mut Rng) -> Option<TransitionId> {
        let size = self.tournament_size;
        let mut best = *enabled.get(rng.usize(..enabled.len().max(1)))?;
        if self.heuristic == Heuristic::Newest {
            if rng.usize(..size) > 0 {
                best = enabled[enabled.len() - 1];
            }
        } else if size <= enabled.len() {
            for _ in 1..size {
                best = self.better(best, enabled[rng.usize(..enabled.len())]);
            }
            self.work += 2 * size;
        } else if rng.usize(..size) > 0 {
            // The tournament is larger than the field, so all take part. Now and then the random choice is kept.
            for &rival in enabled {
                best = self.better(best, rival);
            }
            self.work += enabled.len();
        }
        Some(best)
    }

    #[inline]
    fn choose_times(&self, cursor: &Cursor, transition: TransitionId, rng: &mut Rng) -> u64 {
        const UNLIMITED: u64 = u64::MAX;
        let is_burst = rng.u32(..ALWAYS) < self.burst_chance;
        if !is_burst {
            return 1;
        }
        match cursor.enabling_degree(transition, UNLIMITED) {
            UNLIMITED => 1 << rng.u32(..UNLIMITED_BURST_BITS),
            most if self.burst_chance < ALWAYS && rng.bool() => rng.u64(1..=most),
            most => most,
        }
    }

    #[inline]
    fn better(&self, best: TransitionId, rival: TransitionId) -> TransitionId {
        if self.rank(rival) < self.rank(best) { rival } else { best }
    }

    /// A lower rank is preferred.
    #[inline]
    fn rank(&self, transition: TransitionId) -> u32 {
        match self.heuristic {
            Heuristic::Newest | Heuristic::Rarest => self.fired[transition.index()],
            Heuristic::Directed => self.distances[transition.index()],
            Heuristic::Ranked => {
                let mixed = (u64::from(transition.0) ^ self.salt).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
            }
        }
    }

    /// Ranks the transitions by how they help one way to satisfy a random open query.
    fn aim(&mut self, rng: &mut Rng) {
        let mut wanted = Vec::new();
        let open: Vec<_> = self.task.open().collect();
        match rng.choice(&open) {
            Some((_, Query::Reach(goal))) => choose_terms(goal, rng, &mut wanted),
            Some((_, Query::Maximum(places))) => wanted.extend(places.iter().map(|&place| (place, 1))),
            _ => {}
        }
        self.distances = ranks_towards(self.task.net(), &wanted);
        self.work += 2 * self.task.net().size();
    }
}

/// Collects the terms of the inequalities that one way to satisfy `goal` needs, with a random part of each disjunction.
fn choose_terms(goal: &Condition, rng: &mut Rng, terms: &mut Vec<(PlaceId, i64)>) {
    match goal {
        Condition::AtLeast(at_least) => terms.extend_from_slice(&at_least.terms),
        Condition::Deadlock => {}
        Condition::All(parts) => {
            for part in parts {
                choose_terms(part, rng, terms);
            }
        }
        Condition::Any(parts) => {
            if let Some(part) = rng.choice(parts) {
                choose_terms(part, rng, terms);
            }
        }
    }
}
