//! One diagram, laid out level by level, and what can be read off it in one pass.

use std::ops::Range;

use num_bigint::BigUint;
use petri_net::{PlaceId, Table};

use super::events::{END, Events, Tail};
use super::forest::{Edge, Forest, Node};
use super::levels::Levels;
use super::store::Stop;
use crate::{Budget, Exhausted};

/// The nodes of a set that is not empty, numbered from the root, which is 0, down to the terminal.
pub(super) struct Layers {
    pub(super) nodes: Vec<Node>,
    /// A child is given by its number here.
    pub(super) edges: Table<Edge>,
    by_level: Vec<Range<usize>>,
    /// For each node, the last round of [`any_passes`](Self::any_passes) that came by.
    seen: Vec<u64>,
    round: u64,
}

/// A weighted sum of tokens, as what each local state adds to it.
pub(super) struct Sum {
    lowest: usize,
    /// From the lowest level with one of the places to the highest. Empty for a level that has none.
    by_level: Vec<Vec<i128>>,
}

impl Sum {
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
            by_level[level - lowest].resize(domain.len(), 0);
            by_level[level - lowest].iter_mut().enumerate().for_each(|(local, share)| *share += term(local));
        }
        Ok(Sum { lowest, by_level })
    }

    #[inline]
    pub(super) fn share(&self, level: usize, edge: &Edge) -> i128 {
        let shares = self.by_level.get(level.wrapping_sub(self.lowest));
        shares.and_then(|shares| shares.get(edge.local as usize)).copied().unwrap_or(0)
    }

    fn span(&self) -> Range<usize> {
        self.lowest..self.lowest + self.by_level.len()
    }
}

/// The layers of one set that is asked about often, and of the latest other one.
#[derive(Default)]
pub(super) struct LayerCache {
    kept: Vec<Layers>,
    favourite: Node,
}

impl LayerCache {
    pub(super) fn keep(&mut self, favourite: Node) {
        self.favourite = favourite;
    }

