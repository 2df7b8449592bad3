//! A coverability set, after Valmari and Hansen.
//!
//! The search builds the nodes of a Karp-Miller tree, but expands a node only while no other node is known to cover it.
//! A covered node is closed, and its subtree is never pruned, which is where earlier algorithms lost markings. When no
//! node is open, the nodes of a monotone net cover every reachable marking.
//!
//! Every node is a limit of reachable markings. So an omega, a count or an enabled transition is a fact as soon as it
//! is found, even if the search never finishes.

use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use petri_kernel::{FiringSequence, Pump};
use petri_net::{ArcKind, Marking, Net, PlaceId, Table, Tokens, TransitionId};
use rustc_hash::FxBuildHasher;

use super::index::CoverIndex;
use super::omega::{self, OMEGA, OmegaMarking};
use super::tree::{Acceleration, Cycle, NodeDraft, NodeId, Tree};
use super::witness;
use crate::Budget;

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
    fired_count: Vec<u32>,
    heaviest: BinaryHeap<(u128, NodeId)>,
    /// Every node before this one is closed.
    oldest: NodeId,
    steps: usize,
    /// Each transition is listed under one place that it needs, so only the rows of marked places have to be tested for
    /// enabledness. The last row has the transitions that need no place.
    watchers: Table<TransitionId>,
    current: Current,
    draft: NodeDraft,
    fullest: Vec<Fullest>,
    unbounded: Vec<PlaceId>,
    seen_enabled: Vec<bool>,
}

/// The most tokens seen on one place, and the first node that has them.
#[derive(Clone, Copy, Default)]
struct Fullest {
    tokens: Tokens,
    node: NodeId,
}

/// The node that is being expanded, with its marking unpacked into a count for every place.
struct Current {
    node: Option<NodeId>,
    tokens: Vec<Tokens>,
    enabled: Vec<TransitionId>,
}

/// Marks a node that is fully expanded, or covered by another.
const CLOSED: u32 = u32::MAX;

/// Until the markings have this many entries the search is breadth-first. A larger value gives short pumps on larger
/// nets, and delays the omegas that lie deep.
const BREADTH_FIRST_ENTRIES: usize = 4096;

/// After that, one step in so many goes to the oldest open node, so that an endless branch cannot starve the others. A
/// larger value follows the heaviest nodes faster, and makes the others wait longer.
const OLDEST_NODE_PERIOD: usize = 16;

impl CoverabilitySet {
    pub(crate) fn new(net: &Net, initial: &Marking) -> Self {
        let mut set = CoverabilitySet {
            tree: Tree::new(net, initial),
            known: HashTable::new(),
            with_omega: CoverIndex::new(net.place_count()),
            fired_count: Vec::new(),
            heaviest: BinaryHeap::new(),
            oldest: 0,
            steps: 0,
            watchers: transitions_by_watched_place(net),
            current: Current { node: None, tokens: vec![0; net.place_count()], enabled: Vec::new() },
            draft: NodeDraft::default(),
            fullest: vec![Fullest::default(); net.place_count()],
            unbounded: Vec::new(),
            seen_enabled: vec![false; net.transition_count()],
        };
        set.register(0);
        set
    }

    /// A set that pumps a place without first counting up to its inhibitor arcs. It may miss markings, so it is never
    /// complete.
    pub(crate) fn eager(net: &Net, initial: &Marking) -> Self {
        let mut set = CoverabilitySet::new(net, initial);
        set.tree.is_eager = true;
        set.tree.exact = false;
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
        self.tree.exact && self.oldest == self.fired_count.len()
    }

    /// The places that are proved unbounded so far, in the order of their discovery.
    pub(crate) fn unbounded_places(&self) -> &[PlaceId] {
        &self.unbounded
    }

    /// The most tokens seen on a place so far, or [`OMEGA`].
    pub(crate) fn bound(&self, place: PlaceId) -> Tokens {
        self.fullest[place.index()].tokens
    }

    /// Whether the transition was seen enabled so far.
    pub(crate) fn can_fire(&self, transition: TransitionId) -> bool {
        self.seen_enabled[transition.index()]
    }

