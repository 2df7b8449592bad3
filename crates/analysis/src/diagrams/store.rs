//! Operations that make a diagram from others, such as union, intersection and difference.
//!
//! They all follow the scheme of Bryant's `apply`: the result for a node is made from the results for its children, and
//! results are cached. An [`Operation`] says how, and [`run`] drives it on an explicit stack, since a diagram can be
//! deeper than the call stack allows. A [`LimitMeter`] holds the work to the budget and the memory limit.

use super::cache::Cache;
use super::forest::{EMPTY, Forest, Local, NodeEdge, NodeRef};
use crate::{Budget, Exhausted};

/// Why an operation has no result. After a pause, asking again goes on from about where it stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Paused,
    OutOfMemory,
    /// A count of tokens does not fit.
    Overflow,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Stop::Paused
    }
}

/// Names a result that an operation has to compute.
pub(super) type Key = [u32; 2];

/// Makes a node from the results for its children.
pub(super) trait Operation {
    fn recall(&mut self, key: Key) -> Option<NodeRef>;
    fn remember(&mut self, key: Key, result: NodeRef);
    /// What it holds beside the store.
    fn bytes(&self) -> usize;
    /// Adds the edges of the result to the stack, in the order of their local states.
    fn expand(&mut self, forest: &Forest, key: Key, stack: &mut WorkStack);
}

/// A result that is being computed.
struct Subproblem {
    key: Key,
    /// The index of the edge that waits for the result.
    slot: u32,
    /// The index at which the edges of the result start, or 0 while the subproblem has not been expanded.
    start: u32,
}

/// The unfinished subproblems, and the edges of their results so far.
#[derive(Default)]
pub(super) struct WorkStack {
    edges: Vec<NodeEdge>,
    subproblems: Vec<Subproblem>,
}

impl WorkStack {
    /// Adds an edge whose child is known. It is dropped later if the child is empty.
    #[inline]
    pub(super) fn add_edge(&mut self, local: Local, child: NodeRef) {
        self.edges.push(NodeEdge { local, child });
    }

    /// Adds an edge whose child is the result for `key`, and the subproblem of computing that.
    #[inline]
    pub(super) fn add_pending_edge(&mut self, local: Local, key: Key) {
        self.subproblems.push(Subproblem { key, slot: self.edges.len() as u32, start: 0 });
        self.add_edge(local, EMPTY);
    }
}

/// A forest, with what operations on it need.
pub(super) struct DiagramStore {
    pub(super) forest: Forest,
    stack: WorkStack,
    unions: Cache<2>,
    intersections: Cache<2>,
    differences: Cache<2>,
    pub(super) meter: LimitMeter,
}

/// Counts steps, and looks at the limits once in a while.
pub(super) struct LimitMeter {
    steps: usize,
    /// The limit, in bytes.
    pub(super) memory: usize,
}

/// More steps between two checks cost less time, and overshoot the limits further.
const STEPS_BETWEEN_CHECKS: usize = 512;

/// The units of a [`Budget`] that one step is worth.
const WORK_PER_STEP: usize = 4;

/// One cache may take the memory limit divided by this. A larger value leaves room for nodes, and loses more results.
const CACHE_SHARE_DIVISOR: usize = 8;

/// A node is a 32-bit offset into an arena of 8-byte edges. This limit keeps the offsets well within range.
const ADDRESSABLE_BYTES: u64 = 1 << 34;

impl LimitMeter {
    #[inline]
    pub(super) fn count(&mut self, steps: usize) {
        self.steps += steps;
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        self.steps >= STEPS_BETWEEN_CHECKS
    }

    pub(super) fn check(&mut self, bytes: usize, budget: &Budget) -> Result<(), Stop> {
        if bytes > self.memory || bytes as u64 > ADDRESSABLE_BYTES {
            return Err(Stop::OutOfMemory);
        }
        Ok(budget.spend(WORK_PER_STEP * std::mem::take(&mut self.steps))?)
    }

    pub(super) fn cache_limit(&self) -> usize {
        self.memory / CACHE_SHARE_DIVISOR
    }
}