    pub(super) fn of(
        &mut self,
        forest: &Forest,
        root: Node,
        top: usize,
        budget: &Budget,
    ) -> Result<&mut Layers, Exhausted> {
        let at = match self.kept.iter().position(|layers| layers.nodes[0] == root) {
            Some(at) => at,
            None => {
                self.kept.retain(|layers| layers.nodes[0] == self.favourite);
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
    fn new(forest: &Forest, root: Node, top: usize, budget: &Budget) -> Result<Self, Exhausted> {
        // Zeroed memory is only paid for where it is touched, and only the root has the number 0.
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
                layers.edges.push_row(edges.iter().map(|&Edge { local, child }| {
                    let number = &mut numbers[forest.ordinal(child)];
                    if *number == 0 {
                        *number = layers.nodes.len() as u32;
                        layers.nodes.push(child);
                    }
                    Edge { local, child: *number }
                }));
            }
        }
        Ok(layers)
    }

    pub(super) fn at(&self, level: usize) -> Range<usize> {
        self.by_level[level].clone()
    }

    fn bytes(&self) -> usize {
        4 * size_of_val(&self.nodes[..]) + size_of_val(self.edges.items())
    }

    /// The least and the greatest value of the sum below each node, for the levels up to `highest`.
    pub(super) fn ranges(&self, sum: &Sum, highest: usize, budget: &Budget) -> Result<Vec<(i128, i128)>, Exhausted> {
        let mut ranges = vec![(0, 0); self.nodes.len()];
        for level in sum.span().start..=highest {
            for node in self.at(level) {
                budget.spend(2 * self.edges[node].len())?;
                ranges[node] = self.edges[node].iter().fold((i128::MAX, i128::MIN), |(least, greatest), edge| {
                    let (share, below) = (sum.share(level, edge), ranges[edge.child as usize]);
                    (least.min(share + below.0), greatest.max(share + below.1))
                });
            }
        }
        Ok(ranges)
    }

    pub(super) fn maximum(&self, sum: &Sum, budget: &Budget) -> Result<i128, Exhausted> {
        let span = sum.span();
        if span.len() == 1 {
            let edges = self.at(span.start).flat_map(|node| &self.edges[node]);
            budget.spend(self.at(span.start).len())?;
            return Ok(edges.map(|edge| sum.share(span.start, edge)).max().unwrap_or(0));
        }
        let ranges = self.ranges(sum, span.end - 1, budget)?;
        Ok(self.at(span.end - 1).map(|node| ranges[node].1).max().unwrap_or(0))
    }

    /// Whether some state passes a test. Only the levels that it spans are visited.
    pub(super) fn any_passes(
        &mut self,
        (levels, events): (&Levels, &Events),
        test: Tail,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let top = events.step(test).level;
        let (mut roots, mut stack, mut found) = (self.at(top), Vec::new(), test == END);
        self.seen.resize(self.nodes.len(), 0);
        self.round += 1;
        while !found && let Some((node, level, tail)) = stack.pop().or_else(|| Some((roots.next()?, top, test))) {
            budget.spend(2 + 2 * self.edges[node].len())?;
            let step = events.step(tail);
            let rest = if step.level == level { step.rest } else { tail };
            for edge in &self.edges[node] {
                let admitted = step.level < level || step.admits(levels.domain(level).counts(edge.local));
                if admitted && std::mem::replace(&mut self.seen[edge.child as usize], self.round) != self.round {
                    found |= rest == END;
                    stack.push((edge.child as usize, level - 1, rest));
                }
            }
        }
        Ok(found)
    }

    /// For each node, the number of paths from it to the terminal.
    pub(super) fn paths_below(&self, budget: &Budget) -> Result<Vec<BigUint>, Exhausted> {
        let mut counts = vec![BigUint::from(1u8); self.nodes.len()];
        for node in (0..self.nodes.len() - 1).rev() {
            counts[node] = self.edges[node].iter().map(|edge| &counts[edge.child as usize]).sum();
            budget.spend(self.edges[node].len() * cost(&counts[node]))?;
        }
        Ok(counts)
    }

    /// The number of pairs of a state and a test that it passes. Equal tests cost no more if they are adjacent.
    pub(super) fn count_passes(
        &self,
        (levels, events): (&Levels, &Events),
        tests: &[Tail],
        below: &[BigUint],
        budget: &Budget,
    ) -> Result<BigUint, Exhausted> {
        let mut above = vec![BigUint::ZERO; self.nodes.len()];
        above[0] = BigUint::from(1u8);
        for node in 0..self.nodes.len() {
            let paths = above[node].clone();
            budget.spend(self.edges[node].len() * cost(&paths))?;
            self.edges[node].iter().for_each(|edge| above[edge.child as usize] += &paths);
        }
        let (mut total, mut passing) = (BigUint::ZERO, vec![BigUint::ZERO; self.nodes.len()]);
        for equal in tests.chunk_by(|a, b| a == b) {
            let test = equal[0];
            let mut level = events.step(test).level;
            let mut tail = test;
            self.at(level).for_each(|node| passing[node].clone_from(&above[node]));
            while tail != END {
                let step = events.step(tail);
                for node in self.at(level) {
                    let paths = std::mem::take(&mut passing[node]);
                    let edges = if paths == BigUint::ZERO { &[] } else { &self.edges[node] };
                    budget.spend(1 + edges.len() * cost(&paths))?;
                    let admits =
                        |edge: &&Edge| step.level < level || step.admits(levels.domain(level).counts(edge.local));
                    edges.iter().filter(admits).for_each(|edge| passing[edge.child as usize] += &paths);
                }
                tail = if step.level == level { step.rest } else { tail };
                level -= 1;
            }
            budget.spend(self.at(level).len() * 4 * cost(&below[0]))?;
            total += equal.len()
                * self.at(level).map(|node| std::mem::take(&mut passing[node]) * &below[node]).sum::<BigUint>();
        }
        Ok(total)
    }
}

fn cost(number: &BigUint) -> usize {
    8 + number.bits() as usize / 64
}
