//! The salsa database, as the queries see it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use salsa::Database as _;

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    /// Unwinds out of the running query if it is cancelled, or if a write waits for it.
    fn checkpoint(&self);
}

/// One thread's handle. All clones share their results.
#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Queries {
    pub(crate) storage: salsa::Storage<Self>,
    /// Salsa's own token is reset between two queries, and so could lose a request to cancel.
    pub(crate) cancelled: Arc<AtomicBool>,
}

#[salsa::db]
impl salsa::Database for Queries {}

#[salsa::db]
impl Db for Queries {
    fn checkpoint(&self) {
        if self.cancelled.load(Ordering::Relaxed) {
            self.cancellation_token().cancel();
        }
        self.unwind_if_revision_cancelled();
    }
}
