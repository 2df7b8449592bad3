//! Finds the adjacent pairs among many rays with bit pattern trees (Terzer and Stelling).
//!
//! A pattern is the support of a ray. Two rays are adjacent unless a third pattern, a *witness*, lies inside the union
//! of theirs. Each node of a tree knows the variables that all patterns below it share. If those are not inside the
//! union, the subtree holds no witness. If they and a ray's own already enclose a witness from elsewhere, the subtree
//! holds no partner for that ray. Either way the whole subtree is skipped.

use std::ops::Range;

use crate::{Budget, Exhausted};

/// The most patterns in a leaf. A larger value makes smaller trees, which prune less.
const LEAF_SIZE: usize = 4;

/// How many variables are tried for each split. A larger value gives better balanced trees, and takes longer to build
/// them.
const SPLIT_TRIALS: usize = 4;

/// How many of the last witnesses are tried before a search. A larger value saves searches, and slows those that it
/// does not save.
const RECENT_WITNESSES: usize = 4;

/// Sets of variables, as rows of bits.
pub(super) struct Patterns {
    /// The length of a row.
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
        for variable in variables {
            self.bits[start + variable / 64] |= 1 << (variable % 64);
        }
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
        let witnesses = PatternTree::new(self, 0..self.len(), budget)?;
        let partners = PatternTree::new(self, inner, budget)?;
        let mut position = vec![usize::MAX; self.len()];
        for (at, &row) in partners.rows.iter().enumerate() {
            position[row as usize] = at;
        }
        let mut search = WitnessSearch {
            patterns: self,
            tree: &witnesses,
            union: vec![0; self.words],
            recent: [0; RECENT_WITNESSES],
            work: 0,
        };

        for ray in outer {
            // Whether no partner in this part of the tree is adjacent, going by the variables that they share.
            let mut rules_out = |shared: &[u64], part: Range<usize>| -> Result<bool, Exhausted> {
                let is_third = |row: usize| row != ray && !part.contains(&position[row]);
                let union_size = search.unite(self.row(ray), shared);
                let ruled_out = union_size > largest || search.has_witness(is_third);
                budget.spend(std::mem::take(&mut search.work))?;
                Ok(ruled_out)
            };
            let mut at = 0;
            while let Some(node) = partners.nodes.get(at) {
                if rules_out(partners.shared.row(at), node.rows())? {
                    at = node.after as usize;
                    continue;
                }
                if node.is_leaf() {
                    for partner in node.rows() {
                        if !rules_out(partners.sorted.row(partner), partner..partner + 1)? {
                            found(ray, partners.rows[partner] as usize)?;
                        }
                    }
                }
                at += 1;
            }
        }
        Ok(())
    }
}

fn is_subset(these: &[u64], those: &[u64]) -> bool {
    these.iter().zip(those).all(|(these, those)| these & !those == 0)
}

fn intersect(these: &mut [u64], those: &[u64]) {
    for (these, those) in these.iter_mut().zip(those) {
        *these &= those;
    }
}

struct PatternNode {
    /// A range of [`PatternTree::rows`].
    rows: Range<u32>,
    /// The first node past this one's subtree.
    after: u32,
}

impl PatternNode {
    fn is_leaf(&self) -> bool {
        self.rows.len() <= LEAF_SIZE
    }

    fn rows(&self) -> Range<usize> {
        self.rows.start as usize..self.rows.end as usize
    }
}

struct PatternTree {
    /// In preorder, so a search needs no stack: it goes to the next node, or skips to `after`.
    nodes: Vec<PatternNode>,
    /// For each node, the variables that all its patterns have.
    shared: Patterns,
    /// The indices of the patterns, in the order of the leaves.
    rows: Vec<u32>,
    /// The patterns themselves in that order.
    sorted: Patterns,
}

