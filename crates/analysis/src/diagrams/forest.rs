//! The nodes of quasi-reduced multi-valued decision diagrams.
//!
//! Quasi-reduced means that every path visits every level, from the highest down to the terminal at level 0, so a node
//! need not name its level. A unique table makes sure that each node is stored once. Two sets are therefore equal
//! exactly if they are the same node. Nodes are never freed.

/// An offset into the arena. A child is always older, and so smaller, than its parent.
pub(super) type NodeRef = u32;

/// The empty set, at any level. No edge leads to it.
pub(super) const EMPTY: NodeRef = 0;
/// The node at level 0, where every path ends.
pub(super) const TERMINAL: NodeRef = 1;

/// The number of one of the states that the places of a level can be in.
pub(super) type Local = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct NodeEdge {
    pub(super) local: Local,
    pub(super) child: NodeRef,
}

pub(super) struct Forest {
    /// Each node is a header and then its edges, sorted by local state. The header is stored as a `NodeEdge` too: its
    /// `local` is the number of edges, and its `child` is the node's [ordinal](Self::ordinal).
    arena: Vec<NodeEdge>,
    /// The unique table, with linear probing. The hash stands beside each node, so a probe seldom touches the arena.
    table: Vec<(u32, NodeRef)>,
    /// A hash is shifted right by this much to give its slot.
    shift: u32,
    count: u32,
}

/// The logarithm of the first size of the table. A larger value saves early doublings, and costs memory on small nets.
const FIRST_BITS: u32 = 8;

/// How full the table may get before it doubles. A larger value saves memory, and makes probes longer.
const MAX_LOAD_IN_EIGHTHS: usize = 5;

impl Forest {
    pub(super) fn new() -> Self {
        // The headers of `EMPTY` and `TERMINAL`, which have no edges.
        let arena = vec![NodeEdge { local: 0, child: 0 }, NodeEdge { local: 0, child: 1 }];
        Forest { arena, table: vec![(0, EMPTY); 1 << FIRST_BITS], shift: 32 - FIRST_BITS, count: 2 }
    }

    #[inline]
    pub(super) fn edges(&self, node: NodeRef) -> &[NodeEdge] {
        let first = node as usize + 1;
        &self.arena[first..first + self.arena[node as usize].local as usize]
    }

    /// Where the edges of a node are, for [`edge_at`](Self::edge_at).
    #[inline]
    pub(super) fn positions(&self, node: NodeRef) -> std::ops::Range<u32> {
        node + 1..node + 1 + self.arena[node as usize].local
    }

    #[inline]
    pub(super) fn edge_at(&self, position: u32) -> NodeEdge {
        self.arena[position as usize]
    }

    /// Where the edge for `local` leads, or [`EMPTY`] if there is none.
    #[inline]
    pub(super) fn child(&self, node: NodeRef, local: Local) -> NodeRef {
        let edges = self.edges(node);
        // In a node without gaps, the edge for a local state stands at that index.
        match edges.get(local as usize) {
            Some(edge) if edge.local == local => edge.child,
            _ => edges.binary_search_by_key(&local, |edge| edge.local).map_or(EMPTY, |at| edges[at].child),
        }
    }

    /// Numbers the nodes without gaps, below [`node_count`](Self::node_count).
    #[inline]
    pub(super) fn ordinal(&self, node: NodeRef) -> usize {
        self.arena[node as usize].child as usize
    }

    pub(super) fn node_count(&self) -> usize {
        self.count as usize
    }

    /// The node with these edges, which are sorted and lead to no empty set.
    #[inline]
    pub(super) fn node(&mut self, edges: &[NodeEdge]) -> NodeRef {
        if edges.is_empty() {
            return EMPTY;
        }

        let mix = |hash: u64, edge: &NodeEdge| {
            let word = u64::from(edge.local) << 32 | u64::from(edge.child);
            (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = (edges.iter().fold(0, mix) >> 32) as u32;
        let mut slot = (hash >> self.shift) as usize;
        loop {
            let (other_hash, node) = self.table[slot];
            if node == EMPTY {
                break;
            }
            if other_hash == hash && self.edges(node) == edges {
                return node;
            }
            slot = (slot + 1) & (self.table.len() - 1);
        }

        let node = self.arena.len() as NodeRef;
        self.arena.push(NodeEdge { local: edges.len() as u32, child: self.count });
        self.arena.extend_from_slice(edges);
        self.table[slot] = (hash, node);
        self.count += 1;
        if 8 * self.node_count() > MAX_LOAD_IN_EIGHTHS * self.table.len() {
            self.grow();
        }
        node
    }

    #[cold]
    fn grow(&mut self) {
        let mut table = vec![(0, EMPTY); 2 * self.table.len()];
        self.shift -= 1;
        for &(hash, node) in self.table.iter().filter(|(_, node)| *node != EMPTY) {
            let mut slot = (hash >> self.shift) as usize;
            while table[slot].1 != EMPTY {
                slot = (slot + 1) & (table.len() - 1);
            }
            table[slot] = (hash, node);
        }
        self.table = table;
    }

    /// Appends to `sizes` the number of states of each node from `next` on, and moves `next` past them. `sizes` is
    /// indexed by ordinal. The numbers are rounded, and become infinite where they are too large.
    pub(super) fn measure(&self, next: &mut NodeRef, sizes: &mut Vec<f64>) {
        while (*next as usize) < self.arena.len() {
            let size = self.edges(*next).iter().map(|edge| sizes[self.ordinal(edge.child)]).sum();
            sizes.push(if *next == TERMINAL { 1.0 } else { size });
            *next = self.positions(*next).end;
        }
    }

    /// The set of one state, given from level 1 upwards.
    pub(super) fn singleton(&mut self, locals: &[Local]) -> NodeRef {
        locals.iter().fold(TERMINAL, |child, &local| self.node(&[NodeEdge { local, child }]))
    }

    /// Some state of a set that is not empty, from level 1 upwards.
    pub(super) fn pick(&self, set: NodeRef) -> Vec<Local> {
        let path = std::iter::successors(self.edges(set).last(), |edge| self.edges(edge.child).last());
        let mut locals: Vec<_> = path.map(|edge| edge.local).collect();
        locals.reverse();
        locals
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.arena[..]) + size_of_val(&self.table[..])
    }
}
