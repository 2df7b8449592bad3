//! A coverability set, after Valmari and Hansen: Karp-Miller nodes, of which only the maximal ones are expanded.
//!
//! No subtree is ever pruned, which is where earlier algorithms lost markings. Every node is a limit of reachable
//! markings, so an omega, a count or an enabled transition is a fact as soon as it is found.

use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use petri_net::{ArcKind, Marking, Net, PlaceId, Table, Tokens, TransitionId};
use rustc_hash::FxBuildHasher;

use super::index::CoverIndex;
use super::omega::{self, OMEGA, OmegaMarking};
use super::tree::{Acceleration, Cycle, Draft, NodeId, Tree};
use super::witness;
use crate::Budget;
use crate::behaviour::Pump;

/// Why a resumable search has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// The budget ran out. The search can go on with another.
    Paused,
    OutOfMemory,
    Finished,
}

/// Grows towards a set of omega-markings that covers exactly what the net can cover. Its maximal members are then
/// the minimal coverability set. Every method takes the net that it was made for.
pub(crate) struct CoverabilitySet {
    tree: Tree,
    known: HashTable<NodeId>,
    /// The nodes that have an omega. The others are many in a bounded net, and seldom cover one another.
    with_omega: CoverIndex,
    /// For each node, how many of its enabled transitions were fired, or [`CLOSED`].
    fired: Vec<u32>,
    heaviest: BinaryHeap<(u128, NodeId)>,
    oldest: NodeId,
    steps: usize,
    /// Each transition under one place that it needs; in the last row, those that need none.
    watchers: Table<TransitionId>,
    current: Current,
    draft: Draft,
    fullest: Vec<(Tokens, NodeId)>,
    unbounded: Vec<PlaceId>,
    seen_enabled: Vec<bool>,
}

/// The node that is being expanded, unpacked.
struct Current {
    node: Option<NodeId>,
    tokens: Vec<Tokens>,
    enabled: Vec<TransitionId>,
}

const CLOSED: u32 = u32::MAX;

/// Until the markings have this many entries the search is breadth-first, so that small nets get short pumps.
const BREADTH_FIRST_ENTRIES: usize = 4096;

/// After that, one step in so many is: an endless branch must not starve the others.
const FAIRNESS: usize = 16;

impl CoverabilitySet {
    pub(crate) fn new(net: &Net, initial: &Marking) -> Self {
        let mut set = CoverabilitySet {
            tree: Tree::new(net, initial),
            known: HashTable::new(),
            with_omega: CoverIndex::new(net.place_count()),
            fired: Vec::new(),
            heaviest: BinaryHeap::new(),
            oldest: 0,
            steps: 0,
            watchers: watchers(net),
            current: Current { node: None, tokens: vec![0; net.place_count()], enabled: Vec::new() },
            draft: Draft::default(),
            fullest: vec![(0, 0); net.place_count()],
            unbounded: Vec::new(),
            seen_enabled: vec![false; net.transition_count()],
        };
        set.register(0);
        set
    }

    /// Goes on until the set is whole, the budget ends, or the set takes `memory` bytes.
    pub(crate) fn explore(&mut self, net: &Net, budget: &Budget, memory: usize) -> Progress {
        while let Some(node) = self.next_open() {
            if self.bytes() > memory {
                return Progress::OutOfMemory;
            }
            if budget.spend(self.step(net, node)).is_err() {
                return Progress::Paused;
            }
        }
        Progress::Finished
    }

    /// Whether every reachable marking is covered. Then the bounds are exact, and a transition that
    /// [`can_fire`](Self::can_fire) denies is dead.
    pub(crate) fn is_complete(&self) -> bool {
        self.tree.exact && self.oldest == self.fired.len()
    }

    /// The places that are proved unbounded so far, in the order of their discovery.
    pub(crate) fn unbounded_places(&self) -> &[PlaceId] {
        &self.unbounded
    }

    /// The most tokens seen on a place so far, or [`OMEGA`].
    pub(crate) fn bound(&self, place: PlaceId) -> Tokens {
        self.fullest[place.index()].0
    }

