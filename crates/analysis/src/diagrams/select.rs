//! Selects the states of a set that pass tests, or that satisfy a linear inequality.
//!
//! Both read the diagram from the top with a deterministic automaton, whose state says what is left to check below: the
//! tests that are still pending, or what the sum still lacks. As soon as that is decided for a whole node, the node is
//! kept or dropped without looking further.

use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::events::{Tail, Test};
use super::forest::{EMPTY, Forest, NodeRef};
use super::layers::{Layers, SumRange, WeightedSum};
use super::levels::Levels;
use super::relations::{IDENTITY, NOTHING, RelationId, Relations};
use super::space::{Set, Space};
use super::store::{Key, Operation, Stop, WorkStack};
use crate::Budget;

/// How many tests are followed down a diagram together. A larger value saves passes over the diagram, but the number of
/// sets of pending tests can be exponential in this.
const TESTS_AT_ONCE: usize = 24;

/// The selections so far, which let a computation that was paused catch up at once.
#[derive(Default)]
pub(super) struct Selections {
    tests: FxHashMap<(Set, RelationId, bool), Set>,
    sums: FxHashMap<(NodeRef, Terms, i128), NodeRef>,
}

type Terms = Vec<(PlaceId, i64)>;

impl Space {
    /// The states that pass at least one of the tests if `passing` is true, and those that pass none otherwise.
    pub(crate) fn test(&mut self, set: Set, tests: &[Test], passing: bool, budget: &Budget) -> Result<Set, Stop> {
        budget.spend(tests.iter().map(|test| 20 * test.len()).sum())?;
        let mut tails: Vec<_> = tests.iter().map(|test| self.tests.events.add_test(&self.levels, test)).collect();
        tails.sort_unstable_by_key(|&tail| (self.tests.events.step(tail).level, tail));
        tails.dedup();
        if tails.len() <= TESTS_AT_ONCE {
            return self.test_together(set, &mut tails, passing, budget);
        }

        let mut failing = set;
        for chunk in tails.chunks_mut(TESTS_AT_ONCE) {
            failing = self.test_together(failing, chunk, false, budget)?;
        }
        if passing { self.difference(set, failing, budget) } else { Ok(failing) }
    }

    fn test_together(&mut self, set: Set, tails: &mut [Tail], passing: bool, budget: &Budget) -> Result<Set, Stop> {
        tails.sort_unstable();
        let relation = self.tests.union_of(tails);
        if set.is_empty() || relation == IDENTITY || relation == NOTHING {
            let all_pass = relation == IDENTITY;
            return Ok(if passing == all_pass { set } else { Set::EMPTY });
        }
        if let Some(&cached) = self.selections.tests.get(&(set, relation, passing)) {
            return Ok(cached);
        }
        let automaton = Automaton::new((self.levels.top(), relation), self.store.meter.cache_limit());
        let mut operation = TestFilter { levels: &mut self.levels, tests: &mut self.tests, passing, automaton };
        let result = Set(self.store.apply(&mut operation, [FIRST_STATE, set.0], budget)?);
        self.selections.tests.insert((set, relation, passing), result);
        Ok(result)
    }

    /// The states where the weighted sum of tokens is at least `least`.
    pub(crate) fn at_least(
        &mut self,
        set: Set,
        terms: &[(PlaceId, i64)],
        least: i128,
        budget: &Budget,
    ) -> Result<Set, Stop> {
        if set.is_empty() {
            return Ok(Set::EMPTY);
        }
        let key = (set.0, terms.to_vec(), least);
        if let Some(&cached) = self.selections.sums.get(&key) {
            return Ok(Set(cached));
        }

        let sum = WeightedSum::new(&self.levels, terms)?;
        let top = self.levels.top();
        let layers = self.layers.of(&self.store.forest, set.0, top, budget)?;
        let ranges = layers.ranges(&sum, top, budget)?;
        let automaton = Automaton::new((top, least), self.store.meter.cache_limit());
        let mut operation = SumFilter { layers, sum: &sum, ranges, automaton };
        // Here a node is identified by its number in the layers, and the root is 0.
        let result = match operation.decide(0, least) {
            Some(node) => node,
            None => self.store.apply(&mut operation, [FIRST_STATE, 0], budget)?,
        };
        self.selections.sums.insert(key, result);
        Ok(Set(result))
    }
}

