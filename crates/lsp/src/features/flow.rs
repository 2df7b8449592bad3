//! Shows the flow relation as a call hierarchy: a node's incoming calls are its pre-set, and its outgoing calls are its
//! post-set.

use petri_ide::navigation::{self, Direction};
use petri_syntax::{SymbolId, SymbolKind, TextSize};
use tower_lsp::lsp_types::{CallHierarchyIncomingCall, CallHierarchyItem, CallHierarchyOutgoingCall, Range};

use super::symbols;
use crate::view::View;

pub(crate) fn prepare(view: &View, at: TextSize) -> Option<Vec<CallHierarchyItem>> {
    Some(vec![item(view, navigation::node_at(&view.snapshot, at)?)])
}

pub(crate) fn incoming(view: &View, of: &CallHierarchyItem) -> Option<Vec<CallHierarchyIncomingCall>> {
    calls(view, of, Direction::Incoming, |from, from_ranges| CallHierarchyIncomingCall { from, from_ranges })
}

pub(crate) fn outgoing(view: &View, of: &CallHierarchyItem) -> Option<Vec<CallHierarchyOutgoingCall>> {
    calls(view, of, Direction::Outgoing, |to, from_ranges| CallHierarchyOutgoingCall { to, from_ranges })
}

fn calls<Call>(
    view: &View,
    of: &CallHierarchyItem,
    direction: Direction,
    call: fn(CallHierarchyItem, Vec<Range>) -> Call,
) -> Option<Vec<Call>> {
    let kind = if of.kind == symbols::kind(SymbolKind::Place, view.client) {
        SymbolKind::Place
    } else {
        SymbolKind::Transition
    };
    let name = of.data.as_ref().and_then(|data| data.as_str()).unwrap_or(&of.name);
    let neighbours =
        navigation::neighbours(&view.snapshot, navigation::node_named(&view.snapshot, kind, name)?, direction);
    let ranges = |arcs: Vec<_>| arcs.into_iter().map(|arc| view.lines.range(arc)).collect();
    Some(neighbours.into_iter().map(|neighbour| call(item(view, neighbour.symbol), ranges(neighbour.arcs))).collect())
}

fn item(view: &View, node: SymbolId) -> CallHierarchyItem {
    let entry = navigation::entry(&view.snapshot, node);
    CallHierarchyItem {
        name: entry.name,
        kind: symbols::kind(entry.kind, view.client),
        tags: None,
        detail: Some(entry.detail),
        uri: view.uri.clone(),
        range: view.lines.range(entry.range),
        selection_range: view.lines.range(entry.name_range),
        // An item outlives edits, which move its range.
        data: Some(navigation::qualified_name(&view.snapshot, node).into()),
    }
}
