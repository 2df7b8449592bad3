//! Which of the enabled transitions a search or a walk tries first.
//!
//! A uniform choice seldom returns to a marking of a large net. A fixed order of the transitions soon does, since the
//! few that rank highest keep each other going. So most biases are such orders, with more or less noise.

use fastrand::Rng;
use petri_net::{Net, PlaceId, TransitionId};

use crate::behaviour::explicit::ranks_towards;
use crate::behaviour::temporal::logic::{Atom, Formulas, Id, Node};
use crate::behaviour::temporal::task::Task;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Heuristic {
    Uniform,
    /// The transition that was enabled last, which lets one process run far ahead.
    Newest,
    /// The transition that was chosen longest ago, which makes a fair run.
    LeastRecent,
    /// By a random order.
    Ranked,
    /// By how near the transition is to helping the formula, and then by a random order.
    Directed,
}

/// One entry of each list is drawn. An entry that is listed twice is twice as likely.
const HEURISTICS: [Heuristic; 8] = [
    Heuristic::Uniform,
    Heuristic::Newest,
    Heuristic::LeastRecent,
    Heuristic::Ranked,
    Heuristic::Ranked,
    Heuristic::Ranked,
    Heuristic::Directed,
    Heuristic::Directed,
];
/// Out of 256: how often a choice is uniform after all.
const NOISES: [u8; 4] = [0, 0, 8, 64];
/// Each choice earns so much credit for aiming, which costs the size of the net. A larger value aims more often, and
/// leaves less time for steps.
const CREDIT_PER_CHOICE: usize = 20;
/// To disable a group of transitions, the inputs of so many are drained. A larger value aims at more, less sharply.
const MOST_DISABLED: usize = 64;

pub(super) struct Bias {
    heuristic: Heuristic,
    noise: u8,
    /// Determines the random order.
    salt: u64,
    /// For each transition, its rank under [`Heuristic::Directed`]. Empty until the first aim.
    ranks: Vec<u32>,
    /// For each transition, when it was last chosen under [`Heuristic::LeastRecent`].
    times: Vec<u32>,
    now: u32,
    credit: usize,
    pub(super) rng: Rng,
    pub(super) work: usize,
}

impl Bias {
    pub(super) fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Bias {
            heuristic: Heuristic::Ranked,
            noise: 0,
            salt: rng.u64(..),
            ranks: Vec::new(),
            times: Vec::new(),
            now: 0,
            credit: 0,
            rng,
            work: 0,
        }
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.ranks[..]) + size_of_val(&self.times[..])
    }

    /// Draws a new bias, which may lead towards `goal`.
    pub(super) fn change(&mut self, task: &Task, goal: Id) {
        let net = &task.model.net;
        self.heuristic = HEURISTICS[self.rng.usize(..HEURISTICS.len())];
        self.noise = NOISES[self.rng.usize(..NOISES.len())];
        self.salt = self.rng.u64(..);
        if self.heuristic == Heuristic::Directed && self.credit >= net.size() {
            self.credit -= net.size();
            self.work += 2 * net.size();
            let wanted = wanted_terms(net, &task.formulas, goal, &mut self.rng);
            self.ranks = ranks_towards(net, &wanted);
        }
        if self.heuristic == Heuristic::LeastRecent {
            self.times.resize(net.transition_count(), 0);
        }
    }

    /// An index into `enabled`, which must not be empty.
    #[inline]
    pub(super) fn choose(&mut self, enabled: &[TransitionId]) -> usize {
        self.credit += CREDIT_PER_CHOICE + enabled.len() / 2;
        if self.heuristic == Heuristic::Uniform || (self.noise > 0 && self.rng.u8(..) < self.noise) {
            return self.rng.usize(..enabled.len());
        }
        if self.heuristic == Heuristic::Newest {
            return enabled.len() - 1;
        }
        self.work += enabled.len() / 2;
        let ranks = match self.heuristic {
            Heuristic::LeastRecent => &self.times[..],
            Heuristic::Directed => &self.ranks[..],
            _ => &[],
        };
        let mut best = (u64::MAX, 0);
        for (at, transition) in enabled.iter().enumerate() {
            let mixed = (u64::from(transition.0) ^ self.salt).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let random = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32;
            let key = u64::from(ranks.get(transition.index()).copied().unwrap_or(0)) << 32 | random;
            if key < best.0 {
                best = (key, at);
            }
        }
        if self.heuristic == Heuristic::LeastRecent {
            self.now = self.now.wrapping_add(1);
            self.times[enabled[best.1].index()] = self.now;
        }
        best.1
    }
}

/// The terms of the sums that one random way to satisfy `goal` wants high.
fn wanted_terms(net: &Net, formulas: &Formulas, goal: Id, rng: &mut Rng) -> Vec<(PlaceId, i64)> {
    let mut terms = Vec::new();
    let mut seen = vec![false; formulas.len()];
    let mut pending = vec![goal];
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut seen[id.index()], true) {
            continue;
        }
        match *formulas.node(id) {
            Node::Literal(atom, value) => add_terms(net, formulas.atom(atom), value, rng, &mut terms),
            Node::And(ref parts) if rng.bool() => pending.extend(parts),
            Node::And(ref parts) | Node::Or(ref parts) => pending.extend(rng.choice(parts)),
            Node::Next(_, inner) | Node::Until(_, _, inner) => pending.push(inner),
            Node::Release(_, end, held) => pending.push(if end == Id::FALSE || rng.bool() { held } else { end }),
        }
    }
    terms
}

fn add_terms(net: &Net, atom: &Atom, value: bool, rng: &mut Rng, terms: &mut Vec<(PlaceId, i64)>) {
    let sign = if value { 1 } else { -1 };
    match atom {
        Atom::AtLeast(sum) => terms.extend(sum.terms.iter().map(|&(place, weight)| (place, sign * weight))),
        Atom::Enabled(group) | Atom::Fires(group) => {
            for &member in rng.choose_multiple(group, if value { 1 } else { MOST_DISABLED }) {
                let guards = net.guards(member);
                for guard in rng.choose_multiple(guards, if value { guards.len() } else { 1 }) {
                    terms.push((guard.place, if guard.needs_tokens() { sign } else { -sign }));
                }
            }
        }
        Atom::Deadlock => {}
    }
}
