//! The revised dual simplex method with bounded variables, and Devex pricing.
//!
//! As many variables as there are rows are *basic*, each at a *position* of the basis. The others hold a value within
//! their bounds, and the rows then determine the basic ones. Each iteration picks a basic variable that is out of
//! bounds, and exchanges it for a nonbasic one that can move so as to repair it. If no variable is out of bounds, the
//! system is feasible. If none can repair the one that is, its row of the tableau is a refutation.
//!
//! Only feasibility is asked, and the costs merely steer the search towards small solutions. So a cost is shifted
//! wherever it is not dual feasible, and any basis can serve as a warm start after bounds have changed.

use petri_net::Table;

use super::basis::Inverse;
use super::tuning;
use super::vector::ScatteredVector;
use super::{Bounds, Refutation, Variable};
use crate::{Budget, Exhausted};

pub(crate) enum Solved {
    /// In floating point: see [`System::value`], or [`System::solution`] for a checked one.
    Feasible,
    Infeasible(Refutation),
    /// Rounding or cycling got in the way.
    Unknown,
}

/// A column or a row, in floating point.
#[derive(Clone, Copy)]
struct VariableState {
    lower: f64,
    upper: f64,
    value: f64,
    /// The reduced cost.
    cost: f64,
    /// Its position in the basis, or [`NOT_BASIC`].
    position: u32,
}

const NOT_BASIC: u32 = u32::MAX;

/// The vectors of one iteration, kept to reuse their memory.
#[derive(Default)]
struct Scratch {
    /// The multiples of the rows that add up to `row`.
    multipliers: ScatteredVector,
    /// The pivot row of the tableau, indexed by variable.
    row: ScatteredVector,
    /// The pivot column of the tableau, indexed by position.
    column: ScatteredVector,
}

/// A basic variable that is out of bounds.
#[derive(Clone, Copy)]
struct Infeasibility {
    position: usize,
    /// By how much its value lies above its upper bound or, if negative, below its lower.
    excess: f64,
}

/// A system of inequalities, with the state of its search. A new column has the bounds `>= 0`.
///
/// Internally the variables are numbered with the columns first and then the rows. A row `r` with the coefficients `a`
/// is the equation `r - a x = 0`.
pub(crate) struct System {
    rows: Table<(u32, i64)>,
    /// The negated coefficients, by column.
    columns: Vec<Vec<(u32, f64)>>,
    bounds: Vec<Bounds>,
    states: Vec<VariableState>,
    /// The variable at each position of the basis.
    basic: Vec<u32>,
    /// The Devex weight of each position, which estimates the squared length of its row of the inverse.
    weights: Vec<f64>,
    inverse: Inverse,
    /// The size at which the inverse is made anew.
    refactor_at: usize,
    /// Whether the values of the basic variables must be computed again.
    stale_values: bool,
    /// The positions whose value may be out of bounds.
    suspects: Vec<u32>,
    /// For each position, whether it is among the suspects.
    suspected: Vec<bool>,
    /// The pivots since the last result.
    pivots: usize,
    scratch: Scratch,
    rng: fastrand::Rng,
}

