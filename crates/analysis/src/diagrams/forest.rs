//! The nodes of quasi-reduced multi-valued decision diagrams, each stored once.
//!
//! Every path visits every level, from the highest down to the terminal at level 0, so a node need not name its level.

/// An offset into the arena. A child is always older, and so smaller, than its parent.
pub(super) type Node = u32;

/// The empty set, at any level. No edge leads to it.
pub(super) const EMPTY: Node = 0;
pub(super) const TERMINAL: Node = 1;

/// The number of one of the states that the places of a level can be in.
pub(super) type Local = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Edge {
    pub(super) local: Local,
    pub(super) child: Node,
}

pub(super) struct Forest {
    /// Each node is a header, which holds its number of edges and its ordinal, and then its edges by local state.
    arena: Vec<Edge>,
    /// Open addressing, with the hash beside each node so that a probe seldom touches the arena.
    table: Vec<(u32, Node)>,
    shift: u32,
    count: u32,
}

const FIRST_BITS: u32 = 8;

impl Forest {
    pub(super) fn new() -> Self {
        let arena = vec![Edge { local: 0, child: 0 }, Edge { local: 0, child: 1 }];
        Forest { arena, table: vec![(0, EMPTY); 1 << FIRST_BITS], shift: 32 - FIRST_BITS, count: 2 }
    }

    #[inline]
    pub(super) fn edges(&self, node: Node) -> &[Edge] {
        let first = node as usize + 1;
        &self.arena[first..first + self.arena[node as usize].local as usize]
    }

    /// Where the edges of a node are, for [`edge_at`](Self::edge_at).
    #[inline]
    pub(super) fn positions(&self, node: Node) -> std::ops::Range<u32> {
        node + 1..node + 1 + self.arena[node as usize].local
    }

    #[inline]
    pub(super) fn edge_at(&self, position: u32) -> Edge {
        self.arena[position as usize]
    }

    #[inline]
    pub(super) fn child(&self, node: Node, local: Local) -> Node {
        let edges = self.edges(node);
        match edges.get(local as usize) {
            Some(edge) if edge.local == local => edge.child,
            _ => edges.binary_search_by_key(&local, |edge| edge.local).map_or(EMPTY, |at| edges[at].child),
        }
    }

    /// Numbers the nodes without gaps, below [`node_count`](Self::node_count).
    #[inline]
    pub(super) fn ordinal(&self, node: Node) -> usize {
        self.arena[node as usize].child as usize
    }

    pub(super) fn node_count(&self) -> usize {
        self.count as usize
    }

    /// The node with these edges, which are sorted and lead to no empty set.
    #[inline]
    pub(super) fn node(&mut self, edges: &[Edge]) -> Node {
        if edges.is_empty() {
            return EMPTY;
        }
        let mix = |hash: u64, edge: &Edge| {
            let word = u64::from(edge.local) << 32 | u64::from(edge.child);
            (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = (edges.iter().fold(0, mix) >> 32) as u32;
        let mut slot = (hash >> self.shift) as usize;
        while let (other, node @ 1..) = self.table[slot] {
            if other == hash && self.edges(node) == edges {
                return node;
            }
            slot = (slot + 1) & (self.table.len() - 1);
        }
        let node = self.arena.len() as Node;
        self.arena.push(Edge { local: edges.len() as u32, child: self.count });
        self.arena.extend_from_slice(edges);
        self.table[slot] = (hash, node);
        self.count += 1;
        if 8 * self.node_count() > 5 * self.table.len() {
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

    /// Extends `sizes`, which are by ordinal, to the nodes from `next` on. They are rough, and stop at infinity.
    pub(super) fn measure(&self, next: &mut Node, sizes: &mut Vec<f64>) {
        while (*next as usize) < self.arena.len() {
            let size = self.edges(*next).iter().map(|edge| sizes[self.ordinal(edge.child)]).sum();
            sizes.push(if *next == TERMINAL { 1.0 } else { size });
            *next = self.positions(*next).end;
        }
    }

    /// The set of one state, given from level 1 upwards.
    pub(super) fn singleton(&mut self, locals: &[Local]) -> Node {
        locals.iter().fold(TERMINAL, |child, &local| self.node(&[Edge { local, child }]))
    }

    /// Some state of a set that is not empty, from level 1 upwards.
    pub(super) fn pick(&self, set: Node) -> Vec<Local> {
        let path = std::iter::successors(self.edges(set).last(), |edge| self.edges(edge.child).last());
        let mut locals: Vec<_> = path.map(|edge| edge.local).collect();
        locals.reverse();
        locals
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.arena[..]) + size_of_val(&self.table[..])
    }
}
