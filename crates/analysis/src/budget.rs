//! Limits on an analysis: work done, the clock, and cancellation.

use std::cell::Cell;
use std::time::Instant;

/// The budget ran out, or the analysis was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// A unit of work is one step of an inner loop, a few nanoseconds. A budget of work alone is deterministic.
pub struct Budget<'a> {
    left: Cell<u64>,
    spent: Cell<u64>,
    next_poll: Cell<u64>,
    deadline: Option<Instant>,
    cancelled: Option<&'a dyn Fn() -> bool>,
    parent: Option<&'a Budget<'a>>,
}

const POLL_INTERVAL: u64 = 20_000;

impl<'a> Budget<'a> {
    pub fn work(units: u64) -> Self {
        let (spent, next_poll) = (Cell::new(0), Cell::new(0));
        Budget { left: Cell::new(units), spent, next_poll, deadline: None, cancelled: None, parent: None }
    }

    pub fn unlimited() -> Self {
        Budget::work(u64::MAX)
    }

    pub fn until(self, deadline: Instant) -> Self {
        Budget { deadline: Some(deadline), ..self }
    }

    /// Polls `cancelled` as work is spent. It may also unwind.
    pub fn watching(self, cancelled: &'a dyn Fn() -> bool) -> Self {
        Budget { cancelled: Some(cancelled), ..self }
    }

    /// A budget of at most `units`, whose work is also charged to this one.
    pub fn part(&self, units: u64) -> Budget<'_> {
        Budget { parent: Some(self), ..Budget::work(units) }
    }

    /// A budget for finishing up after this one has run out. Only a cancellation ends it early.
    pub(crate) fn sequel(&self, units: u64) -> Budget<'a> {
        let cancelled = std::iter::successors(Some(self), |budget| budget.parent).find_map(|budget| budget.cancelled);
        Budget { cancelled, ..Budget::work(units) }
    }

    /// Once this fails, it always fails.
    #[inline]
    pub fn spend(&self, units: usize) -> Result<(), Exhausted> {
        let units = units as u64;
        self.spent.set(self.spent.get().saturating_add(units));
        self.left.set(self.left.get().saturating_sub(units));
        let charged = self.parent.map_or(Ok(()), |parent| parent.spend(units as usize));
        if self.left.get() == 0 || self.spent.get() >= self.next_poll.get() && self.poll() {
            return Err(Exhausted);
        }
        charged
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Looks at the clock and the cancellation now, whatever was spent.
    pub fn is_exhausted(&self) -> bool {
        self.left.get() == 0 || self.poll() || self.parent.is_some_and(Budget::is_exhausted)
    }

    #[cold]
    fn poll(&self) -> bool {
        self.next_poll.set(self.spent.get().saturating_add(POLL_INTERVAL));
        let over = self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.cancelled.is_some_and(|cancelled| cancelled());
        if over {
            self.left.set(0);
        }
        over
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_ends_before_its_parent_and_with_it() {
        let whole = Budget::work(100);
        let part = whole.part(10);
        assert_eq!((part.spend(6), part.spend(6)), (Ok(()), Err(Exhausted)));
        assert_eq!((whole.spent(), whole.spend(50)), (12, Ok(())));
        assert_eq!(whole.part(1000).spend(50), Err(Exhausted));
    }

    #[test]
    fn cancellation_is_seen_and_kept() {
        let flag = Cell::new(false);
        let cancelled = || flag.get();
        let budget = Budget::unlimited().watching(&cancelled);
        assert_eq!(budget.spend(1), Ok(()));
        flag.set(true);
        assert_eq!(budget.spend(POLL_INTERVAL as usize), Err(Exhausted));
        flag.set(false);
        assert_eq!(budget.spend(1), Err(Exhausted));
    }
}
