//! An upward-closed set of markings, as a trie of those that generate it.

use petri_net::{PlaceId, Tokens};
use rustc_hash::FxHashMap;

use super::omega::OmegaMarking;

#[derive(Default)]
pub(super) struct UpwardSet {
    /// From a node and a place, by count, to the next node. The root is 0.
    branches: FxHashMap<(u32, PlaceId), Vec<(Tokens, u32)>>,
    /// For each node, whether a generator ends there.
    ends: Vec<bool>,
}

impl UpwardSet {
    pub(super) fn insert(&mut self, marking: &OmegaMarking) {
        self.ends.resize(self.ends.len().max(1), false);
        let end = marking.iter().fold(0, |node, &(place, tokens)| {
            let branches = self.branches.entry((node, place)).or_default();
            let at = branches.binary_search_by_key(&tokens, |&(tokens, _)| tokens).unwrap_or_else(|at| {
                branches.insert(at, (tokens, self.ends.len() as u32));
                self.ends.push(false);
                at
            });
            branches[at].1
        });
        self.ends[end as usize] = true;
    }

    /// Whether `marking` covers a generator. Adds to `work`.
    pub(super) fn contains(&self, marking: &OmegaMarking, work: &mut usize) -> bool {
        let mut stack = vec![(0, 0)];
        while let Some((node, from)) = stack.pop() {
            if self.ends.get(node as usize) == Some(&true) {
                return true;
            }
            *work += 4 * (marking.len() - from);
            for (at, &(place, tokens)) in marking.iter().enumerate().skip(from) {
                let branches = self.branches.get(&(node, place)).into_iter().flatten();
                stack.extend(branches.take_while(|&&(needed, _)| needed <= tokens).map(|&(_, next)| (next, at + 1)));
            }
        }
        false
    }

    pub(super) fn bytes(&self) -> usize {
        128 * self.ends.len()
    }
}
