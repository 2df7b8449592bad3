//! Follows the open files through their edits, and decides what work is due.
//!
//! The [`AnalysisHost`] has no threads, no clock and no file access, and none of its methods waits. Its owner tells it
//! of edits, asks it for [`Job`]s, runs those wherever it likes, and hands their [`Report`]s back. There are three jobs:
//!
//! 1. *Reading* a text gives a snapshot with the linear facts, and with the earlier answers that [still hold](carry).
//! 2. *Structure* adds invariants, siphons, traps and theorems.
//! 3. The *search* asks the portfolio about each [topic](crate::topics), and reports each answer as it comes.
//!
//! Each text has a [`Revision`], and each job is about one. A job whose result would be wrong for the newest snapshot is
//! cancelled, and whatever it still reports is dropped. A search outlives the revisions that leave its net the same.
//!
//! The first two jobs read the database, and a write to that must wait until no job reads it. So a new text cancels
//! those jobs, for all files, and is stored when the last has ended. They then start again, and the database still has
//! the queries that they finished.

mod carry;
mod file;
mod job;
mod shared;
mod single_file;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use petri_analysis::behaviour::{Reason, Scrutiny};
use petri_db::{StoredFile, Workspace};
use petri_syntax::Format;
use petri_syntax::modules::Surroundings;

pub use self::file::{FileState, Revision};
use self::file::{OpenFile, Request, Text};
pub use self::job::{Job, JobKind, Report, Scope};
use self::job::{News, Work};
pub use self::shared::SharedHost;
pub use self::single_file::SingleFile;
use crate::{Limits, Settings, Stage};

/// How many structure jobs and searches run at once. Each search may take all the memory that it is allowed.
pub const MAX_ANALYSES: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u64);

/// What a report has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// An analysis has started, or has one more answer. More may follow at once, so it pays to wait before looking.
    Progress,
    /// A job has ended.
    Stage,
}

#[derive(Default)]
pub struct AnalysisHost {
    workspace: Workspace,
    files: BTreeMap<FileId, OpenFile>,
    /// Closed files that the database still holds.
    closed: Vec<StoredFile>,
    running: Vec<Running>,
    /// The last number that was given to a file, a revision, a request or a job. Later ones get higher numbers.
    serial: u64,
    scrutiny: Scrutiny,
}

/// A job that has been handed out, and has not reported its end.
struct Running {
    id: u64,
    file: FileId,
    kind: JobKind,
    /// What an analysis was started for.
    request: Option<Request>,
    cancelled: Arc<AtomicBool>,
}

impl Running {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl AnalysisHost {
    pub fn with_scrutiny(scrutiny: Scrutiny) -> Self {
        AnalysisHost { scrutiny, ..AnalysisHost::default() }
    }

    /// Opens an empty file. `hint` is its format where the content does not tell.
    pub fn open(&mut self, hint: Option<Format>, settings: Settings) -> FileId {
        let id = FileId(self.next_serial());
        self.files.insert(id, OpenFile::new(hint, settings));
        id
    }

    pub fn close(&mut self, id: FileId) {
        self.cancel_where(|job| job.file == id);
        self.closed.extend(self.files.remove(&id).and_then(|file| file.stored));
    }

    /// `version` is the editor's number for the text.
    pub fn set_text(&mut self, id: FileId, version: i32, text: Arc<str>) -> Revision {
        self.set_text_in(id, version, text, Surroundings::default())
    }

    /// For a text that may use other files. A change of one of those is a new revision too.
    pub fn set_text_in(&mut self, id: FileId, version: i32, text: Arc<str>, surroundings: Surroundings) -> Revision {
        let revision = Revision(self.next_serial());
        if let Some(file) = self.files.get_mut(&id) {
            tracing::debug!(file = id.0, revision = revision.0, version, bytes = text.len(), "new text");
            file.set_text(Text { revision, version, text, surroundings });
            self.cancel_where(|job| job.kind.reads_database());
        }
        revision
    }

    pub fn configure(&mut self, id: FileId, settings: Settings) {
        if let Some(file) = self.files.get_mut(&id)
            && *file.known().settings != settings
        {
            file.learn().settings = Arc::new(settings);
        }
    }

    /// Asks for the structure and a search of the newest text. A net is searched again only for a longer time.
    pub fn analyze(&mut self, id: FileId, limits: Limits, scope: Scope) {
        let serial = self.next_serial();
        if let Some(file) = self.files.get_mut(&id) {
            file.request = Some(Request { serial, limits, scope });
        }
        self.make_room();
    }

