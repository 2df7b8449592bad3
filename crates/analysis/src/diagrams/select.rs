//! The states of a set that pass tests, or satisfy an inequality.

use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::events::{Tail, Test};
use super::forest::{EMPTY, Forest, Node};
use super::layers::{Layers, Sum};
use super::levels::Levels;
use super::relations::{IDENTITY, NOTHING, Relation, Relations};
use super::space::{Set, Space};
use super::store::{Agenda, Key, Operation, Stop};
use crate::Budget;

/// Tests that are followed down a diagram together. The sets of those still pending can be exponential in this.
const TESTS_AT_ONCE: usize = 24;

/// The selections so far, which let a computation that was paused catch up at once.
#[derive(Default)]
pub(super) struct Selections {
    tests: FxHashMap<(Set, Relation, bool), Set>,
    sums: FxHashMap<(Node, Terms, i128), Node>,
}

type Terms = Vec<(PlaceId, i64)>;

impl Space {
    /// The states that pass one of the tests, or none of them.
    pub(crate) fn test(&mut self, set: Set, tests: &[Test], passing: bool, budget: &Budget) -> Result<Set, Stop> {
        budget.spend(tests.iter().map(|test| 20 * test.len()).sum())?;
        let mut tails: Vec<_> = tests.iter().map(|test| self.tests.events.add_test(&self.levels, test)).collect();
        tails.sort_unstable_by_key(|&tail| (self.tests.events.step(tail).level, tail));
        tails.dedup();
        if tails.len() <= TESTS_AT_ONCE {
            return self.test_together(set, &mut tails, passing, budget);
        }
        let mut chunks = tails.chunks_mut(TESTS_AT_ONCE);
        let failing = chunks.try_fold(set, |set, chunk| self.test_together(set, chunk, false, budget))?;
        if passing { self.difference(set, failing, budget) } else { Ok(failing) }
    }

    fn test_together(&mut self, set: Set, tails: &mut [Tail], passing: bool, budget: &Budget) -> Result<Set, Stop> {
        tails.sort_unstable();
        let relation = self.tests.union_of(tails);
        if set.is_empty() || relation == IDENTITY || relation == NOTHING {
            return Ok(if passing == (relation == IDENTITY) { set } else { Set::EMPTY });
        }
        if let Some(&known) = self.selections.tests.get(&(set, relation, passing)) {
            return Ok(known);
        }
        let states = States::new((self.levels.top(), relation), self.store.meter.cache_limit());
        let mut operation = Testing { levels: &mut self.levels, tests: &mut self.tests, passing, states };
        let result = Set(self.store.apply(&mut operation, [FIRST_STATE, set.0], budget)?);
        Ok(*self.selections.tests.entry((set, relation, passing)).or_insert(result))
    }

    /// The states where the weighted sum of tokens is at least `least`.
    pub(crate) fn at_least(
        &mut self,
        set: Set,
        terms: &[(PlaceId, i64)],
        least: i128,
        budget: &Budget,
    ) -> Result<Set, Stop> {
        let key = (set.0, terms.to_vec(), least);
        if let Some(&known) = self.selections.sums.get(&key).or(set.is_empty().then_some(&EMPTY)) {
            return Ok(Set(known));
        }
        let (sum, top) = (Sum::new(&self.levels, terms)?, self.levels.top());
        let layers = self.layers.of(&self.store.forest, set.0, top, budget)?;
        let ranges = layers.ranges(&sum, top, budget)?;
        let mut operation =
            Comparing { layers, sum: &sum, ranges, states: States::new((top, least), self.store.meter.cache_limit()) };
        let result = match operation.decide(0, least) {
            Some(node) => node,
            None => self.store.apply(&mut operation, [FIRST_STATE, 0], budget)?,
        };
        Ok(Set(*self.selections.sums.entry(key).or_insert(result)))
    }
}

