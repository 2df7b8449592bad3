//! Limits on an analysis: work done, the clock, and cancellation. A long computation reports its work to a [`Budget`]
//! as it goes, and stops when that fails.

use std::cell::Cell;
use std::time::Instant;

/// The budget ran out, or the analysis was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// A unit of work is one step of an inner loop, a few nanoseconds. A budget of work alone is deterministic.
pub struct Budget<'a> {
    left: Cell<u64>,
    spent: Cell<u64>,
    /// The value of `spent` at which the clock and the cancellation are next looked at.
    next_poll: Cell<u64>,
    deadline: Option<Instant>,
    cancelled: Option<&'a dyn Fn() -> bool>,
    parent: Option<&'a Budget<'a>>,
}

/// The work between two looks at the clock and the cancellation. A larger value costs less time, and reacts later.
const POLL_INTERVAL: u64 = 20_000;

impl<'a> Budget<'a> {
    pub fn work(units: u64) -> Self {
        Budget {
            left: Cell::new(units),
            spent: Cell::new(0),
            next_poll: Cell::new(0),
            deadline: None,
            cancelled: None,
            parent: None,
        }
    }

    pub fn unlimited() -> Self {
        Budget::work(u64::MAX)
    }

    /// Also ends at `deadline`.
    pub fn until(self, deadline: Instant) -> Self {
        Budget { deadline: Some(deadline), ..self }
    }

    /// Also ends when `cancelled` returns true. That is polled as work is spent, and may unwind instead of returning.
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

    /// Charges work to this budget and its parents, and fails if any has run out. Once this fails, it always fails, so
    /// `spend(0)` tells whether an earlier call did.
    #[inline]
    pub fn spend(&self, units: usize) -> Result<(), Exhausted> {
        let units = units as u64;
        self.spent.set(self.spent.get().saturating_add(units));
        self.left.set(self.left.get().saturating_sub(units));
        let charged = self.parent.map_or(Ok(()), |parent| parent.spend(units as usize));
        if self.left.get() == 0 {
            return Err(Exhausted);
        }
        let poll_is_due = self.spent.get() >= self.next_poll.get();
        if poll_is_due && self.poll() {
            return Err(Exhausted);
        }
        charged
    }

    /// For step number `step` of a loop whose work is charged elsewhere. It charges nothing, but now and then polls, so
    /// that a cancellation that unwinds does not have to wait for the end of the loop.
    #[inline]
    pub(crate) fn checkpoint(&self, step: usize) {
        /// A larger value polls less often, and lets an edit wait longer.
        const STEPS_BETWEEN_POLLS: usize = 1024;
        if (step + 1).is_multiple_of(STEPS_BETWEEN_POLLS) {
            self.is_exhausted();
        }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Looks at the clock and the cancellation now, whatever was spent.
    pub fn is_exhausted(&self) -> bool {
        self.left.get() == 0 || self.poll() || self.parent.is_some_and(Budget::is_exhausted)
    }

    /// Whether the deadline has passed or the work is cancelled. If so, the budget is emptied.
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

#[doc(hidden)]
impl petri_kernel::Meter for Budget<'_> {
    fn spend(&self, units: usize) -> petri_kernel::Check<()> {
        Budget::spend(self, units).map_err(|Exhausted| petri_kernel::Rejection::Interrupted)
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
