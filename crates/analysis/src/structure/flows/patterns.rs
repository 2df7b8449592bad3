//! Finds the adjacent pairs among many rays with bit pattern trees (Terzer and Stelling).
//!
//! Each node of a tree knows the variables that all its supports share. That rules out whole subtrees,
//! both as witnesses against a pair and as partners of a ray.

use std::ops::Range;

use crate::{Budget, Exhausted};

const LEAF: usize = 4;
const SPLIT_TRIALS: usize = 4;

/// Sets of variables, as rows of bits.
pub(super) struct Patterns {
    words: usize,
    bits: Vec<u64>,
}

impl Patterns {
    pub(super) fn new(variables: usize) -> Self {
        Patterns { words: variables.div_ceil(64).max(1), bits: Vec::new() }
    }

    pub(super) fn push(&mut self, variables: impl IntoIterator<Item = usize>) {
        let start = self.bits.len();
        self.bits.resize(start + self.words, 0);
        variables.into_iter().for_each(|v| self.bits[start + v / 64] |= 1 << (v % 64));
    }

    fn row(&self, index: usize) -> &[u64] {
        &self.bits[index * self.words..][..self.words]
    }

    fn len(&self) -> usize {
        self.bits.len() / self.words
    }

    /// Calls `found` for each row of `outer` and row of `inner` whose union holds no third row,
    /// and has at most `largest` variables.
    pub(super) fn adjacent_pairs(
        &self,
        (outer, inner): (Range<usize>, Range<usize>),
        largest: usize,
        budget: &Budget,
        mut found: impl FnMut(usize, usize) -> Result<(), Exhausted>,
    ) -> Result<(), Exhausted> {
        let (witnesses, partners) = (Tree::new(self, 0..self.len(), budget)?, Tree::new(self, inner, budget)?);
        let mut position = vec![usize::MAX; self.len()];
        partners.rows.iter().enumerate().for_each(|(at, &row)| position[row as usize] = at);
        let mut search =
            Search { patterns: self, tree: &witnesses, union: vec![0; self.words], recent: [0; 4], work: 0 };
        for ray in outer {
            // Whether no partner in this part of the tree is adjacent, going by the variables that they share.
            let mut rules_out = |shared: &[u64], part: Range<usize>| {
                let is_third = |row: usize| row != ray && !part.contains(&position[row]);
                let ruled_out = search.unite(self.row(ray), shared) > largest || search.has_witness(is_third);
                budget.spend(std::mem::take(&mut search.work)).map(|()| ruled_out)
            };
            let mut at = 0;
            while let Some(node) = partners.nodes.get(at) {
                if rules_out(partners.shared.row(at), node.rows())? {
                    at = node.after as usize;
                    continue;
                }
                at += 1;
                for leaf in node.rows().filter(|_| node.after as usize == at) {
                    if !rules_out(partners.sorted.row(leaf), leaf..leaf + 1)? {
                        found(ray, partners.rows[leaf] as usize)?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn is_subset(these: &[u64], those: &[u64]) -> bool {
    these.iter().zip(those).all(|(these, those)| these & !those == 0)
}

struct Node {
    rows: Range<u32>,
    /// The first node past this one's subtree.
    after: u32,
}

impl Node {
    fn rows(&self) -> Range<usize> {
        self.rows.start as usize..self.rows.end as usize
    }
}

/// The nodes are in preorder.
struct Tree {
    nodes: Vec<Node>,
    shared: Patterns,
    /// The rows in the order of the leaves, by index and by content.
    rows: Vec<u32>,
    sorted: Patterns,
}

impl Tree {
    fn new(patterns: &Patterns, rows: Range<usize>, budget: &Budget) -> Result<Tree, Exhausted> {
        let mut rows: Vec<u32> = rows.map(|row| row as u32).collect();
        let (mut nodes, mut todo, mut rng) = (Vec::new(), vec![(0, rows.len())], fastrand::Rng::with_seed(0));
        while let Some((start, end)) = todo.pop() {
            budget.spend((end - start) * (SPLIT_TRIALS + patterns.words))?;
            nodes.push(Node { rows: start as u32..end as u32, after: 0 });
            if end - start > LEAF {
                let middle = start + split(patterns, &mut rows[start..end], &mut rng);
                todo.extend([(middle, end), (start, middle)]);
            }
        }
        let words = patterns.words;
        let sorted =
            Patterns { words, bits: rows.iter().flat_map(|&row| patterns.row(row as usize)).copied().collect() };
        let mut shared = Patterns { words, bits: vec![u64::MAX; nodes.len() * words] };
        for at in (0..nodes.len()).rev() {
            let (own, later) = shared.bits[at * words..].split_at_mut(words);
            let mut intersect = |other: &[u64]| own.iter_mut().zip(other).for_each(|(own, other)| *own &= other);
            if nodes[at].rows.len() > LEAF {
                let second = nodes[at + 1].after as usize;
                intersect(later);
                intersect(&later[(second - at - 1) * words..]);
                nodes[at].after = nodes[second].after;
            } else {
                nodes[at].rows().for_each(|row| intersect(sorted.row(row)));
                nodes[at].after = at as u32 + 1;
            }
        }
        Ok(Tree { nodes, shared, rows, sorted })
    }
}

/// Puts the rows without some variable first, and counts them. Of a few variables it takes the one that halves them best.
fn split(patterns: &Patterns, rows: &mut [u32], rng: &mut fastrand::Rng) -> usize {
    let lacks = |row: u32, (word, bit): (usize, u64)| patterns.row(row as usize)[word] & bit == 0;
    let trials = (0..SPLIT_TRIALS).filter_map(|_| {
        let [a, b] = [(); 2].map(|()| patterns.row(rows[rng.usize(..rows.len())] as usize));
        let (first, turn) = (rng.usize(..patterns.words), rng.u32(..64));
        let word = (first..patterns.words).chain(0..first).find(|&word| a[word] != b[word])?;
        Some((word, (1u64 << (a[word] ^ b[word]).rotate_right(turn).trailing_zeros()).rotate_left(turn)))
    });
    let imbalance = |&variable: &_| (2 * rows.iter().filter(|&&row| lacks(row, variable)).count()).abs_diff(rows.len());
    let Some(variable) = trials.min_by_key(imbalance) else { return rows.len() / 2 };
    let mut without = 0;
    for at in 0..rows.len() {
        if lacks(rows[at], variable) {
            rows.swap(at, without);
            without += 1;
        }
    }
    without
}

struct Search<'a> {
    patterns: &'a Patterns,
    tree: &'a Tree,
    union: Vec<u64>,
    /// The last witnesses, which often serve again.
    recent: [usize; 4],
    work: usize,
}

impl Search<'_> {
    fn unite(&mut self, a: &[u64], b: &[u64]) -> usize {
        self.work += 4 + 2 * self.union.len();
        self.union.iter_mut().zip(a.iter().zip(b)).for_each(|(union, (a, b))| *union = a | b);
        self.union.iter().map(|word| word.count_ones() as usize).sum()
    }

    fn has_witness(&mut self, is_third: impl Fn(usize) -> bool) -> bool {
        let Search { patterns, tree, union, recent, work } = self;
        if recent.iter().any(|&row| is_subset(patterns.row(row), union) && is_third(row)) {
            return true;
        }
        let mut at = 0;
        while let Some(node) = tree.nodes.get(at) {
            *work += 3;
            let is_inside = is_subset(tree.shared.row(at), union);
            at = if is_inside { at + 1 } else { node.after as usize };
            if is_inside && node.rows.len() <= LEAF {
                let inside = node.rows().filter(|&leaf| is_subset(tree.sorted.row(leaf), union));
                if let Some(row) = inside.map(|leaf| tree.rows[leaf] as usize).find(|&row| is_third(row)) {
                    recent.rotate_right(1);
                    recent[0] = row;
                    return true;
                }
            }
        }
        false
    }
}