/// The numbered states of an automaton that reads a diagram from the top, and the results for a state at a node.
struct States<T> {
    list: Vec<T>,
    numbers: FxHashMap<T, u32>,
    results: Cache<2>,
    cache_limit: usize,
}

/// Not 0, which a cache keeps for its free slots.
const FIRST_STATE: u32 = 1;

impl<T: Copy + Eq + std::hash::Hash> States<T> {
    fn new(first: T, cache_limit: usize) -> Self {
        States { list: vec![first], numbers: FxHashMap::default(), results: Cache::new(), cache_limit }
    }

    fn bytes(&self) -> usize {
        4 * size_of_val(&self.list[..]) + self.results.bytes()
    }

    fn get(&self, number: u32) -> T {
        self.list[(number - FIRST_STATE) as usize]
    }

    fn number(&mut self, state: T) -> u32 {
        if self.list.last() == Some(&state) {
            return FIRST_STATE + self.list.len() as u32 - 1;
        }
        *self.numbers.entry(state).or_insert_with(|| {
            self.list.push(state);
            FIRST_STATE + self.list.len() as u32 - 1
        })
    }

    fn remember(&mut self, key: Key, result: Node) {
        self.results.insert(key, result);
        self.results.adapt(self.cache_limit);
    }
}

/// Keeps the states by some tests. Its state is a level and the tests that are still pending.
struct Testing<'a> {
    levels: &'a mut Levels,
    tests: &'a mut Relations,
    passing: bool,
    states: States<(usize, Relation)>,
}

impl Operation for Testing<'_> {
    fn recall(&mut self, key: Key) -> Option<Node> {
        self.states.results.get(key)
    }

    fn remember(&mut self, key: Key, result: Node) {
        self.states.remember(key, result);
    }

    fn bytes(&self) -> usize {
        self.states.bytes() + self.tests.bytes()
    }

    fn expand(&mut self, forest: &Forest, [state, node]: Key, agenda: &mut Agenda) {
        let (level, pending) = self.states.get(state);
        for edge in forest.edges(node) {
            // A test changes no count, so it cannot overflow.
            match self.tests.row(self.levels, pending, level, edge.local).map_or(NOTHING, |row| row.stay) {
                IDENTITY if self.passing => agenda.known(edge.local, edge.child),
                NOTHING if !self.passing => agenda.known(edge.local, edge.child),
                IDENTITY | NOTHING => {}
                rest => agenda.wanted(edge.local, [self.states.number((level - 1, rest)), edge.child]),
            }
        }
    }
}

/// Keeps the states by a comparison. Its state is a level and the constant, less the shares of the levels above.
struct Comparing<'a> {
    layers: &'a Layers,
    sum: &'a Sum,
    ranges: Vec<(i128, i128)>,
    states: States<(usize, i128)>,
}

impl Comparing<'_> {
    /// The result for a node whose states all compare alike.
    fn decide(&self, node: usize, constant: i128) -> Option<Node> {
        let (least, greatest) = self.ranges[node];
        (least >= constant).then_some(self.layers.nodes[node]).or((greatest < constant).then_some(EMPTY))
    }
}

impl Operation for Comparing<'_> {
    fn recall(&mut self, key: Key) -> Option<Node> {
        self.states.results.get(key)
    }

    fn remember(&mut self, key: Key, result: Node) {
        self.states.remember(key, result);
    }

    fn bytes(&self) -> usize {
        self.states.bytes()
    }

    fn expand(&mut self, _: &Forest, [state, node]: Key, agenda: &mut Agenda) {
        let (level, constant) = self.states.get(state);
        for edge in &self.layers.edges[node as usize] {
            let rest = constant - self.sum.share(level, edge);
            match self.decide(edge.child as usize, rest) {
                Some(child) => agenda.known(edge.local, child),
                None => agenda.wanted(edge.local, [self.states.number((level - 1, rest)), edge.child]),
            }
        }
    }
}
