//! Each cut alone, on random solutions: it must cut off the solution at hand, and no run.

use fastrand::Rng;
use petri_kernel::state_equation::{Count, Cut, Literal, Refutation, Rule, Statement, Step};
use petri_kernel::{Certificate, Checker, Condition, Unmetered};
use petri_net::testing::{any_net, first_markings, random_trace};
use petri_net::{Marking, PlaceId};

use super::cuts::{self, Direction};
use super::equation::{Atom, Equation};
use crate::Budget;
use crate::behaviour::tests::seeds;
use crate::concurrency::Closure;
use crate::linear::{Solved, Variable};

/// Offers solutions of the state equation in which some transitions fire. `try_cut` says whether it has found a cut.
fn count_cuts(mut try_cut: impl FnMut(&mut Equation, &mut Rng, u64) -> bool) -> usize {
    let mut found = 0;
    for seed in 0..seeds(2500) {
        let (rng, (net, initial)) = (&mut Rng::with_seed(seed), any_net(seed));
        let checker = Checker::new(&net, &initial);
        let pairs = Closure::of(&net, initial.counts()).unwrap().close(&Budget::unlimited()).unwrap();
        let (markable, rows) = pairs.into_sets();
        checker.admit_relation(markable, rows, &Unmetered).unwrap();
        let mut equation = Equation::new(&net, &initial, &checker);
        equation.pairs = checker.relation();
        for transition in rng.choose_multiple(net.transitions(), 1 + seed as usize % 2) {
            let column = Variable::Column(transition.index());
            if equation.system.bounds(column).upper.is_none() {
                equation.assume(column, rng.i128(1..3), true);
            }
        }
        if matches!(equation.system.solve(&Budget::unlimited()), Ok(Solved::Feasible)) {
            found += usize::from(try_cut(&mut equation, rng, seed));
        }
    }
    found
}

fn tokens(places: &[PlaceId], marking: &Marking) -> u64 {
    places.iter().map(|&place| marking[place]).sum()
}

#[test]
fn an_emptied_trap_is_marked_in_every_run() {
    let found = count_cuts(|equation, _, seed| {
        let Some(trap) = cuts::emptied_trap(equation) else { return false };
        assert!(trap.iter().all(|&place| equation.tokens(place) < 0.01), "seed {seed}");
        assert!(Checker::new(equation.net, equation.initial).marked_trap(&trap, &Unmetered).is_ok(), "seed {seed}");
        assert!(first_markings(equation.net, equation.initial, 30).iter().all(|m| tokens(&trap, m) > 0), "seed {seed}");
        true
    });
    assert!(found >= 20, "{found}");
}

#[test]
fn a_crowded_clique_holds_one_token_at_most_in_every_run() {
    let found = count_cuts(|equation, _, seed| {
        let Some(clique) = cuts::crowded_clique(equation) else { return false };
        assert!(clique.iter().map(|&place| equation.tokens(place)).sum::<f64>() > 1.0, "seed {seed}");
        assert!(
            first_markings(equation.net, equation.initial, 30).iter().all(|m| tokens(&clique, m) <= 1),
            "seed {seed}"
        );
        true
    });
    assert!(found >= 10, "{found}");
}

/// Whether the kernel takes the clause for that of the cut. The rest of the refutation only refutes "false".
fn is_accepted(equation: &Equation, clause: &[Atom], cut: Cut) -> bool {
    let (mut statements, mut literals) = (vec![Statement::Holds(Condition::FALSE)], Vec::new());
    for atom in clause {
        let (variable, least, positive) = match *atom {
            Atom::Constant(holds) => (None, 0, holds),
            Atom::Bound { variable, least, holds } => (Some(variable), least, holds),
        };
        literals.push(Literal { statement: statements.len() as u32, positive });
        statements.push(Statement::AtLeast(equation.constraint(variable, least)));
    }
    let goal = Literal { statement: 0, positive: true };
    let steps = [
        (literals, Rule::Cut(cut)),
        (vec![goal], Rule::Goal),
        (vec![!goal], Rule::Disjunction),
        (vec![], Rule::Resolution(vec![1, 2])),
    ];
    let steps = steps.into_iter().map(|(clause, rule)| Step { clause, rule }).collect();
    let refutation = Refutation { statements, facts: Vec::new(), steps };
    let checker = Checker::new(equation.net, equation.initial);
    checker.excludes(&Condition::FALSE, Certificate::StateEquation(&refutation), &Unmetered).is_ok()
}

#[test]
fn no_run_lacks_a_first_or_a_last_firing() {
    for direction in [Direction::Forwards, Direction::Backwards] {
        let found = count_cuts(|equation, rng, seed| {
            let Some((clause, cut)) = cuts::unsupplied(equation, direction) else { return false };
            assert!(is_accepted(equation, &clause, cut), "seed {seed}");
            let holds = |count: &dyn Fn(Count) -> f64| {
                clause.iter().any(|atom| {
                    let Atom::Bound { variable, least, holds } = *atom else { return *atom == Atom::Constant(true) };
                    let terms = equation.constraint(Some(variable), 0).terms.into_iter();
                    let value: f64 = terms.map(|(term, weight)| weight as f64 * count(term)).sum();
                    if holds { value > least as f64 - 1e-6 } else { value < (least - 1) as f64 + 1e-6 }
                })
            };
            let in_solution = |count| match count {
                Count::Firings(transition) => equation.firings(transition),
                Count::Lost(_) => unreachable!("no place of a cut is reset"),
            };
            assert!(!holds(&in_solution), "seed {seed}");
            for _ in 0..10 {
                let trace = random_trace(rng, equation.net, equation.initial, 8);
                let in_run = |count| trace.iter().filter(|&&step| Count::Firings(step) == count).count() as f64;
                assert!(holds(&in_run), "seed {seed}: {trace:?}");
            }
            true
        });
        assert!(found >= 100, "{found}");
    }
}
