//! The operation cache, which remembers the results of operations on nodes. It is direct-mapped: a key has one slot,
//! and a new entry overwrites the old one, whose result must then be computed again.

use super::forest::NodeRef;

/// Maps keys of `N` words to nodes. No key may start with 0, which marks a free slot.
pub(super) struct Cache<const N: usize> {
    slots: Vec<([u32; N], NodeRef)>,
    /// A hash is shifted right by this much to give its slot.
    shift: u32,
    /// The insertions since the cache last began to grow, including those that overwrote an entry.
    stored: usize,
}

/// The logarithm of the first number of slots. A larger value saves early doublings, and costs memory on small nets.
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
    pub(super) fn get(&self, key: [u32; N]) -> Option<NodeRef> {
        let (stored, node) = self.slots[self.slot(key)];
        if stored == key { Some(node) } else { None }
    }

    #[inline]
    pub(super) fn insert(&mut self, key: [u32; N], node: NodeRef) {
        let slot = self.slot(key);
        self.slots[slot] = (key, node);
        self.stored += 1;
    }

    /// Doubles a cache that has had more insertions than it has slots, unless it would exceed `limit` bytes.
    pub(super) fn grow_if_full(&mut self, limit: usize) {
        if self.stored > self.slots.len() && 2 * self.bytes() <= limit {
            let doubled = vec![([0; N], 0); 2 * self.slots.len()];
            let old = std::mem::replace(&mut self.slots, doubled);
            self.shift -= 1;
            self.stored = 0;
            for (key, node) in old {
                if key[0] != 0 {
                    self.insert(key, node);
                }
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
