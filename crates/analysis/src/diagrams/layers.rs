//! Questions about one finished diagram: the maximum of a sum, whether some state passes a test, and counts.
//!
//! The nodes of the diagram are copied out of the forest and numbered level by level. Each question is then dynamic
//! programming on an acyclic graph, with its values in a plain vector, and needs no operation cache.

use std::ops::Range;

use num_bigint::BigUint;
use petri_net::{PlaceId, Table};

use super::events::{END, EventStep, Events, Tail};
use super::forest::{Forest, NodeEdge, NodeRef};
use super::levels::Levels;
use super::store::Stop;
use crate::{Budget, Exhausted};

/// The nodes of a set that is not empty, numbered from the root, which is 0, down to the terminal.
pub(super) struct Layers {
    /// For each number, the node in the forest.
    pub(super) nodes: Vec<NodeRef>,
    /// The edges of each node. Their children are numbers in these layers, and not nodes of the forest.
    pub(super) edges: Table<NodeEdge>,
    /// The numbers of the nodes at each level.
    by_level: Vec<Range<usize>>,
    /// For each node, the last call of [`any_passes`](Self::any_passes) that visited it. `round` counts the calls.
    seen: Vec<u64>,
    round: u64,
}

/// The least and the greatest value of a sum.
#[derive(Clone, Copy, Default)]
pub(super) struct SumRange {
    pub(super) least: i128,
    pub(super) greatest: i128,
}

/// A weighted sum of tokens, as what each local state adds to it.
pub(super) struct WeightedSum {
    lowest: usize,
    /// From the lowest level with one of the places to the highest. Empty for a level that has none.
    by_level: Vec<Vec<i128>>,
}

impl WeightedSum {
    /// Fails unless every partial sum fits with room to spare.
    pub(super) fn new(levels: &Levels, terms: &[(PlaceId, i64)]) -> Result<Self, Stop> {
        let touched = terms.iter().map(|&(place, _)| levels.home(place).0);
        let lowest = touched.clone().min().unwrap_or(1);
        let mut by_level = vec![Vec::new(); touched.max().unwrap_or(0) + 1 - lowest];
        let mut magnitude = 0i128;
        for &(place, weight) in terms {
            let (level, slot) = levels.home(place);
            let domain = levels.domain(level);
            let term = |local| i128::from(weight) * i128::from(domain.counts(local as u32)[slot]);
            let largest = (0..domain.len()).map(|local| term(local).abs()).max().unwrap_or(0);
            magnitude = magnitude.checked_add(largest).filter(|&sum| sum < i128::MAX / 4).ok_or(Stop::Overflow)?;
            let shares = &mut by_level[level - lowest];
            shares.resize(domain.len(), 0);
            for (local, share) in shares.iter_mut().enumerate() {
                *share += term(local);
            }
        }
        Ok(WeightedSum { lowest, by_level })
    }

    /// What the local state of an edge at `level` adds to the sum.
    #[inline]
    pub(super) fn share(&self, level: usize, edge: &NodeEdge) -> i128 {
        let shares = self.by_level.get(level.wrapping_sub(self.lowest));
        shares.and_then(|shares| shares.get(edge.local as usize)).copied().unwrap_or(0)
    }

    /// The levels from the lowest that has a place of the sum to the highest.
    fn span(&self) -> Range<usize> {
        self.lowest..self.lowest + self.by_level.len()
    }
}

/// The layers of one set that is asked about often, and of the latest other one.
#[derive(Default)]
pub(super) struct LayerCache {
    kept: Vec<Layers>,
    pinned: NodeRef,
}

impl LayerCache {
    /// Names the set whose layers are never evicted.
    pub(super) fn pin(&mut self, pinned: NodeRef) {
        self.pinned = pinned;
    }

