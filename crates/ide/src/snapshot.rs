//! What is known of a document at one moment: its text, its net, and the facts and answers that have arrived so far.
//!
//! Every feature of this crate is a function of a [`Snapshot`]. A snapshot never changes. When the host learns more, it
//! hands out a new one.

use std::sync::{Arc, OnceLock};

use petri_analysis::behaviour::{Goal, Outcome, Verdict};
use petri_db::{Facts, Structure};
use petri_net::{Marking, Net, Node, PlaceId, TransitionId};
use petri_syntax::modules::{FileIndex, Surroundings};
use petri_syntax::{Format, Model, Occurrence, ParsedFile, SourceMap, Symbol, SymbolId, TextRange, naming};
use rustc_hash::FxHashSet;

use crate::document::{self, Document};
use crate::topics::{Answers, Topic};
use crate::{Action, Finding, Settings, WorkspaceAction, actions, findings};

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

/// What the host has learnt of a file. Cheap to clone.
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
    /// The token game's marking, if that is not the initial one.
    view: Option<Arc<Marking>>,
}

impl Snapshot {
    pub(crate) fn new(known: Knowledge) -> Self {
        Snapshot { known, findings: Arc::default(), view: None }
    }

    pub(crate) fn document(&self) -> &Document {
        &self.known.document
    }

    /// Whether the host has learnt nothing between handing out the two.
    #[doc(hidden)]
    pub fn is_same(&self, other: &Snapshot) -> bool {
        Arc::ptr_eq(&self.findings, &other.findings)
    }

    pub fn version(&self) -> i32 {
        self.document().version
    }

    pub fn text(&self) -> &str {
        &self.document().text
    }

    #[doc(hidden)]
    pub fn file(&self) -> &ParsedFile {
        &self.document().parsed
    }

    /// The files that this one uses, as they were when it was read.
    #[doc(hidden)]
    pub fn surroundings(&self) -> &Surroundings {
        &self.document().surroundings
    }

    pub fn format(&self) -> Format {
        self.file().format
    }

    pub fn model(&self) -> &Model {
        &self.file().model
    }

    pub fn net(&self) -> &Net {
        &self.model().net
    }

    pub fn source(&self) -> &SourceMap {
        &self.file().source
    }

    pub fn settings(&self) -> &Settings {
        &self.known.settings
    }

    /// What to call a node in front of a person: its label or display name, if it has one.
    pub fn name(&self, node: impl Into<Node>) -> &str {
        self.document().name(node.into())
    }

    /// Like [`name`](Self::name), but a coloured node has no index.
    pub(crate) fn symbol_name(&self, id: SymbolId) -> &str {
        let symbol = self.source().symbol(id);
        match symbol.nodes().next() {
            Some(node) if symbol.parameters.is_empty() && symbol.instances.len() == 1 => self.name(node),
            // A label that another node has too is shown with the id, and then the id alone has to do.
            Some(node) if Some(self.name(node)) == document::label_of(self.file(), symbol) => {
                naming::label(self.model(), symbol).unwrap_or(&symbol.name)
            }
            _ => &symbol.name,
        }
    }

    /// Like [`symbol_name`](Self::symbol_name), for a title that speaks of all instances: a copy has its template's name.
    pub(crate) fn written_name(&self, id: SymbolId) -> &str {
        self.symbol_name(self.source().modules().written(id))
    }

    /// The name by which the text knows a symbol, for what helps to edit the text. PNML ids say too little for that.
    pub(crate) fn name_in_text(&self, id: SymbolId) -> &str {
        if self.format() == Format::Pnml { self.symbol_name(id) } else { &self.source().symbol(id).name }
    }