    /// All omega-markings so far, maximal or not. New ones come last.
    pub(crate) fn markings(&self) -> impl ExactSizeIterator<Item = &OmegaMarking> {
        (0..self.fired_count.len()).map(|node| self.tree.marking(node))
    }

    /// The markings that no other marking with an omega covers. Once the set is complete, no firing leaves what they
    /// stand for.
    pub(crate) fn maximal(&self) -> Table<(PlaceId, Tokens)> {
        let mut maximal = Table::default();
        for (node, marking) in self.markings().enumerate() {
            if !self.is_covered(marking, Some(node), &mut 0) {
                maximal.push_row(marking.iter().copied());
            }
        }
        maximal
    }

    /// The `index`th of [`markings`](Self::markings).
    pub(crate) fn marking(&self, index: usize) -> &OmegaMarking {
        self.tree.marking(index)
    }

    /// A chain of pumps that fills an unbounded place. For the first of
    /// [`unbounded_places`](Self::unbounded_places) it is a single pump. `None` for any other place,
    /// and where the chain has more than a million steps.
    pub(crate) fn pumps(&self, net: &Net, place: PlaceId) -> Option<Vec<Pump>> {
        let Fullest { tokens, node } = self.fullest[place.index()];
        if tokens != OMEGA {
            return None;
        }
        witness::pumps(net, &self.tree, node, place)
    }

    /// A firing sequence to a marking that agrees with the real counts of the `index`th of
    /// [`markings`](Self::markings), and covers `target` on its omegas. `None` where a count does not fit, or
    /// beyond a million steps, of which a repeated cycle counts only a few rounds.
    pub(crate) fn run(&self, net: &Net, index: usize, target: &OmegaMarking) -> Option<FiringSequence> {
        witness::run(net, &self.tree, index, target)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.tree.bytes() + self.with_omega.bytes() + self.fired_count.capacity() * 64
    }

    /// The open node to work on. Mostly that is the one with the most tokens, which is the likeliest to cover others.
    fn next_open(&mut self) -> Option<NodeId> {
        while *self.fired_count.get(self.oldest)? == CLOSED {
            self.oldest += 1;
        }
        self.steps += 1;
        if self.tree.entry_count() < BREADTH_FIRST_ENTRIES || self.steps.is_multiple_of(OLDEST_NODE_PERIOD) {
            return Some(self.oldest);
        }
        loop {
            let &(_, node) = self.heaviest.peek()?;
            if self.fired_count[node] != CLOSED {
                return Some(node);
            }
            self.heaviest.pop();
        }
    }

    /// Makes at most one child of `node`. Returns the work done.
    fn step(&mut self, net: &Net, node: NodeId) -> usize {
        let mut work = 16 + 4 * self.tree.marking(node).len();
        if self.current.node != Some(node) {
            if self.is_covered(self.tree.marking(node), Some(node), &mut work) {
                self.fired_count[node] = CLOSED;
                return work;
            }
            work += self.unpack(net, node);
            if self.fired_count[node] == 0 && self.repeat_single_transitions(net, node, &mut work) {
                let is_new = self.add_draft(&mut work);
                if is_new {
                    return work;
                }
            }
        }

        let Some(&transition) = self.current.enabled.get(self.fired_count[node] as usize) else {
            self.fired_count[node] = CLOSED;
            return work;
        };
        self.fired_count[node] += 1;
        let fits = self.tree.fire(net, node, transition, &mut self.draft);
        if fits && !self.is_known(&self.draft.marking) {
            work += self.tree.accelerate(net, &mut self.draft);
            self.add_draft(&mut work);
        }
        work
    }

