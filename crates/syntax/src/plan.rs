//! Sorts edits of the net by the list that they change. It serves LoLA and APT, which have only plain arcs and declare
//! every node.

use std::collections::BTreeMap;

use petri_net::{ArcKind, Node, Tokens};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::Name;
use crate::list::{Entry, EntryEdit, List};
use crate::patch::Patch;
use crate::{NetEdit, ParsedFile, SymbolId};

/// How a format writes a name with a count.
type WriteEntry = fn(&str, Tokens) -> String;

pub(crate) struct Plan<'p> {
    parsed: &'p ParsedFile,
    entry: WriteEntry,
    tokens: BTreeMap<SymbolId, Tokens>,
    new_tokens: Vec<String>,
    removed: FxHashSet<SymbolId>,
    /// By transition, kind and place.
    removed_arcs: FxHashSet<(SymbolId, ArcKind, SymbolId)>,
    /// The entries that the old transitions gain, until they are made.
    pub(crate) new_arcs: FxHashMap<(SymbolId, ArcKind), Vec<String>>,
    pub(crate) new_places: Vec<String>,
    /// Each with the entries of its inputs and outputs.
    pub(crate) new_transitions: Vec<(String, [Vec<String>; 2])>,
}

impl<'p> Plan<'p> {
    /// `None` where an edit needs more than a place/transition net.
    pub(crate) fn new(parsed: &'p ParsedFile, edits: &[NetEdit], entry: WriteEntry) -> Option<Self> {
        let mut plan = Plan {
            parsed,
            entry,
            tokens: BTreeMap::new(),
            new_tokens: Vec::new(),
            removed: FxHashSet::default(),
            removed_arcs: FxHashSet::default(),
            new_arcs: FxHashMap::default(),
            new_places: Vec::new(),
            new_transitions: Vec::new(),
        };
        for edit in edits {
            plan.add(edit)?;
        }
        Some(plan)
    }

    fn add(&mut self, edit: &NetEdit) -> Option<()> {
        let Plan { parsed, entry, .. } = *self;
        let symbol = |node: Node| parsed.source.symbol_of(node);
        let side = |kind| [ArcKind::Input, ArcKind::Output].iter().position(|&plain| plain == kind);
        match edit {
            NetEdit::SetTokens(counts) => {
                for &(place, count) in counts {
                    self.tokens.insert(symbol(place.into()), count);
                }
            }
            NetEdit::AddPlace { name, tokens, arcs } => {
                self.new_places.push(parsed.format.spell(name)?);
                if *tokens > 0 {
                    self.new_tokens.push(entry(name, *tokens));
                }
                for arc in arcs {
                    side(arc.kind)?;
                    self.new_arcs
                        .entry((symbol(arc.other.into()), arc.kind))
                        .or_default()
                        .push(entry(name, arc.weight));
                }
            }
            NetEdit::AddTransition { name, arcs } => {
                let mut sides = [Vec::new(), Vec::new()];
                for arc in arcs {
                    sides[side(arc.kind)?].push(entry(parsed.model.names.of(arc.other), arc.weight));
                }
                self.new_transitions.push((parsed.format.spell(name)?, sides));
            }
            NetEdit::Remove(symbol) => _ = self.removed.insert(*symbol),
            &NetEdit::RemoveArc { kind, place, transition } => {
                self.removed_arcs.insert((symbol(transition.into()), kind, symbol(place.into())));
            }
            NetEdit::SetCapacity { .. } | NetEdit::AddAssertion(_) => return None,
        }
        Some(())
    }

    pub(crate) fn symbol(&self, name: &Name) -> Option<SymbolId> {
        self.parsed.source.symbol_at(name.range)
    }

    pub(crate) fn removes(&self, name: &Name) -> bool {
        !self.removed.is_empty() && self.symbol(name).is_some_and(|symbol| self.removed.contains(&symbol))
    }

    pub(crate) fn entry_edit(&self, entry: &Entry) -> EntryEdit {
        if self.removes(&entry.name) { EntryEdit::Remove } else { EntryEdit::Keep }
    }

    pub(crate) fn edit_marking(&self, patch: &mut Patch, marking: &List) {
        let listed = marking.entries.iter().filter_map(|entry| self.symbol(&entry.name)).collect();
        let mut is_set = FxHashSet::default();
        let entry_edit = |entry: &Entry| {
            let Some(place) = self.symbol(&entry.name) else { return EntryEdit::Keep };
            let Some(&count) = self.tokens.get(&place) else { return self.entry_edit(entry) };
            // Where a place is listed twice, its first entry takes the whole count.
            if count > 0 && is_set.insert(place) {
                EntryEdit::Replace((self.entry)(&entry.name.text, count))
            } else {
                EntryEdit::Remove
            }
        };
        marking.edit(patch, entry_edit, &self.marked_beyond(&listed));
    }

    /// The entries that a marking gains, if it has those of `listed`.
    pub(crate) fn marked_beyond(&self, listed: &FxHashSet<SymbolId>) -> Vec<String> {
        let missing = self.tokens.iter().filter(|&(place, &count)| count > 0 && !listed.contains(place));
        let entries = missing.map(|(&place, &count)| (self.entry)(&self.parsed.source.symbol(place).name, count));
        entries.chain(self.new_tokens.iter().cloned()).collect()
    }

    /// Edits a list of `transition`'s arcs. The first of each kind takes the new ones.
    pub(crate) fn edit_arcs(&mut self, patch: &mut Patch, transition: SymbolId, kind: ArcKind, list: &List) {
        let additions = self.new_arcs.remove(&(transition, kind)).unwrap_or_default();
        let goes = |place| self.removed_arcs.contains(&(transition, kind, place));
        let entry_edit = |entry: &Entry| {
            if self.symbol(&entry.name).is_some_and(goes) { EntryEdit::Remove } else { self.entry_edit(entry) }
        };
        list.edit(patch, entry_edit, &additions);
    }
}