    /// Everything that the file names.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        document::symbols(self.source())
    }

    /// The comment above the declaration of a symbol, in whichever file.
    pub(crate) fn doc(&self, id: SymbolId) -> Option<String> {
        let (source, surroundings) = (self.source(), self.surroundings());
        match surroundings.file(source.modules().file_of(id)) {
            Some(file) => file.doc(surroundings.locate(source.declaration(id)?).start()),
            None => source.symbol(source.modules().written(id)).doc.clone(),
        }
    }

    /// What a name stands for in the net: in a module its copies, which may be none, and elsewhere its own symbol.
    pub(crate) fn symbols_meant(&self, occurrence: &Occurrence) -> Vec<SymbolId> {
        match self.source().modules().owner(occurrence.symbol) {
            Some(_) => self.source().copies_named(self.text(), occurrence),
            None => vec![occurrence.symbol],
        }
    }

    /// The place or transition of the text that `node` is, or is an instance of.
    pub(crate) fn symbol_of(&self, node: impl Into<Node>) -> &Symbol {
        self.source().symbol(self.source().symbol_of(node))
    }

    /// Whether `node` is an instance of a coloured node.
    pub(crate) fn is_coloured(&self, node: impl Into<Node>) -> bool {
        !self.symbol_of(node).parameters.is_empty()
    }

    /// The symbols of `nodes`, each once, in the order of its first node.
    pub(crate) fn distinct_symbols<N: Into<Node>>(&self, nodes: impl IntoIterator<Item = N>) -> Vec<SymbolId> {
        let (mut symbols, mut seen) = (Vec::new(), FxHashSet::default());
        for node in nodes {
            let symbol = self.source().symbol_of(node);
            if seen.insert(symbol) {
                symbols.push(symbol);
            }
        }
        symbols
    }

    /// The node's name in its declaration, or else at its first mention.
    pub fn range_of(&self, node: impl Into<Node>) -> TextRange {
        self.symbol_of(node).range
    }

    /// The marking in view. Facts, answers and findings are always about the initial one.
    pub fn marking(&self) -> &Marking {
        self.view.as_deref().unwrap_or(&self.model().marking)
    }

    /// Whether the marking in view is the initial one.
    pub(crate) fn is_initial(&self) -> bool {
        self.view.is_none()
    }

    /// Puts a marking of this net in view.
    pub fn at(&self, marking: Marking) -> Snapshot {
        let differs = marking != self.model().marking && marking.counts().len() == self.net().place_count();
        let view = if differs { Some(Arc::new(marking)) } else { None };
        Snapshot { view, ..self.clone() }
    }

    pub fn stage(&self) -> Stage {
        self.known.stage
    }

    /// How many of the search's questions are decided, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        (self.known.answers.decided(), self.document().topics.count())
    }

    /// Whether every question that a finding may rest on is decided.
    #[doc(hidden)]
    pub fn is_settled(&self) -> bool {
        findings::topics(self).into_iter().all(|topic| self.verdict(topic) != Verdict::Unknown)
    }

    pub(crate) fn goals(&self, topics: &[Topic]) -> Vec<Goal> {
        topics.iter().map(|&topic| self.document().topics.goal(self.model(), topic)).collect()
    }

    pub(crate) fn facts(&self) -> &Facts {
        &self.document().facts
    }

    /// The deeper structural facts, once they have been computed.
    pub fn structure(&self) -> Option<&Structure> {
        self.known.structure.as_deref()
    }

    /// `None` while the search is at it, and for a goal that it does not ask. It asks `bounded`, `safe`,
    /// `deadlock_free`, `live`, `reversible`, in a workflow net `sound`, the assertions, each place's bound, and
    /// whether each transition can become enabled.
    pub(crate) fn answer(&self, goal: &Goal) -> Option<&Outcome> {
        self.answer_on(self.document().topics.topic(goal)?)
    }

    /// A yes with the exact bound, or a no with pumps.
    pub fn bound_of(&self, place: PlaceId) -> Option<&Outcome> {
        self.answer_on(Topic::Bound(place))
    }

    /// Whether some reachable marking enables `transition`.
    pub(crate) fn can_fire(&self, transition: TransitionId) -> Option<&Outcome> {
        self.answer_on(Topic::CanFire(transition))
    }

    /// Whether `transition` is proved never to fire.
    pub(crate) fn is_dead(&self, transition: TransitionId) -> bool {
        self.facts().is_starved(transition) || self.verdict(Topic::CanFire(transition)) == Verdict::No
    }

    /// The answer to whether a dead marking that is no proper end can be reached. `None` means that there is no answer
    /// yet.
    pub(crate) fn deadlock_answer(&self) -> Option<&Outcome> {
        self.answer_on(Topic::Stuck)
    }

    /// The answer to the assertion with this index. A file with errors has none.
    pub(crate) fn assertion(&self, index: usize) -> Option<&Outcome> {
        self.answer_on(Topic::Assertion(index))
    }

    pub(crate) fn answer_on(&self, topic: Topic) -> Option<&Outcome> {
        self.known.answers.get(&self.document().topics, topic)
    }

    /// The answer on `topic`, if it has this verdict.
    pub(crate) fn answer_if(&self, topic: Topic, verdict: Verdict) -> Option<&Outcome> {
        let answer = self.answer_on(topic)?;
        if answer.verdict() == verdict { Some(answer) } else { None }
    }

    /// Whether any question has an answer. If not, a rule can spare itself asking about each node.
    pub(crate) fn has_answers(&self) -> bool {
        !self.known.answers.is_empty()
    }

    pub(crate) fn verdict(&self, topic: Topic) -> Verdict {
        self.answer_on(topic).map_or(Verdict::Unknown, |answer| answer.verdict())
    }

    /// In the order of the text.
    pub fn findings(&self) -> &[Finding] {
        self.findings.get_or_init(|| findings::collect(self))
    }

    /// The fixes and refactorings for a range. Each is tried first, which may take a short search.
    pub fn actions(&self, range: TextRange) -> Vec<Action> {
        let own = self.workspace_actions(range).into_iter().filter(|action| action.file == FileIndex::OWN);
        own.map(|action| action.action).collect()
    }

    /// Like [`actions`](Self::actions), with those that edit a module in another file.
    #[doc(hidden)]
    pub fn workspace_actions(&self, range: TextRange) -> Vec<WorkspaceAction> {
        actions::collect(self, range)
    }
}
