//! The incidence matrix as homogeneous linear equations, and the sparse integer vectors that solve them.

use num_integer::Integer;
use petri_net::{ArcKind, Net, Table};

/// Non-zero values, sorted by variable.
pub(super) type Vector = Vec<(u32, i64)>;

/// The linear equations whose solutions are flows. Each equation says that a weighted sum of the variables is 0. The
/// variables are the places or the transitions.
#[derive(Clone)]
pub(super) struct FlowSystem {
    pub(super) equations: Table<(u32, i64)>,
    /// For each variable, whether it has to be 0.
    pub(super) zero: Vec<bool>,
}

impl FlowSystem {
    /// The equations `y·C = 0`, one for each transition.
    pub(super) fn over_places(net: &Net) -> Self {
        let mut equations = Table::default();
        for t in net.transitions() {
            equations.push_row(net.effect(t).iter().map(|&(p, change)| (p.0, change)));
        }
        FlowSystem { equations, zero: net.places().map(|p| net.is_reset(p)).collect() }
    }

    /// The equations `C·x = 0`, one for each place.
    pub(super) fn over_transitions(net: &Net) -> Self {
        let mut equations = Table::default();
        for p in net.places() {
            equations.push_row(net.changes(p).iter().map(|&(t, change)| (t.0, change)));
        }
        FlowSystem {
            equations,
            zero: net.transitions().map(|t| !net.places_of(t, ArcKind::Reset).is_empty()).collect(),
        }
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

    /// In a non-negative solution, the variables of an equation whose terms have one sign are 0. That can leave another
    /// equation with one sign, so this goes on to a fixed point.
    pub(super) fn zero_one_sided_equations(&mut self) {
        let rows = 0..self.equations.row_count();
        let terms = rows.clone().flat_map(|row| self.terms(row).map(move |(v, c)| (v as usize, (row, c > 0))));
        let columns = Table::grouped(self.variable_count(), terms);

        // For each equation, the numbers of its negative and its positive terms.
        let mut signs = vec![[0u32; 2]; rows.len()];
        for &(row, positive) in columns.items() {
            signs[row][usize::from(positive)] += 1;
        }

        let mut todo: Vec<usize> = rows.filter(|&row| signs[row].contains(&0)).collect();
        while let Some(row) = todo.pop() {
            for &(variable, _) in &self.equations[row] {
                if self.zero[variable as usize] {
                    continue;
                }
                self.zero[variable as usize] = true;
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

/// `left_times·left + right_times·right`, divided by its gcd, unless a weight overflows.
pub(super) fn weighted_sum(
    left: &[(u32, i64)],
    left_times: i64,
    right: &[(u32, i64)],
    right_times: i64,
) -> Option<Vector> {
    let common = left_times.gcd(&right_times);
    let left_times = left_times / common;
    let right_times = right_times / common;

    // Both vectors are sorted by variable, and are merged.
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let mut rest = right.iter().peekable();
    for &(index, weight) in left {
        let mut weight = weight.checked_mul(left_times)?;
        while let Some(&(other, other_weight)) = rest.next_if(|&&(other, _)| other <= index) {
            let scaled = other_weight.checked_mul(right_times)?;
            if other == index {
                weight = weight.checked_add(scaled)?;
            } else {
                sum.push((other, scaled));
            }
        }
        if weight != 0 {
            sum.push((index, weight));
        }
    }
    for &(index, weight) in rest {
        sum.push((index, weight.checked_mul(right_times)?));
    }
    primitive(sum)
}

/// The vector divided by its gcd. `None` if a weight is `i64::MIN`, which has no absolute value.
pub(super) fn primitive(mut vector: Vector) -> Option<Vector> {
    let mut common = 0i64;
    for &(_, weight) in &vector {
        if weight == i64::MIN {
            return None;
        }
        if common != 1 {
            common = common.gcd(&weight);
        }
    }
    if common > 1 {
        for (_, weight) in &mut vector {
            *weight /= common;
        }
    }
    Some(vector)
}
