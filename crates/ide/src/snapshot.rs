//! What is known of a document at one moment.

use std::sync::{Arc, OnceLock};

use petri_analysis::behaviour::{Answer, Goal, Verdict};
use petri_db::{Facts, Structure};
use petri_net::{Marking, Net, Node, PlaceId, TransitionId};
use petri_syntax::{Format, Model, Parsed, SourceMap, SymbolId, TextRange};

use crate::agenda::{Answers, Topic};
use crate::document::Document;
use crate::{Action, Finding, Settings, actions, findings};

/// How far the analysis of a net has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The linear facts, and the earlier answers that still hold.
    Cheap,
    /// Also the deeper structural facts.
    Structure,
    Searching,
    /// The search has ended. What it left unknown says why.
    Done,
}

/// What a [`Host`](crate::Host) has learnt. Cheap to clone.
#[derive(Clone)]
pub(crate) struct Knowledge {
    pub(crate) document: Arc<Document>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) stage: Stage,
    pub(crate) structure: Option<Arc<Structure>>,
    pub(crate) answers: Arc<Answers>,
}

/// Immutable, and cheap to clone. No method waits for an analysis.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) known: Knowledge,
    findings: Arc<OnceLock<Vec<Finding>>>,
    view: Option<Arc<Marking>>,
}

impl Snapshot {
    pub(crate) fn new(known: Knowledge) -> Self {
        Snapshot { known, findings: Arc::default(), view: None }
    }

    pub(crate) fn document(&self) -> &Document {
        &self.known.document
    }

    pub fn version(&self) -> i32 {
        self.document().version
    }

    pub fn text(&self) -> &str {
        &self.document().text
    }

    pub fn parsed(&self) -> &Parsed {
        &self.document().parsed
    }

    pub fn format(&self) -> Format {
        self.parsed().format
    }

    pub fn model(&self) -> &Model {
        &self.parsed().model
    }

    pub fn net(&self) -> &Net {
        &self.model().net
    }

    pub fn source(&self) -> &SourceMap {
        &self.parsed().source
    }

    pub fn settings(&self) -> &Settings {
        &self.known.settings
    }

    /// What to call a node in front of a person: in PNML its display name.
    pub fn name(&self, node: impl Into<Node>) -> &str {
        self.document().name(node.into())
    }

    /// Like [`name`](Self::name), but a coloured node has no index.
    pub(crate) fn symbol_name(&self, id: SymbolId) -> &str {
        let symbol = self.source().symbol(id);
        let plain = symbol.nodes().next().filter(|_| symbol.parameters.is_empty() && symbol.instances.len() == 1);
        plain.map_or(&symbol.name, |node| self.name(node))
    }

    /// The node's name in its declaration, or else at its first mention.
    pub fn range_of(&self, node: impl Into<Node>) -> TextRange {
        self.source().symbol(self.source().symbol_of(node)).range
    }

    /// The marking in view. Facts, answers and findings are always about the initial one.
    pub fn marking(&self) -> &Marking {
        self.view.as_deref().unwrap_or(&self.model().marking)
    }

    pub(crate) fn is_initial(&self) -> bool {
        self.view.is_none()
    }

    /// Puts a marking of this net in view.
    pub fn at(&self, marking: Marking) -> Snapshot {
        let differs = marking != self.model().marking && marking.counts().len() == self.net().place_count();
        Snapshot { view: differs.then(|| Arc::new(marking)), ..self.clone() }
    }

    pub fn stage(&self) -> Stage {
        self.known.stage
    }

    /// How many of the search's questions are decided, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        (self.known.answers.decided(), self.document().agenda.topics().count())
    }

    pub(crate) fn facts(&self) -> &Facts {
        &self.document().facts
    }

    pub fn structure(&self) -> Option<&Structure> {
        self.known.structure.as_deref()
    }

    /// `None` while the search is at it, and for a goal that it does not ask. It asks `bounded`, `safe`,
    /// `deadlock_free`, `live`, `reversible`, in a workflow net `sound`, the assertions, each place's bound, and
    /// whether each transition can become enabled.
    pub(crate) fn answer(&self, goal: &Goal) -> Option<&Answer> {
        self.answer_on(self.document().agenda.topic(goal)?)
    }

    /// A yes with the exact bound, or a no with pumps.
    pub fn bound(&self, place: PlaceId) -> Option<&Answer> {
        self.answer_on(Topic::Bound(place))
    }

    /// Whether some reachable marking enables `transition`.
    pub(crate) fn can_fire(&self, transition: TransitionId) -> Option<&Answer> {
        self.answer_on(Topic::CanFire(transition))
    }

    /// Whether `transition` is proved never to fire.
    pub(crate) fn is_dead(&self, transition: TransitionId) -> bool {
        self.facts().is_starved(transition) || self.verdict(Topic::CanFire(transition)) == Verdict::No
    }

    /// Whether a dead marking that is no proper end can be reached.
    pub(crate) fn stuck(&self) -> Option<&Answer> {
        self.answer_on(Topic::Stuck)
    }

    /// The answer to the assertion with this index. A file with errors has none.
    pub(crate) fn assertion(&self, index: usize) -> Option<&Answer> {
        self.answer_on(Topic::Assertion(index))
    }

    pub(crate) fn answer_on(&self, topic: Topic) -> Option<&Answer> {
        self.known.answers.get(&self.document().agenda, topic).map(Arc::as_ref)
    }

    pub(crate) fn verdict(&self, topic: Topic) -> Verdict {
        self.answer_on(topic).map_or(Verdict::Unknown, |answer| answer.verdict)
    }

    /// In the order of the text.
    pub fn findings(&self) -> &[Finding] {
        self.findings.get_or_init(|| findings::collect(self))
    }

    /// The fixes and refactorings for a range. Each is tried first, which may take a short search.
    pub fn actions(&self, range: TextRange) -> Vec<Action> {
        actions::collect(self, range)
    }
}
