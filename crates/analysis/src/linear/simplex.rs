//! The revised dual simplex method with bounded variables, and Devex pricing.
//!
//! The costs only steer it towards small solutions, so a cost is shifted wherever a change of bounds calls for it.

use petri_net::Table;

use super::basis::Inverse;
use super::vector::Vector;
use super::{Bounds, Refutation, Variable};
use crate::{Budget, Exhausted};

pub(crate) enum Solved {
    /// In floating point: see [`System::value`], or [`System::solution`] for a checked one.
    Feasible,
    Infeasible(Refutation),
    /// Rounding or cycling got in the way.
    Unknown,
}

#[derive(Clone, Copy)]
struct State {
    lower: f64,
    upper: f64,
    value: f64,
    cost: f64,
    position: u32,
}

const NOT_BASIC: u32 = u32::MAX;
const SMALLEST_PIVOT: f64 = 1e-8;

/// Columns start at `>= 0`. Internally the columns come first, then the rows, and each row `r` says `r - a x = 0`.
pub(crate) struct System {
    rows: Table<(u32, i64)>,
    /// The negated coefficients, by column.
    columns: Vec<Vec<(u32, f64)>>,
    bounds: Vec<Bounds>,
    states: Vec<State>,
    basic: Vec<u32>,
    weights: Vec<f64>,
    inverse: Inverse,
    /// The size at which the inverse is made anew.
    refactor_at: usize,
    stale_values: bool,
    /// The positions whose value may be out of bounds.
    suspects: Vec<u32>,
    suspected: Vec<bool>,
    pivots: usize,
    vectors: [Vector; 3],
    rng: fastrand::Rng,
}

impl System {
    pub(crate) fn new(columns: usize) -> Self {
        let state = State { lower: 0.0, upper: f64::INFINITY, value: 0.0, cost: 0.0, position: NOT_BASIC };
        let mut system = System {
            rows: Table::default(),
            columns: vec![Vec::new(); columns],
            bounds: vec![Bounds::at_least(0); columns],
            states: vec![state; columns],
            basic: Vec::new(),
            weights: Vec::new(),
            inverse: Inverse::default(),
            refactor_at: 0,
            stale_values: true,
            suspects: Vec::new(),
            suspected: Vec::new(),
            pivots: 0,
            vectors: Default::default(),
            rng: fastrand::Rng::with_seed(0),
        };
        system.restart();
        system
    }