    /// The layers of `root`, which stands at level `top`.
    pub(super) fn of(
        &mut self,
        forest: &Forest,
        root: NodeRef,
        top: usize,
        budget: &Budget,
    ) -> Result<&mut Layers, Exhausted> {
        let at = match self.kept.iter().position(|layers| layers.nodes[0] == root) {
            Some(at) => at,
            None => {
                self.kept.retain(|layers| layers.nodes[0] == self.pinned);
                self.kept.push(Layers::new(forest, root, top, budget)?);
                self.kept.len() - 1
            }
        };
        Ok(&mut self.kept[at])
    }

    pub(super) fn bytes(&self) -> usize {
        self.kept.iter().map(Layers::bytes).sum()
    }
}

impl Layers {
    fn new(forest: &Forest, root: NodeRef, top: usize, budget: &Budget) -> Result<Self, Exhausted> {
        // For each ordinal, the number of its node, or 0 if it has none yet. That is unambiguous, as the root is
        // nobody's child. Zeroed memory also costs nothing until it is touched.
        let mut numbers = vec![0u32; forest.ordinal(root) + 1];
        let mut layers = Layers {
            nodes: vec![root],
            edges: Table::default(),
            by_level: vec![0..0; top + 1],
            seen: Vec::new(),
            round: 0,
        };
        for level in (0..=top).rev() {
            layers.by_level[level] = layers.edges.row_count()..layers.nodes.len();
            for at in layers.by_level[level].clone() {
                let edges = forest.edges(layers.nodes[at]);
                budget.spend(4 + 4 * edges.len())?;
                layers.edges.push_row(edges.iter().map(|&NodeEdge { local, child }| {
                    let number = &mut numbers[forest.ordinal(child)];
                    if *number == 0 {
                        *number = layers.nodes.len() as u32;
                        layers.nodes.push(child);
                    }
                    NodeEdge { local, child: *number }
                }));
            }
        }
        Ok(layers)
    }

    /// The numbers of the nodes at a level.
    pub(super) fn at(&self, level: usize) -> Range<usize> {
        self.by_level[level].clone()
    }

    fn bytes(&self) -> usize {
        4 * size_of_val(&self.nodes[..]) + size_of_val(self.edges.items())
    }

    /// The least and the greatest value of the sum below each node, for the levels up to `highest`.
    pub(super) fn ranges(
        &self,
        sum: &WeightedSum,
        highest: usize,
        budget: &Budget,
    ) -> Result<Vec<SumRange>, Exhausted> {
        let mut ranges = vec![SumRange::default(); self.nodes.len()];
        for level in sum.span().start..=highest {
            for node in self.at(level) {
                budget.spend(2 * self.edges[node].len())?;
                let mut range = SumRange { least: i128::MAX, greatest: i128::MIN };
                for edge in &self.edges[node] {
                    let share = sum.share(level, edge);
                    let below = ranges[edge.child as usize];
                    range.least = range.least.min(share + below.least);
                    range.greatest = range.greatest.max(share + below.greatest);
                }
                ranges[node] = range;
            }
        }
        Ok(ranges)
    }

    /// The greatest value of the sum. Every node lies on a path from the root, so the levels above the sum do not
    /// matter.
    pub(super) fn maximum(&self, sum: &WeightedSum, budget: &Budget) -> Result<i128, Exhausted> {
        let span = sum.span();
        if span.len() == 1 {
            let edges = self.at(span.start).flat_map(|node| &self.edges[node]);
            budget.spend(self.at(span.start).len())?;
            return Ok(edges.map(|edge| sum.share(span.start, edge)).max().unwrap_or(0));
        }
        let ranges = self.ranges(sum, span.end - 1, budget)?;
        Ok(self.at(span.end - 1).map(|node| ranges[node].greatest).max().unwrap_or(0))
    }

