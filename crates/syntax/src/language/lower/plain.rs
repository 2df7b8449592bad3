//! The short cut for [plain statements](crate::language::statements), which need no syntax tree and no type checks.

use petri_colour::{Bag, ColouredNode, Inscription, Place, Transition};
use text_size::TextRange;

use super::Lowering;
use crate::meaning::add_symbol;
use crate::steps::{Item, ItemRole};
use crate::{Occurrence, Role, SymbolId, SymbolKind};

impl<'a> Lowering<'a> {
    /// Like [`declare_once`](Self::declare_once), by the number of the name. It leaves the mention to its caller,
    /// which can so keep the mentions in the order of the text, and spare them most of their sorting.
    pub(super) fn declare_plain(&mut self, kind: SymbolKind, item: &Item, statement: TextRange) -> Option<SymbolId> {
        let name = self.statements.name_of(item);
        if self.checker.own_names().space(kind).get_by_id(item.name).is_some() {
            // That reports the duplicate.
            return self.declare_once(kind, &name, statement);
        }
        (self.checkpoint)();
        let symbol = add_symbol(&mut self.builder.source, kind, &name, statement);
        self.checker.own_names().space(kind).define_by_id(item.name, symbol);
        Some(symbol)
    }

    pub(super) fn mention(&mut self, item: &Item, symbol: SymbolId, role: Role) {
        self.checker.mentions.push(Occurrence { range: item.range, symbol, role });
    }

    pub(super) fn plain_places(&mut self, statement: TextRange, items: &[Item]) {
        for own in items.chunk_by(|_, next| next.role == ItemRole::Label) {
            let Some(symbol) = self.declare_plain(SymbolKind::Place, &own[0], statement) else { continue };
            self.mention(&own[0], symbol, Role::Declaration);
            self.plain_label(ColouredNode::Place(self.net.places.len()), &own[1..]);
            self.add_place(symbol, Place { domain: Vec::new(), initial: Bag::dots(own[0].count), capacity: None });
        }
    }

    /// `items` are those after the name of `node`. A label is the first of them.
    pub(super) fn plain_label(&mut self, node: ColouredNode, items: &[Item]) {
        if let Some(item) = items.first()
            && item.role == ItemRole::Label
        {
            self.label(node, &self.statements.name_of(item));
        }
    }

    /// Gives `None`, and records nothing, if one of the names is not that of a sound place without a colour.
    pub(super) fn plain_transition(&mut self, symbol: SymbolId, items: &[Item]) -> Option<Transition> {
        let (mut arcs, mentions_before) = (Vec::with_capacity(items.len()), self.checker.mentions.len());
        for item in items {
            match (item.role, self.checker.own_names().space(SymbolKind::Place).get_by_id(item.name)) {
                (ItemRole::Label, _) => {}
                (ItemRole::Arc(kind), Some(place)) if self.checker.colours.domain(place) == Some(&[]) => {
                    self.mention(item, place, Role::Arc { kind, with: symbol });
                    arcs.push(Inscription { kind, place: self.place_index(place)?, bag: Bag::dots(item.count) });
                }
                _ => {
                    self.checker.mentions.truncate(mentions_before);
                    return None;
                }
            }
        }
        Some(Transition::plain(arcs))
    }
}