    /// Ends the analysis of a file. What it has found stays.
    pub fn cancel(&mut self, id: FileId) {
        self.cancel_where(|job| job.file == id && job.kind != JobKind::Read);
        if let Some(file) = self.files.get_mut(&id) {
            (file.request, file.searched_for) = (None, None);
        }
    }

    /// Like [`cancel`](Self::cancel), but the open questions are then unknown for this reason.
    pub fn stop(&mut self, id: FileId, reason: Reason) {
        self.cancel(id);
        if let Some(file) = self.files.get_mut(&id) {
            file.give_up(reason);
        }
    }

    /// `None` for a file that is not open.
    pub fn state(&self, id: FileId) -> Option<FileState> {
        Some(self.files.get(&id)?.state(self.is_analyzing(id)))
    }

    /// Whether an analysis of the file has been asked for, or has not ended yet.
    pub fn is_analyzing(&self, id: FileId) -> bool {
        let is_running = |job: &Running| job.file == id && job.kind != JobKind::Read;
        self.has_request(id) || self.running.iter().any(is_running)
    }

    fn has_request(&self, id: FileId) -> bool {
        self.files.get(&id).is_some_and(|file| file.request.is_some())
    }

    /// A job that reads a new text, the most recently edited first.
    pub fn next_read(&mut self) -> Option<Job> {
        if !self.store_texts() {
            return None;
        }
        let is_being_read = |id| self.running.iter().any(|job| job.file == id && job.kind == JobKind::Read);
        let unread = self.files.iter().filter(|&(&id, file)| file.is_unread() && !is_being_read(id));
        let (&id, file) = unread.max_by_key(|(_, file)| file.newest.revision)?;
        let cancelled = Arc::<AtomicBool>::default();
        let reader = self.workspace.reader(file.stored?, cancelled.clone());
        let work = Work::Read { reader, text: file.newest.clone(), earlier: file.snapshot() };
        Some(self.hand_out(id, work, None, cancelled))
    }

    pub fn is_reading(&self) -> bool {
        self.running.iter().any(|job| job.kind == JobKind::Read)
    }

    /// A structure job or a search, for the latest request first: its file is most likely the one on the screen.
    pub fn next_analysis(&mut self) -> Option<Job> {
        let (id, request) = self.make_room()?;
        if self.files.get(&id)?.needs_structure() {
            return self.start_structure(id, request);
        }
        let (file, cancelled) = (self.files.get_mut(&id)?, Arc::default());
        file.request = None;
        file.searched_for = Some(request.limits.time);
        file.learn().stage = Stage::Searching;
        let Request { limits, scope, .. } = request;
        let work = Work::Search { snapshot: file.snapshot(), limits, scope, scrutiny: self.scrutiny.clone() };
        Some(self.hand_out(id, work, Some(request), cancelled))
    }

    /// Takes in what a job has found, and tells what that has changed for its file.
    pub fn apply(&mut self, report: Report) -> Option<Change> {
        let at = self.running.iter().position(|job| job.id == report.job)?;
        let (id, kind, is_cancelled) = (self.running[at].file, self.running[at].kind, self.running[at].is_cancelled());
        match report.news {
            News::NetChanged => {
                self.postpone_where(|job| job.file == id && job.kind == JobKind::Search);
                return None;
            }
            News::Answer(..) if is_cancelled => return None,
            News::Answer(topic, outcome) => {
                self.files.get_mut(&id)?.add_answers([(topic, outcome)]);
                return Some(Change::Progress);
            }
            _ => {}
        }
        let request = self.running.remove(at).request;
        let file = self.files.get_mut(&id)?;
        match report.news {
            // Even a cancelled job may have got through, and a newer text makes its result no less true of its own.
            News::Read(reading) => {
                if file.take_reading(*reading) {
                    self.cancel_where(|job| job.file == id);
                }
                // The next write would do this too, but an edit would then wait for it.
                if !self.running.iter().any(|job| job.kind.reads_database()) {
                    self.workspace.free_old_results();
                }
            }
            News::Structure(revision, structure) => file.add_structure(revision, structure),
            News::Searched(answers) if !is_cancelled => file.end_search(answers, request.map(|request| request.scope)),
            News::Failed(revision) if kind == JobKind::Read => {
                file.fail(revision);
                self.cancel(id);
            }
            // The findings are kept, what is open is unknown, and the next edit tries again.
            News::Failed(_) if !is_cancelled => self.stop(id, Reason::Cancelled),
            _ => {}
        }
        self.make_room();
        Some(Change::Stage)
    }

    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    fn needs_write(&self) -> bool {
        !self.closed.is_empty() || self.files.values().any(|file| !file.is_stored)
    }

