//! The firing sequence of the user's net that each transition of a reduced net stands for, its *expansion*.
//!
//! A fusion joins two earlier expansions, and only that join is stored. So a fusion takes constant room, however long
//! its sequence is.

use petri_kernel::FiringSequence;
use petri_net::TransitionId;

/// A transition of the user's net, or else an index into [`Expansions`] counted on from there.
#[derive(Clone, Copy, Default)]
pub(super) struct Expansion(u32);

impl From<TransitionId> for Expansion {
    fn from(transition: TransitionId) -> Self {
        Expansion(transition.0)
    }
}

/// `first`, and then `second` so many times.
#[derive(Clone, Copy)]
struct Join {
    first: Expansion,
    second: Expansion,
    times: u64,
    /// The steps of the whole, on the user's net.
    length: u64,
}

#[derive(Clone, Default)]
pub(super) struct Expansions {
    /// The number of transitions of the user's net.
    originals: usize,
    joins: Vec<Join>,
}

/// The most steps that one transition may stand for. A larger value allows more fusions, and makes witnesses longer to
/// replay.
const LONGEST: u64 = 10_000;

impl Expansions {
    pub(super) fn new(originals: usize) -> Self {
        Expansions { originals, joins: Vec::new() }
    }

    /// `None` for a transition of the user's net.
    fn parts(&self, expansion: Expansion) -> Option<Join> {
        let index = (expansion.0 as usize).checked_sub(self.originals)?;
        Some(self.joins[index])
    }

    /// `first`, then `second` so many times. `None` where that is too long to replay often.
    pub(super) fn join(&mut self, first: Expansion, second: Expansion, times: u64) -> Option<Expansion> {
        let length_of = |expansion| self.parts(expansion).map_or(1, |join| join.length);
        let length = length_of(second).checked_mul(times)?.checked_add(length_of(first))?;
        if length > LONGEST {
            return None;
        }
        self.joins.push(Join { first, second, times, length });
        Some(Expansion((self.originals + self.joins.len() - 1) as u32))
    }

    /// Like [`Expansions::expand`], but a part that fires many times is written once.
    pub(super) fn expand_compactly(&self, expansion: Expansion, run: &mut FiringSequence) {
        let mut next = Some((expansion, 1));
        let mut later = Vec::new();
        while let Some((expansion, rounds)) = next {
            match self.parts(expansion) {
                None => {
                    run.push(&[TransitionId(expansion.0)], rounds);
                    next = later.pop();
                }
                Some(_) if rounds > 1 => {
                    let mut steps = Vec::new();
                    self.expand(expansion, &mut steps);
                    run.push(&steps, rounds);
                    next = later.pop();
                }
                Some(Join { first, second, times, .. }) => {
                    later.push((second, times));
                    next = Some((first, 1));
                }
            }
        }
    }

    /// Appends the steps of the user's net to `steps`.
    pub(super) fn expand(&self, expansion: Expansion, steps: &mut Vec<TransitionId>) {
        // The next part is kept off the stack, so that a transition that was never fused allocates nothing.
        let mut next = Some(expansion);
        let mut later = Vec::new();
        while let Some(expansion) = next {
            match self.parts(expansion) {
                None => {
                    steps.push(TransitionId(expansion.0));
                    next = later.pop();
                }
                Some(Join { first, second, times, .. }) => {
                    later.extend(std::iter::repeat_n(second, times as usize));
                    next = Some(first);
                }
            }
        }
    }
}
