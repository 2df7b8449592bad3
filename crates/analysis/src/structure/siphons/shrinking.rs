//! Keeps the largest siphon inside a set of places, while places are taken out of that set. On a reversed graph it is
//! the largest trap.
//!
//! Each transition counts its inputs that are inside. When the count falls to 0, the transition could fill its outputs
//! without needing the set, so they must leave too. What remains is the greatest fixed point. Removals are logged, so
//! they can be tried and undone.

use std::collections::VecDeque;

use petri_net::{PlaceId, TransitionId};
use rustc_hash::FxHashSet;

use crate::structure::graph::FlowGraph;
use crate::{Budget, Exhausted};

/// Apart from `new`, each operation costs only the arcs around the places that it touches.
pub(super) struct Siphon<'a> {
    graph: &'a FlowGraph,
    inside: Vec<bool>,
    /// How many inputs of each transition are inside. At 0, its outputs have to leave.
    support: Vec<u32>,
    /// The places that were put in.
    loaded: Vec<PlaceId>,
    /// The places that have left since, in order.
    removed: Vec<PlaceId>,
    /// While a minimal siphon is sought: the places that every siphon inside holds.
    needed: Vec<bool>,
    /// The arcs looked at since they were last charged for.
    work: usize,
}

impl<'a> Siphon<'a> {
    pub(super) fn new(graph: &'a FlowGraph) -> Self {
        Siphon {
            graph,
            inside: vec![false; graph.place_count()],
            support: vec![0; graph.transition_count()],
            loaded: Vec::new(),
            removed: Vec::new(),
            needed: vec![false; graph.place_count()],
            work: 0,
        }
    }

    pub(super) fn contains(&self, place: PlaceId) -> bool {
        self.inside[place.index()]
    }

    /// How many inputs of `transition` are inside.
    pub(super) fn support(&self, transition: TransitionId) -> u32 {
        self.support[transition.index()]
    }

    pub(super) fn places(&self) -> impl Iterator<Item = PlaceId> + '_ {
        self.loaded.iter().copied().filter(|&place| self.contains(place))
    }

    pub(super) fn charge(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        budget.spend(std::mem::take(&mut self.work))
    }

    /// Starts afresh as the largest siphon among `places`, which are distinct, and gives it in their order.
    pub(super) fn largest_in(&mut self, places: impl IntoIterator<Item = PlaceId>) -> Vec<PlaceId> {
        let graph = self.graph;
        for place in self.loaded.drain(..) {
            self.inside[place.index()] = false;
            self.needed[place.index()] = false;
            for t in graph.consumers(place) {
                self.support[t.index()] = 0;
            }
        }
        self.removed.clear();

        self.loaded.extend(places);
        for &place in &self.loaded {
            self.inside[place.index()] = true;
            for t in graph.consumers(place) {
                self.support[t.index()] += 1;
            }
            self.work += 1 + 2 * graph.consumers(place).len() + graph.producers(place).len();
        }

        for at in 0..self.loaded.len() {
            let place = self.loaded[at];
            if self.contains(place) && graph.producers(place).iter().any(|&t| self.support(t) == 0) {
                self.remove(place);
            }
        }
        self.places().collect()
    }

    /// Takes out a place that is inside, and gives all the places that leave with it.
    pub(super) fn remove(&mut self, place: PlaceId) -> &[PlaceId] {
        let before = self.removed.len();
        self.remove_unless_needed(place);
        &self.removed[before..]
    }

    /// Puts back the `count` places that left last.
    pub(super) fn restore(&mut self, count: usize) {
        for place in self.removed.drain(self.removed.len() - count..) {
            self.inside[place.index()] = true;
            for t in self.graph.consumers(place) {
                self.support[t.index()] += 1;
            }
        }
    }

    /// Stops halfway, with `false`, where a needed place would have to leave.
    fn remove_unless_needed(&mut self, place: PlaceId) -> bool {
        let graph = self.graph;
        let mut unsupported = VecDeque::new();
        self.take_out(place, &mut unsupported);
        while let Some(transition) = unsupported.pop_front() {
            self.work += graph.outputs(transition).len();
            for &output in graph.outputs(transition) {
                if self.needed[output.index()] {
                    return false;
                }
                if self.contains(output) {
                    self.take_out(output, &mut unsupported);
                }
            }
        }
        true
    }

    /// Takes out one place, and queues the transitions that are left without an input inside.
    fn take_out(&mut self, place: PlaceId, unsupported: &mut VecDeque<TransitionId>) {
        self.inside[place.index()] = false;
        self.removed.push(place);
        self.work += 2 + self.graph.consumers(place).len();
        for &t in self.graph.consumers(place) {
            self.support[t.index()] -= 1;
            if self.support[t.index()] == 0 {
                unsupported.push_back(t);
            }
        }
    }

    /// A minimal siphon among `places`, in their order. It is empty if they hold none.
    ///
    /// Each place is taken out on trial. If no siphon would be left, it is put back and marked as needed. The trials go
    /// backwards from the needed places, so that they soon run into one, and a long cycle takes linear time.
    pub(super) fn minimal_in(&mut self, places: &[PlaceId], budget: &Budget) -> Result<Vec<PlaceId>, Exhausted> {
        let mut todo = self.largest_in(places.iter().copied());
        let mut expanded = FxHashSet::default();
        while let Some(place) = todo.pop() {
            if !self.contains(place) || self.needed[place.index()] {
                continue;
            }
            let before = self.removed.len();
            let keeps_needed = self.remove_unless_needed(place);
            if !keeps_needed || self.removed.len() == self.loaded.len() {
                self.restore(self.removed.len() - before);
                self.needed[place.index()] = true;
                for &producer in self.graph.producers(place) {
                    if expanded.insert(producer) {
                        self.work += 4 + self.graph.inputs(producer).len();
                        todo.extend(self.graph.inputs(producer).iter().filter(|p| self.inside[p.index()]));
                    }
                }
            }
            self.charge(budget)?;
        }
        Ok(self.places().collect())
    }
}
