//! A finding as the user gets it, and the methods with which a rule builds one.

use petri_analysis::behaviour::{Outcome, Pump};
use petri_net::{Node, TransitionId};
use petri_syntax::modules::{Location, Surroundings, UsedFile};
use petri_syntax::{SymbolId, TextRange};

use super::Rule;
use crate::topics::Topic;
use crate::wording::{quoted, single_spaced};
use crate::{Snapshot, ask};

/// The most related locations of one finding. A larger value shows more of a large siphon, and crowds the editor's
/// list.
const MAX_RELATED: usize = 12;

/// Ordered from the gravest to the mildest, so `severity <= Severity::Warning` means a warning or an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

impl Severity {
    pub const ALL: [Severity; 4] = [Severity::Error, Severity::Warning, Severity::Information, Severity::Hint];

    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        }
    }
}

/// Another part of the text that helps to understand a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub range: TextRange,
    pub message: String,
}

/// A part of a used file that helps to understand a finding.
pub struct Elsewhere<'a> {
    pub file: &'a UsedFile,
    /// The path of the file from the folder of the net.
    pub name: &'a str,
    pub range: TextRange,
    pub message: String,
}

impl<'a> Elsewhere<'a> {
    /// `None` for a location in the net's own file.
    pub fn of(surroundings: &'a Surroundings, location: Location, message: String) -> Option<Self> {
        let (file, name) = (surroundings.file(location.file)?, surroundings.name(location.file));
        Some(Elsewhere { file, name, range: surroundings.locate(location), message })
    }
}

/// A run from the initial marking that shows a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// Where there are pumps, the approach of the first.
    pub trace: Vec<TransitionId>,
    pub pumps: Vec<Pump>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub code: &'static str,
    pub severity: Severity,
    pub range: TextRange,
    /// One line of plain text, with names in backticks.
    pub message: String,
    pub related: Vec<Related>,
    /// Whether the text under it has no effect, and may be shown faded.
    pub faded: bool,
    /// What it is about. The first is the node that it sits on.
    pub nodes: Vec<Node>,
    pub witness: Option<Witness>,
    /// Whether it only follows from another finding.
    pub(crate) secondary: bool,
    /// Whether what it describes may well be meant, so that it is information at most.
    pub(crate) doubtful: bool,
    /// The question whose answer it rests on.
    pub(crate) topic: Option<Topic>,
    /// The place or transition that it sits on, which need not have a node.
    pub(crate) symbol: Option<SymbolId>,
    /// Whether it stands for the copies of `symbol` in all instances of a module.
    pub(crate) is_in_every_instance: bool,
    pub(crate) in_used_files: Vec<(Location, String)>,
}

impl Finding {
    /// A finding on a stretch of text.
    pub(super) fn at(rule: &Rule, range: TextRange, message: impl Into<String>) -> Self {
        Finding {
            code: rule.code,
            severity: rule.severity,
            range,
            message: message.into(),
            related: Vec::new(),
            faded: false,
            nodes: Vec::new(),
            witness: None,
            secondary: false,
            doubtful: false,
            topic: None,
            symbol: None,
            is_in_every_instance: false,
            in_used_files: Vec::new(),
        }
    }

    /// A finding on the name of a node.
    pub(super) fn on(rule: &Rule, snapshot: &Snapshot, node: impl Into<Node>, message: impl Into<String>) -> Self {
        let node = node.into();
        Finding { nodes: vec![node], ..Finding::on_symbol(rule, snapshot, snapshot.source().symbol_of(node), message) }
    }

    /// A finding on the name of a place or transition of the text.
    pub(super) fn on_symbol(rule: &Rule, snapshot: &Snapshot, symbol: SymbolId, message: impl Into<String>) -> Self {
        Finding { symbol: Some(symbol), ..Finding::at(rule, snapshot.source().symbol(symbol).range, message) }
    }

    /// Its related locations in other files.
    #[doc(hidden)]
    pub fn elsewhere<'a>(&'a self, snapshot: &'a Snapshot) -> impl Iterator<Item = Elsewhere<'a>> {
        let resolve =
            |(location, message): &(_, String)| Elsewhere::of(snapshot.surroundings(), *location, message.clone());
        self.in_used_files.iter().filter_map(resolve)
    }

