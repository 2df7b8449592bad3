//! The one owner of the threads that analyse open files.
//!
//! The [host](petri_ide::host) decides what work is due, and has no threads. A [`Driver`] gives it four: two read new
//! texts, and two find structure and search. So an edit never queues behind a search. Each thread takes a job, runs it,
//! hands in its reports, and tells the file's listener. The threads are always the same, because an allocator keeps
//! freed memory for the thread that took it, and each thread of a pool would come to hold a whole net's worth.
//!
//! This crate is not an API boundary. Only the other crates of petri use it, and any release may change it.

#![doc(hidden)]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;
use std::{io, thread};

use dashmap::DashMap;
use petri_analysis::behaviour::Reason;
use petri_ide::host::{
    AnalysisHost, Change, FileId, FileState, Job, JobKind, MAX_ANALYSES, Revision, Scope, SharedHost,
};
use petri_ide::{Limits, Settings};
use petri_syntax::Format;
use petri_syntax::modules::Surroundings;

/// What the main thread of a process has on Linux, so that the editor takes every net that the command line takes.
pub const STACK_SIZE: usize = 8 << 20;

type Listener = Arc<dyn Fn(Change) + Send + Sync>;

/// Runs the jobs of the analysis host on its own threads. No method waits for a job. Dropping the driver cancels all
/// jobs and ends the threads.
pub struct Driver(Arc<Shared>);

struct Shared {
    host: SharedHost,
    listeners: DashMap<FileId, Listener>,
    is_dropped: AtomicBool,
}

impl Driver {
    pub fn start() -> io::Result<Driver> {
        let host = SharedHost::new(AnalysisHost::default());
        let driver = Driver(Arc::new(Shared { host, listeners: DashMap::new(), is_dropped: AtomicBool::new(false) }));
        driver.spawn("read", AnalysisHost::next_read)?;
        // It works only while the first is busy, so that a small file need not wait for a large one.
        driver.spawn("read", |host| if host.is_reading() { host.next_read() } else { None })?;
        for _ in 0..MAX_ANALYSES {
            driver.spawn("analysis", AnalysisHost::next_analysis)?;
        }
        Ok(driver)
    }

    fn spawn(&self, name: &str, next_job: fn(&mut AnalysisHost) -> Option<Job>) -> io::Result<()> {
        let shared = self.0.clone();
        thread::Builder::new().name(name.into()).stack_size(STACK_SIZE).spawn(move || shared.serve(next_job))?;
        Ok(())
    }

    /// Opens an empty file. `listener` is called on one of the driver's threads, and should only wake another.
    pub fn open(&self, hint: Option<Format>, listener: impl Fn(Change) + Send + Sync + 'static) -> FileId {
        let file = self.0.host.write(|host| host.open(hint, Settings::default()));
        self.0.listeners.insert(file, Arc::new(listener));
        file
    }

    pub fn close(&self, file: FileId) {
        self.0.listeners.remove(&file);
        self.0.host.write(|host| host.close(file));
    }

    pub fn set_text(&self, file: FileId, version: i32, text: Arc<str>, surroundings: Surroundings) -> Revision {
        self.0.host.write(|host| host.set_text_in(file, version, text, surroundings))
    }

    pub fn configure(&self, file: FileId, settings: Settings) {
        self.0.host.write(|host| host.configure(file, settings));
    }

    /// Asks for the structure and a search of the newest text.
    pub fn analyze(&self, file: FileId, limits: Limits) {
        self.0.host.write(|host| host.analyze(file, limits, Scope::Everything));
    }

    /// Ends the analysis at the user's wish. The open questions are then unknown.
    pub fn stop(&self, file: FileId) {
        self.0.host.write(|host| host.stop(file, Reason::Cancelled));
    }

    /// `None` for a file that is closed.
    pub fn state(&self, file: FileId) -> Option<FileState> {
        self.0.host.read(|host| host.state(file))
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        self.0.is_dropped.store(true, Ordering::Relaxed);
        let files: Vec<_> = self.0.listeners.iter().map(|entry| *entry.key()).collect();
        self.0.host.write(|host| {
            for file in files {
                host.close(file);
            }
        });
    }
}

impl Shared {
    fn serve(&self, next_job: fn(&mut AnalysisHost) -> Option<Job>) {
        let job_or_end = |host: &mut AnalysisHost| match self.is_dropped.load(Ordering::Relaxed) {
            true => Some(None),
            false => next_job(host).map(Some),
        };
        while let Some(job) = self.host.wait_for(job_or_end) {
            self.run(job);
        }
    }

    fn run(&self, job: Job) {
        let (file, revision, kind, start) = (job.file(), job.revision(), job.kind(), Instant::now());
        let listener = self.listeners.get(&file).map(|listener| listener.clone());
        let tell = |change| {
            if let Some(listener) = &listener {
                listener(change);
            }
        };
        tracing::debug!(?file, ?revision, ?kind, "a job starts");
        if kind != JobKind::Read {
            tell(Change::Progress);
        }
        // The job has told the host of its panic, so only this thread is left to save.
        match catch_unwind(AssertUnwindSafe(|| self.host.run(job, &tell))) {
            Ok(()) => tracing::debug!(?file, ?revision, ?kind, time = ?start.elapsed(), "a job has ended"),
            Err(_) => tracing::error!(?file, ?revision, ?kind, "a job has panicked"),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::time::Duration;

    use petri_ide::Stage;

    use super::*;

    #[test]
    fn more_files_than_threads_are_all_searched_at_their_newest_text() {
        let (driver, (changed, changes)) = (Driver::start().unwrap(), mpsc::channel());
        let limits = Limits { time: Duration::from_secs(60), ..Settings::default().limits() };
        let files = [(); 5].map(|()| {
            let changed = changed.clone();
            driver.open(None, move |_| _ = changed.send(()))
        });
        for tokens in 1..=20 {
            for file in files {
                driver.set_text(
                    file,
                    tokens,
                    format!("pl a ({tokens})\ntr t a -> b\n").into(),
                    Surroundings::default(),
                );
                driver.analyze(file, limits);
            }
        }
        for file in files {
            while driver.state(file).unwrap().is_analyzing {
                changes.recv_timeout(limits.time).unwrap();
            }
            let snapshot = driver.state(file).unwrap().snapshot;
            let bound = snapshot.net().places().last().and_then(|place| snapshot.bound_of(place)?.bound());
            assert_eq!((snapshot.version(), snapshot.stage(), bound), (20, Stage::Done, Some(20)));
        }
    }
}