impl PatternTree {
    fn new(patterns: &Patterns, rows: Range<usize>, budget: &Budget) -> Result<PatternTree, Exhausted> {
        let mut rows: Vec<u32> = rows.map(|row| row as u32).collect();
        let mut nodes = Vec::new();
        let mut todo = vec![(0, rows.len())];
        let mut rng = fastrand::Rng::with_seed(0);
        while let Some((start, end)) = todo.pop() {
            budget.spend((end - start) * (SPLIT_TRIALS + patterns.words))?;
            nodes.push(PatternNode { rows: start as u32..end as u32, after: 0 });
            if end - start > LEAF_SIZE {
                let middle = start + split(patterns, &mut rows[start..end], &mut rng);
                todo.extend([(middle, end), (start, middle)]);
            }
        }

        let words = patterns.words;
        let sorted =
            Patterns { words, bits: rows.iter().flat_map(|&row| patterns.row(row as usize)).copied().collect() };
        let mut shared = Patterns { words, bits: vec![u64::MAX; nodes.len() * words] };
        // Children come after their parent, so they are finished first.
        for at in (0..nodes.len()).rev() {
            let (own, later) = shared.bits[at * words..].split_at_mut(words);
            if nodes[at].is_leaf() {
                for row in nodes[at].rows() {
                    intersect(own, sorted.row(row));
                }
                nodes[at].after = at as u32 + 1;
            } else {
                let second_child = nodes[at + 1].after as usize;
                intersect(own, later);
                intersect(own, &later[(second_child - at - 1) * words..]);
                nodes[at].after = nodes[second_child].after;
            }
        }
        Ok(PatternTree { nodes, shared, rows, sorted })
    }
}

/// Puts the rows that lack some variable first, and counts them. Of a few variables it takes the one that halves them
/// best.
fn split(patterns: &Patterns, rows: &mut [u32], rng: &mut fastrand::Rng) -> usize {
    let lacks = |row: u32, (word, bit): (usize, u64)| patterns.row(row as usize)[word] & bit == 0;
    let mut best = None;
    let mut least_imbalance = usize::MAX;
    for _ in 0..SPLIT_TRIALS {
        let Some(variable) = separating_variable(patterns, rows, rng) else { continue };
        let imbalance = (2 * rows.iter().filter(|&&row| lacks(row, variable)).count()).abs_diff(rows.len());
        if imbalance < least_imbalance {
            best = Some(variable);
            least_imbalance = imbalance;
        }
    }
    let Some(variable) = best else { return rows.len() / 2 };

    let mut without = 0;
    for at in 0..rows.len() {
        if lacks(rows[at], variable) {
            rows.swap(at, without);
            without += 1;
        }
    }
    without
}

/// A random variable in which two random rows differ, as its word and its bit. `None` if they are equal.
fn separating_variable(patterns: &Patterns, rows: &[u32], rng: &mut fastrand::Rng) -> Option<(usize, u64)> {
    let one = patterns.row(rows[rng.usize(..rows.len())] as usize);
    let other = patterns.row(rows[rng.usize(..rows.len())] as usize);
    // The first difference after a random word and bit, going round at the end.
    let first_word = rng.usize(..patterns.words);
    let first_bit = rng.u32(..64);
    let word = (first_word..patterns.words).chain(0..first_word).find(|&word| one[word] != other[word])?;
    let offset = (one[word] ^ other[word]).rotate_right(first_bit).trailing_zeros();
    Some((word, (1u64 << offset).rotate_left(first_bit)))
}

struct WitnessSearch<'a> {
    patterns: &'a Patterns,
    tree: &'a PatternTree,
    union: Vec<u64>,
    /// The last witnesses, which often serve again.
    recent: [usize; RECENT_WITNESSES],
    work: usize,
}

impl WitnessSearch<'_> {
    /// Sets the union that witnesses must lie in, and returns its number of variables.
    fn unite(&mut self, one: &[u64], other: &[u64]) -> usize {
        self.work += 4 + 2 * self.union.len();
        for (union, (one, other)) in self.union.iter_mut().zip(one.iter().zip(other)) {
            *union = one | other;
        }
        self.union.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether a row that `is_third` accepts lies inside the union.
    fn has_witness(&mut self, is_third: impl Fn(usize) -> bool) -> bool {
        let WitnessSearch { patterns, tree, union, recent, work } = self;
        if recent.iter().any(|&row| is_subset(patterns.row(row), union) && is_third(row)) {
            return true;
        }
        let mut at = 0;
        while let Some(node) = tree.nodes.get(at) {
            *work += 3;
            if !is_subset(tree.shared.row(at), union) {
                at = node.after as usize;
                continue;
            }
            if node.is_leaf() {
                for position in node.rows() {
                    if !is_subset(tree.sorted.row(position), union) {
                        continue;
                    }
                    let row = tree.rows[position] as usize;
                    if is_third(row) {
                        recent.rotate_right(1);
                        recent[0] = row;
                        return true;
                    }
                }
            }
            at += 1;
        }
        false
    }
}
