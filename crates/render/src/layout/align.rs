//! Makes nearly straight edges straight, in the manner of Brandes and Köpf's vertical alignment.
//!
//! Between each two layers, edges are chosen greedily, the straightest first, so that no two of them cross or share an
//! end. Slots that are joined by chosen edges form a *block*, which has one position. Since the chosen edges do not
//! cross, the blocks have an order across the layers, and there is always room for them.
//!
//! The blocks are pushed apart until none overlap. Then each in turn moves towards its neighbours, as far as the blocks
//! beside it allow. The slots must already be in order and near their places, as [`spacing`](super::spacing) leaves
//! them.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::spacing::{Pull, Spacing};

/// An edge is made straight if its ends are less far apart than this, times its weight. A larger value straightens more
/// edges, and makes the drawing broader.
const TOLERANCE: f64 = 6.0;
/// More sweeps bring the blocks nearer to their neighbours, and take longer.
const SWEEPS: usize = 12;

/// A block, and how far its position must be from that of another.
type Distance = (usize, f64);

struct Block {
    slots: Vec<usize>,
    position: f64,
    before: Vec<Distance>,
    after: Vec<Distance>,
}

impl Block {
    fn place_slots(&self, across: &mut [f64]) {
        for &slot in &self.slots {
            across[slot] = self.position;
        }
    }
}

impl Spacing<'_> {
    pub(super) fn align(&self, layers: &[Vec<usize>], across: &mut [f64]) {
        let mut blocks = self.blocks(layers, across);
        let Some(order) = topological_order(&blocks) else { return };
        separate(&mut blocks, &order);
        for block in &blocks {
            block.place_slots(across);
        }
        for _ in 0..SWEEPS {
            for &index in order.iter().chain(order.iter().rev()) {
                if let Some(position) = self.best_position(&blocks[index], &blocks, across) {
                    blocks[index].position = position;
                    blocks[index].place_slots(across);
                }
            }
        }
    }

    /// The free position nearest to the weighted mean of the block's neighbours. `None` if nothing pulls it away.
    fn best_position(&self, block: &Block, blocks: &[Block], across: &[f64]) -> Option<f64> {
        let low = block.before.iter().map(|&(other, gap)| blocks[other].position + gap).fold(f64::MIN, f64::max);
        let high = block.after.iter().map(|&(other, gap)| blocks[other].position - gap).fold(f64::MAX, f64::min);
        let (mut weight, mut moment) = (0.0, 0.0);
        for pull in block.slots.iter().flat_map(|&slot| &self.pulls[slot]) {
            if pull.target(across) != block.position {
                weight += pull.weight;
                moment += pull.weight * pull.target(across);
            }
        }
        if weight > 0.0 { Some((moment / weight).min(high).max(low)) } else { None }
    }

    fn blocks(&self, layers: &[Vec<usize>], across: &[f64]) -> Vec<Block> {
        let (mut blocks, mut block_of) = (Vec::<Block>::new(), FxHashMap::default());
        for (index, layer) in layers.iter().enumerate() {
            let upper = if index == 0 { &[][..] } else { &layers[index - 1] };
            let aligned = self.edges_to_align(upper, layer, across);
            for (at, &slot) in layer.iter().enumerate() {
                let block = match aligned.iter().find(|&&(_, to)| to == at) {
                    Some(&(from, _)) => block_of[&upper[from]],
                    None => {
                        blocks.push(Block { slots: Vec::new(), position: 0.0, before: Vec::new(), after: Vec::new() });
                        blocks.len() - 1
                    }
                };
                blocks[block].slots.push(slot);
                block_of.insert(slot, block);
            }
            for pair in layer.windows(2) {
                let (first, second) = (block_of[&pair[0]], block_of[&pair[1]]);
                let gap = (self.breadth[pair[0]] + self.breadth[pair[1]]) / 2.0;
                blocks[first].after.push((second, gap));
                blocks[second].before.push((first, gap));
            }
        }
        for block in &mut blocks {
            block.position = block.slots.iter().map(|&slot| across[slot]).sum::<f64>() / block.slots.len() as f64;
        }
        blocks
    }

    /// The edges to make straight between two layers, by the positions of their ends in them.
    fn edges_to_align(&self, upper: &[usize], lower: &[usize], across: &[f64]) -> Vec<(usize, usize)> {
        let position: FxHashMap<_, _> = lower.iter().enumerate().map(|(at, &slot)| (slot, at)).collect();
        let mut candidates = Vec::new();
        for (from, &slot) in upper.iter().enumerate() {
            for &Pull { slot: other, weight, offset } in &self.pulls[slot] {
                let slant = (across[slot] - across[other]).abs() / weight;
                if slant < TOLERANCE
                    && offset == 0.0
                    && let Some(&to) = position.get(&other)
                {
                    candidates.push((slant, from, to));
                }
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut aligned: Vec<(usize, usize)> = Vec::new();
        for (_, from, to) in candidates {
            if aligned.iter().all(|&(start, end)| start < from && end < to || start > from && end > to) {
                aligned.push((from, to));
            }
        }
        aligned
    }
}

/// Each block comes after those that lie before it in some layer.
fn topological_order(blocks: &[Block]) -> Option<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in blocks {
        graph.add_node(());
    }
    for (index, block) in blocks.iter().enumerate() {
        graph.extend_with_edges(block.after.iter().map(|&(next, _)| (index as u32, next as u32)));
    }
    let order = toposort(&graph, None).ok()?;
    Some(order.into_iter().map(|block| block.index()).collect())
}

/// Pushing all overlaps in one direction keeps every distance, and so does the mean of both directions.
fn separate(blocks: &mut [Block], order: &[usize]) {
    let mut raised: Vec<_> = blocks.iter().map(|block| block.position).collect();
    let mut lowered = raised.clone();
    for (&up, &down) in order.iter().zip(order.iter().rev()) {
        raised[up] = blocks[up].before.iter().map(|&(other, gap)| raised[other] + gap).fold(raised[up], f64::max);
        lowered[down] =
            blocks[down].after.iter().map(|&(other, gap)| lowered[other] - gap).fold(lowered[down], f64::min);
    }
    for (block, (high, low)) in blocks.iter_mut().zip(raised.into_iter().zip(lowered)) {
        block.position = high.midpoint(low);
    }
}