    /// Whether the transition was seen enabled so far.
    pub(crate) fn can_fire(&self, transition: TransitionId) -> bool {
        self.seen_enabled[transition.index()]
    }

    /// All omega-markings so far, maximal or not. New ones come last.
    pub(crate) fn markings(&self) -> impl ExactSizeIterator<Item = &OmegaMarking> {
        (0..self.fired.len()).map(|node| self.tree.marking(node))
    }

    /// The `index`th of [`markings`](Self::markings).
    pub(crate) fn marking(&self, index: usize) -> &OmegaMarking {
        self.tree.marking(index)
    }

    /// A chain of pumps that fills an unbounded place. For the first of
    /// [`unbounded_places`](Self::unbounded_places) it is a single pump. `None` for any other place,
    /// and where the chain has more than a million steps.
    pub(crate) fn pumps(&self, net: &Net, place: PlaceId) -> Option<Vec<Pump>> {
        let (tokens, node) = self.fullest[place.index()];
        (tokens == OMEGA).then(|| witness::pumps(net, &self.tree, node, place))?
    }

    /// A firing sequence to a marking that agrees with the real counts of the `index`th of
    /// [`markings`](Self::markings), and covers `target` on its omegas. `None` beyond a million steps.
    pub(crate) fn trace(&self, net: &Net, index: usize, target: &OmegaMarking) -> Option<Vec<TransitionId>> {
        witness::trace(net, &self.tree, index, target)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.tree.bytes() + self.with_omega.bytes() + self.fired.capacity() * 64
    }

    /// Mostly the node with the most tokens, which is the likeliest to cover others.
    fn next_open(&mut self) -> Option<NodeId> {
        while *self.fired.get(self.oldest)? == CLOSED {
            self.oldest += 1;
        }
        self.steps += 1;
        if self.tree.entry_count() < BREADTH_FIRST_ENTRIES || self.steps.is_multiple_of(FAIRNESS) {
            return Some(self.oldest);
        }
        while self.fired[self.heaviest.peek()?.1] == CLOSED {
            self.heaviest.pop();
        }
        self.heaviest.peek().map(|&(_, node)| node)
    }

    /// Makes at most one child of `node`. Returns the work done.
    fn step(&mut self, net: &Net, node: NodeId) -> usize {
        let mut work = 16 + 4 * self.tree.marking(node).len();
        if self.current.node != Some(node) {
            if self.is_covered(self.tree.marking(node), Some(node), &mut work) {
                self.fired[node] = CLOSED;
                return work;
            }
            work += self.unpack(net, node);
            if self.fired[node] == 0
                && self.repeat_single_transitions(net, node, &mut work)
                && self.add_draft(&mut work)
            {
                return work;
            }
        }
        let Some(&transition) = self.current.enabled.get(self.fired[node] as usize) else {
            self.fired[node] = CLOSED;
            return work;
        };
        self.fired[node] += 1;
        if self.tree.fire(net, node, transition, &mut self.draft) && !self.is_known(&self.draft.marking) {
            work += self.tree.accelerate(net, &mut self.draft);
            self.add_draft(&mut work);
        }
        work
    }

    fn unpack(&mut self, net: &Net, node: NodeId) -> usize {
        self.forget_current();
        let Current { tokens, enabled, .. } = &mut self.current;
        let marking = self.tree.marking(node);
        marking.iter().for_each(|&(place, count)| tokens[place.index()] = count);
        enabled.clear();
        let mut work = 0;
        for row in marking.iter().map(|(place, _)| place.index()).chain([net.place_count()]) {
            work += 2 * self.watchers[row].len();
            enabled.extend(self.watchers[row].iter().filter(|&&t| omega::is_enabled(net, t, |p| tokens[p.index()])));
        }
        for transition in enabled {
            self.seen_enabled[transition.index()] = true;
        }
        self.current.node = Some(node);
        work
    }

    fn forget_current(&mut self) {
        if let Some(node) = self.current.node.take() {
            self.tree.marking(node).iter().for_each(|&(place, _)| self.current.tokens[place.index()] = 0);
        }
    }