    /// Makes `node` the current one, and lists its enabled transitions. Returns the work done.
    fn unpack(&mut self, net: &Net, node: NodeId) -> usize {
        self.forget_current();
        let Current { tokens, enabled, .. } = &mut self.current;
        let marking = self.tree.marking(node);
        for &(place, count) in marking {
            tokens[place.index()] = count;
        }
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
            for &(place, _) in self.tree.marking(node) {
                self.current.tokens[place.index()] = 0;
            }
        }
    }

    /// Drafts one child that has all the omegas which come from repeating single transitions, and returns whether there
    /// are any. A chain of unbounded places thus costs one node, and not one for each place.
    fn repeat_single_transitions(&mut self, net: &Net, node: NodeId, work: &mut usize) -> bool {
        let tokens = &mut self.current.tokens;
        let draft = &mut self.draft;
        draft.accelerations.clear();

        // The omegas are written into the current marking for now, and `gained` keeps the counts that they replace.
        let mut gained = Vec::new();
        let mut queue = self.current.enabled.clone();
        let mut next = 0;
        while let Some(&transition) = queue.get(next) {
            next += 1;
            *work += 2 + net.guards(transition).len();
            let gains = self.tree.gains_of_repeating(net, transition, tokens);
            if gains.is_empty() || !omega::is_enabled(net, transition, |place| tokens[place.index()]) {
                continue;
            }
            for &(place, _) in &gains {
                tokens[place.index()] = OMEGA;
                let users = net.consumers(place).iter().chain(net.transitions_of(place, ArcKind::Read));
                queue.extend(users.map(|&(user, _)| user));
            }
            gained.extend_from_slice(&gains);
            self.tree.record(net, draft, Acceleration { cycle: Cycle::Single(transition), gains });
        }
        if gained.is_empty() {
            return false;
        }

        draft.parent = Some(node);
        draft.fired = None;
        draft.marking.clear();
        let places = self.tree.marking(node).iter().chain(&gained);
        draft.marking.extend(places.map(|&(place, _)| (place, tokens[place.index()])));
        draft.marking.sort_unstable();
        draft.marking.dedup();

        for &(place, before) in &gained {
            tokens[place.index()] = before;
        }
        true
    }

    fn is_known(&self, marking: &OmegaMarking) -> bool {
        self.known.find(FxBuildHasher.hash_one(marking), |&node| self.tree.marking(node) == marking).is_some()
    }

    /// Whether a node with an omega, other than `itself`, can do all that `marking` can.
    fn is_covered(&self, marking: &OmegaMarking, itself: Option<NodeId>, work: &mut usize) -> bool {
        let simulates = |other| Some(other) != itself && self.tree.simulates(self.tree.marking(other), marking);
        self.with_omega.any_cover(marking, work, simulates)
    }

    /// Makes the draft a node, unless it is known or covered. Returns whether it did.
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

    /// Enters a new node of the tree in the indices, and notes what it shows about the places.
    fn register(&mut self, node: NodeId) {
        let tree = &self.tree;
        let marking = tree.marking(node);
        let hash = |&node: &NodeId| FxBuildHasher.hash_one(tree.marking(node));
        self.known.insert_unique(hash(&node), node, hash);
        self.fired_count.push(0);
        self.heaviest.push((tree.nodes[node].weight, node));
        if tree.nodes[node].signature.has_omega() {
            self.with_omega.insert(node, marking);
        }

        let gained = tree.accelerations(node).iter().flat_map(|acceleration| &acceleration.gains);
        self.unbounded
            .extend(gained.map(|&(place, _)| place).filter(|place| self.fullest[place.index()].tokens != OMEGA));
        for &(place, tokens) in marking {
            if tokens > self.fullest[place.index()].tokens {
                self.fullest[place.index()] = Fullest { tokens, node };
            }
        }
    }
}

/// A transition watches the needed place with the fewest consumers, as a token there is a better sign that it is
/// enabled than one on a shared resource.
fn transitions_by_watched_place(net: &Net) -> Table<TransitionId> {
    let row = |transition| {
        let needed = net.guards(transition).iter().filter(|guard| guard.needs_tokens()).map(|guard| guard.place);
        needed.min_by_key(|&place| net.consumers(place).len()).map_or(net.place_count(), PlaceId::index)
    };
    Table::grouped(net.place_count() + 1, net.transitions().map(|transition| (row(transition), transition)))
}