/// The numbered states of an automaton that reads a diagram from the top, and the results for a state at a node.
struct Automaton<T> {
    list: Vec<T>,
    numbers: FxHashMap<T, u32>,
    results: Cache<2>,
    cache_limit: usize,
}

/// The number of the initial state. It starts a cache key, and so must not be 0.
const FIRST_STATE: u32 = 1;

impl<T: Copy + Eq + std::hash::Hash> Automaton<T> {
    fn new(first: T, cache_limit: usize) -> Self {
        Automaton { list: vec![first], numbers: FxHashMap::default(), results: Cache::new(), cache_limit }
    }

    fn bytes(&self) -> usize {
        4 * size_of_val(&self.list[..]) + self.results.bytes()
    }

    fn get(&self, number: u32) -> T {
        self.list[(number - FIRST_STATE) as usize]
    }

    fn number(&mut self, state: T) -> u32 {
        // Neighbouring edges often lead to the same state, which saves hashing it.
        if self.list.last() == Some(&state) {
            return FIRST_STATE + self.list.len() as u32 - 1;
        }
        *self.numbers.entry(state).or_insert_with(|| {
            self.list.push(state);
            FIRST_STATE + self.list.len() as u32 - 1
        })
    }

    fn remember(&mut self, key: Key, result: NodeRef) {
        self.results.insert(key, result);
        self.results.grow_if_full(self.cache_limit);
    }
}

/// Selects by tests. The automaton's state is a level and the tests that are still pending.
struct TestFilter<'a> {
    levels: &'a mut Levels,
    tests: &'a mut Relations,
    passing: bool,
    automaton: Automaton<(usize, RelationId)>,
}

impl Operation for TestFilter<'_> {
    fn recall(&mut self, key: Key) -> Option<NodeRef> {
        self.automaton.results.get(key)
    }

    fn remember(&mut self, key: Key, result: NodeRef) {
        self.automaton.remember(key, result);
    }

    fn bytes(&self) -> usize {
        self.automaton.bytes() + self.tests.bytes()
    }

    fn expand(&mut self, forest: &Forest, [state, node]: Key, stack: &mut WorkStack) {
        let (level, pending) = self.automaton.get(state);
        for edge in forest.edges(node) {
            // A test changes no count, so it cannot overflow.
            match self.tests.row(self.levels, pending, level, edge.local).map_or(NOTHING, |row| row.stay) {
                IDENTITY if self.passing => stack.add_edge(edge.local, edge.child),
                NOTHING if !self.passing => stack.add_edge(edge.local, edge.child),
                IDENTITY | NOTHING => {}
                rest => stack.add_pending_edge(edge.local, [self.automaton.number((level - 1, rest)), edge.child]),
            }
        }
    }
}

/// Selects by an inequality. The automaton's state is a level and what the levels from there down must add up to.
struct SumFilter<'a> {
    layers: &'a Layers,
    sum: &'a WeightedSum,
    ranges: Vec<SumRange>,
    automaton: Automaton<(usize, i128)>,
}

impl SumFilter<'_> {
    /// The result for a node whose states all compare alike.
    fn decide(&self, node: usize, constant: i128) -> Option<NodeRef> {
        let SumRange { least, greatest } = self.ranges[node];
        if least >= constant {
            Some(self.layers.nodes[node])
        } else if greatest < constant {
            Some(EMPTY)
        } else {
            None
        }
    }
}

impl Operation for SumFilter<'_> {
    fn recall(&mut self, key: Key) -> Option<NodeRef> {
        self.automaton.results.get(key)
    }

    fn remember(&mut self, key: Key, result: NodeRef) {
        self.automaton.remember(key, result);
    }

    fn bytes(&self) -> usize {
        self.automaton.bytes()
    }

    fn expand(&mut self, _: &Forest, [state, node]: Key, stack: &mut WorkStack) {
        let (level, constant) = self.automaton.get(state);
        for edge in &self.layers.edges[node as usize] {
            let rest = constant - self.sum.share(level, edge);
            match self.decide(edge.child as usize, rest) {
                Some(child) => stack.add_edge(edge.local, child),
                None => stack.add_pending_edge(edge.local, [self.automaton.number((level - 1, rest)), edge.child]),
            }
        }
    }
}
