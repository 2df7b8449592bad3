//! Enforces the limits on work that never looks at them, such as reading, unfolding and laying out.
//!
//! A second thread watches the clock and the resident memory of the process. A thread cannot be stopped from outside,
//! nor its memory taken back, so past a limit the watchdog prints what there is to say and ends the process. Measuring
//! the process, where one might count data structures, is what makes the limit hold for every part of a command.

use std::fmt;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use petri_analysis::behaviour::Reason;

use crate::{Status, output};

/// How often the limits are looked at. A thread can fill about a megabyte of new memory in a millisecond, so a longer
/// interval lets the process go further past its limit.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(4);

/// What a command can run out of. It displays as the reason for giving up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resource {
    Time,
    Memory,
}

impl Resource {
    /// Why an answer is unknown.
    pub(crate) fn reason(self) -> Reason {
        match self {
            Resource::Time => Reason::TimeLimit,
            Resource::Memory => Reason::MemoryLimit,
        }
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.reason().describe())
    }
}

/// In bytes, and 0 on a system that does not tell.
pub(crate) fn resident_memory() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Watchdog {
    pub(crate) deadline: Option<Instant>,
    /// The most [`resident_memory`].
    pub(crate) memory: Option<usize>,
}

impl Watchdog {
    pub(crate) fn is_set(&self) -> bool {
        self.deadline.is_some() || self.memory.is_some()
    }

    pub(crate) fn exceeded(&self) -> Option<Resource> {
        if self.memory.is_some_and(|most| resident_memory() > most) {
            Some(Resource::Memory)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Resource::Time)
        } else {
            None
        }
    }

    /// Runs `work` on this thread. If a limit is exceeded first, the process ends as `give_up` says, and this does not
    /// return: so only one of the two gets to print a result.
    pub(crate) fn watch<T>(
        self,
        work: impl FnOnce() -> T,
        give_up: impl FnOnce(Resource) -> anyhow::Result<Status> + Send,
    ) -> T {
        if !self.is_set() {
            return work();
        }
        let (working, done) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let watch = move || {
                if let Some(limit) = self.wait(&done) {
                    std::process::exit(Status::of(give_up(limit)) as i32);
                }
            };
            if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, watch) {
                output::warn(&format!("the limits cannot be watched: {error}"));
            }
            let result = work();
            drop(working);
            result
        })
    }

    /// `None` once the sender of `done` is dropped.
    fn wait(mut self, done: &mpsc::Receiver<()>) -> Option<Resource> {
        let mut last_look = Instant::now();
        while done.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            // A pager may take as long as it likes, and a file is written whole.
            if output::is_waiting() {
                self.deadline = self.deadline.map(|deadline| deadline + last_look.elapsed());
            }
            last_look = Instant::now();
            if let Some(limit) = self.exceeded() {
                return Some(limit);
            }
        }
        None
    }
}
