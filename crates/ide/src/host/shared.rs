//! The host behind one lock, for the threads that run its jobs. The lock is never held while a job runs.

use parking_lot::{Condvar, Mutex};

use super::{AnalysisHost, Change, Job};

pub struct SharedHost {
    host: Mutex<AnalysisHost>,
    /// Signalled when a job may have become due.
    changed: Condvar,
}

impl SharedHost {
    pub fn new(host: AnalysisHost) -> Self {
        SharedHost { host: Mutex::new(host), changed: Condvar::new() }
    }

    pub fn read<T>(&self, look: impl FnOnce(&AnalysisHost) -> T) -> T {
        look(&self.host.lock())
    }

    pub fn write<T>(&self, change: impl FnOnce(&mut AnalysisHost) -> T) -> T {
        let result = change(&mut self.host.lock());
        self.changed.notify_all();
        result
    }

    /// Calls `poll` after each change, until it gives something.
    pub fn wait_for<T>(&self, mut poll: impl FnMut(&mut AnalysisHost) -> Option<T>) -> T {
        let mut host = self.host.lock();
        loop {
            let needed_write = host.needs_write();
            let found = poll(&mut host);
            // Taking a job or storing the texts may have made another thread's job due.
            if found.is_some() || needed_write && !host.needs_write() {
                self.changed.notify_all();
            }
            if let Some(found) = found {
                return found;
            }
            self.changed.wait(&mut host);
        }
    }

    /// Runs `job` on this thread, and hands in its reports.
    pub fn run(&self, job: Job, on_change: &(dyn Fn(Change) + Sync)) {
        job.run(&|report| {
            // A search reports thousands of answers, and only the end of a job can make another due.
            let is_last = report.is_last();
            let change = self.host.lock().apply(report);
            if is_last {
                self.changed.notify_all();
            }
            if let Some(change) = change {
                on_change(change);
            }
        });
    }
}
