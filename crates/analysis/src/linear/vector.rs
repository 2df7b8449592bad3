//! A sparse vector for the simplex method. It is stored densely, with a list of the entries that were written, so that
//! reading one entry takes constant time, and clearing or iterating costs only what was written.

#[derive(Default)]
pub(super) struct ScatteredVector {
    values: Vec<f64>,
    /// For each index, whether it is in `support`.
    listed: Vec<bool>,
    /// The indices at which the value may not be zero.
    support: Vec<u32>,
}

/// A value up to this is taken for a rounding error. A larger value keeps vectors sparser, and loses more true entries.
pub(super) const DROP_TOLERANCE: f64 = 1e-11;

impl ScatteredVector {
    /// Makes it the zero vector of this length.
    pub(super) fn reset(&mut self, length: usize) {
        for index in self.support.drain(..) {
            self.values[index as usize] = 0.0;
            self.listed[index as usize] = false;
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
        if !self.listed[index] {
            self.listed[index] = true;
            self.support.push(index as u32);
        }
        &mut self.values[index]
    }

    pub(super) fn support_len(&self) -> usize {
        self.support.len()
    }

    /// The entries above [`DROP_TOLERANCE`], in the order in which they were first written.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.support
            .iter()
            .map(|&index| (index as usize, self.values[index as usize]))
            .filter(|(_, x)| x.abs() > DROP_TOLERANCE)
    }
}
