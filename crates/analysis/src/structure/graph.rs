//! The flow relation: input and output arcs, with each read arc as a self-loop.

use petri_net::{ArcKind, Net, Node, PlaceId, Table, Tokens, TransitionId};

pub(super) struct FlowGraph {
    inputs: Table<PlaceId>,
    outputs: Table<PlaceId>,
    producers: Table<TransitionId>,
    consumers: Table<TransitionId>,
}

/// The weights from `place` to `transition` and back, once a read arc is a self-loop.
/// Tokens that are both read and taken are needed once, and do not come back.
pub(super) fn loop_weights(net: &Net, place: PlaceId, transition: TransitionId) -> (Tokens, Tokens) {
    let weight = |kind| net.weight(kind, place, transition).unwrap_or(0);
    let taken = weight(ArcKind::Input);
    let needed = taken.max(weight(ArcKind::Read));
    (needed, weight(ArcKind::Output) + (needed - taken))
}

impl FlowGraph {
    pub(super) fn new(net: &Net) -> Self {
        let (mut inputs, mut outputs, mut row) = (Table::default(), Table::default(), Vec::new());
        for t in net.transitions() {
            let reads = net.places_of(t, ArcKind::Read).iter();
            let loops = reads.filter(|&&(p, weight)| Some(weight) > net.weight(ArcKind::Input, p, t));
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
    let (mut places, mut transitions) = (vec![false; from_place.row_count()], vec![false; from_transition.row_count()]);
    let mut todo: Vec<Node> = starts.into_iter().collect();
    while let Some(node) = todo.pop() {
        match node {
            Node::Place(p) if !std::mem::replace(&mut places[p.index()], true) => {
                todo.extend(from_place[p.index()].iter().copied().map(Node::Transition));
            }
            Node::Transition(t) if !std::mem::replace(&mut transitions[t.index()], true) => {
                todo.extend(from_transition[t.index()].iter().copied().map(Node::Place));
            }
            _ => {}
        }
    }
    let missed = |seen: &[bool]| seen.iter().position(|&seen| !seen);
    missed(&places)
        .map(|p| PlaceId::new(p).into())
        .or_else(|| missed(&transitions).map(|t| TransitionId::new(t).into()))
}