    pub(crate) fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.basic.len()
    }

    pub(crate) fn row(&self, row: usize) -> &[(u32, i64)] {
        &self.rows[row]
    }

    /// A column may stand in `terms` only once.
    pub(crate) fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, i64)>, bounds: Bounds) -> usize {
        let row = self.row_count();
        self.rows.push_row(terms.into_iter().filter(|&(_, a)| a != 0).map(|(column, a)| (column as u32, a)));
        self.rows[row].iter().for_each(|&(column, a)| self.columns[column as usize].push((row as u32, -(a as f64))));
        self.basic.push(self.states.len() as u32);
        self.states.push(State { lower: 0.0, upper: 0.0, value: 0.0, cost: 0.0, position: row as u32 });
        self.bounds.push(Bounds::FREE);
        self.weights.push(1.0);
        self.suspected.push(false);
        self.set_bounds(Variable::Row(row), bounds);
        self.refactor_at = 0;
        row
    }

    fn index(&self, variable: Variable) -> usize {
        match variable {
            Variable::Column(column) => column,
            Variable::Row(row) => self.columns.len() + row,
        }
    }

    pub(crate) fn bounds(&self, variable: Variable) -> Bounds {
        self.bounds[self.index(variable)]
    }

    /// The lower bound must not exceed the upper.
    pub(crate) fn set_bounds(&mut self, variable: Variable, bounds: Bounds) {
        let index = self.index(variable);
        self.bounds[index] = bounds;
        let state = &mut self.states[index];
        state.lower = bounds.lower.map_or(f64::NEG_INFINITY, |lower| lower as f64);
        state.upper = bounds.upper.map_or(f64::INFINITY, |upper| upper as f64);
        if state.position != NOT_BASIC {
            let position = state.position as usize;
            self.suspect(position);
        } else if state.value < state.lower || state.value > state.upper {
            state.value = state.value.max(state.lower).min(state.upper);
            self.stale_values = true;
        }
    }

    pub(crate) fn value(&self, variable: Variable) -> f64 {
        self.states[self.index(variable)].value
    }

    /// Forgets the last solution. The next one then has a nearly least sum of columns, and is found anew.
    pub(crate) fn restart(&mut self) {
        let columns = self.columns.len();
        for (index, state) in self.states.iter_mut().enumerate() {
            (state.position, state.cost) = match index.checked_sub(columns) {
                Some(row) => (row as u32, 0.0),
                None => (NOT_BASIC, 1.0 + self.rng.f64() / 8.0),
            };
            state.value = 0f64.max(state.lower).min(state.upper);
        }
        self.basic = (columns as u32..self.states.len() as u32).collect();
        self.weights.fill(1.0);
        (self.refactor_at, self.pivots) = (0, 0);
    }

    /// After an interruption, another call goes on where this one stopped.
    pub(crate) fn solve(&mut self, budget: &Budget) -> Result<Solved, Exhausted> {
        let mut vectors = std::mem::take(&mut self.vectors);
        let solved = self.iterate(&mut vectors, budget);
        self.vectors = vectors;
        match solved {
            Ok(Solved::Unknown) => self.restart(),
            Ok(_) => self.pivots = 0,
            Err(Exhausted) => {}
        }
        solved
    }

    fn iterate(&mut self, [multipliers, row, column]: &mut [Vector; 3], budget: &Budget) -> Result<Solved, Exhausted> {
        let mut fresh = false;
        budget.spend(1)?;
        while self.pivots < 1000 + 20 * self.states.len() {
            if self.inverse.size() >= self.refactor_at {
                if self.refactor(budget).is_none() {
                    return budget.spend(0).map(|()| Solved::Unknown);
                }
                fresh = true;
            }
            if std::mem::take(&mut self.stale_values) {
                self.recompute_values(column);
                _ = budget.spend(self.states.len() + self.inverse.size());
            }
            let Some((position, excess)) = self.most_violated() else { return Ok(Solved::Feasible) };
            let mut work = self.suspects.len() + self.inverse.size() + self.pivot_row(position, multipliers, row);
            let entering = self.ratio_test(row, excess);
            if let Some(entering) = entering {
                work += self.pivot_column(entering, column) + 2 * (row.len() + column.len());
            }
            match entering.filter(|&q| (column.get(position) - row.get(q)).abs() <= 1e-6 * row.get(q).abs()) {
                Some(entering) => {
                    self.pivot(position, entering, excess, row, column);
                    fresh = false;
                }
                None => {
                    let signed: Vec<_> = multipliers.iter().map(|(row, x)| (row, x * excess.signum())).collect();
                    if let Some(refutation) = self.refutation(&signed) {
                        _ = budget.spend(work + 20 * row.len());
                        return Ok(Solved::Infeasible(refutation));
                    } else if fresh {
                        break;
                    }
                    self.refactor_at = 0;
                }
            }
            budget.spend(work + 30)?;
        }
        Ok(Solved::Unknown)
    }

    fn refactor(&mut self, budget: &Budget) -> Option<()> {
        let count = self.columns.len();
        let chosen: Vec<u32> = self.basic.iter().copied().filter(|&index| (index as usize) < count).collect();
        let columns: Vec<_> = chosen.iter().map(|&index| &self.columns[index as usize][..]).collect();
        let free = self.states[count..].iter().map(|state| state.position == NOT_BASIC).collect();
        let (inverse, positions) = Inverse::factor(&columns, free, |work| budget.spend(work).is_ok())?;
        let old_weights = self.weights.clone();
        self.basic = (count as u32..self.states.len() as u32).collect();
        chosen.iter().zip(positions).for_each(|(&index, position)| self.basic[position] = index);
        for (position, &index) in self.basic.iter().enumerate() {
            let old = std::mem::replace(&mut self.states[index as usize].position, position as u32);
            self.weights[position] = old_weights[old as usize].min(1e6);
        }
        _ = budget.spend(4 * (self.basic.len() + inverse.size()));
        self.refactor_at = 2 * inverse.size() + self.basic.len() + 1000;
        (self.inverse, self.stale_values) = (inverse, true);
        Some(())
    }

    fn add_column(&self, index: usize, times: f64, sum: &mut Vector) {
        match self.columns.get(index) {
            Some(column) => column.iter().for_each(|&(row, a)| *sum.entry(row as usize) += times * a),
            None => *sum.entry(index - self.columns.len()) += times,
        }
    }

    fn recompute_values(&mut self, sum: &mut Vector) {
        sum.reset(self.basic.len());
        for (index, state) in self.states.iter().enumerate() {
            if state.position == NOT_BASIC && state.value != 0.0 {
                self.add_column(index, -state.value, sum);
            }
        }
        self.inverse.solve(sum);
        for position in 0..self.basic.len() {
            self.states[self.basic[position] as usize].value = sum.get(position);
            self.suspect(position);
        }
    }

    #[inline]
    fn suspect(&mut self, position: usize) {
        if !std::mem::replace(&mut self.suspected[position], true) {
            self.suspects.push(position as u32);
        }
    }

    /// A position, and by how much its value lies above its upper bound or, if negative, below its lower.
    fn most_violated(&mut self) -> Option<(usize, f64)> {
        let (mut worst, mut score) = (None, 0.0);
        self.suspects.retain(|&position| {
            let position = position as usize;
            let State { lower, upper, value, .. } = self.states[self.basic[position] as usize];
            let excess = value - value.max(lower).min(upper);
            self.suspected[position] = excess.abs() > 1e-7 + 1e-13 * value.abs();
            if self.suspected[position] && excess * excess > score * self.weights[position] {
                (worst, score) = (Some((position, excess)), excess * excess / self.weights[position]);
            }
            self.suspected[position]
        });
        worst
    }

    /// The row of the tableau at `position`, and the multipliers that make it. Gives the work.
    fn pivot_row(&self, position: usize, multipliers: &mut Vector, row: &mut Vector) -> usize {
        multipliers.reset(self.basic.len());
        *multipliers.entry(position) = 1.0;
        self.inverse.solve_transposed(multipliers);
        row.reset(self.states.len());
        let mut work = 0;
        for (index, times) in multipliers.iter() {
            *row.entry(self.columns.len() + index) = times;
            self.rows[index].iter().for_each(|&(column, a)| *row.entry(column as usize) -= times * a as f64);
            work += self.rows[index].len();
        }
        work
    }

    fn pivot_column(&self, index: usize, column: &mut Vector) -> usize {
        column.reset(self.basic.len());
        self.add_column(index, 1.0, column);
        self.inverse.solve(column)
    }

    /// The variable that mends the violation at the least cost, with a leaning towards large pivots.
    fn ratio_test(&mut self, row: &Vector, excess: f64) -> Option<usize> {
        let (mut best, mut least) = (None, f64::INFINITY);
        for (index, entry) in row.iter() {
            let state = &mut self.states[index];
            let direction = (entry * excess).signum();
            let can_move = if direction > 0.0 { state.value < state.upper } else { state.value > state.lower };
            if state.position != NOT_BASIC || !can_move || entry.abs() < SMALLEST_PIVOT {
                continue;
            }
            if state.cost * direction < 1e-9 {
                state.cost = direction * 1e-6 * (1.0 + self.rng.f64());
            }
            let ratio = (state.cost * direction + 1e-7) / entry.abs();
            if ratio < least {
                (best, least) = (Some(index), ratio);
            }
        }
        best
    }

    fn pivot(&mut self, position: usize, entering: usize, excess: f64, row: &Vector, column: &Vector) {
        let (pivot, leaving) = (column.get(position), self.basic[position] as usize);
        let price = self.states[entering].cost / pivot;
        row.iter().for_each(|(index, entry)| self.states[index].cost -= price * entry);
        let (step, weight) = (excess / pivot, self.weights[position] / (pivot * pivot));
        let State { lower, upper, .. } = self.states[leaving];
        for (other, entry) in column.iter() {
            self.states[self.basic[other] as usize].value -= step * entry;
            self.weights[other] = self.weights[other].max(weight * entry * entry).min(1e12);
            self.suspect(other);
        }
        self.weights[position] = weight.clamp(1.0, 1e12);
        let value = if excess > 0.0 { upper } else { lower };
        self.states[leaving] = State { lower, upper, value, cost: -price, position: NOT_BASIC };
        let state = &mut self.states[entering];
        (state.value, state.cost, state.position) = (state.value + step, 0.0, position as u32);
        self.basic[position] = entering as u32;
        self.inverse.replace(position, column);
        self.pivots += 1;
    }
}
