//! The part of the marking graph that a search has asked for so far.
//!
//! A marking's enabled transitions are listed when it is first expanded, and the target of each is computed when it is
//! first followed. A temporal search passes a marking many times, so both are kept.

use std::ops::Range;

use petri_net::TransitionId;

use super::valuation::Valuation;
use crate::behaviour::explicit::{Cursor, Store};
use crate::behaviour::temporal::logic::Id;
use crate::behaviour::temporal::task::{Model, Task};
use crate::diagrams::Stop;

/// The number of a marking. The initial marking is 0.
pub(super) type MarkingId = u32;

const UNKNOWN: u32 = u32::MAX;
const UNEXPANDED: Range<u32> = UNKNOWN..UNKNOWN;

/// Edges are numbered in 32 bits, so a graph must stay below this size whatever the memory limit is.
const MOST_BYTES: u64 = 1 << 34;

pub(super) struct Graph<'a> {
    model: &'a Model,
    store: Store<'a>,
    cursor: Cursor<'a>,
    /// Where the cursor is.
    at: MarkingId,
    valuation: Valuation<'a>,
    /// For each marking that has been expanded, the numbers of its edges.
    spans: Vec<Range<u32>>,
    /// For each edge, its transition and its target.
    steps: Vec<TransitionId>,
    targets: Vec<MarkingId>,
    work: usize,
}

impl<'a> Graph<'a> {
    pub(super) fn new(task: &'a Task) -> Self {
        let model = &*task.model;
        Graph {
            model,
            store: Store::new(&model.net, &model.initial, model.place_ranges()),
            cursor: model.cursor(),
            at: 0,
            valuation: Valuation::new(&task.formulas),
            spans: vec![UNEXPANDED; 1],
            steps: Vec::new(),
            targets: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn memory(&self) -> usize {
        let net = &self.model.net;
        self.store.memory() + size_of_val(&self.spans[..]) + 2 * size_of_val(&self.steps[..]) + 8 * net.size()
    }

    /// Whether it is past the limit, together with so many bytes of its owner.
    pub(super) fn exceeds(&self, others: usize, memory: usize) -> bool {
        let bytes = self.memory() + others;
        bytes > memory || bytes as u64 > MOST_BYTES
    }

    #[inline]
    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + std::mem::take(&mut self.valuation.work) + self.cursor.take_work()
    }

    #[inline]
    pub(super) fn charge(&mut self, work: usize) {
        self.work += work;
    }

    #[inline]
    pub(super) fn cursor_at(&mut self, marking: MarkingId) -> &Cursor<'a> {
        if self.at != marking {
            self.store.move_cursor(&mut self.cursor, self.at, marking);
            self.at = marking;
            self.valuation.forget();
            self.work += self.store.cost() / 2;
        }
        &self.cursor
    }

    /// The formula must have no temporal operator. `step` is what fires next.
    #[inline]
    pub(super) fn holds(&mut self, id: Id, marking: MarkingId, step: Option<TransitionId>) -> bool {
        if let Some(value) = id.value() {
            return value;
        }
        self.cursor_at(marking);
        self.valuation.holds(id, &self.cursor, step)
    }

    /// One edge for each enabled transition.
    #[inline]
    pub(super) fn edges(&mut self, marking: MarkingId) -> Range<u32> {
        if self.spans[marking as usize] == UNEXPANDED {
            self.cursor_at(marking);
            let start = self.steps.len() as u32;
            self.steps.extend_from_slice(self.cursor.enabled());
            self.targets.resize(self.steps.len(), UNKNOWN);
            self.spans[marking as usize] = start..self.steps.len() as u32;
            self.work += 4 + self.cursor.enabled().len() / 2;
        }
        self.spans[marking as usize].clone()
    }

    /// A further list of edges, for some of the transitions that one marking enables.
    pub(super) fn add_edges(&mut self, transitions: &[TransitionId]) -> Range<u32> {
        let start = self.steps.len() as u32;
        self.steps.extend_from_slice(transitions);
        self.targets.resize(self.steps.len(), UNKNOWN);
        start..self.steps.len() as u32
    }

    #[inline]
    pub(super) fn step(&self, edge: u32) -> TransitionId {
        self.steps[edge as usize]
    }

    #[inline]
    pub(super) fn steps(&self, edges: Range<u32>) -> &[TransitionId] {
        &self.steps[edges.start as usize..edges.end as usize]
    }

    /// The edge must be one of the marking's. It fails only if a count of tokens overflows.
    #[inline]
    pub(super) fn target(&mut self, marking: MarkingId, edge: u32) -> Result<MarkingId, Stop> {
        while self.targets[edge as usize] == UNKNOWN {
            self.cursor_at(marking);
            self.work += self.store.cost();
            match self.store.successor(marking, self.cursor.marking(), self.steps[edge as usize]) {
                Ok((target, _)) => {
                    self.targets[edge as usize] = target;
                    self.spans.resize(self.store.len(), UNEXPANDED);
                }
                Err(_) => {
                    self.work += self.store.len() * self.store.cost() + self.model.net.place_count();
                    let wider = self.store.repacked(&self.model.initial, self.model.place_ranges());
                    self.store = wider.ok_or(Stop::Overflow)?;
                }
            }
        }
        Ok(self.targets[edge as usize])
    }
}

/// A number for each marking, which is 0 until it is set.
#[derive(Clone, Default)]
pub(super) struct Labels(Vec<u32>);

impl Labels {
    #[inline]
    pub(super) fn get(&self, marking: MarkingId) -> u32 {
        self.0.get(marking as usize).copied().unwrap_or(0)
    }

    /// Returns the bytes by which it has grown.
    #[inline]
    pub(super) fn set(&mut self, marking: MarkingId, label: u32) -> usize {
        let missing = (marking as usize + 1).saturating_sub(self.0.len());
        if missing > 0 {
            self.0.resize(marking as usize + 1, 0);
        }
        self.0[marking as usize] = label;
        missing * size_of::<u32>()
    }
}
