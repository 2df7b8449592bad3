//! The inverse of a basis, in product form. Bases of incidence matrices are nearly triangular, so it stays sparse.

use petri_net::Table;

use super::vector::{Vector, ZERO};

#[derive(Default)]
pub(super) struct Inverse {
    /// For each elementary matrix, its position and its diagonal entry.
    pivots: Vec<(u32, f64)>,
    /// The rest of its column.
    columns: Table<(u32, f64)>,
}

impl Inverse {
    pub(super) fn size(&self) -> usize {
        self.pivots.len() + self.columns.items().len()
    }

    /// Replaces the basic column at `position` by one that [`Inverse::solve`] has turned into `column`.
    pub(super) fn replace(&mut self, position: usize, column: &Vector) {
        self.pivots.push((position as u32, column.get(position)));
        self.columns.push_row(column.iter().filter(|&(row, _)| row != position).map(|(row, x)| (row as u32, x)));
    }

    /// Multiplies a column by the inverse, and gives the work.
    pub(super) fn solve(&self, column: &mut Vector) -> usize {
        let mut work = self.pivots.len();
        for (index, &(position, pivot)) in self.pivots.iter().enumerate() {
            let entry = column.get(position as usize);
            if entry.abs() > ZERO {
                let factor = entry / pivot;
                *column.entry(position as usize) = factor;
                self.columns[index].iter().for_each(|&(row, x)| *column.entry(row as usize) -= factor * x);
                work += self.columns[index].len();
            }
        }
        work
    }

    /// Multiplies a row by the inverse.
    pub(super) fn solve_transposed(&self, row: &mut Vector) {
        for (index, &(position, pivot)) in self.pivots.iter().enumerate().rev() {
            let old = row.get(position as usize);
            let new = self.columns[index].iter().fold(old, |sum, &(other, x)| sum - x * row.get(other as usize));
            if old != 0.0 || new.abs() > ZERO {
                *row.entry(position as usize) = new / pivot;
            }
        }
    }

    /// The inverse of the identity with `columns` put at the `free` positions, and the position that each takes.
    /// `None` if that matrix is singular, or `spend` refuses the work.
    pub(super) fn factor(
        columns: &[&[(u32, f64)]],
        mut free: Vec<bool>,
        spend: impl Fn(usize) -> bool,
    ) -> Option<(Inverse, Vec<usize>)> {
        let (mut inverse, mut positions, mut work) = (Inverse::default(), vec![0; columns.len()], Vector::default());
        for (column, triangular_at) in triangular_order(columns, &free, &spend)? {
            work.reset(free.len());
            columns[column].iter().for_each(|&(row, x)| *work.entry(row as usize) = x);
            let position = match triangular_at {
                Some(position) => position,
                None => {
                    spend(inverse.solve(&mut work)).then_some(())?;
                    let candidates = work.iter().filter(|&(row, x)| free[row] && x.abs() > 1e-7);
                    candidates.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?.0
                }
            };
            (free[position], positions[column]) = (false, position);
            inverse.replace(position, &work);
        }
        Some((inverse, positions))
    }
}

/// Columns that need no elimination, each with its position, and then the spikes that were set aside to make them so.
fn triangular_order(
    columns: &[&[(u32, f64)]],
    free: &[bool],
    spend: impl Fn(usize) -> bool,
) -> Option<Vec<(usize, Option<usize>)>> {
    let entries =
        columns.iter().enumerate().flat_map(|(c, column)| column.iter().map(move |&(row, _)| (row as usize, c)));
    let by_row = Table::grouped(free.len(), entries.filter(|&(row, _)| free[row]));
    let mut counts: Vec<usize> = (0..free.len()).map(|row| by_row[row].len()).collect();
    let mut rows: Vec<usize> = (0..free.len()).filter(|&row| counts[row] > 0).collect();
    let mut singles: Vec<usize> = rows.iter().copied().filter(|&row| counts[row] == 1).collect();
    let (mut placed, mut order, mut spikes) = (vec![false; columns.len()], Vec::new(), Vec::new());
    loop {
        let single = std::iter::from_fn(|| singles.pop()).find(|&row| counts[row] == 1);
        (single.is_some() || spend(rows.len())).then_some(())?;
        let Some(row) = single.or_else(|| {
            rows.retain(|&row| counts[row] > 0);
            rows.iter().copied().min_by_key(|&row| counts[row])
        }) else {
            break;
        };
        let unplaced = by_row[row].iter().copied().filter(|&column| !placed[column]);
        let Some(column) = unplaced.max_by_key(|&column| columns[column].len()) else { break };
        placed[column] = true;
        if single.is_some() { &mut order } else { &mut spikes }.push((column, single));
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