    /// What makes two findings the same one across an edit: the code, and the name or assertion under it.
    pub(crate) fn identity<'a>(&self, snapshot: &'a Snapshot) -> (&'static str, &'a str) {
        match self.code {
            // These are about the whole net, and where they sit depends on the run that was found.
            "deadlock" | "unsound-workflow" | "not-live" | "not-reversible" => (self.code, ""),
            code if let Some(symbol) = self.symbol => (code, &snapshot.source().symbol(symbol).name),
            code => (code, snapshot.text().get(std::ops::Range::from(self.range)).unwrap_or_default()),
        }
    }

    pub(super) fn faded(self) -> Self {
        Finding { faded: true, ..self }
    }

    pub(super) fn secondary(self, secondary: bool) -> Self {
        Finding { secondary, ..self }
    }

    pub(super) fn doubtful(self) -> Self {
        Finding { doubtful: true, severity: self.severity.max(Severity::Information), ..self }
    }

    /// What it is about, in a few words that tell it from the other findings of its kind.
    #[doc(hidden)]
    pub fn subject(&self, snapshot: &Snapshot) -> String {
        match self.nodes.first() {
            Some(&node) => super::phrases::symbol(snapshot, node),
            None => quoted(&single_spaced(snapshot.text().get(std::ops::Range::from(self.range)).unwrap_or_default())),
        }
    }

    /// Adds a related location, unless the finding already points there or has enough of them.
    pub(super) fn see(mut self, range: TextRange, message: impl Into<String>) -> Self {
        let is_new = range != self.range && self.related.iter().all(|related| related.range != range);
        if is_new && self.related.len() < MAX_RELATED {
            self.related.push(Related { range, message: message.into() });
        }
        self
    }

    /// Like [`see`](Self::see), for a location in any file.
    pub(super) fn see_at(mut self, location: Location, message: String) -> Self {
        if let Some(range) = location.own_range() {
            return self.see(range, message);
        }
        if self.in_used_files.len() < MAX_RELATED && self.in_used_files.iter().all(|(other, _)| *other != location) {
            self.in_used_files.push((location, message));
        }
        self
    }

    /// Like [`see_at`](Self::see_at), for the location that matters most.
    pub(super) fn see_first(mut self, location: Location, message: String) -> Self {
        match location.own_range() {
            Some(range) => self.related.insert(0, Related { range, message }),
            None => self.in_used_files.insert(0, (location, message)),
        }
        self
    }

    /// Adds nodes, and points at the first few with `role`, which follows each one's name.
    pub(super) fn involving<N: Into<Node>>(
        mut self,
        snapshot: &Snapshot,
        nodes: impl IntoIterator<Item = N>,
        role: &str,
    ) -> Self {
        let mut previous = None;
        for node in nodes.into_iter().map(Into::into) {
            let symbol = snapshot.source().symbol_of(node);
            // The instances of a coloured node share one location, so one message is enough.
            if self.related.len() + self.in_used_files.len() < MAX_RELATED && previous != Some(symbol) {
                previous = Some(symbol);
                let message = format!("{} {role}", super::phrases::symbol(snapshot, node));
                self = self.see_at(snapshot.source().definition(symbol), message);
            }
            if self.nodes.first() != Some(&node) {
                self.nodes.push(node);
            }
        }
        self
    }

    /// Takes the witness of `answer`, and says where an ignored feature puts it in doubt.
    pub(super) fn resting_on(mut self, snapshot: &Snapshot, topic: Topic, answer: &Outcome) -> Self {
        self.topic = Some(topic);
        self.witness = answer.trace().map(|trace| Witness { trace: trace.to_vec(), pumps: answer.pumps().to_vec() });
        if !snapshot.file().ignored.is_empty() {
            let goal = snapshot.document().topics.goal(snapshot.model(), topic);
            if let Some(caveat) = ask::doubt(snapshot.file(), &goal, answer) {
                self.message = format!("{}; {caveat}", self.message);
            }
        }
        self
    }
}
