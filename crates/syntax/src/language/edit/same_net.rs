//! Checks that a refactoring leaves the net, its labels, its proper ends and its assertions as they were.
//!
//! The refactorings move text, and a moved name may be captured by another declaration. So none is trusted: the new
//! text is read, and compared with the old node by node.

use std::collections::BTreeSet;

use petri_net::{ArcKind, Capacity, Node, Tokens};

use crate::content::Content;
use crate::language::write;
use crate::steps::Pruning;
use crate::{ParsedFile, SymbolId, TextEdit, apply_edits};

/// The largest net that is refactored, in nodes and arcs. Each offer reads the net again, so a larger value slows the
/// editor's menu.
const LARGEST_NET: usize = 100_000;

pub struct Refactoring {
    /// The module that it makes, or the instance that it dissolves.
    pub subject: String,
    pub edits: Vec<TextEdit>,
}

impl ParsedFile {
    pub(super) fn can_be_refactored(&self) -> bool {
        self.format == crate::Format::Petri && self.errors.is_empty() && self.model.net.size() <= LARGEST_NET
    }

    /// Whether `edits` change only names, and those as `rename` does. It gives `None` for a name that stays.
    pub(super) fn is_kept_by(
        &self,
        text: &str,
        edits: &[TextEdit],
        rename: &dyn Fn(SymbolId) -> Option<String>,
    ) -> bool {
        let after = self.read_again(&apply_edits(text, edits), Pruning::FOR_ANALYSIS);
        after.errors.is_empty() && Meaning::of(self, rename) == Meaning::of(&after, &|_| None)
    }
}

/// All that a file means, by the names of its nodes, so that their order does not matter.
#[derive(PartialEq)]
struct Meaning {
    nodes: BTreeSet<NodeMeaning>,
    arcs: BTreeSet<(ArcKind, String, String, Tokens)>,
    final_markings: BTreeSet<BTreeSet<(String, Tokens)>>,
    statements: BTreeSet<String>,
    is_pruned: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NodeMeaning {
    name: String,
    /// Of a place: its tokens, and its capacity with whether that is strict.
    state: Option<(Tokens, Option<(Tokens, bool)>)>,
    label: Option<String>,
    is_silent: bool,
}

impl Meaning {
    fn of(parsed: &ParsedFile, rename: &dyn Fn(SymbolId) -> Option<String>) -> Meaning {
        let (content, source) = (Content::of(parsed), &parsed.source);
        let (model, net) = (&content.model, &content.model.net);
        let name = |node: Node| {
            let (own, symbol) = (model.names.of(node), source.symbol_of(node));
            rename(symbol).map_or_else(|| own.to_owned(), |new| new + &own[source.symbol(symbol).name.len()..])
        };
        let describe = |node: Node| {
            let capacity = |capacity: Capacity| (capacity.limit(), matches!(capacity, Capacity::Strict(_)));
            let state =
                if let Node::Place(p) = node { Some((model.marking[p], net.capacity(p).map(capacity))) } else { None };
            let label = content.label(node).map(str::to_owned);
            NodeMeaning { name: name(node), state, label, is_silent: content.is_silent(node) }
        };
        let assertions = parsed.assertions.iter().map(|assertion| write::assertion(assertion, &name));
        let ends = content.final_formulas.iter().map(|formula| write::final_when(formula, &name));
        let markings = model.final_markings.iter();
        Meaning {
            nodes: net.nodes().map(describe).collect(),
            arcs: net
                .arcs()
                .map(|arc| (arc.kind, name(arc.place.into()), name(arc.transition.into()), arc.weight))
                .collect(),
            final_markings: markings
                .map(|it| it.marked().map(|(p, tokens)| (name(p.into()), tokens)).collect())
                .collect(),
            statements: assertions.chain(ends).collect(),
            is_pruned: model.omitted.is_some(),
        }
    }
}
