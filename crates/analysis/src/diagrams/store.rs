//! Set operations on diagrams, on a stack of their own, within a budget and a memory limit.

use super::cache::Cache;
use super::forest::{EMPTY, Edge, Forest, Local, Node};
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
    fn recall(&mut self, key: Key) -> Option<Node>;
    fn remember(&mut self, key: Key, result: Node);
    /// What it holds beside the store.
    fn bytes(&self) -> usize;
    /// Lists the edges of the result, in order.
    fn expand(&mut self, forest: &Forest, key: Key, edges: &mut Agenda);
}

struct Task {
    key: Key,
    /// The edge that waits for the result.
    slot: u32,
    /// Where the edges of the result start, or 0 before they are listed.
    start: u32,
}

#[derive(Default)]
pub(super) struct Agenda {
    edges: Vec<Edge>,
    tasks: Vec<Task>,
}

impl Agenda {
    #[inline]
    pub(super) fn known(&mut self, local: Local, child: Node) {
        self.edges.push(Edge { local, child });
    }

    #[inline]
    pub(super) fn wanted(&mut self, local: Local, key: Key) {
        self.tasks.push(Task { key, slot: self.edges.len() as u32, start: 0 });
        self.known(local, EMPTY);
    }
}

/// A forest, with what operations on it need.
pub(super) struct Store {
    pub(super) forest: Forest,
    agenda: Agenda,
    unions: Cache<2>,
    intersections: Cache<2>,
    differences: Cache<2>,
    pub(super) meter: Meter,
}

/// Counts steps, and looks at the limits once in a while.
pub(super) struct Meter {
    steps: usize,
    pub(super) memory: usize,
}

const STEPS_BETWEEN_CHECKS: usize = 512;
const WORK_PER_STEP: usize = 4;

/// Nodes are 32-bit offsets of 8-byte edges.
const ADDRESSABLE_BYTES: u64 = 1 << 34;

impl Meter {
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
        self.memory / 8
    }
}

impl Store {
    pub(super) fn new(memory: usize) -> Self {
        Store {
            forest: Forest::new(),
            agenda: Agenda::default(),
            unions: Cache::new(),
            intersections: Cache::new(),
            differences: Cache::new(),
            meter: Meter { steps: 0, memory },
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.forest.bytes() + self.unions.bytes() + self.intersections.bytes() + self.differences.bytes()
    }

    pub(super) fn apply(&mut self, operation: &mut impl Operation, key: Key, budget: &Budget) -> Result<Node, Stop> {
        run(&mut self.forest, &mut self.agenda, &mut self.meter, operation, key, budget)
    }

    #[inline]
    pub(super) fn union(&mut self, a: Node, b: Node, budget: &Budget) -> Result<Node, Stop> {
        self.combine::<true, true, true>(a, b, budget)
    }

    pub(super) fn intersection(&mut self, a: Node, b: Node, budget: &Budget) -> Result<Node, Stop> {
        self.combine::<false, true, false>(a, b, budget)
    }

    pub(super) fn difference(&mut self, a: Node, b: Node, budget: &Budget) -> Result<Node, Stop> {
        self.combine::<true, false, false>(a, b, budget)
    }

    #[inline]
    fn combine<const LEFT: bool, const BOTH: bool, const RIGHT: bool>(
        &mut self,
        a: Node,
        b: Node,
        budget: &Budget,
    ) -> Result<Node, Stop> {
        let cache = match (LEFT, RIGHT) {
            (true, true) => &mut self.unions,
            (true, false) => &mut self.differences,
            (false, _) => &mut self.intersections,
        };
        let key = match Combine::<LEFT, BOTH, RIGHT>::plan(a, b) {
            Ok(node) => return Ok(node),
            Err(key) => key,
        };
        if let Some(node) = cache.get(key) {
            return Ok(node);
        }
        let mut operation = Combine::<LEFT, BOTH, RIGHT> { cache, limit: self.meter.cache_limit() };
        run(&mut self.forest, &mut self.agenda, &mut self.meter, &mut operation, key, budget)
    }
}

fn run(
    forest: &mut Forest,
    agenda: &mut Agenda,
    meter: &mut Meter,
    operation: &mut impl Operation,
    key: Key,
    budget: &Budget,
) -> Result<Node, Stop> {
    agenda.edges.clear();
    agenda.tasks.clear();
    agenda.wanted(0, key);
    while let Some(task) = agenda.tasks.last_mut() {
        let Task { key, slot, start } = *task;
        let result = if start > 0 {
            let mut end = start as usize;
            for at in start as usize..agenda.edges.len() {
                agenda.edges[end] = agenda.edges[at];
                end += usize::from(agenda.edges[at].child != EMPTY);
            }
            let node = forest.node(&agenda.edges[start as usize..end]);
            meter.count(4 + (agenda.edges.len() - start as usize) / 2);
            agenda.edges.truncate(start as usize);
            operation.remember(key, node);
            if meter.is_due() {
                meter.check(forest.bytes() + operation.bytes(), budget)?;
            }
            node
        } else if let Some(node) = operation.recall(key) {
            meter.count(1);
            node
        } else {
            task.start = agenda.edges.len() as u32;
            operation.expand(forest, key, agenda);
            continue;
        };
        agenda.edges[slot as usize].child = result;
        agenda.tasks.pop();
    }
    Ok(agenda.edges[0].child)
}

/// Keeps the states that are only in the left set, in both, or only in the right one, as the flags say.
struct Combine<'a, const LEFT: bool, const BOTH: bool, const RIGHT: bool> {
    cache: &'a mut Cache<2>,
    limit: usize,
}

impl<const LEFT: bool, const BOTH: bool, const RIGHT: bool> Combine<'_, LEFT, BOTH, RIGHT> {
    /// The result if it is plain, or else its key.
    #[inline]
    fn plan(a: Node, b: Node) -> Result<Node, Key> {
        let keep = |wanted, node| Ok(if wanted { node } else { EMPTY });
        match (a, b) {
            _ if a == b => keep(BOTH, a),
            (_, EMPTY) => keep(LEFT, a),
            (EMPTY, _) => keep(RIGHT, b),
            _ if LEFT == RIGHT => Err([a.min(b), a.max(b)]),
            _ => Err([a, b]),
        }
    }
}

impl<const LEFT: bool, const BOTH: bool, const RIGHT: bool> Operation for Combine<'_, LEFT, BOTH, RIGHT> {
    #[inline]
    fn recall(&mut self, key: Key) -> Option<Node> {
        self.cache.get(key)
    }

    #[inline]
    fn remember(&mut self, key: Key, result: Node) {
        self.cache.insert(key, result);
        self.cache.adapt(self.limit);
    }

    fn bytes(&self) -> usize {
        self.cache.bytes()
    }

    #[inline]
    fn expand(&mut self, forest: &Forest, [a, b]: Key, agenda: &mut Agenda) {
        let (mut left, mut right) = (forest.edges(a), forest.edges(b));
        while let ([x, after_x @ ..], [y, after_y @ ..]) = (left, right) {
            if x.local == y.local {
                match Self::plan(x.child, y.child) {
                    Ok(child) => agenda.known(x.local, child),
                    Err(key) => agenda.wanted(x.local, key),
                }
                (left, right) = (after_x, after_y);
            } else if x.local < y.local {
                agenda.edges.extend(LEFT.then_some(x));
                left = after_x;
            } else {
                agenda.edges.extend(RIGHT.then_some(y));
                right = after_y;
            }
        }
        if LEFT {
            agenda.edges.extend(left);
        }
        if RIGHT {
            agenda.edges.extend(right);
        }
    }
}
