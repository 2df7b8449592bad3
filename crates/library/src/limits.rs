//! What one call may use.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

/// What the searches of one call may use. What they have not decided by then is unknown.
///
/// The default is 10 seconds, 1 GiB and one thread for each core. Reading and unfolding a net do not count.
///
/// ```
/// let limits = petri::Limits::default().time(std::time::Duration::from_secs(2)).threads(1);
/// ```
#[derive(Clone, Debug)]
pub struct Limits(pub(crate) petri_ide::Limits);

impl Default for Limits {
    fn default() -> Self {
        let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Limits(petri_ide::Limits { time: Duration::from_secs(10), memory: 1 << 30, threads })
    }
}

impl Limits {
    /// Sets the wall time.
    pub fn time(mut self, time: Duration) -> Self {
        self.0.time = time;
        self
    }

    /// Sets the memory, in bytes.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.0.memory = bytes;
        self
    }

    /// Sets the number of threads. There is always at least one.
    pub fn threads(mut self, threads: usize) -> Self {
        self.0.threads = threads.max(1);
        self
    }
}

/// The moment when this share of the time until `end` is spent.
pub fn share(end: Instant, share: f64) -> Instant {
    let now = Instant::now();
    now + end.saturating_duration_since(now).mul_f64(share)
}
