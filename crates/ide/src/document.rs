//! One version of a file, and what follows from it in linear time.

use std::sync::{Arc, OnceLock};

use petri_db::Facts;
use petri_net::{Names, Node};
use petri_syntax::{Format, Parsed, TextSize};
use rustc_hash::FxHashMap;

use crate::agenda::Agenda;

pub(crate) struct Document {
    pub(crate) version: i32,
    pub(crate) text: Arc<str>,
    /// Where this version first differs from the one before.
    pub(crate) last_edit: TextSize,
    pub(crate) parsed: Arc<Parsed>,
    pub(crate) facts: Arc<Facts>,
    pub(crate) agenda: Agenda,
    labels: OnceLock<FxHashMap<Node, String>>,
}

impl Document {
    pub(crate) fn read(database: &mut petri_db::Database, version: i32, text: Arc<str>, before: &str) -> Self {
        let same = text.bytes().zip(before.bytes()).take_while(|(new, old)| new == old).count();
        database.set_text(text.clone());
        let (parsed, facts) = (database.parsed(), database.facts());
        let (agenda, last_edit) = (Agenda::of(&parsed), TextSize::try_from(same).unwrap_or_default());
        Document { version, text, last_edit, parsed, facts, agenda, labels: OnceLock::new() }
    }

    /// Whether the two differ only in what no analysis sees, such as names, comments and layout.
    pub(crate) fn has_same_net(&self, other: &Document) -> bool {
        let (mine, theirs) = (&self.parsed.model, &other.parsed.model);
        mine.marking == theirs.marking && mine.net == theirs.net && mine.omitted.is_some() == theirs.omitted.is_some()
    }

    /// Whether an answer for one is an answer for the other.
    pub(crate) fn asks_the_same(&self, other: &Document) -> bool {
        self.has_same_net(other) && self.agenda == other.agenda
    }

    pub(crate) fn name(&self, node: Node) -> &str {
        let display = self.labels.get_or_init(|| labels(&self.parsed)).get(&node);
        display.map_or_else(|| self.parsed.model.names.of(node), String::as_str)
    }
}

/// What to call the nodes in front of a person.
pub fn display_names(parsed: &Parsed) -> Names {
    let mut names = parsed.model.names.clone();
    for (node, label) in labels(parsed) {
        match node {
            Node::Place(place) => names.places[place.index()] = label,
            Node::Transition(transition) => names.transitions[transition.index()] = label,
        }
    }
    names
}

/// PNML ids often mean nothing to a person. A display name that nodes of one kind share keeps the id beside it.
fn labels(parsed: &Parsed) -> FxHashMap<Node, String> {
    let model = &parsed.model;
    if parsed.format != Format::Pnml {
        return FxHashMap::default();
    }
    let label = |node| model.decorations.get(&node)?.label.as_deref().map(str::trim).filter(|label| !label.is_empty());
    let key = |node| (matches!(node, Node::Place(_)), label(node).unwrap_or(model.names.of(node)));
    let mut uses = FxHashMap::<_, usize>::default();
    model.net.nodes().for_each(|node| *uses.entry(key(node)).or_default() += 1);
    let display = |node| {
        let label = label(node)?.split_whitespace().collect::<Vec<_>>().join(" ");
        Some((node, if uses[&key(node)] == 1 { label } else { format!("{label} ({})", model.names.of(node)) }))
    };
    model.net.nodes().filter_map(display).collect()
}
