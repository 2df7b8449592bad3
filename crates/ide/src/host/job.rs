//! The work that the host hands out, and what comes back.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use petri_analysis::behaviour::{Options, Outcome, Reason, Scrutiny};
use petri_db::{FileReader, Structure};
use petri_syntax::steps::Lowered;

use super::file::Text;
use super::{FileId, Revision, carry};
use crate::document::Document;
use crate::topics::{Answers, Topic};
use crate::{Limits, Snapshot, ask, findings};

/// The longest trace that is kept with a bound, or with a transition that can fire. No finding shows those, and a long
/// one for each node would take quadratic memory on a chain.
const MOST_STEPS_FOR_A_NODE: usize = 64;

/// Which questions a search asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Everything,
    /// Only those that a finding may rest on.
    Findings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobKind {
    Read,
    Structure,
    Search,
}

impl JobKind {
    pub(super) fn reads_database(self) -> bool {
        self != JobKind::Search
    }
}

/// One piece of work on a file: reading it, finding its structure, or a search. It holds all that it needs, so it can
/// run on any thread while the host goes on.
#[must_use = "the host waits for its last report"]
pub struct Job {
    pub(super) id: u64,
    pub(super) file: FileId,
    pub(super) revision: Revision,
    pub(super) work: Work,
    pub(super) cancelled: Arc<AtomicBool>,
}

pub(super) enum Work {
    Read { reader: FileReader, text: Text, earlier: Snapshot },
    Structure { reader: FileReader },
    Search { snapshot: Snapshot, limits: Limits, scope: Scope, scrutiny: Scrutiny },
}

impl Work {
    pub(super) fn kind(&self) -> JobKind {
        match self {
            Work::Read { .. } => JobKind::Read,
            Work::Structure { .. } => JobKind::Structure,
            Work::Search { .. } => JobKind::Search,
        }
    }
}

/// News from a [`Job`], to be handed to [`AnalysisHost::apply`](super::AnalysisHost::apply).
pub struct Report {
    pub(super) job: u64,
    pub(super) news: News,
}

impl Report {
    pub(super) fn is_last(&self) -> bool {
        !matches!(self.news, News::NetChanged | News::Answer(..))
    }
}

/// A job may report the first two while it runs. It ends with exactly one of the others.
pub(super) enum News {
    /// The text that is being read has another net than the one before.
    NetChanged,
    Answer(Topic, Outcome),
    Read(Box<Reading>),
    Structure(Revision, Arc<Structure>),
    Searched(Vec<(Topic, Outcome)>),
    Cancelled,
    /// It has panicked.
    Failed(Revision),
}

pub(super) struct Reading {
    pub(super) revision: Revision,
    pub(super) document: Arc<Document>,
    /// `None` if it asks the same questions of the same net as the text before, so that all that is known stays valid.
    pub(super) carried: Option<Carried>,
}

pub(super) struct Carried {
    pub(super) answers: Answers,
    pub(super) has_same_net: bool,
}

impl Job {
    pub fn file(&self) -> FileId {
        self.file
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn kind(&self) -> JobKind {
        self.work.kind()
    }

    /// Does the work. Its last report comes after it has let go of the database, and comes even if it panics.
    pub fn run(self, report: &(dyn Fn(Report) + Sync)) {
        let Job { id, revision, work, cancelled, .. } = self;
        let tell = |news| report(Report { job: id, news });
        let do_work = || match work {
            Work::Read { reader, text, earlier } => read(&reader, text, &earlier, &tell),
            Work::Structure { reader } => Some(News::Structure(revision, reader.structure()?)),
            Work::Search { snapshot, limits, scope, scrutiny } => {
                let topics: Vec<_> = match scope {
                    Scope::Everything => snapshot.document().topics.iter().collect(),
                    Scope::Findings => findings::topics(&snapshot),
                };
                if limits.time.is_zero() {
                    // The user has turned the search off, so the portfolio is not even set up.
                    let unknown = |topic| (topic, Outcome::Unknown(Reason::TimeLimit));
                    return Some(News::Searched(topics.into_iter().map(unknown).collect()));
                }
                let hints = snapshot.known.answers.hints.clone();
                let options = Options { cancelled, hints, ..limits.options() };
                Some(News::Searched(search(&snapshot, &topics, &options, &scrutiny, &tell)))
            }
        };
        match panic::catch_unwind(AssertUnwindSafe(do_work)) {
            Ok(news) => tell(news.unwrap_or(News::Cancelled)),
            Err(panic) => {
                tell(News::Failed(revision));
                panic::resume_unwind(panic);
            }
        }
    }
}

/// `None` if it is cancelled.
fn read(reader: &FileReader, text: Text, earlier: &Snapshot, tell: &dyn Fn(News)) -> Option<News> {
    let before = earlier.document();
    // This much is cheap. The unfolding and the facts should not have to share a core with a search that is of no use.
    let is_surely_same = match (reader.lowered()?, &before.parsed.coloured) {
        (Lowered::Complete(parsed), _) => before.has_net_of(parsed),
        (Lowered::Draft(new), Some(old)) => old.net.has_same_behaviour(&new.coloured.net),
        (Lowered::Draft(_), None) => false,
    };
    if !is_surely_same {
        tell(News::NetChanged);
    }
    let mut document = Document::new(text.version, text.text, reader.parsed()?, reader.facts()?, &before.text);
    document.surroundings = text.surroundings;
    // Two coloured nets that differ may still have one unfolding.
    let has_same_net = before.has_net_of(&document.parsed);
    if has_same_net {
        document.inherit(before);
    }
    let carried = if has_same_net && document.topics == before.topics {
        None
    } else {
        Some(Carried { answers: carry::answers(earlier, &document, has_same_net), has_same_net })
    };
    Some(News::Read(Box::new(Reading { revision: text.revision, document: Arc::new(document), carried })))
}

fn search(
    snapshot: &Snapshot,
    topics: &[Topic],
    options: &Options,
    scrutiny: &Scrutiny,
    tell: &(dyn Fn(News) + Sync),
) -> Vec<(Topic, Outcome)> {
    let report =
        |index: usize, outcome: &Outcome| tell(News::Answer(topics[index], kept(topics[index], outcome.clone())));
    let outcomes = ask::scrutinise(snapshot.file(), &snapshot.goals(topics), options, scrutiny, &report);
    topics.iter().zip(outcomes).map(|(&topic, outcome)| (topic, kept(topic, outcome))).collect()
}

fn kept(topic: Topic, outcome: Outcome) -> Outcome {
    match topic {
        Topic::Bound(_) | Topic::CanFire(_) => outcome.without_trace_above(MOST_STEPS_FOR_A_NODE),
        _ => outcome,
    }
}
