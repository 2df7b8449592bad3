//! Computes the states that firing leads to, by saturation (Ciardo, Lüttgen and Siminiceanu).
//!
//! A node is saturated if its set is closed under all transitions that touch no level above it. Nodes are saturated
//! from the bottom up, before they are stored, and a saturated root is closed under every transition. The order of
//! firings does not change this fixed point, and the diagrams on the way are mostly far smaller than those of a
//! breadth-first search. The computation ends only if the result is finite.
//!
//! Two refinements are built in. A transition that only tests the levels above a node counts as local to it, on the
//! paths that pass the test (conditional locality, Molnár and Majzik). And the search can be kept inside a given set
//! (constrained saturation, Zhao and Ciardo).
//!
//! The textbook algorithm recurses from level to level. Here each level has one [`CallFrame`] instead, so a run can
//! pause anywhere.

use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::forest::{EMPTY, Local, NodeEdge, NodeRef, TERMINAL};
use super::levels::Levels;
use super::relations::{IDENTITY, Move, NOTHING, RelationId, Relations};
use super::store::{DiagramStore, Stop};
use crate::Budget;

/// Stands for the set to stay within, where there is no such constraint.
pub(super) const ANYWHERE: NodeRef = NodeRef::MAX;

/// Fire `relation` once from `node`, then `closure` as often as possible, and never leave `within`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Call {
    node: NodeRef,
    relation: RelationId,
    closure: RelationId,
    within: NodeRef,
}

impl Call {
    #[inline]
    fn key(self) -> [u32; 4] {
        [self.node, self.relation, self.closure, self.within]
    }
}

/// Like [`IDENTITY`], but for a node that comes from outside, and so cannot be assumed to be saturated.
const UNSATURATED_IDENTITY: RelationId = RelationId::MAX;

/// An edge of a node under construction. The default has [`EMPTY`] as its node.
#[derive(Clone, Copy, Default)]
struct Child {
    node: NodeRef,
    queued: bool,
}

/// A node under construction.
#[derive(Default)]
struct CallFrame {
    call: Call,
    /// The edges of the call's node that are still to be fired from.
    edges: Range<u32>,
    /// The child that is being fired from.
    source: NodeRef,
    /// The move from `source` that is under way. It stays here until its result has been absorbed.
    current: Option<Move>,
    /// The positions of the moves from `source` that are still to come.
    moves: Range<u32>,
    /// The children so far, indexed by local state.
    children: Vec<Child>,
    /// The local states whose child is not empty.
    used: Vec<Local>,
    /// The local states whose child has grown since they were last fired from. The highest number goes first.
    queue: BinaryHeap<Local>,
}

pub(super) struct Saturation {
    relations: Relations,
    cache: Cache<4>,
    frames: Vec<CallFrame>,
    /// The level of the frame that is being worked on, if a run is under way. All above it are waiting.
    level: Option<usize>,
    /// The results of whole runs. Unlike the cache this never forgets, so a caller that was paused catches up at once.
    finished: FxHashMap<Call, NodeRef>,
    /// Scratch space for the edges of a finished node.
    edges: Vec<NodeEdge>,
}

