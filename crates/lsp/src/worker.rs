//! A thread of its own for work that allocates much.
//!
//! An allocator keeps freed memory for the thread that took it. On tokio's pool, each thread would in turn come to
//! hold a whole net's worth.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread;

use tokio::runtime::Handle;
use tokio::sync::oneshot;

pub(crate) const STACK_SIZE: usize = 8 << 20;

/// The thread ends when this is dropped.
pub(crate) struct Worker(mpsc::Sender<Box<dyn FnOnce() + Send>>);

impl Worker {
    pub(crate) fn start(name: &str) -> Self {
        let (sender, jobs) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        let runtime = Handle::current();
        // Without a thread, every job fails.
        let _ = thread::Builder::new().name(name.into()).stack_size(STACK_SIZE).spawn(move || {
            let _context = runtime.enter();
            jobs.into_iter().for_each(|job| drop(catch_unwind(AssertUnwindSafe(job))));
        });
        Worker(sender)
    }

    /// `None` if the job panics.
    pub(crate) async fn run<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let (done, result) = oneshot::channel();
        self.0.send(Box::new(move || drop(done.send(job())))).ok()?;
        result.await.ok()
    }
}
