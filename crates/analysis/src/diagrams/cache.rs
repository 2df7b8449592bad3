//! A lossy memo of operations on nodes: one slot for each hash, and the newest entry wins.

use super::forest::Node;

/// No key starts with 0, which marks a free slot.
pub(super) struct Cache<const N: usize> {
    slots: Vec<([u32; N], Node)>,
    shift: u32,
    stored: usize,
}

const FIRST_BITS: u32 = 8;

impl<const N: usize> Cache<N> {
    pub(super) fn new() -> Self {
        Cache { slots: vec![([0; N], 0); 1 << FIRST_BITS], shift: 64 - FIRST_BITS, stored: 0 }
    }

    #[inline]
    fn slot(&self, key: [u32; N]) -> usize {
        let mix = |hash: u64, word| (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (key.into_iter().fold(0, mix) >> self.shift) as usize
    }

    #[inline]
    pub(super) fn get(&self, key: [u32; N]) -> Option<Node> {
        let (stored, node) = self.slots[self.slot(key)];
        (stored == key).then_some(node)
    }

    #[inline]
    pub(super) fn insert(&mut self, key: [u32; N], node: Node) {
        let slot = self.slot(key);
        self.slots[slot] = (key, node);
        self.stored += 1;
    }

    /// Grows a cache that is filling up, to at most `limit` bytes.
    pub(super) fn adapt(&mut self, limit: usize) {
        if self.stored > self.slots.len() && 2 * self.bytes() <= limit {
            let doubled = vec![([0; N], 0); 2 * self.slots.len()];
            let old = std::mem::replace(&mut self.slots, doubled);
            (self.shift, self.stored) = (self.shift - 1, 0);
            old.into_iter().filter(|(key, _)| key[0] != 0).for_each(|(key, node)| self.insert(key, node));
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
