//! Decides whether a sparse system of linear inequalities has a solution over the rationals.
//!
//! A [`System`] has unknowns, which are its columns, and weighted sums of them, which are its rows. Both can have
//! [`Bounds`]. The search is a revised dual simplex method in floating point ([`simplex`]). What it finds is believed
//! only after a check in integers ([`exact`]): either a solution, or a [`Refutation`] by Farkas' lemma. So rounding can
//! lead to "unknown", but not to a wrong proof.
//!
//! The solver is written here because no pure-Rust one gives Farkas certificates, starts warm after a change of bounds,
//! and can be stopped within a millisecond. The state equation needs all three, thousands of times a second.

mod basis;
mod exact;
mod simplex;
mod tuning;
mod vector;

pub(crate) use exact::Refutation;
pub(crate) use simplex::{Solved, System};

/// An unknown of a [`System`], or one of its weighted sums of unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    Column(usize),
    Row(usize),
}

/// The range that a variable must lie in. Both ends are included. `None` is no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub(crate) lower: Option<i128>,
    pub(crate) upper: Option<i128>,
}

impl Bounds {
    pub(crate) const FREE: Bounds = Bounds { lower: None, upper: None };

    pub(crate) fn at_least(lower: i128) -> Bounds {
        Bounds { lower: Some(lower), upper: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    /// Every answer proves itself, so it is enough to check the proofs, and that there always is one.
    #[test]
    fn each_system_gets_a_solution_or_a_refutation() {
        let (mut feasible, mut refuted) = (0, 0);
        for seed in 0..300 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let columns = rng.usize(1..40);
            let (mut system, mut rows) = (System::new(columns + 1), Vec::new());
            system.set_bounds(Variable::Column(columns), Bounds { lower: Some(1), upper: Some(1) });
            for _ in 0..60 {
                let lower = rng.i128(-4..2);
                let bounds =
                    Bounds { lower: rng.bool().then_some(lower), upper: rng.bool().then(|| lower + rng.i128(0..9)) };
                if rows.is_empty() || rng.bool() {
                    let row: Vec<_> = (0..columns)
                        .filter_map(|c| Some((c, *[-1, 1, 1, -2].get(rng.usize(..columns.max(4)))?)))
                        .collect();
                    system.add_row(row.iter().copied(), bounds);
                    rows.push(row);
                } else {
                    system.set_bounds(Variable::Row(rng.usize(..rows.len())), bounds);
                }
                match system.solve(&Budget::unlimited()).unwrap() {
                    Solved::Feasible => {
                        let numerators = system.solution().unwrap();
                        let denominator = numerators[columns];
                        assert!(numerators.iter().all(|&x| x >= 0));
                        for (index, row) in rows.iter().enumerate() {
                            let sum: i128 = row.iter().map(|&(c, a)| i128::from(a) * numerators[c]).sum();
                            let Bounds { lower, upper } = system.bounds(Variable::Row(index));
                            assert!(
                                lower.is_none_or(|l| sum >= l * denominator)
                                    && upper.is_none_or(|u| sum <= u * denominator)
                            );
                        }
                        feasible += 1;
                    }
                    Solved::Infeasible(Refutation { terms, .. }) => {
                        let (mut sum, mut most) = (vec![0; columns], 0);
                        for &(variable, weight) in &terms {
                            let bounds = system.bounds(variable);
                            most += weight * if weight > 0 { bounds.upper } else { bounds.lower }.unwrap();
                            match variable {
                                Variable::Column(c) => sum[c] += weight,
                                Variable::Row(r) => {
                                    for &(c, a) in &rows[r] {
                                        sum[c] += weight * i128::from(a);
                                    }
                                }
                            }
                        }
                        assert!(most < 0 && sum.iter().all(|&a| a == 0), "seed {seed}");
                        system.set_bounds(terms[0].0, Bounds::FREE);
                        refuted += 1;
                    }
                    Solved::Unknown => panic!("seed {seed}"),
                }
            }
        }
        assert!(feasible > 1000 && refuted > 1000);
    }
}
