//! One version of a file, and what follows from it in linear time.

use std::sync::{Arc, OnceLock};

use petri_analysis::structure::{is_isolated, strong_components};
use petri_db::Facts;
use petri_net::{Names, Node};
use petri_syntax::modules::Surroundings;
use petri_syntax::steps::common_prefix;
use petri_syntax::{Format, ParsedFile, SourceMap, Symbol, SymbolId, TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::released::ParsedView;
use crate::topics::Topics;
use crate::wording::single_spaced;

pub(crate) struct Document {
    pub(crate) version: i32,
    pub(crate) text: Arc<str>,
    pub(crate) surroundings: Surroundings,
    /// Where this version first differs from the one before.
    pub(crate) last_edit: TextSize,
    pub(crate) parsed: Arc<ParsedFile>,
    pub(crate) facts: Arc<Facts>,
    pub(crate) topics: Topics,
    /// The labels that stand in for names.
    labels: OnceLock<FxHashMap<Node, String>>,
    /// It takes a pass over the whole net, so the versions that have one net share it.
    is_strongly_connected: Arc<OnceLock<bool>>,
    pub(crate) view: ParsedView,
}

impl Document {
    /// `before` is the text of the version before.
    pub(crate) fn new(version: i32, text: Arc<str>, parsed: Arc<ParsedFile>, facts: Arc<Facts>, before: &str) -> Self {
        let last_edit = TextSize::try_from(common_prefix(&text, before)).unwrap_or_default();
        let topics = Topics::of(&parsed);
        Document {
            version,
            text,
            surroundings: Surroundings::default(),
            last_edit,
            parsed,
            facts,
            topics,
            labels: OnceLock::new(),
            is_strongly_connected: Arc::default(),
            view: Default::default(),
        }
    }

    pub(crate) fn empty(hint: Option<Format>) -> Self {
        Document::new(0, "".into(), Arc::new(ParsedFile::read("", hint)), Arc::new(Facts::empty()), "")
    }

    /// Takes over what has been found of an earlier version that has the same net.
    pub(crate) fn inherit(&mut self, earlier: &Document) {
        self.is_strongly_connected = earlier.is_strongly_connected.clone();
    }

    /// Whether the net is strongly connected but for isolated nodes.
    pub(crate) fn is_strongly_connected(&self) -> bool {
        *self.is_strongly_connected.get_or_init(|| {
            let net = &self.parsed.model.net;
            let isolated = net.nodes().filter(|&node| is_isolated(net, node)).count();
            strong_components(net).len() == isolated + 1
        })
    }

    /// Whether the two differ only in what no analysis sees, such as names, comments and layout.
    pub(crate) fn has_net_of(&self, other: &ParsedFile) -> bool {
        let (mine, theirs) = (&self.parsed.model, &other.model);
        Arc::ptr_eq(mine, theirs)
            || mine.marking == theirs.marking
                && mine.net == theirs.net
                && mine.omitted.is_some() == theirs.omitted.is_some()
    }

    /// How many bytes lie between the last edit and the start of `range`.
    pub(crate) fn distance_from_edit(&self, range: TextRange) -> u32 {
        u32::from(range.start()).abs_diff(self.last_edit.into())
    }

    /// What to call a node in front of a person.
    pub(crate) fn name(&self, node: Node) -> &str {
        match self.labels.get_or_init(|| labels(&self.parsed)).get(&node) {
            Some(label) => label,
            None => self.parsed.model.names.of(node),
        }
    }
}

/// Everything that a file names, with its id.
pub(crate) fn symbols(source: &SourceMap) -> impl Iterator<Item = (SymbolId, &Symbol)> {
    source.symbols.iter().enumerate().map(|(index, symbol)| (SymbolId(index as u32), symbol))
}

/// The label that the file gives a place or transition, as it is written.
pub(crate) fn label_of<'a>(parsed: &'a ParsedFile, symbol: &Symbol) -> Option<&'a str> {
    parsed.model.decorations.get(&symbol.nodes().next()?)?.label.as_deref()
}

/// What to call the nodes in front of a person.
pub fn names_for_people(parsed: &ParsedFile) -> Names {
    let mut names = parsed.model.names.clone();
    for (node, label) in labels(parsed) {
        match node {
            Node::Place(place) => names.places[place.index()] = label,
            Node::Transition(transition) => names.transitions[transition.index()] = label,
        }
    }
    names
}

/// A label that nodes of one kind share keeps the name beside it.
fn labels(parsed: &ParsedFile) -> FxHashMap<Node, String> {
    let model = &parsed.model;
    if model.decorations.is_empty() {
        return FxHashMap::default();
    }
    let label = |node| {
        let label = model.decorations.get(&node)?.label.as_deref()?.trim();
        if label.is_empty() || label == model.names.of(node) { None } else { Some(label) }
    };
    let key = |node| (matches!(node, Node::Place(_)), label(node).unwrap_or(model.names.of(node)));
    let mut uses = FxHashMap::<_, usize>::default();
    for node in model.net.nodes() {
        *uses.entry(key(node)).or_default() += 1;
    }
    let mut labels = FxHashMap::default();
    for node in model.net.nodes() {
        let Some(label) = label(node).map(single_spaced) else { continue };
        let is_shared = uses[&key(node)] > 1;
        labels.insert(node, if is_shared { format!("{label} ({})", model.names.of(node)) } else { label });
    }
    labels
}
