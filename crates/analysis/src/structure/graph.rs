//! The flow relation as a graph without weights: input and output arcs, with each read arc as a self-loop.

use petri_net::{ArcKind, Net, Node, PlaceId, Table, Tokens, TransitionId};

/// The pre-set and the post-set of each node, sorted.
pub(super) struct FlowGraph {
    inputs: Table<PlaceId>,
    outputs: Table<PlaceId>,
    producers: Table<TransitionId>,
    consumers: Table<TransitionId>,
}

/// The weight from `place` to `transition`, once a read arc is a self-loop. Tokens that are both read and taken are
/// needed once.
pub(super) fn pre_weight(net: &Net, place: PlaceId, transition: TransitionId) -> Tokens {
    let weight = |kind| net.weight(kind, place, transition).unwrap_or(0);
    weight(ArcKind::Input).max(weight(ArcKind::Read))
}

/// The weight from `transition` to `place`, once a read arc is a self-loop. Tokens that are both read and taken do not
/// come back.
pub(super) fn post_weight(net: &Net, place: PlaceId, transition: TransitionId) -> Tokens {
    let weight = |kind| net.weight(kind, place, transition).unwrap_or(0);
    weight(ArcKind::Output) + weight(ArcKind::Read).saturating_sub(weight(ArcKind::Input))
}

impl FlowGraph {
    pub(super) fn new(net: &Net) -> Self {
        let mut inputs = Table::with_capacity(net.transition_count(), 0);
        let mut outputs = Table::with_capacity(net.transition_count(), 0);
        let mut row = Vec::new();
        for t in net.transitions() {
            if net.places_of(t, ArcKind::Read).is_empty() {
                inputs.push_row(net.inputs(t).iter().map(|&(p, _)| p));
                outputs.push_row(net.outputs(t).iter().map(|&(p, _)| p));
                continue;
            }
            // A read arc adds nothing if the transition takes at least as many tokens.
            let reads = net.places_of(t, ArcKind::Read).iter();
            let loops = reads.filter(|&&(p, weight)| weight > net.weight(ArcKind::Input, p, t).unwrap_or(0));
            for (table, arcs) in [(&mut inputs, net.inputs(t)), (&mut outputs, net.outputs(t))] {
                row.extend(arcs.iter().chain(loops.clone()).map(|&(p, _)| p));
                row.sort_unstable();
                row.dedup();
                table.push_row(row.drain(..));
            }
        }
        let by_place = |table: &Table<PlaceId>| {
            let arcs = net.transitions().flat_map(|t| table[t.index()].iter().map(move |p| (p.index(), t)));
            Table::grouped(net.place_count(), arcs)
        };
        FlowGraph { producers: by_place(&outputs), consumers: by_place(&inputs), inputs, outputs }
    }

    /// With every arc turned round, traps become siphons.
    pub(super) fn reversed(self) -> Self {
        FlowGraph { inputs: self.outputs, outputs: self.inputs, producers: self.consumers, consumers: self.producers }
    }

    pub(super) fn place_count(&self) -> usize {
        self.producers.row_count()
    }

    pub(super) fn transition_count(&self) -> usize {
        self.inputs.row_count()
    }

    pub(super) fn inputs(&self, transition: TransitionId) -> &[PlaceId] {
        &self.inputs[transition.index()]
    }

    pub(super) fn outputs(&self, transition: TransitionId) -> &[PlaceId] {
        &self.outputs[transition.index()]
    }

    pub(super) fn producers(&self, place: PlaceId) -> &[TransitionId] {
        &self.producers[place.index()]
    }

    pub(super) fn consumers(&self, place: PlaceId) -> &[TransitionId] {
        &self.consumers[place.index()]
    }

    /// Whether some transition needs or fills the place.
    pub(super) fn touches(&self, place: PlaceId) -> bool {
        !self.producers(place).is_empty() || !self.consumers(place).is_empty()
    }

    /// The first node to which no path leads from `starts`.
    pub(super) fn first_not_after(&self, starts: impl IntoIterator<Item = Node>) -> Option<Node> {
        first_unreached(&self.consumers, &self.outputs, starts)
    }

    /// The first node from which no path leads to `ends`.
    pub(super) fn first_not_before(&self, ends: impl IntoIterator<Item = Node>) -> Option<Node> {
        first_unreached(&self.producers, &self.inputs, ends)
    }
}

fn first_unreached(
    from_place: &Table<TransitionId>,
    from_transition: &Table<PlaceId>,
    starts: impl IntoIterator<Item = Node>,
) -> Option<Node> {
    let mut seen_places = vec![false; from_place.row_count()];
    let mut seen_transitions = vec![false; from_transition.row_count()];
    let mut todo: Vec<Node> = starts.into_iter().collect();
    while let Some(node) = todo.pop() {
        match node {
            Node::Place(p) if !seen_places[p.index()] => {
                seen_places[p.index()] = true;
                todo.extend(from_place[p.index()].iter().copied().map(Node::Transition));
            }
            Node::Transition(t) if !seen_transitions[t.index()] => {
                seen_transitions[t.index()] = true;
                todo.extend(from_transition[t.index()].iter().copied().map(Node::Place));
            }
            _ => {}
        }
    }

    if let Some(index) = seen_places.iter().position(|&seen| !seen) {
        return Some(PlaceId::new(index).into());
    }
    let index = seen_transitions.iter().position(|&seen| !seen)?;
    Some(TransitionId::new(index).into())
}
