//! Runs features off the async threads, in two lanes, so that none that takes long can delay a hover.

use std::sync::Arc;

use tokio::sync::Semaphore;
use tower_lsp::jsonrpc::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum Lane {
    Quick,
    Slow,
}

/// A larger value lets a burst of requests end sooner on many cores, and takes more memory at once.
const REQUESTS_IN_A_LANE: usize = 4;

pub(crate) struct Lanes([Arc<Semaphore>; 2]);

impl Lanes {
    pub(crate) fn new() -> Self {
        Lanes(std::array::from_fn(|_| Arc::new(Semaphore::new(REQUESTS_IN_A_LANE))))
    }

    /// If `work` panics, only this request fails.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        lane: Lane,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let permit = self.0[lane as usize].clone().acquire_owned().await;
        let work = move || {
            let _permit = permit;
            work()
        };
        tokio::task::spawn_blocking(work).await.map_err(|_| Error::internal_error())
    }
}
