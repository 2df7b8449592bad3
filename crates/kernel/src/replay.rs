//! Replays a run from the start, so that its marking is always a reachable one.
//!
//! A repeated part is not fired round by round. From its second round on, each round changes each count by the same
//! amount: a place that the part resets has the same count after every round, and on any other place the effects add
//! up. So the count before each step is affine in the number of the round, and a guard that holds in the second round
//! and in the last holds in all between them.

use std::ops::Range;

use petri_net::{FireError, MAX_TOKENS, Marking, Net, PlaceId, Tokens, TransitionId};

use crate::rejection::{add_product, require, require_transition};
use crate::{Check, Condition, FiringSequence, Meter, Rejection, Verified};

/// A marking that is known to be reachable, since it was reached by firing.
#[derive(Clone)]
pub struct Replay<'a> {
    net: &'a Net,
    marking: Marking,
}

impl<'a> Replay<'a> {
    pub fn new(net: &'a Net, start: &Marking) -> Self {
        Replay { net, marking: start.clone() }
    }

    pub fn marking(&self) -> &Marking {
        &self.marking
    }

    /// Fires the steps in order. After a rejection the replay must not be used.
    pub fn fire(&mut self, steps: &[TransitionId], meter: &dyn Meter) -> Check<()> {
        for &step in steps {
            require_transition(self.net, step)?;
            meter.spend(self.net.guards(step).len() + self.net.effect(step).len() + 1)?;
            match self.net.fire(&mut self.marking, step) {
                Ok(()) => {}
                Err(FireError::Blocked(_)) => return Err(Rejection::Invalid("a step of a run is not enabled")),
                Err(FireError::Overflow(_)) => return Err(Rejection::TooLarge),
            }
        }
        Ok(())
    }

    /// Like [`Replay::fire`], for a part of a run.
    pub fn follow(&mut self, run: &FiringSequence, part: Range<usize>, meter: &dyn Meter) -> Check<()> {
        for (steps, rounds) in run.blocks(part) {
            self.repeat(steps, rounds, meter)?;
        }
        Ok(())
    }

    fn repeat(&mut self, steps: &[TransitionId], rounds: u64, meter: &dyn Meter) -> Check<()> {
        // The first, the second and the last round are always fired, so up to three leave none to skip.
        if rounds <= 3 {
            for _ in 0..rounds {
                self.fire(steps, meter)?;
            }
            return Ok(());
        }
        self.fire(steps, meter)?;
        let changed = steps.iter().flat_map(|&step| self.net.effect(step));
        let mut after_first: Vec<_> = changed.map(|&(place, _)| (place, self.marking[place])).collect();
        after_first.sort_unstable();
        after_first.dedup();
        self.fire(steps, meter)?;

        // Skip to the marking before the last round.
        for (place, first) in after_first {
            let change = i128::from(self.marking[place]) - i128::from(first);
            let before_last = add_product(first.into(), change, rounds - 2)?;
            require(before_last >= 0, "a repeated part of a run runs out of tokens")?;
            if before_last > MAX_TOKENS.into() {
                return Err(Rejection::TooLarge);
            }
            self.marking[place] = before_last as Tokens;
        }
        self.fire(steps, meter)
    }

    /// Like [`Replay::fire`], where no marking on the way, the first and the last included, may satisfy `avoided`.
    pub fn fire_avoiding(
        &mut self,
        steps: impl Iterator<Item = TransitionId>,
        avoided: &Condition,
        meter: &dyn Meter,
    ) -> Check<()> {
        const FAULT: &str = "a run passes a marking that it must avoid";
        let cost = avoided.cost(self.net);
        require(!avoided.holds(self.net, &self.marking), FAULT)?;
        for step in steps {
            self.fire(&[step], meter)?;
            meter.spend(cost)?;
            require(!avoided.holds(self.net, &self.marking), FAULT)?;
        }
        Ok(())
    }

    /// Verifies that the present marking satisfies `goal`, which is therefore reachable.
    pub fn reaches(&self, goal: &Condition) -> Check<Verified> {
        require(goal.holds(self.net, &self.marking), "a run does not end where it should")?;
        Ok(Verified(()))
    }

    /// The tokens on these distinct places now, which some reachable marking therefore has.
    pub fn tokens(&self, places: &[PlaceId]) -> (u128, Verified) {
        initial_tokens(&self.marking, places)
    }
}

/// Like [`Replay::tokens`], at the start.
pub fn initial_tokens(start: &Marking, places: &[PlaceId]) -> (u128, Verified) {
    (places.iter().map(|&place| u128::from(start[place])).sum(), Verified(()))
}
