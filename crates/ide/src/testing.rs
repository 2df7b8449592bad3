//! Tests are a source text with the expected findings marked under it:
//!
//! ```text
//! tr work idle -> idle backlog
//! #                    ^^^^^^^ unbounded-place: `backlog` is unbounded…
//! ```
//!
//! `…` stands for the rest of a message, and `(hint)` after a code for a finding that only follows from another. A
//! line `--- NAME` starts a file that the text may use.

use std::time::Duration;

use petri_net::testing::{Shape, plain_names, random_net};
use petri_syntax::testing::split_files;
use petri_syntax::{ConvertOptions, Format, Model, ParsedFile, TextRange, apply_edits};

use crate::host::{Scope, SingleFile};
use crate::limits::TrialTimes;
use crate::{Action, ActionKind, Finding, Limits, Settings, Snapshot};

pub(crate) struct Editor {
    pub(crate) host: SingleFile,
}

impl Editor {
    /// Opens `text`, and waits for all its analysis.
    pub(crate) fn open(text: &str) -> Editor {
        let editor = Editor::typed(text, hint(text));
        editor.settle();
        editor
    }

    /// Opens `text`, and waits for its findings.
    pub(crate) fn check(text: &str) -> Editor {
        let editor = Editor::typed(text, hint(text));
        editor.host.check(limits(text));
        editor
    }

    /// For a random net, whose questions may have no answer: `None` unless a short search settles them.
    pub(crate) fn settled(text: &str, format: Format) -> Option<Editor> {
        let editor = Editor::typed(text, format);
        let is_settled = editor.host.check(Limits { time: Duration::from_millis(200), ..limits(text) });
        if is_settled { Some(editor) } else { None }
    }

    /// Opens `text`, and analyses nothing.
    pub(crate) fn typed(text: &str, format: Format) -> Editor {
        let editor = Editor { host: SingleFile::new(Some(format), settings(), Default::default()) };
        let (text, surroundings) = split_files(text);
        editor.host.edit_in(1, text.into(), surroundings);
        editor
    }

    pub(crate) fn settle(&self) -> Snapshot {
        self.host.analyze(limits(self.snapshot().text()), Scope::Everything, &|_| ());
        self.snapshot()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        self.host.snapshot()
    }

    pub(crate) fn codes(&self) -> Vec<&'static str> {
        self.snapshot().findings().iter().map(|finding| finding.code).collect()
    }

    /// The actions with the cursor at the first `word`.
    pub(crate) fn actions(&self, word: &str) -> Vec<Action> {
        let snapshot = self.snapshot();
        let at = snapshot.text().find(word).expect("the word is in the text");
        snapshot.actions(TextRange::empty(at.try_into().unwrap()))
    }

    /// The titles of the quick fixes.
    pub(crate) fn titles(&self, word: &str) -> Vec<String> {
        let fixes = self.actions(word).into_iter().filter(|action| action.kind == ActionKind::QuickFix);
        fixes.map(|fix| if fix.preferred { format!("{} (preferred)", fix.title) } else { fix.title }).collect()
    }

    /// The text after the action whose title starts with `title`.
    pub(crate) fn apply(&self, word: &str, title: &str) -> Option<String> {
        let action = self.actions(word).into_iter().find(|action| action.title.starts_with(title))?;
        Some(apply_edits(self.snapshot().text(), &action.edits))
    }
}

/// The defaults, but with time enough that no fix depends on the load of the machine.
pub(crate) fn settings() -> Settings {
    let (mut settings, time) = (Settings::default(), Duration::from_secs(40));
    settings.trial_times = TrialTimes { proof: time, ranking: time, side_effects: time };
    settings
}

fn hint(text: &str) -> Format {
    if text.lines().any(|line| line.trim_start().starts_with("place ")) { Format::Petri } else { Format::Tina }
}

fn limits(text: &str) -> Limits {
    let seconds = if text.contains("search.time = 0") { 0 } else { 20 };
    Limits { time: Duration::from_secs(seconds), ..Settings::default().limits() }
}

/// A random net in `format`, if that can hold it as it is.
pub(crate) fn random_text(seed: u64, shape: Shape, format: Format) -> Option<String> {
    let (net, marking) = random_net(seed, shape);
    let mut parsed = ParsedFile::read("", Format::Petri);
    parsed.model = Model { names: plain_names(&net), net, marking, ..Model::default() }.into();
    let options = ConvertOptions { force: false, bounds: &|_, places| vec![None; places.len()] };
    Some(parsed.convert("", format, options).ok()?.text)
}

/// Asserts that the findings of `marked` are those that it marks.
#[track_caller]
pub(crate) fn check(marked: &str) -> Snapshot {
    let is_mark = |line: &&str| line.starts_with('#') && line[1..].trim_start().starts_with('^');
    let text: String = marked.split_inclusive('\n').filter(|line| !is_mark(line)).collect();
    let snapshot = Editor::check(&text).snapshot();
    let (mut actual, mut offset) = (String::new(), 0);
    let mut expected = marked.lines().filter(is_mark);
    for line in text.split_inclusive('\n') {
        actual += line;
        for finding in snapshot.findings() {
            if let Some(column) = usize::from(finding.range.start()).checked_sub(offset).filter(|&at| at < line.len()) {
                let mark = mark(line[..column].chars().count(), text[finding.range].chars().count(), finding);
                let wanted = expected.next().unwrap_or_default();
                let abbreviates = wanted.strip_suffix('…').is_some_and(|start| mark.starts_with(start));
                actual += &format!("{}\n", if abbreviates { wanted } else { &mark });
            }
        }
        offset += line.len();
    }
    assert!(actual == marked, "expected:\n{marked}\nfound:\n{actual}");
    snapshot
}

fn mark(column: usize, width: usize, finding: &Finding) -> String {
    let (indent, carets) = (" ".repeat(column.saturating_sub(1)), "^".repeat(width.max(1)));
    format!("#{indent}{carets} {}{}: {}", finding.code, if finding.secondary { " (hint)" } else { "" }, finding.message)
}
