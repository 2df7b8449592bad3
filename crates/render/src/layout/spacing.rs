//! Coordinate assignment within the layers, for slots of different breadths.
//!
//! Each layer in turn moves to where its neighbours pull it, as near as its order and its breadths allow. Subtract from
//! each position the breadth of the slots before it, and "in order, without overlap" becomes "never decreasing". The
//! nearest such positions, by weighted least squares, are an isotonic regression, which the pool-adjacent-violators
//! algorithm solves exactly in linear time.
//!
//! The first sweeps pull each slot to the mean of its neighbours. The later ones divide each pull by its distance. This
//! is iteratively reweighted least squares: it tends to the median, which makes edges straight.

use petri_net::Table;

/// More sweeps come nearer to the best positions, and take longer.
const SWEEPS: usize = 60;
/// How many of them pull to the mean. These balance the drawing, and the others straighten it.
const SWEEPS_BY_MEAN: usize = 20;
/// This is added to a distance before a pull is divided by it. A smaller value straightens harder, and lets a slot
/// stick sooner.
const SMOOTHING: f64 = 4.0;
/// The pull of a slot's own position, which keeps a slot without neighbours where it is.
const INERTIA: f64 = 1e-6;

pub(super) struct Spacing<'a> {
    /// For each slot, the room that it takes across the layers.
    pub(super) breadth: &'a [f64],
    /// For each slot, the pulls of its neighbours in the next and the last layer.
    pub(super) pulls: &'a Table<Pull>,
}

/// A segment, as one of its two slots sees it.
#[derive(Clone, Copy, Default)]
pub(super) struct Pull {
    /// The slot at its other end.
    pub(super) slot: usize,
    /// How much it matters that the segment is straight.
    pub(super) weight: f64,
    /// How far across from that slot this one lies when the segment is straight. It is 0 unless one of them is a frame.
    pub(super) offset: f64,
}

impl Pull {
    pub(super) fn target(&self, across: &[f64]) -> f64 {
        across[self.slot] + self.offset
    }
}

/// Neighbouring slots that touch, and move as one.
struct Pool {
    slots: usize,
    weight: f64,
    /// The weighted sum of the shifts that its slots want.
    moment: f64,
}

impl Pool {
    fn shift(&self) -> f64 {
        self.moment / self.weight
    }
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
        let (mut pools, mut offsets, mut used) = (Vec::<Pool>::new(), Vec::with_capacity(layer.len()), 0.0);
        for &slot in layer {
            let offset = used + self.breadth[slot] / 2.0;
            let (weight, target) = self.target(slot, across, straighten);
            let mut pool = Pool { slots: 1, weight, moment: weight * (target - offset) };
            while let Some(last) = pools.pop_if(|last| last.shift() > pool.shift()) {
                pool.slots += last.slots;
                pool.weight += last.weight;
                pool.moment += last.moment;
            }
            pools.push(pool);
            offsets.push(offset);
            used += self.breadth[slot];
        }
        let shifts = pools.iter().flat_map(|pool| std::iter::repeat_n(pool.shift(), pool.slots));
        for ((&slot, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
            across[slot] = offset + shift;
        }
    }

    /// The total pull on a slot, and where it leads.
    fn target(&self, slot: usize, across: &[f64], straighten: bool) -> (f64, f64) {
        let (mut weight, mut moment) = (INERTIA, INERTIA * across[slot]);
        for neighbour in &self.pulls[slot] {
            let distance = (neighbour.target(across) - across[slot]).abs();
            let pull = if straighten { neighbour.weight / (distance + SMOOTHING) } else { neighbour.weight };
            weight += pull;
            moment += pull * neighbour.target(across);
        }
        (weight, moment / weight)
    }
}