impl System {
    pub(crate) fn new(columns: usize) -> Self {
        let state = VariableState { lower: 0.0, upper: f64::INFINITY, value: 0.0, cost: 0.0, position: NOT_BASIC };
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
            scratch: Scratch::default(),
            rng: fastrand::Rng::with_seed(0),
        };
        system.restart();
        system
    }

    /// An estimate of its memory: each entry by row and by column, the state of each variable, and the inverse at its
    /// largest.
    pub(crate) fn bytes(&self) -> usize {
        40 * self.rows.items().len() + 200 * self.states.len() + 16 * self.refactor_at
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

    /// Adds a row, and returns its index. A column may occur in `terms` only once.
    pub(crate) fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, i64)>, bounds: Bounds) -> usize {
        let row = self.row_count();
        self.rows.push_row(terms.into_iter().filter(|&(_, a)| a != 0).map(|(column, a)| (column as u32, a)));
        for &(column, a) in &self.rows[row] {
            self.columns[column as usize].push((row as u32, -(a as f64)));
        }
        self.basic.push(self.states.len() as u32);
        self.states.push(VariableState { lower: 0.0, upper: 0.0, value: 0.0, cost: 0.0, position: row as u32 });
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
            if index < columns {
                state.position = NOT_BASIC;
                state.cost = 1.0 + self.rng.f64() * tuning::COST_SPREAD;
            } else {
                state.position = (index - columns) as u32;
                state.cost = 0.0;
            }
            state.value = 0f64.max(state.lower).min(state.upper);
        }
        self.basic = (columns as u32..self.states.len() as u32).collect();
        self.weights.fill(1.0);
        self.refactor_at = 0;
        self.pivots = 0;
    }

    /// After an interruption, another call goes on where this one stopped.
    pub(crate) fn solve(&mut self, budget: &Budget) -> Result<Solved, Exhausted> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let solved = self.iterate(&mut scratch, budget);
        self.scratch = scratch;
        match solved {
            Ok(Solved::Unknown) => self.restart(),
            Ok(_) => self.pivots = 0,
            Err(Exhausted) => {}
        }
        solved
    }

    fn iterate(&mut self, scratch: &mut Scratch, budget: &Budget) -> Result<Solved, Exhausted> {
        let Scratch { multipliers, row, column } = scratch;
        let mut just_refactored = false;
        budget.spend(1)?;
        while self.pivots < tuning::BASE_PIVOTS + tuning::PIVOTS_PER_VARIABLE * self.states.len() {
            if self.inverse.size() >= self.refactor_at {
                if !self.refactor(budget) {
                    // Either the budget has run out, or the basis is singular.
                    budget.spend(0)?;
                    return Ok(Solved::Unknown);
                }
                just_refactored = true;
            }
            if self.stale_values {
                self.stale_values = false;
                self.recompute_values(column);
                // A budget that runs out here fails the next charge too.
                let _ = budget.spend(self.states.len() + self.inverse.size());
            }

            let Some(violation) = self.most_violated() else { return Ok(Solved::Feasible) };
            let mut work = self.suspects.len() + self.inverse.size();
            work += self.pivot_row(violation.position, multipliers, row);
            let entering = self.ratio_test(row, violation.excess);
            if let Some(entering) = entering {
                work += self.pivot_column(entering, column) + 2 * (row.support_len() + column.support_len());
            }

            if let Some(entering) = entering
                && pivots_agree(row.get(entering), column.get(violation.position))
            {
                self.pivot(violation, entering, row, column);
                just_refactored = false;
            } else {
                // With no sound pivot, either the row refutes the system, or the inverse has become inaccurate.
                let signed: Vec<_> = multipliers.iter().map(|(row, x)| (row, x * violation.excess.signum())).collect();
                if let Some(refutation) = self.refutation(&signed) {
                    let _ = budget.spend(work + 20 * row.support_len());
                    return Ok(Solved::Infeasible(refutation));
                }
                if just_refactored {
                    break;
                }
                self.refactor_at = 0;
            }
            budget.spend(work + 30)?;
        }
        Ok(Solved::Unknown)
    }

    /// Makes the inverse anew, which may move variables to other positions. Returns false, and changes nothing, if
    /// the basis is singular or the budget runs out.
    fn refactor(&mut self, budget: &Budget) -> bool {
        let count = self.columns.len();
        let basic_columns: Vec<u32> = self.basic.iter().copied().filter(|&index| (index as usize) < count).collect();
        let entries: Vec<_> = basic_columns.iter().map(|&index| &self.columns[index as usize][..]).collect();
        let free = self.states[count..].iter().map(|state| state.position == NOT_BASIC).collect();
        let Some((inverse, positions)) = Inverse::factor(&entries, free, budget) else { return false };

        // A basic row takes its own position, and the basic columns take those of the nonbasic rows.
        self.basic = (count as u32..self.states.len() as u32).collect();
        for (&index, position) in basic_columns.iter().zip(positions) {
            self.basic[position] = index;
        }
        let old_weights = self.weights.clone();
        for (position, &index) in self.basic.iter().enumerate() {
            let state = &mut self.states[index as usize];
            self.weights[position] = old_weights[state.position as usize].min(tuning::MAX_DEVEX_WEIGHT_AFTER_FACTORING);
            state.position = position as u32;
        }

        let _ = budget.spend(4 * (self.basic.len() + inverse.size()));
        self.refactor_at = tuning::INVERSE_GROWTH * inverse.size() + self.basic.len() + tuning::EXTRA_INVERSE_ENTRIES;
        self.inverse = inverse;
        self.stale_values = true;
        true
    }

    /// Adds a multiple of a variable's column of the equations to `sum`. The column of a row variable is a unit vector.
    fn add_column(&self, index: usize, times: f64, sum: &mut ScatteredVector) {
        match self.columns.get(index) {
            Some(column) => {
                for &(row, a) in column {
                    *sum.entry(row as usize) += times * a;
                }
            }
            None => *sum.entry(index - self.columns.len()) += times,
        }
    }

    /// Computes the values of the basic variables from those of the others. `sum` is scratch space.
    fn recompute_values(&mut self, sum: &mut ScatteredVector) {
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
        if !self.suspected[position] {
            self.suspected[position] = true;
            self.suspects.push(position as u32);
        }
    }

    /// The violation that is largest for its Devex weight. The suspects that are within their bounds are cleared.
    fn most_violated(&mut self) -> Option<Infeasibility> {
        let mut worst = None;
        let mut worst_score = 0.0;
        let mut kept = 0;
        for at in 0..self.suspects.len() {
            let position = self.suspects[at] as usize;
            let VariableState { lower, upper, value, .. } = self.states[self.basic[position] as usize];
            let excess = value - value.max(lower).min(upper);
            let tolerance = tuning::FEASIBILITY_TOLERANCE + tuning::RELATIVE_FEASIBILITY_TOLERANCE * value.abs();
            let is_violated = excess.abs() > tolerance;
            self.suspected[position] = is_violated;
            if !is_violated {
                continue;
            }

            self.suspects[kept] = position as u32;
            kept += 1;
            if excess * excess > worst_score * self.weights[position] {
                worst = Some(Infeasibility { position, excess });
                worst_score = excess * excess / self.weights[position];
            }
        }
        self.suspects.truncate(kept);
        worst
    }

    /// Computes the row of the tableau at `position`, and the multipliers that make it. Returns the work done.
    fn pivot_row(&self, position: usize, multipliers: &mut ScatteredVector, row: &mut ScatteredVector) -> usize {
        multipliers.reset(self.basic.len());
        *multipliers.entry(position) = 1.0;
        self.inverse.solve_transposed(multipliers);
        row.reset(self.states.len());
        let mut work = 0;
        for (index, times) in multipliers.iter() {
            *row.entry(self.columns.len() + index) = times;
            for &(column, a) in &self.rows[index] {
                *row.entry(column as usize) -= times * a as f64;
            }
            work += self.rows[index].len();
        }
        work
    }

    /// Computes the column of the tableau for a variable. Returns the work done.
    fn pivot_column(&self, index: usize, column: &mut ScatteredVector) -> usize {
        column.reset(self.basic.len());
        self.add_column(index, 1.0, column);
        self.inverse.solve(column)
    }

    /// The nonbasic variable that repairs the violation at the least cost, with a leaning towards large pivots.
    fn ratio_test(&mut self, row: &ScatteredVector, excess: f64) -> Option<usize> {
        let mut best = None;
        let mut least = f64::INFINITY;
        for (index, entry) in row.iter() {
            let state = &mut self.states[index];
            let direction = (entry * excess).signum();
            let can_move = if direction > 0.0 { state.value < state.upper } else { state.value > state.lower };
            if state.position != NOT_BASIC || !can_move || entry.abs() < tuning::SMALLEST_PIVOT {
                continue;
            }
            if state.cost * direction < tuning::SMALLEST_COST {
                state.cost = direction * tuning::SHIFTED_COST * (1.0 + self.rng.f64());
            }
            let ratio = (state.cost * direction + tuning::LARGE_PIVOT_BIAS) / entry.abs();
            if ratio < least {
                best = Some(index);
                least = ratio;
            }
        }
        best
    }

    /// Exchanges the violating variable, which goes to the bound that it had passed, for `entering`.
    fn pivot(&mut self, violation: Infeasibility, entering: usize, row: &ScatteredVector, column: &ScatteredVector) {
        let Infeasibility { position, excess } = violation;
        let pivot = column.get(position);
        let leaving = self.basic[position] as usize;

        let dual_step = self.states[entering].cost / pivot;
        for (index, entry) in row.iter() {
            self.states[index].cost -= dual_step * entry;
        }

        let primal_step = excess / pivot;
        let weight = self.weights[position] / (pivot * pivot);
        for (other, entry) in column.iter() {
            self.states[self.basic[other] as usize].value -= primal_step * entry;
            self.weights[other] = self.weights[other].max(weight * entry * entry).min(tuning::MAX_DEVEX_WEIGHT);
            self.suspect(other);
        }
        self.weights[position] = weight.clamp(1.0, tuning::MAX_DEVEX_WEIGHT);

        let state = &mut self.states[leaving];
        state.value = if excess > 0.0 { state.upper } else { state.lower };
        state.cost = -dual_step;
        state.position = NOT_BASIC;

        let state = &mut self.states[entering];
        state.value += primal_step;
        state.cost = 0.0;
        state.position = position as u32;

        self.basic[position] = entering as u32;
        self.inverse.replace(position, column);
        self.pivots += 1;
    }
}

/// The pivot is computed twice, in its row and in its column. If the two differ, the inverse is inaccurate.
fn pivots_agree(in_row: f64, in_column: f64) -> bool {
    (in_column - in_row).abs() <= tuning::PIVOT_AGREEMENT * in_row.abs()
}
