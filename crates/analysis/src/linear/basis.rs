//! The inverse of a simplex basis, in product form.
//!
//! The inverse is a product of eta matrices, each of which differs from the identity in one column. A pivot appends
//! one, and now and then the product is made anew from the basis. Bases of incidence matrices are nearly triangular,
//! and a triangular column is its own eta column, so the product stays sparse.

use petri_net::Table;

use super::vector::{DROP_TOLERANCE, ScatteredVector};
use crate::Budget;

/// The smallest pivot that a factorisation takes. A larger value is more stable, and calls more bases singular.
const SMALLEST_FACTOR_PIVOT: f64 = 1e-7;

#[derive(Default)]
pub(super) struct Inverse {
    /// For each eta matrix, the position of its eta column and the diagonal entry there.
    pivots: Vec<(u32, f64)>,
    /// The other entries of each eta column.
    columns: Table<(u32, f64)>,
}

impl Inverse {
    pub(super) fn size(&self) -> usize {
        self.pivots.len() + self.columns.items().len()
    }

    /// Replaces the basic column at `position` by one that [`Inverse::solve`] has turned into `column`.
    pub(super) fn replace(&mut self, position: usize, column: &ScatteredVector) {
        self.pivots.push((position as u32, column.get(position)));
        self.columns.push_row(column.iter().filter(|&(row, _)| row != position).map(|(row, x)| (row as u32, x)));
    }

    /// Multiplies a column by the inverse (FTRAN), and returns the work done.
    pub(super) fn solve(&self, column: &mut ScatteredVector) -> usize {
        let mut work = self.pivots.len();
        for (index, &(position, pivot)) in self.pivots.iter().enumerate() {
            let entry = column.get(position as usize);
            if entry.abs() > DROP_TOLERANCE {
                let factor = entry / pivot;
                *column.entry(position as usize) = factor;
                for &(row, x) in &self.columns[index] {
                    *column.entry(row as usize) -= factor * x;
                }
                work += self.columns[index].len();
            }
        }
        work
    }

    /// Multiplies a row by the inverse (BTRAN).
    pub(super) fn solve_transposed(&self, row: &mut ScatteredVector) {
        for (index, &(position, pivot)) in self.pivots.iter().enumerate().rev() {
            let old = row.get(position as usize);
            let new = self.columns[index].iter().fold(old, |sum, &(other, x)| sum - x * row.get(other as usize));
            if old != 0.0 || new.abs() > DROP_TOLERANCE {
                *row.entry(position as usize) = new / pivot;
            }
        }
    }

    /// The inverse of the identity with `columns` put at the `free` positions, and the position that each takes.
    /// `None` if that matrix is singular, or the budget runs out.
    pub(super) fn factor(
        columns: &[&[(u32, f64)]],
        mut free: Vec<bool>,
        budget: &Budget,
    ) -> Option<(Inverse, Vec<usize>)> {
        let mut inverse = Inverse::default();
        let mut positions = vec![0; columns.len()];
        let mut eta = ScatteredVector::default();
        for (column, triangular_at) in triangular_order(columns, &free, budget)? {
            eta.reset(free.len());
            for &(row, x) in columns[column] {
                *eta.entry(row as usize) = x;
            }
            let position = match triangular_at {
                Some(position) => position,
                None => {
                    // A spike needs elimination, and then pivots on its largest entry.
                    budget.spend(inverse.solve(&mut eta)).ok()?;
                    let candidates = eta.iter().filter(|&(row, x)| free[row] && x.abs() > SMALLEST_FACTOR_PIVOT);
                    let (row, _) = candidates.max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()))?;
                    row
                }
            };
            free[position] = false;
            positions[column] = position;
            inverse.replace(position, &eta);
        }
        Some((inverse, positions))
    }
}

/// Orders the columns for factoring. First come those that need no elimination, each with its position: a column that
/// is the last one left in some row pivots there. Where there is no such row, a column is set aside as a *spike*. The
/// spikes come last, without a position. `None` if the budget runs out.
fn triangular_order(columns: &[&[(u32, f64)]], free: &[bool], budget: &Budget) -> Option<Vec<(usize, Option<usize>)>> {
    let entries =
        columns.iter().enumerate().flat_map(|(c, column)| column.iter().map(move |&(row, _)| (row as usize, c)));
    let by_row = Table::grouped(free.len(), entries.filter(|&(row, _)| free[row]));
    // For each row, how many of its columns are not placed yet.
    let mut counts: Vec<usize> = (0..free.len()).map(|row| by_row[row].len()).collect();
    let mut rows: Vec<usize> = (0..free.len()).filter(|&row| counts[row] > 0).collect();
    let mut singles: Vec<usize> = rows.iter().copied().filter(|&row| counts[row] == 1).collect();

    let mut placed = vec![false; columns.len()];
    let mut order = Vec::new();
    let mut spikes = Vec::new();
    loop {
        let single = std::iter::from_fn(|| singles.pop()).find(|&row| counts[row] == 1);
        let row = match single {
            Some(row) => row,
            None => {
                // The spike comes from the row that is nearest to having a single column.
                budget.spend(rows.len()).ok()?;
                rows.retain(|&row| counts[row] > 0);
                let Some(&row) = rows.iter().min_by_key(|&&row| counts[row]) else { break };
                row
            }
        };

        let unplaced = by_row[row].iter().copied().filter(|&column| !placed[column]);
        let Some(column) = unplaced.max_by_key(|&column| columns[column].len()) else { break };
        placed[column] = true;
        match single {
            Some(position) => order.push((column, Some(position))),
            None => spikes.push((column, None)),
        }
        for &(row, _) in columns[column].iter().filter(|&&(row, _)| free[row as usize]) {
            counts[row as usize] -= 1;
            if counts[row as usize] == 1 {
                singles.push(row as usize);
            }
        }
    }
    order.extend(spikes);
    order.extend((0..columns.len()).filter(|&column| !placed[column]).map(|column| (column, None)));
    Some(order)
}
