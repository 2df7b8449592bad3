//! Firing sequences in which a part may be repeated billions of times.

use std::ops::Range;

use petri_net::{ArcKind, MAX_TOKENS, Marking, Net, TransitionId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    steps: Vec<TransitionId>,
    /// Disjoint parts of `steps`, in order, and how often each fires.
    repeats: Vec<(Range<usize>, u64)>,
}

impl From<Vec<TransitionId>> for Run {
    fn from(steps: Vec<TransitionId>) -> Self {
        Run { steps, repeats: Vec::new() }
    }
}

impl Run {
    /// The present end, as a position for [`Run::blocks`]. A repeated part counts once.
    pub(crate) fn end(&self) -> usize {
        self.steps.len()
    }

    pub(crate) fn clear(&mut self) {
        self.steps.clear();
        self.repeats.clear();
    }

    #[inline]
    pub(crate) fn push(&mut self, steps: &[TransitionId], times: u64) {
        if times == 0 || steps.is_empty() {
            return;
        }
        if times > 1 {
            self.repeats.push((self.end()..self.end() + steps.len(), times));
        }
        self.steps.extend_from_slice(steps);
    }

    /// The parts between two positions, each with the number of times that it fires.
    pub(crate) fn blocks(&self, part: Range<usize>) -> impl Iterator<Item = (&[TransitionId], u64)> {
        let first = self.repeats.partition_point(|(range, _)| range.start < part.start);
        let mut repeats = self.repeats[first..].iter().peekable();
        let mut at = part.start;
        std::iter::from_fn(move || {
            let (end, times) = match repeats.next_if(|(range, _)| range.start == at) {
                Some((range, times)) => (range.end, *times),
                None => (repeats.peek().map_or(part.end, |(range, _)| range.start.min(part.end)), 1),
            };
            (at < part.end).then(|| (&self.steps[std::mem::replace(&mut at, end)..end], times))
        })
    }

    /// The steps up to `end` one by one, unless they are more than `limit`.
    pub(crate) fn expanded(&self, end: usize, limit: usize) -> Option<Vec<TransitionId>> {
        let length: u128 = self.blocks(0..end).map(|(steps, times)| steps.len() as u128 * u128::from(times)).sum();
        (length <= limit as u128).then(|| self.steps(end).collect())
    }

    /// The steps up to `end`, one by one.
    pub(crate) fn steps(&self, end: usize) -> impl Iterator<Item = TransitionId> {
        self.blocks(0..end).flat_map(|(steps, times)| (0..times).flat_map(move |_| steps)).copied()
    }

    /// Fires a part of the run. `None` if it cannot fire.
    pub(crate) fn replay(&self, part: Range<usize>, net: &Net, marking: &mut Marking) -> Option<()> {
        self.blocks(part).try_for_each(|(steps, times)| fire_often(net, marking, steps, times))
    }
}

/// Without resets each count is affine in the round, so guards that hold in the first and last rounds hold in all.
fn fire_often(net: &Net, marking: &mut Marking, steps: &[TransitionId], times: u64) -> Option<()> {
    let round = |marking: &mut Marking| steps.iter().try_for_each(|&t| net.fire(marking, t).ok());
    if times <= 2 || steps.iter().any(|&t| !net.places_of(t, ArcKind::Reset).is_empty()) {
        return (0..times).try_for_each(|_| round(marking));
    }
    let mut touched: Vec<_> = steps.iter().flat_map(|&t| net.effect(t)).map(|&(p, _)| (p, marking[p])).collect();
    touched.sort_unstable();
    touched.dedup();
    round(marking)?;
    for (place, before) in touched {
        let last = i128::from(before) + (i128::from(marking[place]) - i128::from(before)) * i128::from(times - 1);
        marking[place] = u64::try_from(last).ok().filter(|&tokens| tokens <= MAX_TOKENS)?;
    }
    round(marking)
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{Shape, random_net};

    use super::*;

    #[test]
    fn a_repeated_part_fires_like_its_expansion() {
        let mut fired = 0;
        for seed in 0..5000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (net, _) = random_net(seed, Shape::of(seed));
            let start: Marking = net.places().map(|_| rng.u64(..12)).collect();
            let mut run = Run::default();
            for _ in 0..3 {
                let steps: Vec<_> = (0..rng.usize(..3)).map(|_| rng.choice(net.transitions()).unwrap()).collect();
                run.push(&steps, rng.u64(..6));
            }
            let mut marking = start.clone();
            let reached = run.replay(0..run.end(), &net, &mut marking).map(|()| marking);
            assert_eq!(reached, net.replay(&start, &run.expanded(run.end(), 100).unwrap()).ok(), "seed {seed}");
            fired += usize::from(reached.is_some());
        }
        assert!(fired > 1000);
    }
}
