//! Transitions and tests, cut into what they need and do at each level. The literature on saturation calls them events.
//!
//! An event is a linked list of [`EventStep`]s, one for each level that it touches, from the highest to the lowest. A
//! suffix of such a list is a [`Tail`]. Equal tails are stored once, so events that differ only in their upper levels
//! share the work that is done below.

use std::ops::Range;

use petri_net::{ArcKind, Guard, MAX_TOKENS, Net, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use super::levels::Levels;

/// What a transition needs of one place of a level, and does to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PlaceRule {
    /// The position of the place in its level.
    slot: usize,
    /// The count must lie in `at_least..below`.
    at_least: Tokens,
    below: Tokens,
    resets: bool,
    /// What is added to the count, after the reset if there is one.
    change: i64,
}

/// The part of a transition from one level downwards.
pub(super) type Tail = u32;

/// The tail that needs and does nothing.
pub(super) const END: Tail = 0;

/// What an event needs and does at one level.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct EventStep {
    pub(super) level: usize,
    rules: Vec<PlaceRule>,
    /// The steps at lower levels.
    pub(super) rest: Tail,
    /// Whether this step or a later one changes any count.
    pub(super) has_effect: bool,
}

impl EventStep {
    /// Whether the step is enabled at these counts of its level.
    #[inline]
    pub(super) fn admits(&self, counts: &[Tokens]) -> bool {
        self.rules.iter().all(|rule| (rule.at_least..rule.below).contains(&counts[rule.slot]))
    }

    pub(super) fn only_tests(&self) -> bool {
        self.rules.iter().all(|rule| rule.change == 0 && !rule.resets)
    }

    pub(super) fn resets(&self) -> bool {
        self.rules.iter().any(|rule| rule.resets)
    }

    /// Fires from counts that it admits. Returns false on an overflow.
    pub(super) fn fire(&self, counts: &mut [Tokens]) -> bool {
        for &PlaceRule { slot, resets, change, .. } in &self.rules {
            let kept = if resets { 0 } else { counts[slot] };
            counts[slot] = kept.saturating_add_signed(change);
            if counts[slot] > MAX_TOKENS {
                return false;
            }
        }
        true
    }

    /// Whether a step without resets can have led to these counts.
    pub(super) fn may_lead_to(&self, counts: &[Tokens]) -> bool {
        self.rules.iter().all(|rule| {
            let before = counts[rule.slot].checked_add_signed(-rule.change);
            before.is_some_and(|before| (rule.at_least..rule.below).contains(&before))
        })
    }

    /// Fires backwards, from counts for which [`may_lead_to`](Self::may_lead_to) holds.
    pub(super) fn undo(&self, counts: &mut [Tokens]) {
        for rule in &self.rules {
            counts[rule.slot] = counts[rule.slot].saturating_add_signed(-rule.change);
        }
    }
}

/// A condition on single places: each holds a count in its range.
pub(crate) type Test = Vec<(PlaceId, Range<Tokens>)>;

/// The test of whether a transition is enabled.
pub(crate) fn enabling(net: &Net, transition: TransitionId) -> Test {
    let range = |guard: &Guard| if guard.needs_tokens() { guard.threshold..Tokens::MAX } else { 0..guard.threshold };
    net.guards(transition).iter().map(|guard| (guard.place, range(guard))).collect()
}

/// The steps of all events. A [`Tail`] is the index of its first step.
pub(super) struct Events {
    steps: Vec<EventStep>,
    known: FxHashMap<EventStep, Tail>,
}

impl Events {
    pub(super) fn new() -> Self {
        Events {
            steps: vec![EventStep { level: 0, rules: Vec::new(), rest: END, has_effect: false }],
            known: FxHashMap::default(),
        }
    }

    pub(super) fn add_test(&mut self, levels: &Levels, test: &Test) -> Tail {
        self.add(test_rules(levels, test).collect())
    }

    pub(super) fn add_transition(&mut self, levels: &Levels, net: &Net, transition: TransitionId) -> Tail {
        let effect = |place, resets, change| {
            let (level, slot) = levels.home(place);
            (level, PlaceRule { slot, at_least: 0, below: Tokens::MAX, resets, change })
        };
        let weight = |kind, place| net.weight(kind, place, transition);

        let mut rules: Vec<_> = test_rules(levels, &enabling(net, transition)).collect();
        for &(place, change) in net.effect(transition) {
            if weight(ArcKind::Reset, place).is_none() {
                rules.push(effect(place, false, change));
            }
        }
        for &(place, _) in net.places_of(transition, ArcKind::Reset) {
            let given = weight(ArcKind::Output, place).unwrap_or(0);
            rules.push(effect(place, true, given as i64));
        }
        self.add(rules)
    }

    /// Stores the event with these rules, each given with its level. Of the rules for one place, at most one may have
    /// an effect.
    fn add(&mut self, mut rules: Vec<(usize, PlaceRule)>) -> Tail {
        merge_rules_by_place(&mut rules);

        // The list is built from its lowest level, so each step can name the rest.
        let mut tail = END;
        for chunk in rules.chunk_by(|(a, _), (b, _)| a == b) {
            let (level, _) = chunk[0];
            let rules = chunk.iter().map(|&(_, rule)| rule).collect();
            let mut step = EventStep { level, rules, rest: tail, has_effect: self.step(tail).has_effect };
            step.has_effect |= !step.only_tests();
            tail = *self.known.entry(step).or_insert_with_key(|step| {
                self.steps.push(step.clone());
                self.steps.len() as Tail - 1
            });
        }
        tail
    }

    #[inline]
    pub(super) fn step(&self, tail: Tail) -> &EventStep {
        &self.steps[tail as usize]
    }
}

/// Sorts the rules by level and slot, and makes one rule of all those for one place.
fn merge_rules_by_place(rules: &mut Vec<(usize, PlaceRule)>) {
    rules.sort_unstable_by_key(|&(level, rule)| (level, rule.slot));
    rules.dedup_by(|(level, later), (kept_level, kept)| {
        let same_place = level == kept_level && later.slot == kept.slot;
        if same_place {
            kept.at_least = kept.at_least.max(later.at_least);
            kept.below = kept.below.min(later.below);
            kept.resets |= later.resets;
            kept.change += later.change;
        }
        same_place
    });
}

/// The rules of a test, each with its level.
fn test_rules(levels: &Levels, test: &Test) -> impl Iterator<Item = (usize, PlaceRule)> {
    test.iter().map(|(place, range)| {
        let (level, slot) = levels.home(*place);
        (level, PlaceRule { slot, at_least: range.start, below: range.end, resets: false, change: 0 })
    })
}
