//! What the host keeps for one open file.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::Duration;

use petri_analysis::behaviour::{Outcome, Reason};
use petri_db::{StoredFile, Structure};
use petri_syntax::Format;
use petri_syntax::modules::Surroundings;

use super::job::{Reading, Scope};
use crate::document::Document;
use crate::snapshot::Knowledge;
use crate::topics::Topic;
use crate::{Limits, Settings, Snapshot, Stage};

/// Stands for one text of one file. A later text has a greater revision, whatever the editor calls its versions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(pub(super) u64);

#[derive(Clone)]
pub(super) struct Text {
    pub(super) revision: Revision,
    pub(super) version: i32,
    pub(super) text: Arc<str>,
    pub(super) surroundings: Surroundings,
}

/// A wish for an analysis.
#[derive(Clone, Copy)]
pub(super) struct Request {
    /// It is about the texts whose revisions are lower, and about later ones while the net stays the same.
    pub(super) serial: u64,
    pub(super) limits: Limits,
    pub(super) scope: Scope,
}

/// What is known of a file at one moment.
#[derive(Clone)]
#[non_exhaustive]
pub struct FileState {
    /// The last text whose reading has ended.
    pub revision: Revision,
    /// Reading that text has panicked, so the snapshot is that of an empty text.
    pub has_failed: bool,
    pub snapshot: Snapshot,
    /// An analysis is running, or waits for its turn.
    pub is_analyzing: bool,
    /// Whether the job has been sent back to wait, to make room for another file's job.
    pub is_displaced: bool,
    /// How often that has happened.
    pub displacements: u64,
}

pub(super) struct OpenFile {
    pub(super) hint: Option<Format>,
    pub(super) stored: Option<StoredFile>,
    pub(super) newest: Text,
    /// Whether the database has the newest text.
    pub(super) is_stored: bool,
    /// The last text whose reading has ended, well or badly.
    read: Revision,
    has_failed: bool,
    known: Knowledge,
    /// Made when it is asked for. While none exists, a new answer needs no copy of the others.
    snapshot: OnceCell<Snapshot>,
    /// The analysis whose search has not started yet.
    pub(super) request: Option<Request>,
    /// The time limit of the search of the present net, whether that is running or has ended.
    pub(super) searched_for: Option<Duration>,
    pub(super) is_displaced: bool,
    pub(super) displacements: u64,
}

impl OpenFile {
    pub(super) fn new(hint: Option<Format>, settings: Settings) -> Self {
        let known = nothing(hint, Arc::new(settings));
        OpenFile {
            hint,
            stored: None,
            newest: Text {
                revision: Revision::default(),
                version: 0,
                text: "".into(),
                surroundings: Surroundings::default(),
            },
            is_stored: false,
            read: Revision::default(),
            has_failed: false,
            known,
            snapshot: OnceCell::new(),
            request: None,
            searched_for: None,
            is_displaced: false,
            displacements: 0,
        }
    }

    pub(super) fn known(&self) -> &Knowledge {
        &self.known
    }

    pub(super) fn learn(&mut self) -> &mut Knowledge {
        self.snapshot.take();
        &mut self.known
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        self.snapshot.get_or_init(|| Snapshot::new(self.known.clone())).clone()
    }

    pub(super) fn state(&self, is_analyzing: bool) -> FileState {
        FileState {
            revision: self.read,
            has_failed: self.has_failed,
            snapshot: self.snapshot(),
            is_analyzing,
            is_displaced: self.is_displaced,
            displacements: self.displacements,
        }
    }

    pub(super) fn set_text(&mut self, text: Text) {
        self.newest = text;
        self.is_stored = false;
    }

    pub(super) fn is_unread(&self) -> bool {
        self.read < self.newest.revision
    }

    pub(super) fn needs_structure(&self) -> bool {
        self.known.stage == Stage::Cheap || self.known.structure.is_none()
    }

    /// A request is needless if a search for as long is running or has ended, or if one has decided everything.
    pub(super) fn drop_needless_request(&mut self) {
        let Some(request) = self.request else { return };
        if self.is_unread() {
            return;
        }
        let is_all_decided = || self.known.answers.decided() == self.known.document.topics.count();
        let is_searched = self.searched_for.is_some_and(|time| time >= request.limits.time || is_all_decided());
        if self.has_failed || is_searched && !self.needs_structure() {
            self.request = None;
        }
    }

    /// Tells whether the new text asks other questions, so that a running analysis is of no more use.
    pub(super) fn take_reading(&mut self, Reading { revision, document, carried }: Reading) -> bool {
        (self.read, self.has_failed) = (revision, false);
        let known = self.learn();
        known.document = document;
        let Some(carried) = carried else { return false };
        known.stage = Stage::Cheap;
        known.answers = Arc::new(carried.answers);
        if !carried.has_same_net {
            known.structure = None;
        }
        self.searched_for = None;
        self.request.take_if(|request| request.serial < revision.0);
        true
    }

    /// What was known may be what caused the panic, so the next text starts from nothing.
    pub(super) fn fail(&mut self, revision: Revision) {
        (self.read, self.has_failed) = (revision, true);
        *self.learn() = nothing(self.hint, self.known.settings.clone());
    }

    pub(super) fn add_structure(&mut self, revision: Revision, structure: Arc<Structure>) {
        if revision == self.read {
            let known = self.learn();
            known.structure = Some(structure);
            known.stage = known.stage.max(Stage::Structure);
        }
    }

    pub(super) fn add_answers(&mut self, new: impl IntoIterator<Item = (Topic, Outcome)>) {
        let known = self.learn();
        let answers = Arc::make_mut(&mut known.answers);
        for (topic, outcome) in new {
            answers.set(&known.document.topics, topic, outcome);
        }
    }

    pub(super) fn end_search(&mut self, answers: Vec<(Topic, Outcome)>, scope: Option<Scope>) {
        self.add_answers(answers);
        self.learn().stage = Stage::Done;
        // A search that left questions out does not make another needless.
        if scope != Some(Scope::Everything) {
            self.searched_for = None;
        }
    }

    pub(super) fn give_up(&mut self, reason: Reason) {
        let document = self.known.document.clone();
        self.add_answers(document.topics.iter().map(|topic| (topic, Outcome::Unknown(reason))));
        self.learn().stage = Stage::Done;
    }
}

/// What is known of an empty text.
fn nothing(hint: Option<Format>, settings: Arc<Settings>) -> Knowledge {
    let document = Arc::new(Document::empty(hint));
    Knowledge { document, settings, stage: Stage::Cheap, structure: None, answers: Arc::default() }
}
