//! The items of the first release that have successors, as views of those.

#![allow(deprecated)]

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use petri_analysis::behaviour::{Answer, Goal, Method, Options, Outcome, Reason, Scrutiny};
use petri_files::SettingsFile;
use petri_net::{Names, PlaceId};
use petri_syntax::{Converted, Format, Parsed, ParsedFile, Refusal, SyntaxError};
use serde_json::Value;

use crate::host::{Change, Scope, SingleFile};
use crate::navigation::{Entry, search_file};
use crate::topics::Topic;
use crate::{Limits, Settings, SettingsError, Snapshot, ask};

/// Follows one document through its edits, and runs the stages of its analysis on the threads that call it.
#[deprecated = "use `petri::Net`"]
pub struct Host(SingleFile);

// As when it was released: a job that panics reports that, so the host stays sound.
impl UnwindSafe for Host {}
impl RefUnwindSafe for Host {}

impl Host {
    /// An empty document. `hint` is its format where the content does not tell.
    pub fn new(hint: Option<Format>, settings: Settings) -> Self {
        Host(SingleFile::new(hint, settings, Scrutiny::default()))
    }

    pub fn snapshot(&self) -> Snapshot {
        self.0.snapshot()
    }

    pub fn configure(&self, settings: Settings) -> Snapshot {
        self.0.configure(settings)
    }

    /// Ends a running analysis, as when the document is closed. What it has found stays.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// Like [`cancel`](Self::cancel), at the user's wish: the open questions are then unknown, and say why.
    pub fn stop(&self) -> Snapshot {
        self.0.stop(Reason::Cancelled)
    }

    /// The first stage: reads the text, finds the linear facts, and keeps the earlier answers that still hold.
    /// A running search goes on unless the net has changed.
    pub fn edit(&self, version: i32, text: Arc<str>) -> Snapshot {
        self.0.edit(version, text)
    }

    /// The later stages: deeper structure, then the search. Blocks until they end, or an edit changes the net, and
    /// calls `update` with the newest snapshot as it learns. A net is searched again only for a longer time.
    pub fn analyze(&self, limits: Limits, update: &(dyn Fn(Snapshot) + Sync)) {
        /// Each snapshot costs a copy of the answers.
        const BETWEEN_ANSWERS: Duration = Duration::from_millis(60);
        let last_update = Mutex::new(Instant::now());
        self.0.analyze(limits, Scope::Everything, &|change| {
            let mut last_update = last_update.lock();
            if change == Change::Stage || last_update.elapsed() >= BETWEEN_ANSWERS {
                update(self.snapshot());
                *last_update = Instant::now();
            }
        });
    }

    /// Like [`analyze`](Self::analyze), but leaves out the questions that no finding rests on. Tells whether it has
    /// decided all the others. If it is cancelled, they are unknown, as after [`stop`](Self::stop).
    pub fn check(&self, limits: Limits) -> bool {
        self.0.check(limits)
    }
}

impl Settings {
    /// The settings for the net at `file`. `editor` is the editor's `petri` section, or null.
    #[deprecated = "`petri::Net::load` finds a net's settings"]
    pub fn load(file: Option<&Path>, editor: &Value) -> (Settings, Vec<SettingsError>) {
        Settings::read(editor, file.and_then(SettingsFile::nearest))
    }
}

/// Which files of a folder are nets.
pub mod workspace {
    use std::path::{Path, PathBuf};

    /// By name, without hidden files and those that an ignore file names. An error is a part that cannot be listed.
    #[deprecated = "file access is no job of this crate"]
    pub fn nets_in(folder: &Path) -> impl Iterator<Item = std::io::Result<PathBuf>> + use<> {
        petri_files::nets_in(folder)
    }
}

/// `search` limits the search for bounds. With `force`, what the target cannot express is dropped with a warning.
#[deprecated = "it takes a `Parsed`"]
pub fn convert(text: &str, parsed: &Parsed, to: Format, force: bool, search: &Options) -> Result<Converted, Refusal> {
    crate::convert_file(text, &parsed.into(), to, force, petri_syntax::Identifiers::Ids, search)
}

