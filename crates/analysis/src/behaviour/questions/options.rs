//! The limits of a search, and how much it does to make sure of its verdicts.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use petri_kernel::{Check, Rejection};
use petri_net::TransitionId;

use crate::Budget;
use crate::behaviour::evidence::Technique;

/// How much a search may spend on the length of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traces {
    /// Verdicts alone are wanted.
    None,
    /// The trace is shown as the engine has found it.
    Any,
    /// Shortened within a small budget.
    Short,
    /// Searched for until the deadline. The outcome says whether that succeeded.
    Shortest,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub deadline: Instant,
    /// In bytes, for all engines together.
    pub memory: usize,
    pub threads: usize,
    pub traces: Traces,
    /// Ends the search soon after it is set.
    pub cancelled: Arc<AtomicBool>,
    /// Firing sequences to try first, such as the witnesses from before an edit. They need not be firable.
    pub hints: Vec<Vec<TransitionId>>,
}

impl Options {
    /// Short traces, one thread and 1 GiB.
    pub fn within(time: Duration) -> Self {
        const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        Options {
            deadline: Instant::now() + time.min(YEAR),
            memory: 1 << 30,
            threads: 1,
            traces: Traces::Short,
            cancelled: Arc::default(),
            hints: Vec::new(),
        }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.cancelled.load(Relaxed) || Instant::now() >= self.deadline
    }

    pub(crate) fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// The bytes that all engines may hold together. They count what grows with their search. The rest of the limit, at
    /// least a quarter, is for witnesses, certificates and growing a table.
    pub(crate) fn engine_memory(&self) -> usize {
        /// What the rest needs does not shrink with the limit, so it gets this much, or half of a small limit. A larger
        /// value makes it safer that the limit holds, and stops the engines sooner.
        const USUAL_REST: usize = 32 << 20;
        self.memory - (self.memory / 4).max(USUAL_REST.min(self.memory / 2))
    }

    /// The most steps of one witness that are shown.
    pub(crate) fn longest_trace(&self) -> usize {
        /// A larger value shows longer witnesses, and takes longer to print.
        const LONGEST_TRACE: usize = 1_000_000;
        /// What one step may take of the memory limit, to be shortened and printed.
        const BYTES_TO_SHOW_A_STEP: usize = 256;
        LONGEST_TRACE.min(self.memory / BYTES_TO_SHOW_A_STEP)
    }

    /// The same options for a part of the time.
    pub(crate) fn for_at_most(&self, time: Duration) -> Options {
        Options { deadline: self.deadline.min(Instant::now() + time), ..self.clone() }
    }

    /// Runs with a budget of so much work, which also ends at the deadline and at a cancellation.
    pub(crate) fn with_budget<T>(&self, work: u64, run: impl FnOnce(&Budget) -> T) -> T {
        run(&Budget::work(work).until(self.deadline).watching(&|| self.cancelled.load(Relaxed)))
    }
}

/// How much a search does to make sure of its verdicts. At the least, which is the default, the kernel checks whatever
/// evidence the engines have. Clones share their list of mistakes.
#[derive(Clone, Debug, Default)]
pub struct Scrutiny {
    pub(crate) certifies: bool,
    pub(crate) cross_checks: bool,
    mistakes: Arc<Mutex<Vec<String>>>,
}

impl Scrutiny {
    /// Where a verdict rests on trust and time is left, the search goes on to look for a certificate.
    pub fn certifying(self) -> Self {
        Scrutiny { certifies: true, ..self }
    }

    /// Half of the time goes to running each engine alone, with and without reductions, and comparing what they say.
    pub fn cross_checking(self) -> Self {
        Scrutiny { cross_checks: true, ..self }
    }

    /// The least scrutiny, with the same list of mistakes.
    pub(crate) fn plain(&self) -> Self {
        Scrutiny { mistakes: self.mistakes.clone(), ..Scrutiny::default() }
    }

    /// The evidence that the kernel has rejected so far, and the disagreements of engines. Each is a bug in this crate.
    pub fn mistakes(&self) -> Vec<String> {
        self.mistakes.lock().clone()
    }

    /// The result of a check by the kernel, if it has succeeded. Evidence that is invalid is logged as a mistake.
    pub(crate) fn verified<T>(&self, technique: Technique, check: Check<T>) -> Option<T> {
        match check {
            Ok(result) => Some(result),
            Err(Rejection::Invalid(fault)) => {
                self.record_mistake(format!("the kernel rejects a result of {}: {fault}", technique.describe()));
                None
            }
            Err(Rejection::TooLarge | Rejection::Interrupted) => None,
        }
    }

    /// An engine that is wrong once is often wrong thousands of times, so only the first few are kept and logged.
    pub(crate) fn record_mistake(&self, mistake: String) {
        /// A larger value shows more of a bug, and makes a longer log.
        const MOST_MISTAKES: usize = 20;
        let mut mistakes = self.mistakes.lock();
        if mistakes.len() < MOST_MISTAKES && !mistakes.contains(&mistake) {
            tracing::error!("{mistake}; this is a bug in petri, so please report it with your net");
            mistakes.push(mistake);
        }
    }
}
