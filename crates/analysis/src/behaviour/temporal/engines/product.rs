//! The product of the marking graph and the automaton, built as a search asks for it.
//!
//! A node is a marking and a state. An arc is a firing together with an edge whose guard holds of the marking and of
//! that firing. A dead marking has no arcs here, since a state says at once whether it accepts one.

use std::ops::Range;

use petri_net::TransitionId;

use super::ample::AmpleSets;
use super::bias::Bias;
use super::graph::{Graph, Labels, MarkingId};
use crate::behaviour::temporal::logic::{Automaton, Marks, StateId};
use crate::behaviour::temporal::task::Task;
use crate::diagrams::Stop;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) marking: MarkingId,
    pub(super) state: StateId,
}

/// Its ends are indices into [`Product::nodes`].
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) step: TransitionId,
    pub(super) marks: Marks,
}

/// An arc whose target may not be stored yet.
pub(super) struct Move {
    pub(super) target: Node,
    pub(super) step: TransitionId,
    pub(super) marks: Marks,
}

/// The moves of one node that are still to come.
pub(super) struct Moves {
    node: Node,
    /// The edges of the marking. They are taken in a circle from the one at `offset`, once for each edge of the state.
    firings: Range<u32>,
    offset: u32,
    taken: u32,
    edge: u32,
}

pub(super) enum Status {
    New,
    Stored(u32),
    /// It was stored, and no accepted run passes it.
    Discarded,
}

/// The labels of markings. One from [`STORED`] on is an index into [`Product::nodes`].
const DISCARDED: u32 = 1;
const STORED: u32 = 2;

pub(super) struct Product<'a> {
    pub(super) task: &'a Task,
    pub(super) automaton: &'a Automaton,
    pub(super) graph: Graph<'a>,
    ample: Option<AmpleSets<'a>>,
    bias: Bias,
    /// The first is the initial node.
    pub(super) nodes: Vec<Node>,
    pub(super) arcs: Vec<Arc>,
    /// For each state, the status of its node with each marking.
    labels: Vec<Labels>,
    label_bytes: usize,
}

impl<'a> Product<'a> {
    /// With `is_reduced`, the states that ignore stuttering use stubborn sets.
    pub(super) fn new(task: &'a Task, is_reduced: bool) -> Option<Self> {
        let automaton = task.automaton.as_ref()?;
        let mut product = Product {
            task,
            automaton,
            graph: Graph::new(task),
            ample: if is_reduced { Some(AmpleSets::new(task)) } else { None },
            bias: Bias::new(is_reduced.into()),
            nodes: Vec::new(),
            arcs: Vec::new(),
            labels: vec![Labels::default(); automaton.states.len()],
            label_bytes: 0,
        };
        product.store(Node { marking: 0, state: 0 });
        Some(product)
    }

    pub(super) fn is_reduced(&self) -> bool {
        self.ample.is_some()
    }

    /// The bytes beside the graph. The arcs count twice, since looking for a lasso copies them.
    pub(super) fn own_memory(&self) -> usize {
        let ample = self.ample.as_ref().map_or(0, |ample| ample.bytes);
        self.label_bytes + size_of_val(&self.nodes[..]) + 2 * size_of_val(&self.arcs[..]) + ample
    }

    #[inline]
    pub(super) fn take_work(&mut self) -> usize {
        self.graph.take_work()
            + std::mem::take(&mut self.bias.work)
            + self.ample.as_mut().map_or(0, AmpleSets::take_work)
    }

    #[inline]
    pub(super) fn status(&self, node: Node) -> Status {
        match self.labels[node.state as usize].get(node.marking) {
            0 => Status::New,
            DISCARDED => Status::Discarded,
            label => Status::Stored(label - STORED),
        }
    }

    #[inline]
    pub(super) fn store(&mut self, node: Node) -> u32 {
        let index = self.nodes.len() as u32;
        self.label_bytes += self.labels[node.state as usize].set(node.marking, STORED + index);
        self.nodes.push(node);
        index
    }

    /// Discards the nodes from this index on.
    pub(super) fn discard_from(&mut self, first: u32) {
        for node in self.nodes.drain(first as usize..) {
            self.labels[node.state as usize].set(node.marking, DISCARDED);
        }
    }

    /// If a run that reaches the node is accepted without a search for a loop, the cycle of its lasso.
    #[inline]
    pub(super) fn ending(&mut self, node: Node) -> Option<Option<Vec<TransitionId>>> {
        let state = self.automaton.state(node.state);
        if state.is_final() && !self.task.needs_loop {
            Some(None)
        } else if self.graph.holds(state.when_dead, node.marking, None)
            && self.graph.cursor_at(node.marking).enabled().is_empty()
        {
            Some(Some(Vec::new()))
        } else {
            None
        }
    }

    pub(super) fn moves(&mut self, node: Node) -> Result<Moves, Stop> {
        let formulas = &self.task.formulas;
        let state = self.automaton.state(node.state);
        let mut moves = Moves { node, firings: 0..0, offset: 0, taken: 0, edge: 0 };
        let mut guards = state.edges.iter().map(|edge| edge.guard);
        if !guards.any(|guard| formulas.traits(guard).has_fires || self.graph.holds(guard, node.marking, None)) {
            return Ok(moves);
        }
        moves.firings = match &mut self.ample {
            Some(ample) if formulas.traits(state.formula).ignores_stuttering() => {
                ample.edges(&mut self.graph, node.marking)?
            }
            _ => self.graph.edges(node.marking),
        };
        if !moves.firings.is_empty() {
            moves.offset = self.bias.choose(self.graph.steps(moves.firings.clone())) as u32;
        }
        Ok(moves)
    }

    #[inline]
    pub(super) fn next_move(&mut self, moves: &mut Moves) -> Result<Option<Move>, Stop> {
        let Node { marking, state } = moves.node;
        let count = moves.firings.len() as u32;
        while let Some(edge) = self.automaton.state(state).edges.get(moves.edge as usize) {
            let reads_step = self.task.formulas.traits(edge.guard).has_fires;
            if moves.taken == count || (moves.taken == 0 && !reads_step && !self.graph.holds(edge.guard, marking, None))
            {
                moves.edge += 1;
                moves.taken = 0;
                continue;
            }
            let firing = moves.firings.start + (moves.offset + moves.taken) % count;
            let step = self.graph.step(firing);
            moves.taken += 1;
            if !reads_step || self.graph.holds(edge.guard, marking, Some(step)) {
                let target = Node { marking: self.graph.target(marking, firing)?, state: edge.target };
                return Ok(Some(Move { target, step, marks: edge.marks }));
            }
        }
        Ok(None)
    }
}
