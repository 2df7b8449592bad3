//! *Lifts* runs and pumps: maps them back from a reduced net to the user's, by writing out what each step stands for.

use std::ops::Range;

use petri_kernel::{Check, FiringSequence, Lasso, Meter, Pump, Rejection};
use petri_net::{PlaceId, TransitionId};

use super::expansions::{Expansion, Expansions};

/// The approach of a pump is shown step by step, so no more steps than these may come before a reduced net starts. A
/// larger value lifts more pumps, and makes the output longer.
const LONGEST_PREFIX: usize = 1_000_000;
const FOREIGN_NODE: Rejection = Rejection::Invalid("a node is not of the reduced net");

/// Maps the nodes and runs of a reduced net to those of the user's net.
pub(crate) struct Lift {
    /// Leads to the marking that the reduced net starts from.
    pub(crate) prefix: FiringSequence,
    /// What each node of the reduced net stands for. The places are in rising order.
    pub(super) places: Vec<PlaceId>,
    pub(super) transitions: Vec<Expansion>,
    pub(super) expansions: Expansions,
}

impl Lift {
    /// What a place of the user's net is called in the reduced one, if it is still there.
    pub(crate) fn reduced_place(&self, place: PlaceId) -> Option<PlaceId> {
        self.places.binary_search(&place).ok().map(PlaceId::new)
    }

    /// Appends to `lifted` what a part of `run` stands for. It is too large if `lifted` would pass `most_bytes`.
    pub(crate) fn expand(
        &self,
        run: &FiringSequence,
        part: Range<usize>,
        lifted: &mut FiringSequence,
        most_bytes: usize,
        meter: &dyn Meter,
    ) -> Check<()> {
        /// Up to so many rounds are lifted one by one, which keeps the repeats within each round compressed. With more
        /// rounds, one round is written out and repeated. A higher limit compresses more inner repeats, and makes more
        /// copies of the round.
        const FEW_ROUNDS: u64 = 16;
        for (steps, rounds) in run.blocks(part) {
            if rounds > FEW_ROUNDS {
                let expanded = self.steps(steps, most_bytes.saturating_sub(lifted.bytes()))?;
                meter.spend(expanded.len())?;
                lifted.push(&expanded, rounds);
                continue;
            }
            for &step in (0..rounds).flat_map(|_| steps) {
                let before = lifted.end();
                self.expansions.expand_compactly(self.expansion(step)?, lifted);
                meter.spend(lifted.end() - before)?;
                if lifted.bytes() > most_bytes {
                    return Err(Rejection::TooLarge);
                }
            }
        }
        Ok(())
    }

    /// The chain that fills `place`, on the user's net. It is too large if it would pass `most_bytes`.
    pub(crate) fn pumps(&self, place: PlaceId, chain: &[Pump], most_bytes: usize) -> Check<(PlaceId, Vec<Pump>)> {
        let bytes_each = most_bytes / (2 * chain.len() + 1);
        let mut lifted = Vec::new();
        for Pump { approach, cycle } in chain {
            lifted.push(Pump { approach: self.steps(approach, bytes_each)?, cycle: self.steps(cycle, bytes_each)? });
        }
        let longest_prefix = LONGEST_PREFIX.min(bytes_each / size_of::<TransitionId>());
        if self.prefix.length(self.prefix.end()) > longest_prefix as u128 {
            return Err(Rejection::TooLarge);
        }
        if let Some(first) = lifted.first_mut() {
            first.approach.splice(0..0, self.prefix.steps(self.prefix.end()));
        }
        Ok((*self.places.get(place.index()).ok_or(FOREIGN_NODE)?, lifted))
    }

    /// A lasso of the reduced net, on the user's. It is too large if a part of it would pass `most_bytes`.
    pub(crate) fn lasso(&self, lasso: &Lasso, most_bytes: usize) -> Check<Lasso> {
        if self.prefix.length(self.prefix.end()) > (most_bytes / size_of::<TransitionId>()) as u128 {
            return Err(Rejection::TooLarge);
        }
        let trace = self.prefix.steps(self.prefix.end()).chain(self.steps(&lasso.trace, most_bytes)?).collect();
        let cycle = lasso.cycle.as_ref().map(|cycle| self.steps(cycle, most_bytes)).transpose()?;
        Ok(Lasso { trace, cycle })
    }

    fn expansion(&self, step: TransitionId) -> Check<Expansion> {
        self.transitions.get(step.index()).copied().ok_or(FOREIGN_NODE)
    }

    fn steps(&self, reduced: &[TransitionId], most_bytes: usize) -> Check<Vec<TransitionId>> {
        let mut steps = Vec::with_capacity(reduced.len());
        for &step in reduced {
            self.expansions.expand(self.expansion(step)?, &mut steps);
            if size_of_val(&steps[..]) > most_bytes {
                return Err(Rejection::TooLarge);
            }
        }
        Ok(steps)
    }
}
