//! Saturation (Ciardo, Lüttgen and Siminiceanu): each node is closed under the transitions that touch nothing above
//! it before it is stored, so the diagram never holds the ragged frontier of a breadth-first search.
//!
//! Two refinements are built in. A transition that only tests the levels above a node counts as local to it, on the
//! paths that pass the test (conditional locality, Molnár and Majzik). And the search can be kept inside a given set
//! (constrained saturation, Zhao and Ciardo).
//!
//! There is one frame for each level in place of recursion, so a run can pause anywhere.

use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::forest::{EMPTY, Edge, Local, Node, TERMINAL};
use super::levels::Levels;
use super::relations::{IDENTITY, Move, NOTHING, Relation, Relations};
use super::store::{Stop, Store};
use crate::Budget;

/// In place of a set to stay within.
pub(super) const ANYWHERE: Node = Node::MAX;

/// Fire `relation` once from `node`, then `closure` as often as possible, and never leave `within`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Call {
    node: Node,
    relation: Relation,
    closure: Relation,
    within: Node,
}

impl Call {
    #[inline]
    fn key(self) -> [u32; 4] {
        [self.node, self.relation, self.closure, self.within]
    }
}

/// In place of [`IDENTITY`], for a node that may not be closed under anything yet.
const SEED: Relation = Relation::MAX;

/// A node under construction.
#[derive(Default)]
struct Frame {
    call: Call,
    /// The edges of the call's node that are still to be fired from.
    edges: Range<u32>,
    /// The child that is being fired from, the move in hand, and those to come.
    source: Node,
    current: Option<Move>,
    moves: Range<u32>,
    /// By local state: the child so far, and whether it is in the queue.
    children: Vec<(Node, bool)>,
    used: Vec<Local>,
    /// The local states whose child has grown since they were last fired from. The newest goes first.
    queue: BinaryHeap<Local>,
}

pub(super) struct Saturation {
    relations: Relations,
    cache: Cache<4>,
    frames: Vec<Frame>,
    /// The level of the frame that is being worked on, if a run is under way. All above it are waiting.
    level: Option<usize>,
    finished: FxHashMap<Call, Node>,
    edges: Vec<Edge>,
}

