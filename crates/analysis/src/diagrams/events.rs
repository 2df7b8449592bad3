//! Transitions, cut into what they need and do at each level. Equal tails are shared.

use std::ops::Range;

use petri_net::{ArcKind, Guard, MAX_TOKENS, Net, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use super::levels::Levels;

/// What a transition needs of one place of a level, and does to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Touch {
    slot: usize,
    at_least: Tokens,
    below: Tokens,
    resets: bool,
    change: i64,
}

/// The part of a transition from one level downwards.
pub(super) type Tail = u32;

/// The tail that needs and does nothing.
pub(super) const END: Tail = 0;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub(super) level: usize,
    touches: Vec<Touch>,
    pub(super) rest: Tail,
    /// Whether this step or a later one changes any count.
    pub(super) acts: bool,
}

impl Step {
    #[inline]
    pub(super) fn admits(&self, counts: &[Tokens]) -> bool {
        self.touches.iter().all(|touch| (touch.at_least..touch.below).contains(&counts[touch.slot]))
    }

    pub(super) fn only_tests(&self) -> bool {
        self.touches.iter().all(|touch| touch.change == 0 && !touch.resets)
    }

    pub(super) fn resets(&self) -> bool {
        self.touches.iter().any(|touch| touch.resets)
    }

    /// Fires from counts that it admits. Returns false on an overflow.
    pub(super) fn fire(&self, counts: &mut [Tokens]) -> bool {
        self.touches.iter().all(|&Touch { slot, resets, change, .. }| {
            counts[slot] = if resets { 0 } else { counts[slot] }.saturating_add_signed(change);
            counts[slot] <= MAX_TOKENS
        })
    }

    /// Whether a step without resets can have led to these counts.
    pub(super) fn may_lead_to(&self, counts: &[Tokens]) -> bool {
        self.touches.iter().all(|touch| {
            let before = counts[touch.slot].checked_add_signed(-touch.change);
            before.is_some_and(|before| (touch.at_least..touch.below).contains(&before))
        })
    }

    pub(super) fn undo(&self, counts: &mut [Tokens]) {
        self.touches
            .iter()
            .for_each(|touch| counts[touch.slot] = counts[touch.slot].saturating_add_signed(-touch.change));
    }
}

/// A condition on single places: each holds a count in its range.
pub(crate) type Test = Vec<(PlaceId, Range<Tokens>)>;

/// The test of whether a transition is enabled.
pub(crate) fn enabling(net: &Net, transition: TransitionId) -> Test {
    let range = |guard: &Guard| if guard.needs_tokens() { guard.threshold..Tokens::MAX } else { 0..guard.threshold };
    net.guards(transition).iter().map(|guard| (guard.place, range(guard))).collect()
}

pub(super) struct Events {
    steps: Vec<Step>,
    known: FxHashMap<Step, Tail>,
}

impl Events {
    pub(super) fn new() -> Self {
        Events {
            steps: vec![Step { level: 0, touches: Vec::new(), rest: END, acts: false }],
            known: FxHashMap::default(),
        }
    }

    pub(super) fn add_test(&mut self, levels: &Levels, test: &Test) -> Tail {
        self.add(test_touches(levels, test).collect())
    }

    pub(super) fn add_transition(&mut self, levels: &Levels, net: &Net, transition: TransitionId) -> Tail {
        let effect = |place, resets, change| {
            let (level, slot) = levels.home(place);
            (level, Touch { slot, at_least: 0, below: Tokens::MAX, resets, change })
        };
        let weight = |kind, place| net.weight(kind, place, transition);
        let changes = net.effect(transition).iter().filter(|&&(place, _)| weight(ArcKind::Reset, place).is_none());
        let resets = net.places_of(transition, ArcKind::Reset).iter();
        let mut touches: Vec<_> = test_touches(levels, &enabling(net, transition)).collect();
        touches.extend(changes.map(|&(place, change)| effect(place, false, change)));
        touches.extend(resets.map(|&(p, _)| effect(p, true, weight(ArcKind::Output, p).unwrap_or(0) as i64)));
        self.add(touches)
    }

    /// Of the touches of one place, at most one has an effect.
    fn add(&mut self, mut touches: Vec<(usize, Touch)>) -> Tail {
        touches.sort_unstable_by_key(|&(level, touch)| (level, touch.slot));
        touches.dedup_by(|(level, later), (kept_level, kept)| {
            let same = (*level, later.slot) == (*kept_level, kept.slot);
            if same {
                (kept.at_least, kept.below) = (kept.at_least.max(later.at_least), kept.below.min(later.below));
                (kept.resets, kept.change) = (kept.resets || later.resets, kept.change + later.change);
            }
            same
        });
        touches.chunk_by(|a, b| a.0 == b.0).fold(END, |rest, chunk| {
            let touches = chunk.iter().map(|&(_, touch)| touch).collect();
            let mut step = Step { level: chunk[0].0, touches, rest, acts: self.steps[rest as usize].acts };
            step.acts |= !step.only_tests();
            *self.known.entry(step).or_insert_with_key(|step| {
                self.steps.push(step.clone());
                self.steps.len() as Tail - 1
            })
        })
    }

    #[inline]
    pub(super) fn step(&self, tail: Tail) -> &Step {
        &self.steps[tail as usize]
    }
}

fn test_touches(levels: &Levels, test: &Test) -> impl Iterator<Item = (usize, Touch)> {
    test.iter().map(|(place, range)| {
        let (level, slot) = levels.home(*place);
        (level, Touch { slot, at_least: range.start, below: range.end, resets: false, change: 0 })
    })
}