    /// Brings the database up to date, unless a job still reads it. Tells whether it is up to date.
    fn store_texts(&mut self) -> bool {
        if !self.needs_write() {
            return true;
        }
        if self.running.iter().any(|job| job.kind.reads_database()) {
            self.cancel_where(|job| job.kind.reads_database());
            return false;
        }
        for stored in self.closed.drain(..) {
            self.workspace.remove(stored);
        }
        for file in self.files.values_mut().filter(|file| !file.is_stored) {
            let stored = *file.stored.get_or_insert_with(|| self.workspace.add(file.hint));
            self.workspace.set_text(stored, file.newest.text.clone());
            self.workspace.set_imports(stored, file.newest.surroundings.imports());
            file.is_stored = true;
        }
        true
    }

    /// Among those whose next job could start.
    fn latest_request(&self) -> Option<(FileId, Request)> {
        let needs_write = self.needs_write();
        let mut latest: Option<(FileId, Request)> = None;
        for (&id, file) in &self.files {
            let Some(request) = file.request else { continue };
            let is_reading = self.running.iter().any(|job| job.file == id && job.kind.reads_database());
            let must_wait = file.is_unread() || is_reading || file.needs_structure() && needs_write;
            if !must_wait && latest.is_none_or(|(_, other)| other.serial < request.serial) {
                latest = Some((id, request));
            }
        }
        latest
    }

    /// The request stays, for the search that follows.
    fn start_structure(&mut self, id: FileId, request: Request) -> Option<Job> {
        let (file, cancelled) = (self.files.get(&id)?, Arc::<AtomicBool>::default());
        let reader = self.workspace.reader(file.stored?, cancelled.clone());
        let work = Work::Structure { reader };
        Some(self.hand_out(id, work, Some(request), cancelled))
    }

    /// Gives the request that is next, if its job can start now. If too many are running, it sends an older one back to
    /// wait, so that a long search cannot starve the file that is being edited.
    ///
    /// While all its threads are busy, the owner asks for no job. So this also runs whenever a request may be due.
    fn make_room(&mut self) -> Option<(FileId, Request)> {
        for file in self.files.values_mut() {
            file.drop_needless_request();
        }
        let (id, request) = self.latest_request()?;
        // A search of this file that is still running is for a shorter time.
        self.postpone_where(|job| job.file == id);
        let analyses: Vec<_> = self.running.iter().filter(|job| job.kind != JobKind::Read).collect();
        if analyses.len() < MAX_ANALYSES {
            return Some((id, request));
        }
        let oldest = analyses.iter().filter_map(|job| Some((job.request?.serial, job.file))).min();
        if let Some((serial, id)) = oldest
            && serial < request.serial
            && !analyses.iter().any(|job| job.is_cancelled())
            && let Some(file) = self.files.get_mut(&id)
        {
            file.is_displaced = true;
            file.displacements += 1;
            self.postpone_where(|job| job.file == id && job.kind != JobKind::Read);
        }
        None
    }

    fn hand_out(&mut self, file: FileId, work: Work, request: Option<Request>, cancelled: Arc<AtomicBool>) -> Job {
        let (id, mut revision) = (self.next_serial(), Revision::default());
        if let Some(open) = self.files.get_mut(&file) {
            open.is_displaced = false;
            revision = open.newest.revision;
        }
        self.running.push(Running { id, file, kind: work.kind(), request, cancelled: cancelled.clone() });
        Job { id, file, revision, work, cancelled }
    }

    fn cancel_where(&self, is_meant: impl Fn(&Running) -> bool) {
        for job in self.running.iter().filter(|job| is_meant(job)) {
            job.cancelled.store(true, Ordering::Relaxed);
        }
    }

    /// Cancels analyses, and keeps their requests, so that they can start again.
    fn postpone_where(&mut self, is_meant: impl Fn(&Running) -> bool) {
        for job in self.running.iter().filter(|job| is_meant(job) && !job.is_cancelled()) {
            job.cancelled.store(true, Ordering::Relaxed);
            if let Some(file) = self.files.get_mut(&job.file) {
                file.searched_for = None;
                file.request = file.request.or(job.request);
            }
        }
    }
}