impl Saturation {
    pub(super) fn new(relations: Relations, levels: &Levels) -> Self {
        let frames = (0..=levels.top()).map(|_| Frame::default()).collect();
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
    pub(super) fn found(&self) -> impl Iterator<Item = Node> {
        self.frames.iter().flat_map(|frame| frame.used.iter().map(|&local| frame.children[local as usize].0))
    }

    /// All states that paths inside `within` lead to from the states of `set` that are inside it.
    pub(super) fn closure(
        &mut self,
        (store, levels): (&mut Store, &mut Levels),
        set: Node,
        within: Node,
        budget: &Budget,
    ) -> Result<Node, Stop> {
        let closure = Relations::all_within(levels.top());
        self.run(store, levels, Call { node: set, relation: SEED, closure, within }, budget)
    }

    /// The states that one firing leads to. Firings that change nothing may be left out.
    pub(super) fn image(
        &mut self,
        (store, levels): (&mut Store, &mut Levels),
        set: Node,
        within: Node,
        budget: &Budget,
    ) -> Result<Node, Stop> {
        let relation = Relations::all_within(levels.top());
        self.run(store, levels, Call { node: set, relation, closure: NOTHING, within }, budget)
    }

    fn run(&mut self, store: &mut Store, levels: &mut Levels, call: Call, budget: &Budget) -> Result<Node, Stop> {
        let top = levels.top();
        if let Some(node) = plain_result(call, top).or(self.finished.get(&call).copied()) {
            return Ok(node);
        }
        if self.level.is_none() || self.frames[top].call != call {
            self.frames[self.level.unwrap_or(top)..].iter_mut().for_each(|frame| *frame = Frame::default());
            self.frames[top].open(store, call);
            self.level = Some(top);
        }
        let mut level = self.level.unwrap_or(top);
        let result = self.resume(store, levels, &mut level, budget);
        self.level = result.is_err().then_some(level);
        self.finished.insert(call, result?);
        result
    }

    fn resume(
        &mut self,
        store: &mut Store,
        levels: &mut Levels,
        at: &mut usize,
        budget: &Budget,
    ) -> Result<Node, Stop> {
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
        store: &mut Store,
        levels: &mut Levels,
        level: usize,
        budget: &Budget,
    ) -> Result<Option<Call>, Stop> {
        let (frame, relations) = (&mut self.frames[level], &mut self.relations);
        loop {
            store.meter.count(2 + std::mem::take(&mut relations.work));
            if store.meter.is_due() {
                store.meter.check(store.bytes() + levels.bytes() + relations.bytes() + self.cache.bytes(), budget)?;
                self.cache.adapt(2 * store.meter.cache_limit());
            }
            let Some(Move { to, below }) = frame.next_move(store, levels, relations, level)? else { return Ok(None) };
            let within =
                if frame.call.within == ANYWHERE { ANYWHERE } else { store.forest.child(frame.call.within, to) };
            if within == frame.children.get(to as usize).map_or(EMPTY, |&(child, _)| child) || within == EMPTY {
                frame.current = None;
                continue;
            }
            let closure = relations.row(levels, frame.call.closure, level, to)?.stay;
            let call = Call { node: frame.source, relation: below, closure, within };
            match plain_result(call, level - 1).or_else(|| self.cache.get(call.key())) {
                Some(node) => frame.absorb(store, node, budget)?,
                None => return Ok(Some(call)),
            }
        }
    }

    #[inline]
    fn close(&mut self, store: &mut Store, level: usize) -> Node {
        let frame = &mut self.frames[level];
        frame.used.sort_unstable();
        self.edges.clear();
        for local in frame.used.drain(..) {
            self.edges.push(Edge { local, child: std::mem::take(&mut frame.children[local as usize]).0 });
        }
        store.meter.count(6 + self.edges.len());
        let node = store.forest.node(&self.edges);
        // The node is closed already, which `plain_result` can only tell for the commonest closures.
        if node != EMPTY && ![NOTHING, Relations::all_within(level)].contains(&frame.call.closure) {
            self.cache.insert(Call { node, relation: IDENTITY, ..frame.call }.key(), node);
        }
        self.cache.insert(frame.call.key(), node);
        node
    }
}

#[inline]
fn plain_result(Call { node, relation, closure, within }: Call, level: usize) -> Option<Node> {
    let unmoved = relation == IDENTITY || relation == SEED;
    if node == EMPTY || relation == NOTHING || within == EMPTY {
        Some(EMPTY)
    } else if level == 0 {
        Some(TERMINAL)
    } else if unmoved && node == within {
        Some(node)
    } else {
        // Whatever closure made the node, it had the transitions that start at its level or below.
        let is_closed = closure == NOTHING || closure == Relations::all_within(level);
        (relation == IDENTITY && within == ANYWHERE && is_closed).then_some(node)
    }
}

impl Frame {
    #[inline]
    fn open(&mut self, store: &Store, call: Call) {
        self.call = call;
        self.edges = store.forest.positions(call.node);
    }

    /// First the moves of the call's relation, then those of its closure until nothing grows.
    #[inline]
    fn next_move(
        &mut self,
        store: &Store,
        levels: &mut Levels,
        relations: &mut Relations,
        level: usize,
    ) -> Result<Option<Move>, Stop> {
        while self.current.is_none() {
            if let Some(position) = self.moves.next() {
                self.current = Some(relations.move_at(position));
            } else if let Some(position) = self.edges.next() {
                let Edge { local, child } = store.forest.edge_at(position);
                let mut below = SEED;
                if self.call.relation != SEED {
                    let row = relations.row(levels, self.call.relation, level, local)?;
                    (below, self.moves) = (row.stay, row.moves);
                }
                self.source = child;
                self.current = (below != NOTHING).then_some(Move { to: local, below });
            } else if let Some(local) = self.queue.pop() {
                let (child, queued) = &mut self.children[local as usize];
                (self.source, *queued) = (*child, false);
                self.moves = relations.row(levels, self.call.closure, level, local)?.moves;
            } else {
                break;
            }
        }
        Ok(self.current)
    }

    /// Adds what the move in hand has reached.
    #[inline]
    fn absorb(&mut self, store: &mut Store, reached: Node, budget: &Budget) -> Result<(), Stop> {
        if let Some(Move { to, .. }) = self.current
            && reached != EMPTY
        {
            if self.children.len() <= to as usize {
                self.children.resize(to as usize + 1, (EMPTY, false));
            }
            let (child, queued) = &mut self.children[to as usize];
            let grown = store.union(*child, reached, budget)?;
            if *child == EMPTY {
                self.used.push(to);
            }
            if grown != std::mem::replace(child, grown) && !std::mem::replace(queued, true) {
                self.queue.push(to);
            }
        }
        self.current = None;
        Ok(())
    }
}
