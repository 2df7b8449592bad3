//! The incidence matrix as homogeneous linear equations.

use num_integer::Integer;
use petri_net::{ArcKind, Net, Table};

/// Non-zero values, sorted by variable.
pub(super) type Vector = Vec<(u32, i64)>;

#[derive(Clone)]
pub(super) struct System {
    pub(super) equations: Table<(u32, i64)>,
    /// For each variable, whether it has to be 0.
    pub(super) zero: Vec<bool>,
}

impl System {
    pub(super) fn over_places(net: &Net) -> Self {
        let mut equations = Table::default();
        net.transitions().for_each(|t| equations.push_row(net.effect(t).iter().map(|&(p, change)| (p.0, change))));
        System { equations, zero: net.places().map(|p| net.is_reset(p)).collect() }
    }

    pub(super) fn over_transitions(net: &Net) -> Self {
        let mut equations = Table::default();
        net.places().for_each(|p| equations.push_row(net.changes(p).iter().map(|&(t, change)| (t.0, change))));
        System { equations, zero: net.transitions().map(|t| !net.places_of(t, ArcKind::Reset).is_empty()).collect() }
    }

    pub(super) fn variable_count(&self) -> usize {
        self.zero.len()
    }

    /// Terms and variables together.
    pub(super) fn size(&self) -> u64 {
        (self.equations.items().len() + self.variable_count()) as u64
    }

    /// The terms of an equation whose variables need not be 0.
    pub(super) fn terms(&self, equation: usize) -> impl Iterator<Item = (u32, i64)> + Clone + '_ {
        self.equations[equation].iter().copied().filter(|&(variable, _)| !self.zero[variable as usize])
    }

    /// In a non-negative solution, the variables of an equation whose terms have one sign are 0.
    pub(super) fn zero_one_sided_equations(&mut self) {
        let rows = 0..self.equations.row_count();
        let terms = rows.clone().flat_map(|row| self.terms(row).map(move |(v, c)| (v as usize, (row, c > 0))));
        let columns = Table::grouped(self.variable_count(), terms);
        let mut signs = vec![[0u32; 2]; rows.len()];
        columns.items().iter().for_each(|&(row, positive)| signs[row][usize::from(positive)] += 1);
        let mut todo: Vec<usize> = rows.filter(|&row| signs[row].contains(&0)).collect();
        while let Some(row) = todo.pop() {
            for &(variable, _) in &self.equations[row] {
                if std::mem::replace(&mut self.zero[variable as usize], true) {
                    continue;
                }
                for &(other, positive) in &columns[variable as usize] {
                    let count = &mut signs[other][usize::from(positive)];
                    *count -= 1;
                    if *count == 0 {
                        todo.push(other);
                    }
                }
            }
        }
    }
}

/// `x·a + y·b`, divided by its gcd, unless a weight overflows.
pub(super) fn weighted_sum(a: &[(u32, i64)], x: i64, b: &[(u32, i64)], y: i64) -> Option<Vector> {
    let common = x.gcd(&y);
    let (x, y) = (x / common, y / common);
    let (mut sum, mut rest, mut common) = (Vec::with_capacity(a.len() + b.len()), b.iter().peekable(), 0i64);
    let mut push = |index, weight: i64| {
        (weight != i64::MIN).then(|| {
            if weight != 0 {
                common = if common == 1 { 1 } else { common.gcd(&weight) };
                sum.push((index, weight));
            }
        })
    };
    for &(index, weight) in a {
        let mut weight = weight.checked_mul(x)?;
        while let Some(&(other, more)) = rest.next_if(|term| term.0 <= index) {
            if other == index {
                weight = weight.checked_add(more.checked_mul(y)?)?;
            } else {
                push(other, more.checked_mul(y)?)?;
            }
        }
        push(index, weight)?;
    }
    for &(index, weight) in rest {
        push(index, weight.checked_mul(y)?)?;
    }
    if common > 1 {
        sum.iter_mut().for_each(|term| term.1 /= common);
    }
    Some(sum)
}
