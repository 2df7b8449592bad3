//! An upward-closed set of markings: all those that cover one of its *generators*.
//!
//! The generators are kept in a trie, with one branch for each marked place and its count. A test follows only the
//! branches that the marking covers, so it seldom looks at every generator.

use std::cmp::Reverse;

use petri_net::{PlaceId, Tokens};
use rustc_hash::FxHashMap;

use crate::SparseMarking;

#[derive(Clone, Default)]
pub struct UpwardSet {
    /// From a node and a place, by rising count, to the next node. The root is 0.
    branches: FxHashMap<(usize, PlaceId), Vec<(Tokens, usize)>>,
    /// For each node, whether a generator ends there.
    ends: Vec<bool>,
}

impl UpwardSet {
    pub fn insert(&mut self, generator: &SparseMarking) {
        if self.ends.is_empty() {
            self.ends.push(false);
        }
        let mut node = 0;
        for &(place, tokens) in generator {
            let branches = self.branches.entry((node, place)).or_default();
            node = match branches.binary_search_by_key(&tokens, |&(tokens, _)| tokens) {
                Ok(at) => branches[at].1,
                Err(at) => {
                    branches.insert(at, (tokens, self.ends.len()));
                    self.ends.push(false);
                    branches[at].1
                }
            };
        }
        self.ends[node] = true;
    }

    /// Whether `marking` covers a generator. Adds to `work`.
    pub fn contains(&self, marking: &SparseMarking, work: &mut usize) -> bool {
        // Each entry is a node whose path the marking covers, and the rest of the marking.
        let mut stack = vec![(0, marking)];
        while let Some((node, mut rest)) = stack.pop() {
            if self.ends.get(node) == Some(&true) {
                return true;
            }
            *work += 4 * rest.len();
            while let Some(&(place, tokens)) = rest.split_off_first() {
                let Some(branches) = self.branches.get(&(node, place)) else { continue };
                let covered = branches.iter().take_while(|&&(needed, _)| needed <= tokens);
                stack.extend(covered.map(|&(_, next)| (next, rest)));
            }
        }
        false
    }

    pub fn bytes(&self) -> usize {
        const BYTES_PER_NODE: usize = 144;
        BYTES_PER_NODE * self.ends.len()
    }
}

/// The least marking that meets all these needs.
pub fn least_above(mut needs: Vec<(PlaceId, Tokens)>) -> Vec<(PlaceId, Tokens)> {
    needs.sort_unstable_by_key(|&(place, tokens)| (place, Reverse(tokens)));
    needs.dedup_by_key(|&mut (place, _)| place);
    needs
}
