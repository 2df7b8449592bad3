//! A dense vector that knows where it may be non-zero.

#[derive(Default)]
pub(super) struct Vector {
    values: Vec<f64>,
    listed: Vec<bool>,
    support: Vec<u32>,
}

/// Anything smaller is rounding.
pub(super) const ZERO: f64 = 1e-11;

impl Vector {
    /// Makes it the zero vector of this length.
    pub(super) fn reset(&mut self, length: usize) {
        for index in self.support.drain(..) {
            (self.values[index as usize], self.listed[index as usize]) = (0.0, false);
        }
        self.values.resize(length, 0.0);
        self.listed.resize(length, false);
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> f64 {
        self.values[index]
    }

    #[inline]
    pub(super) fn entry(&mut self, index: usize) -> &mut f64 {
        if !std::mem::replace(&mut self.listed[index], true) {
            self.support.push(index as u32);
        }
        &mut self.values[index]
    }

    pub(super) fn len(&self) -> usize {
        self.support.len()
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.support.iter().map(|&index| (index as usize, self.values[index as usize])).filter(|(_, x)| x.abs() > ZERO)
    }
}
