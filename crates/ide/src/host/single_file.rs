//! One file whose jobs run on the thread that asks for their results. Another thread may look at it, or cancel it.

use std::sync::Arc;

use petri_analysis::behaviour::{Reason, Scrutiny};
use petri_syntax::Format;
use petri_syntax::modules::Surroundings;

use super::{AnalysisHost, Change, FileId, FileState, Scope, SharedHost};
use crate::{Limits, Settings, Snapshot, Stage};

pub struct SingleFile {
    host: SharedHost,
    file: FileId,
}

impl SingleFile {
    /// An empty file. `hint` is its format where the content does not tell.
    pub fn new(hint: Option<Format>, settings: Settings, scrutiny: Scrutiny) -> Self {
        let mut host = AnalysisHost::with_scrutiny(scrutiny);
        let file = host.open(hint, settings);
        SingleFile { host: SharedHost::new(host), file }
    }

    fn state(&self, host: &AnalysisHost) -> FileState {
        host.state(self.file).expect("the one file is never closed")
    }

    pub fn snapshot(&self) -> Snapshot {
        self.host.read(|host| self.state(host).snapshot)
    }

    pub fn configure(&self, settings: Settings) -> Snapshot {
        self.host.write(|host| host.configure(self.file, settings));
        self.snapshot()
    }

    /// Reads the text, finds the linear facts, and keeps the earlier answers that still hold.
    pub fn edit(&self, version: i32, text: Arc<str>) -> Snapshot {
        self.edit_in(version, text, Surroundings::default())
    }

    /// Like [`edit`](Self::edit), for a text that may use other files.
    pub fn edit_in(&self, version: i32, text: Arc<str>, surroundings: Surroundings) -> Snapshot {
        let revision = self.host.write(|host| host.set_text_in(self.file, version, text, surroundings));
        let next = |host: &mut AnalysisHost| match host.next_read() {
            Some(job) => Some(Some(job)),
            None if self.state(host).revision >= revision => Some(None),
            // A cancelled job has yet to end, or another thread is reading a newer text.
            None => None,
        };
        while let Some(job) = self.host.wait_for(next) {
            self.host.run(job, &|_| ());
        }
        self.snapshot()
    }

    /// Finds the structure, and searches. It returns when that has ended, is cancelled, or an edit changes the net.
    pub fn analyze(&self, limits: Limits, scope: Scope, on_change: &(dyn Fn(Change) + Sync)) {
        self.host.write(|host| host.analyze(self.file, limits, scope));
        let next = |host: &mut AnalysisHost| match host.next_read().or_else(|| host.next_analysis()) {
            Some(job) => Some(Some(job)),
            None if host.has_request(self.file) => None,
            None => Some(None),
        };
        while let Some(job) = self.host.wait_for(next) {
            self.host.run(job, on_change);
        }
    }

    /// Searches for the findings, and tells whether it has decided all the questions that they rest on. If it is
    /// cancelled, those that are open are unknown.
    pub fn check(&self, limits: Limits) -> bool {
        let asked = self.snapshot().known.document;
        self.analyze(limits, Scope::Findings, &|_| ());
        let mut snapshot = self.snapshot();
        if snapshot.stage() != Stage::Done && Arc::ptr_eq(&snapshot.known.document, &asked) {
            snapshot = self.stop(Reason::Cancelled);
        }
        snapshot.is_settled()
    }

    /// Ends a running analysis. What it has found stays.
    pub fn cancel(&self) {
        self.host.write(|host| host.cancel(self.file));
    }

    /// Like [`cancel`](Self::cancel), but the open questions are then unknown for this reason.
    pub fn stop(&self, reason: Reason) -> Snapshot {
        self.host.write(|host| host.stop(self.file, reason));
        self.snapshot()
    }
}

impl Snapshot {
    /// Reads a text that will not be edited, and finds its linear facts.
    #[doc(hidden)]
    pub fn of_text(text: Arc<str>, hint: Option<Format>, settings: Settings) -> Snapshot {
        Snapshot::of_text_in(text, hint, settings, Surroundings::default())
    }

    /// Like [`of_text`](Self::of_text), for a text that may use other files.
    #[doc(hidden)]
    pub fn of_text_in(
        text: Arc<str>,
        hint: Option<Format>,
        settings: Settings,
        surroundings: Surroundings,
    ) -> Snapshot {
        SingleFile::new(hint, settings, Scrutiny::default()).edit_in(0, text, surroundings)
    }
}
