//! Makes nearly straight edges straight.
//!
//! Slots that are joined by such edges form a block with one position. No two of these edges cross, so the blocks
//! have an order across the layers, and there is always room for them.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::spacing::Spacing;

/// An edge is made straight if its ends are less far apart than this, times its importance.
const TOLERANCE: f64 = 6.0;
const SWEEPS: usize = 12;

/// A block, and how far its position must be from that of another.
type Distance = (usize, f64);

struct Block {
    slots: Vec<usize>,
    position: f64,
    before: Vec<Distance>,
    after: Vec<Distance>,
}

impl Spacing<'_> {
    pub(super) fn align(&self, layers: &[Vec<usize>], across: &mut [f64]) {
        let mut blocks = self.blocks(layers, across);
        let mut graph = DiGraph::<(), ()>::new();
        blocks.iter().for_each(|_| _ = graph.add_node(()));
        for (index, block) in blocks.iter().enumerate() {
            graph.extend_with_edges(block.after.iter().map(|&(next, _)| (index as u32, next as u32)));
        }
        let Ok(order) = toposort(&graph, None) else { return };
        let order: Vec<_> = order.into_iter().map(|block| block.index()).collect();
        separate(&mut blocks, &order);
        blocks.iter().for_each(|block| block.slots.iter().for_each(|&slot| across[slot] = block.position));
        for &index in (0..SWEEPS).flat_map(|_| order.iter().chain(order.iter().rev())) {
            let block = &blocks[index];
            let low = block.before.iter().map(|&(other, gap)| blocks[other].position + gap).fold(f64::MIN, f64::max);
            let high = block.after.iter().map(|&(other, gap)| blocks[other].position - gap).fold(f64::MAX, f64::min);
            let pulls = block.slots.iter().flat_map(|&slot| &self.pulls[slot]);
            let outside = pulls.filter(|&&(other, _)| across[other] != block.position);
            let (weight, moment) =
                outside.fold((0.0, 0.0), |(w, m), &(other, pull)| (w + pull, m + pull * across[other]));
            if weight > 0.0 {
                blocks[index].position = (moment / weight).min(high).max(low);
                blocks[index].slots.iter().for_each(|&slot| across[slot] = blocks[index].position);
            }
        }
    }

    fn blocks(&self, layers: &[Vec<usize>], across: &[f64]) -> Vec<Block> {
        let (mut blocks, mut block_of) = (Vec::<Block>::new(), FxHashMap::default());
        for (index, layer) in layers.iter().enumerate() {
            let joins = index.checked_sub(1).map(|last| self.joins(&layers[last], layer, across)).unwrap_or_default();
            for (at, &slot) in layer.iter().enumerate() {
                let joined = joins.iter().find(|join| join.1 == at).map(|join| block_of[&layers[index - 1][join.0]]);
                let block = joined.unwrap_or_else(|| {
                    blocks.push(Block { slots: Vec::new(), position: 0.0, before: Vec::new(), after: Vec::new() });
                    blocks.len() - 1
                });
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
    fn joins(&self, upper: &[usize], lower: &[usize], across: &[f64]) -> Vec<(usize, usize)> {
        let position: FxHashMap<_, _> = lower.iter().enumerate().map(|(at, &slot)| (slot, at)).collect();
        let mut candidates = Vec::new();
        for (from, &slot) in upper.iter().enumerate() {
            for &(other, importance) in &self.pulls[slot] {
                let slant = (across[slot] - across[other]).abs() / importance;
                candidates.extend(position.get(&other).filter(|_| slant < TOLERANCE).map(|&to| (slant, from, to)));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut joins: Vec<(usize, usize)> = Vec::new();
        for (_, from, to) in candidates {
            if joins.iter().all(|&(a, b)| a < from && b < to || a > from && b > to) {
                joins.push((from, to));
            }
        }
        joins
    }
}

/// Pushing all overlaps one way keeps every distance, and so does the mean of both ways.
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