/// What to call the nodes in front of a person.
#[deprecated = "it takes a `Parsed`"]
pub fn display_names(parsed: &Parsed) -> Names {
    crate::names_for_people(&parsed.into())
}

/// The symbols whose name or label fits `query`.
#[deprecated = "it takes a `Parsed`"]
pub fn search(parsed: &Parsed, query: &str) -> Vec<Entry> {
    search_file(&parsed.into(), query)
}

/// Answers `goals`, and reports each by its index as it is decided. A file with an error gets no verdict.
#[deprecated = "it does not tell whether an answer is checked; use `petri::Net::ask`"]
pub fn decide<'a>(
    parsed: &'a Parsed,
    goals: &[Goal],
    options: &Options,
    report: &(dyn Fn(usize, &Answer) + Sync),
) -> Result<Vec<Answer>, &'a SyntaxError> {
    let report = |index, outcome: &Outcome| report(index, &outcome.into());
    match ask::outcomes(&parsed.into(), goals, options, &Scrutiny::default(), &report) {
        Ok(outcomes) => Ok(outcomes.iter().map(Answer::from).collect()),
        Err(_) => Err(&parsed.errors[0]),
    }
}

/// A sentence for a verdict that may not hold once the features that the analysis ignores are counted in.
#[deprecated = "it takes an `Answer`"]
pub fn caveat(parsed: &Parsed, goal: &Goal, answer: &Answer) -> Option<String> {
    if answer.method == Method::NoWorkflow {
        None
    } else {
        ask::doubt_on_runs(ask::ignored(&parsed.ignored, &parsed.source), goal, answer.verdict)
    }
}

/// An outcome, with room for the view of it that [`Snapshot::bound`] lends.
pub(crate) struct Viewable {
    pub(crate) outcome: Outcome,
    view: OnceLock<Box<Answer>>,
}

impl From<Outcome> for Viewable {
    fn from(outcome: Outcome) -> Self {
        Viewable { outcome, view: OnceLock::new() }
    }
}

/// Room for the copy that [`Snapshot::parsed`] lends.
pub(crate) type ParsedView = OnceLock<Box<Parsed>>;

impl Snapshot {
    #[deprecated = "its first call copies the net; use `model` and `source`"]
    pub fn parsed(&self) -> &Parsed {
        self.document().view.get_or_init(|| Box::new(ParsedFile::clone(self.file()).into()))
    }

    /// A yes with the exact bound, or a no with pumps.
    #[deprecated = "use `Snapshot::bound_of`"]
    pub fn bound(&self, place: PlaceId) -> Option<&Answer> {
        let Viewable { outcome, view } = self.known.answers.slot(&self.document().topics, Topic::Bound(place))?;
        Some(view.get_or_init(|| Box::new(outcome.into())))
    }
}

#[cfg(test)]
mod tests {
    use petri_analysis::behaviour::Verdict;

    use super::*;
    use crate::Stage;

    #[test]
    fn a_host_follows_its_edits_and_lends_the_released_types() {
        let (host, last) = (Host::new(Some(Format::Tina), Settings::default()), Mutex::new(None));
        let text = "pl tap (1)\ntr drip tap -> tap puddle\n";
        assert_eq!(host.edit(1, text.into()).parsed(), &petri_syntax::parse(text, None));
        let limits = Limits { time: Duration::from_secs(60), ..Settings::default().limits() };
        host.analyze(limits, &|snapshot| *last.lock() = Some(snapshot));
        let last = last.into_inner().unwrap();
        assert_eq!((last.stage(), last.bound(PlaceId(1)).unwrap().verdict), (Stage::Done, Verdict::No));

        host.edit(2, text.replace(" puddle", "").into());
        assert!(host.check(limits) && host.snapshot().findings().is_empty());
    }
}