impl DiagramStore {
    pub(super) fn new(memory: usize) -> Self {
        DiagramStore {
            forest: Forest::new(),
            stack: WorkStack::default(),
            unions: Cache::new(),
            intersections: Cache::new(),
            differences: Cache::new(),
            meter: LimitMeter { steps: 0, memory },
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.forest.bytes() + self.unions.bytes() + self.intersections.bytes() + self.differences.bytes()
    }

    pub(super) fn apply(&mut self, operation: &mut impl Operation, key: Key, budget: &Budget) -> Result<NodeRef, Stop> {
        run(&mut self.forest, &mut self.stack, &mut self.meter, operation, key, budget)
    }

    #[inline]
    pub(super) fn union(&mut self, a: NodeRef, b: NodeRef, budget: &Budget) -> Result<NodeRef, Stop> {
        self.combine::<true, true, true>(a, b, budget)
    }

    pub(super) fn intersection(&mut self, a: NodeRef, b: NodeRef, budget: &Budget) -> Result<NodeRef, Stop> {
        self.combine::<false, true, false>(a, b, budget)
    }

    pub(super) fn difference(&mut self, a: NodeRef, b: NodeRef, budget: &Budget) -> Result<NodeRef, Stop> {
        self.combine::<true, false, false>(a, b, budget)
    }

    #[inline]
    fn combine<const LEFT: bool, const BOTH: bool, const RIGHT: bool>(
        &mut self,
        a: NodeRef,
        b: NodeRef,
        budget: &Budget,
    ) -> Result<NodeRef, Stop> {
        let cache = match (LEFT, RIGHT) {
            (true, true) => &mut self.unions,
            (true, false) => &mut self.differences,
            (false, _) => &mut self.intersections,
        };
        if let Some(node) = Combine::<LEFT, BOTH, RIGHT>::base_case(a, b) {
            return Ok(node);
        }
        let key = Combine::<LEFT, BOTH, RIGHT>::key(a, b);
        if let Some(node) = cache.get(key) {
            return Ok(node);
        }
        let mut operation = Combine::<LEFT, BOTH, RIGHT> { cache, limit: self.meter.cache_limit() };
        run(&mut self.forest, &mut self.stack, &mut self.meter, &mut operation, key, budget)
    }
}

/// Computes the result for `key`. Each subproblem is visited twice: once to list its edges, and again, when the
/// subproblems for those are done, to make its node.
fn run(
    forest: &mut Forest,
    stack: &mut WorkStack,
    meter: &mut LimitMeter,
    operation: &mut impl Operation,
    key: Key,
    budget: &Budget,
) -> Result<NodeRef, Stop> {
    stack.edges.clear();
    stack.subproblems.clear();
    stack.add_pending_edge(0, key);
    while let Some(subproblem) = stack.subproblems.last_mut() {
        let Subproblem { key, slot, start } = *subproblem;
        let result = if start > 0 {
            // Edges to the empty set are squeezed out, without a branch.
            let mut end = start as usize;
            for at in start as usize..stack.edges.len() {
                stack.edges[end] = stack.edges[at];
                end += usize::from(stack.edges[at].child != EMPTY);
            }
            let node = forest.node(&stack.edges[start as usize..end]);
            meter.count(4 + (stack.edges.len() - start as usize) / 2);
            stack.edges.truncate(start as usize);
            operation.remember(key, node);
            if meter.is_due() {
                meter.check(forest.bytes() + operation.bytes(), budget)?;
            }
            node
        } else if let Some(node) = operation.recall(key) {
            meter.count(1);
            node
        } else {
            subproblem.start = stack.edges.len() as u32;
            operation.expand(forest, key, stack);
            continue;
        };
        stack.edges[slot as usize].child = result;
        stack.subproblems.pop();
    }
    Ok(stack.edges[0].child)
}

/// Keeps the states that are only in the left set, in both, or only in the right one, as the flags say.
struct Combine<'a, const LEFT: bool, const BOTH: bool, const RIGHT: bool> {
    cache: &'a mut Cache<2>,
    limit: usize,
}

impl<const LEFT: bool, const BOTH: bool, const RIGHT: bool> Combine<'_, LEFT, BOTH, RIGHT> {
    /// The result, if it needs no recursion.
    #[inline]
    fn base_case(a: NodeRef, b: NodeRef) -> Option<NodeRef> {
        let keep_if = |is_kept, node| Some(if is_kept { node } else { EMPTY });
        if a == b {
            keep_if(BOTH, a)
        } else if b == EMPTY {
            keep_if(LEFT, a)
        } else if a == EMPTY {
            keep_if(RIGHT, b)
        } else {
            None
        }
    }

    /// A commutative operation has one key for both orders of its operands.
    #[inline]
    fn key(a: NodeRef, b: NodeRef) -> Key {
        if LEFT == RIGHT { [a.min(b), a.max(b)] } else { [a, b] }
    }
}

impl<const LEFT: bool, const BOTH: bool, const RIGHT: bool> Operation for Combine<'_, LEFT, BOTH, RIGHT> {
    #[inline]
    fn recall(&mut self, key: Key) -> Option<NodeRef> {
        self.cache.get(key)
    }

    #[inline]
    fn remember(&mut self, key: Key, result: NodeRef) {
        self.cache.insert(key, result);
        self.cache.grow_if_full(self.limit);
    }

    fn bytes(&self) -> usize {
        self.cache.bytes()
    }

    #[inline]
    fn expand(&mut self, forest: &Forest, [a, b]: Key, stack: &mut WorkStack) {
        let (mut left, mut right) = (forest.edges(a), forest.edges(b));
        while let ([x, after_x @ ..], [y, after_y @ ..]) = (left, right) {
            if x.local == y.local {
                match Self::base_case(x.child, y.child) {
                    Some(child) => stack.add_edge(x.local, child),
                    None => stack.add_pending_edge(x.local, Self::key(x.child, y.child)),
                }
                left = after_x;
                right = after_y;
            } else if x.local < y.local {
                if LEFT {
                    stack.edges.push(*x);
                }
                left = after_x;
            } else {
                if RIGHT {
                    stack.edges.push(*y);
                }
                right = after_y;
            }
        }
        if LEFT {
            stack.edges.extend(left);
        }
        if RIGHT {
            stack.edges.extend(right);
        }
    }
}