    /// Drafts one child that has all the omegas which come from repeating single transitions, if there are any.
    /// A chain of unbounded places thus costs one node, and not one for each place.
    fn repeat_single_transitions(&mut self, net: &Net, node: NodeId, work: &mut usize) -> bool {
        let (tokens, draft) = (&mut self.current.tokens, &mut self.draft);
        draft.accelerations.clear();
        let (mut queue, mut gained, mut next) = (self.current.enabled.clone(), Vec::new(), 0);
        while let Some(&transition) = queue.get(next) {
            next += 1;
            *work += 2 + net.guards(transition).len();
            let gains = self.tree.gains_alone(net, transition, tokens);
            if gains.is_empty() || !omega::is_enabled(net, transition, |place| tokens[place.index()]) {
                continue;
            }
            for &(place, _) in &gains {
                tokens[place.index()] = OMEGA;
                let users = net.consumers(place).iter().chain(net.transitions_of(place, ArcKind::Read));
                queue.extend(users.map(|&(user, _)| user));
            }
            gained.extend_from_slice(&gains);
            self.tree.record(net, draft, Acceleration { cycle: Cycle::Alone(transition), gains });
        }
        if gained.is_empty() {
            return false;
        }
        (draft.parent, draft.fired) = (Some(node), None);
        draft.marking.clear();
        let places = self.tree.marking(node).iter().chain(&gained);
        draft.marking.extend(places.map(|&(place, _)| (place, tokens[place.index()])));
        draft.marking.sort_unstable();
        draft.marking.dedup();
        gained.iter().for_each(|&(place, before)| tokens[place.index()] = before);
        true
    }

    fn is_known(&self, marking: &OmegaMarking) -> bool {
        self.known.find(FxBuildHasher.hash_one(marking), |&node| self.tree.marking(node) == marking).is_some()
    }

    fn is_covered(&self, marking: &OmegaMarking, itself: Option<NodeId>, work: &mut usize) -> bool {
        let simulates = |other| Some(other) != itself && self.tree.simulates(self.tree.marking(other), marking);
        self.with_omega.any_cover(marking, work, simulates)
    }

    /// Returns whether the draft was new.
    fn add_draft(&mut self, work: &mut usize) -> bool {
        if self.is_known(&self.draft.marking) || self.is_covered(&self.draft.marking, None, work) {
            return false;
        }
        *work += 40 + 4 * self.draft.marking.len();
        let accelerated = !self.draft.accelerations.is_empty();
        let node = self.tree.push(&mut self.draft);
        self.register(node);
        if accelerated {
            // The child is likely to cover its parent, which is checked when that is unpacked.
            self.forget_current();
        }
        true
    }

    fn register(&mut self, node: NodeId) {
        let (tree, marking) = (&self.tree, self.tree.marking(node));
        let hash = |&node: &NodeId| FxBuildHasher.hash_one(tree.marking(node));
        self.known.insert_unique(hash(&node), node, hash);
        self.fired.push(0);
        self.heaviest.push((tree.nodes[node].weight, node));
        if tree.nodes[node].signature.has_omega() {
            self.with_omega.insert(node, marking);
        }
        let gained = tree.accelerations(node).iter().flat_map(|acceleration| &acceleration.gains);
        self.unbounded.extend(gained.map(|&(place, _)| place).filter(|place| self.fullest[place.index()].0 != OMEGA));
        for &(place, tokens) in marking {
            if tokens > self.fullest[place.index()].0 {
                self.fullest[place.index()] = (tokens, node);
            }
        }
    }
}

/// A place with few consumers is a better sign that a transition is enabled than a shared resource is.
fn watchers(net: &Net) -> Table<TransitionId> {
    let row = |transition| {
        let needed = net.guards(transition).iter().filter(|guard| guard.needs_tokens()).map(|guard| guard.place);
        needed.min_by_key(|&place| net.consumers(place).len()).map_or(net.place_count(), PlaceId::index)
    };
    Table::grouped(net.place_count() + 1, net.transitions().map(|transition| (row(transition), transition)))
}