    /// Whether some state passes a test. Only the levels that it spans are visited.
    pub(super) fn any_passes(
        &mut self,
        levels: &Levels,
        events: &Events,
        test: Tail,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        self.seen.resize(self.nodes.len(), 0);
        self.round += 1;
        if test == END {
            return Ok(true);
        }

        // A depth-first search along the edges that the test admits, from each node at the test's highest level.
        let top = events.step(test).level;
        let mut stack = Vec::new();
        for root in self.at(top) {
            stack.push((root, top, test));
            while let Some((node, level, tail)) = stack.pop() {
                budget.spend(2 + 2 * self.edges[node].len())?;
                let step = events.step(tail);
                let rest = if step.level == level { step.rest } else { tail };
                for edge in &self.edges[node] {
                    let child = edge.child as usize;
                    if !admits_edge(levels, step, level, edge) || self.seen[child] == self.round {
                        continue;
                    }
                    if rest == END {
                        return Ok(true);
                    }
                    self.seen[child] = self.round;
                    stack.push((child, level - 1, rest));
                }
            }
        }
        Ok(false)
    }

    /// For each node, the number of paths from it to the terminal.
    pub(super) fn paths_below(&self, budget: &Budget) -> Result<Vec<BigUint>, Exhausted> {
        let mut counts = vec![BigUint::from(1u8); self.nodes.len()];
        for node in (0..self.nodes.len() - 1).rev() {
            counts[node] = self.edges[node].iter().map(|edge| &counts[edge.child as usize]).sum();
            budget.spend(self.edges[node].len() * addition_work(&counts[node]))?;
        }
        Ok(counts)
    }

    /// For each node, the number of paths from the root to it.
    fn paths_above(&self, budget: &Budget) -> Result<Vec<BigUint>, Exhausted> {
        let mut above = vec![BigUint::ZERO; self.nodes.len()];
        above[0] = BigUint::from(1u8);
        for node in 0..self.nodes.len() {
            let paths = above[node].clone();
            budget.spend(self.edges[node].len() * addition_work(&paths))?;
            for edge in &self.edges[node] {
                above[edge.child as usize] += &paths;
            }
        }
        Ok(above)
    }

    /// The number of pairs of a state and a test that it passes. `below` comes from [`paths_below`](Self::paths_below).
    /// Equal tests are followed only once if they are adjacent.
    pub(super) fn count_passes(
        &self,
        levels: &Levels,
        events: &Events,
        tests: &[Tail],
        below: &[BigUint],
        budget: &Budget,
    ) -> Result<BigUint, Exhausted> {
        let above = self.paths_above(budget)?;
        let mut total = BigUint::ZERO;
        // For each node at `level`, the paths from the root to it that pass the test so far. It is zero elsewhere.
        let mut passing = vec![BigUint::ZERO; self.nodes.len()];
        for equal in tests.chunk_by(|a, b| a == b) {
            let mut tail = equal[0];
            let mut level = events.step(tail).level;
            for node in self.at(level) {
                passing[node].clone_from(&above[node]);
            }

            while tail != END {
                let step = events.step(tail);
                for node in self.at(level) {
                    let paths = std::mem::take(&mut passing[node]);
                    let edges = if paths == BigUint::ZERO { &[] } else { &self.edges[node] };
                    budget.spend(1 + edges.len() * addition_work(&paths))?;
                    for edge in edges {
                        if admits_edge(levels, step, level, edge) {
                            passing[edge.child as usize] += &paths;
                        }
                    }
                }
                if step.level == level {
                    tail = step.rest;
                }
                level -= 1;
            }

            // Below the test, every way to go on passes.
            budget.spend(self.at(level).len() * 4 * addition_work(&below[0]))?;
            let mut states = BigUint::ZERO;
            for node in self.at(level) {
                states += std::mem::take(&mut passing[node]) * &below[node];
            }
            total += equal.len() * states;
        }
        Ok(total)
    }
}

/// Whether the next step of a test lets an edge at `level` pass. A step that belongs to a lower level always does.
#[inline]
fn admits_edge(levels: &Levels, step: &EventStep, level: usize, edge: &NodeEdge) -> bool {
    step.level < level || step.admits(levels.domain(level).counts(edge.local))
}

/// The work of adding this number to another.
fn addition_work(number: &BigUint) -> usize {
    8 + number.bits() as usize / 64
}
