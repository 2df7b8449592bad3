//! Positions within the layers, for slots of different breadths.
//!
//! Each layer in turn moves to where its neighbours pull it, as near as its order and breadths allow. That is an
//! isotonic regression, solved by pooling adjacent violators.

use petri_net::Table;

const SWEEPS: usize = 60;
/// In the later sweeps a near neighbour pulls harder than a far one, which makes edges straight.
const SWEEPS_BY_MEAN: usize = 20;

pub(super) struct Spacing<'a> {
    /// For each slot, the room that it takes across the layers.
    pub(super) breadth: &'a [f64],
    /// For each slot, its neighbours in the next and the last layer, and how much a straight edge matters.
    pub(super) pulls: &'a Table<(usize, f64)>,
}

/// Neighbouring slots that touch, and move as one.
struct Block {
    slots: usize,
    weight: f64,
    moment: f64,
}

impl Spacing<'_> {
    pub(super) fn settle(&self, layers: &[Vec<usize>], across: &mut [f64]) {
        for sweep in 0..SWEEPS {
            let straighten = sweep >= SWEEPS_BY_MEAN;
            for index in 0..layers.len() {
                let index = if sweep % 2 == 0 { index } else { layers.len() - 1 - index };
                self.settle_layer(&layers[index], across, straighten);
            }
        }
    }

    fn settle_layer(&self, layer: &[usize], across: &mut [f64], straighten: bool) {
        let (mut blocks, mut offsets, mut used) = (Vec::<Block>::new(), Vec::with_capacity(layer.len()), 0.0);
        for &slot in layer {
            let offset = used + self.breadth[slot] / 2.0;
            let (weight, wanted) = self.wanted(slot, across, straighten);
            let mut block = Block { slots: 1, weight, moment: weight * (wanted - offset) };
            while let Some(last) = blocks.pop_if(|last| last.moment / last.weight > block.moment / block.weight) {
                block.slots += last.slots;
                block.weight += last.weight;
                block.moment += last.moment;
            }
            blocks.push(block);
            offsets.push(offset);
            used += self.breadth[slot];
        }
        let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(block.moment / block.weight, block.slots));
        for ((&slot, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
            across[slot] = offset + shift;
        }
    }

    /// The total pull on a slot, and where it leads.
    fn wanted(&self, slot: usize, across: &[f64], straighten: bool) -> (f64, f64) {
        let (mut weight, mut moment) = (1e-6, 1e-6 * across[slot]);
        for &(neighbour, importance) in &self.pulls[slot] {
            let distance = (across[neighbour] - across[slot]).abs();
            let pull = if straighten { importance / (distance + 4.0) } else { importance };
            weight += pull;
            moment += pull * across[neighbour];
        }
        (weight, moment / weight)
    }
}
