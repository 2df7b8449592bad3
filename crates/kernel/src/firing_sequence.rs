//! Firing sequences in which a part may be repeated billions of times. A run is only a claim until it is replayed.

use std::ops::Range;

use petri_net::TransitionId;

/// A run in compressed form. A *position* in it counts the steps as they are stored, with each repeated part once.
#[derive(Clone, Debug, Default)]
pub struct FiringSequence {
    steps: Vec<TransitionId>,
    /// Disjoint parts of `steps`, in order, and how often each fires.
    repeats: Vec<(Range<usize>, u64)>,
}

impl From<Vec<TransitionId>> for FiringSequence {
    fn from(steps: Vec<TransitionId>) -> Self {
        FiringSequence { steps, repeats: Vec::new() }
    }
}

impl FiringSequence {
    /// The present end, as a position for [`FiringSequence::blocks`]. A repeated part counts once.
    pub fn end(&self) -> usize {
        self.steps.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.steps[..]) + size_of_val(&self.repeats[..])
    }

    pub fn clear(&mut self) {
        self.steps.clear();
        self.repeats.clear();
    }

    /// Appends a part that fires so many times in a row.
    #[inline]
    pub fn push(&mut self, steps: &[TransitionId], times: u64) {
        if times == 0 || steps.is_empty() {
            return;
        }
        if times > 1 {
            self.repeats.push((self.end()..self.end() + steps.len(), times));
        }
        self.steps.extend_from_slice(steps);
    }

    /// The parts between two positions that were once the end, each with the number of times that it fires.
    pub fn blocks(&self, part: Range<usize>) -> impl Iterator<Item = (&[TransitionId], u64)> {
        let first = self.repeats.partition_point(|(range, _)| range.start < part.start);
        let mut repeats = self.repeats[first..].iter().peekable();
        let mut start = part.start;
        std::iter::from_fn(move || {
            if start >= part.end {
                return None;
            }
            let (end, times) = match repeats.next_if(|(range, _)| range.start == start) {
                Some((range, times)) => (range.end, *times),
                None => (repeats.peek().map_or(part.end, |(range, _)| range.start.min(part.end)), 1),
            };
            let steps = &self.steps[start..end];
            start = end;
            Some((steps, times))
        })
    }

    /// The run up to a position that was once its end.
    pub fn prefix(&self, end: usize) -> FiringSequence {
        let mut prefix = FiringSequence::default();
        for (steps, times) in self.blocks(0..end) {
            prefix.push(steps, times);
        }
        prefix
    }

    /// The number of firings up to `end`.
    pub fn length(&self, end: usize) -> u128 {
        self.blocks(0..end).map(|(steps, times)| steps.len() as u128 * u128::from(times)).sum()
    }

    /// The firings up to `end`, one by one.
    pub fn steps(&self, end: usize) -> impl Iterator<Item = TransitionId> {
        self.blocks(0..end).flat_map(|(steps, times)| (0..times).flat_map(move |_| steps)).copied()
    }
}
