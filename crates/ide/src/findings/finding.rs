//! What a user is told.

use petri_analysis::behaviour::{Answer, Pump};
use petri_net::{Node, TransitionId};
use petri_syntax::TextRange;

use super::Rule;
use crate::agenda::Topic;
use crate::{Snapshot, ask};

/// The most related locations of one finding.
const MAX_RELATED: usize = 12;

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub range: TextRange,
    pub message: String,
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
    /// The question whose answer it rests on.
    pub(crate) topic: Option<Topic>,
}

impl Finding {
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
            topic: None,
        }
    }

    pub(super) fn on(rule: &Rule, snapshot: &Snapshot, node: impl Into<Node>, message: impl Into<String>) -> Self {
        let node = node.into();
        Finding { nodes: vec![node], ..Finding::at(rule, snapshot.range_of(node), message) }
    }

    pub(super) fn faded(self) -> Self {
        Finding { faded: true, ..self }
    }

    pub(super) fn secondary(self, secondary: bool) -> Self {
        Finding { secondary, ..self }
    }

    pub(super) fn see(mut self, range: TextRange, message: impl Into<String>) -> Self {
        if self.related.len() < MAX_RELATED && range != self.range && self.related.iter().all(|r| r.range != range) {
            self.related.push(Related { range, message: message.into() });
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
        let mut last = None;
        for node in nodes.into_iter().map(Into::into) {
            let symbol = snapshot.source().symbol_of(node);
            if self.related.len() < MAX_RELATED && last.replace(symbol) != Some(symbol) {
                self = self.see(snapshot.range_of(node), format!("{} {role}", super::phrases::symbol(snapshot, node)));
            }
            if self.nodes.first() != Some(&node) {
                self.nodes.push(node);
            }
        }
        self
    }

    /// Takes the witness of `answer`, and says where an ignored feature puts it in doubt.
    pub(super) fn resting_on(mut self, snapshot: &Snapshot, topic: Topic, answer: &Answer) -> Self {
        self.topic = Some(topic);
        self.witness = answer.trace.clone().map(|trace| Witness { trace, pumps: answer.pumps.clone() });
        if !snapshot.parsed().ignored.is_empty() {
            let goal = snapshot.document().agenda.goal(snapshot.net(), topic);
            if let Some(caveat) = ask::caveat(snapshot.parsed(), &goal, answer) {
                self.message = format!("{}; {caveat}", self.message);
            }
        }
        self
    }
}