impl Saturation {
    pub(super) fn new(relations: Relations, levels: &Levels) -> Self {
        let frames = (0..=levels.top()).map(|_| CallFrame::default()).collect();
        Saturation {
            relations,
            cache: Cache::new(),
            frames,
            level: None,
            finished: FxHashMap::default(),
            edges: vec![],
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.relations.bytes() + self.cache.bytes()
    }

    /// The parts of the result that a paused run has found. They need not be disjoint.
    pub(super) fn found(&self) -> impl Iterator<Item = NodeRef> {
        self.frames.iter().flat_map(|frame| frame.used.iter().map(|&local| frame.children[local as usize].node))
    }

    /// All states that paths inside `within` lead to from the states of `set` that are inside it.
    pub(super) fn closure(
        &mut self,
        store: &mut DiagramStore,
        levels: &mut Levels,
        set: NodeRef,
        within: NodeRef,
        budget: &Budget,
    ) -> Result<NodeRef, Stop> {
        let closure = Relations::all_within(levels.top());
        self.run(store, levels, Call { node: set, relation: UNSATURATED_IDENTITY, closure, within }, budget)
    }

    /// The states that one firing leads to. Firings that change nothing may be left out.
    pub(super) fn image(
        &mut self,
        store: &mut DiagramStore,
        levels: &mut Levels,
        set: NodeRef,
        within: NodeRef,
        budget: &Budget,
    ) -> Result<NodeRef, Stop> {
        let relation = Relations::all_within(levels.top());
        self.run(store, levels, Call { node: set, relation, closure: NOTHING, within }, budget)
    }

    fn run(
        &mut self,
        store: &mut DiagramStore,
        levels: &mut Levels,
        call: Call,
        budget: &Budget,
    ) -> Result<NodeRef, Stop> {
        let top = levels.top();
        if let Some(node) = base_case(call, top).or(self.finished.get(&call).copied()) {
            return Ok(node);
        }

        let mut level = match self.level {
            Some(paused_at) if self.frames[top].call == call => paused_at,
            _ => {
                // A paused run of another call is given up.
                self.frames[self.level.unwrap_or(top)..].fill_with(CallFrame::default);
                self.frames[top].open(store, call);
                top
            }
        };
        match self.resume(store, levels, &mut level, budget) {
            Ok(node) => {
                self.level = None;
                self.finished.insert(call, node);
                Ok(node)
            }
            Err(stop) => {
                self.level = Some(level);
                Err(stop)
            }
        }
    }

    /// Goes on from the frame at level `at`. A call moves one level down, and its result moves one level up.
    fn resume(
        &mut self,
        store: &mut DiagramStore,
        levels: &mut Levels,
        at: &mut usize,
        budget: &Budget,
    ) -> Result<NodeRef, Stop> {
        loop {
            if let Some(call) = self.advance(store, levels, *at, budget)? {
                *at -= 1;
                self.frames[*at].open(store, call);
                continue;
            }
            let node = self.close(store, *at);
            if *at == levels.top() {
                return Ok(node);
            }
            // If this is cut short, the move is still in hand and finds the node in the cache.
            *at += 1;
            self.frames[*at].absorb(store, node, budget)?;
        }
    }

    /// Works on one frame until it is done, or needs a call that is not in the cache.
    #[inline]
    fn advance(
        &mut self,
        store: &mut DiagramStore,
        levels: &mut Levels,
        level: usize,
        budget: &Budget,
    ) -> Result<Option<Call>, Stop> {
        let frame = &mut self.frames[level];
        let relations = &mut self.relations;
        loop {
            store.meter.count(2 + std::mem::take(&mut relations.work));
            if store.meter.is_due() {
                store.meter.check(store.bytes() + levels.bytes() + relations.bytes() + self.cache.bytes(), budget)?;
                self.cache.grow_if_full(2 * store.meter.cache_limit());
            }

            let Some(Move { to, below }) = frame.next_move(store, levels, relations, level)? else { return Ok(None) };
            let within =
                if frame.call.within == ANYWHERE { ANYWHERE } else { store.forest.child(frame.call.within, to) };
            let reached = frame.children.get(to as usize).map_or(EMPTY, |child| child.node);
            if within == reached || within == EMPTY {
                // The constraint leaves nothing that this move could add.
                frame.current = None;
                continue;
            }

            let closure = relations.row(levels, frame.call.closure, level, to)?.stay;
            let call = Call { node: frame.source, relation: below, closure, within };
            match base_case(call, level - 1).or_else(|| self.cache.get(call.key())) {
                Some(node) => frame.absorb(store, node, budget)?,
                None => return Ok(Some(call)),
            }
        }
    }

    /// Stores the node of a finished frame, caches it, and leaves the frame empty.
    #[inline]
    fn close(&mut self, store: &mut DiagramStore, level: usize) -> NodeRef {
        let frame = &mut self.frames[level];
        frame.used.sort_unstable();
        self.edges.clear();
        for local in frame.used.drain(..) {
            self.edges.push(NodeEdge { local, child: std::mem::take(&mut frame.children[local as usize]).node });
        }
        store.meter.count(6 + self.edges.len());
        let node = store.forest.node(&self.edges);
        // The node is closed already, which `base_case` can only tell for the commonest closures.
        if node != EMPTY && ![NOTHING, Relations::all_within(level)].contains(&frame.call.closure) {
            self.cache.insert(Call { node, relation: IDENTITY, ..frame.call }.key(), node);
        }
        self.cache.insert(frame.call.key(), node);
        node
    }
}

/// The result of a call at `level`, if it needs no recursion.
#[inline]
fn base_case(Call { node, relation, closure, within }: Call, level: usize) -> Option<NodeRef> {
    let unmoved = relation == IDENTITY || relation == UNSATURATED_IDENTITY;
    if node == EMPTY || relation == NOTHING || within == EMPTY {
        Some(EMPTY)
    } else if level == 0 {
        Some(TERMINAL)
    } else if unmoved && node == within {
        Some(node)
    } else {
        // Whatever closure made the node, it had the transitions that start at its level or below.
        let is_closed = closure == NOTHING || closure == Relations::all_within(level);
        if relation == IDENTITY && within == ANYWHERE && is_closed { Some(node) } else { None }
    }
}

impl CallFrame {
    #[inline]
    fn open(&mut self, store: &DiagramStore, call: Call) {
        self.call = call;
        self.edges = store.forest.positions(call.node);
    }

    /// First the moves of the call's relation, then those of its closure until nothing grows.
    #[inline]
    fn next_move(
        &mut self,
        store: &DiagramStore,
        levels: &mut Levels,
        relations: &mut Relations,
        level: usize,
    ) -> Result<Option<Move>, Stop> {
        while self.current.is_none() {
            if let Some(position) = self.moves.next() {
                self.current = Some(relations.move_at(position));
            } else if let Some(position) = self.edges.next() {
                let NodeEdge { local, child } = store.forest.edge_at(position);
                let mut below = UNSATURATED_IDENTITY;
                if self.call.relation != UNSATURATED_IDENTITY {
                    let row = relations.row(levels, self.call.relation, level, local)?;
                    below = row.stay;
                    self.moves = row.moves;
                }
                self.source = child;
                if below != NOTHING {
                    self.current = Some(Move { to: local, below });
                }
            } else if let Some(local) = self.queue.pop() {
                let child = &mut self.children[local as usize];
                child.queued = false;
                self.source = child.node;
                self.moves = relations.row(levels, self.call.closure, level, local)?.moves;
            } else {
                break;
            }
        }
        Ok(self.current)
    }

    /// Ends the current move: adds what it has reached to its target, and queues the target if that has grown.
    #[inline]
    fn absorb(&mut self, store: &mut DiagramStore, reached: NodeRef, budget: &Budget) -> Result<(), Stop> {
        if let Some(Move { to, .. }) = self.current
            && reached != EMPTY
        {
            if self.children.len() <= to as usize {
                self.children.resize(to as usize + 1, Child::default());
            }
            let child = &mut self.children[to as usize];
            let union = store.union(child.node, reached, budget)?;
            if child.node == EMPTY {
                self.used.push(to);
            }
            if union != child.node && !child.queued {
                child.queued = true;
                self.queue.push(to);
            }
            child.node = union;
        }
        self.current = None;
        Ok(())
    }
}
