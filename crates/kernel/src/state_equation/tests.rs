//! Whatever the kernel accepts must be true of real runs.

use fastrand::Rng;
use petri_net::testing::{first_markings, net_of, random_trace};
use petri_net::{ArcKind, Marking, Net, PlaceId, TransitionId};

use super::*;
use crate::tests::facts::relation_of;
use crate::tests::{is_invalid, nets, random_condition, some_places};
use crate::{Certificate, Checker, Condition, Rejection, Unmetered};

/// A run's counts, and its last marking.
struct Observed {
    counts: Vec<(Count, i128)>,
    end: Marking,
}

impl Observed {
    fn random(rng: &mut Rng, net: &Net, start: &Marking) -> Observed {
        let (mut counts, mut end) = (Vec::new(), start.clone());
        for step in random_trace(rng, net, start, 6) {
            counts.push((Count::Firings(step), 1));
            for &(place, _) in net.places_of(step, ArcKind::Reset) {
                counts.push((
                    Count::Lost(place),
                    (end[place] - net.weight(ArcKind::Input, place, step).unwrap_or(0)).into(),
                ));
            }
            net.fire(&mut end, step).unwrap();
        }
        Observed { counts, end }
    }

    fn satisfies(&self, constraint: &Constraint) -> bool {
        let value = |count| self.counts.iter().filter(|entry| entry.0 == count).map(|entry| entry.1).sum::<i128>();
        constraint.terms.iter().map(|&(count, weight)| weight * value(count)).sum::<i128>() >= constraint.least
    }
}

fn literal(statement: u32) -> Literal {
    Literal { statement, positive: true }
}

#[test]
fn a_constraint_says_of_the_counts_what_was_said_of_the_last_marking() {
    for (seed, mut rng, net, start) in nets(600) {
        let run = Observed::random(&mut rng, &net, &start);
        let terms: Vec<_> = some_places(&mut rng, &net).into_iter().map(|place| (place, rng.i64(-4..=4))).collect();
        let sum: i128 = terms.iter().map(|&(place, weight)| i128::from(weight) * i128::from(run.end[place])).sum();
        for least in sum - 2..sum + 3 {
            let constraint = Checker::new(&net, &start).constraint(&terms, &[], least, &Unmetered).unwrap();
            assert_eq!(run.satisfies(&constraint), sum >= least, "seed {seed}");
            assert_eq!(run.satisfies(&constraint.negated().unwrap()), sum < least, "seed {seed}");
        }
    }
}

#[test]
fn accepted_facts_and_cuts_hold_of_every_run() {
    let (mut facts, mut cuts) = ([0; 5], [0; 2]);
    for (seed, mut rng, net, start) in nets(700) {
        let runs: Vec<_> = (0..6).map(|_| Observed::random(&mut rng, &net, &start)).collect();
        let (checker, place) = (Checker::new(&net, &start), rng.choice(net.places()).unwrap());
        let (markable, rows) = relation_of(&net, &first_markings(&net, &start, 10));
        _ = checker.admit_relation(markable, rows, &Unmetered);
        checker.admit_sum(&[(place, 1)], &Unmetered).unwrap();
        for _ in 0..3 {
            let (places, dead) = (some_places(&mut rng, &net), rng.choice(net.transitions()).unwrap());
            let (trap, exclusive) = (Fact::MarkedTrap(places.clone()), Fact::Exclusive(places.clone()));
            let tried =
                [Fact::NotNegative(place), Fact::AtMost(place, rng.u64(..3)), trap, exclusive, Fact::Dead(dead)];
            for (fact, accepted) in tried.iter().zip(&mut facts) {
                let Ok(constraint) = checker.fact(fact, &Unmetered) else { continue };
                assert!(runs.iter().all(|run| run.satisfies(&constraint)), "seed {seed}: {fact:?}");
                *accepted += usize::from(!constraint.terms.is_empty());
            }
            let last = Cut::Last(places.iter().map(|&place| (place, rng.u64(..3))).collect());
            for (cut, needed) in [Cut::First(places), last].iter().zip(&mut cuts) {
                let Ok(clause) = checker.cut(cut, &Unmetered) else { continue };
                assert!(runs.iter().all(|run| clause.iter().any(|one| run.satisfies(one))), "seed {seed}: {cut:?}");
                *needed += usize::from(runs.iter().any(|run| !run.satisfies(&clause[0])));
            }
        }
    }
    assert!(facts.iter().chain(&cuts).all(|&count| count > 50), "{facts:?} {cuts:?}");
}

/// Statements about a condition and its parts, and about single counts.
fn random_statements(rng: &mut Rng, net: &Net, goal: &Condition) -> Vec<Statement> {
    let mut statements = vec![Statement::Holds(goal.clone())];
    if let Condition::All(parts) | Condition::Any(parts) = goal {
        statements.extend(parts.iter().take(3).cloned().map(Statement::Holds));
    }
    statements.push(Statement::Holds(random_condition(rng, net, 0)));
    for _ in 0..2 {
        let terms = vec![(Count::Firings(TransitionId(0)), rng.i128(-2..=2))];
        statements.push(Statement::AtLeast(Constraint { terms, least: rng.i128(-2..=2) }));
    }
    statements
}

fn random_step(rng: &mut Rng, refutation: &Refutation, parts: u32) -> Step {
    let any =
        |rng: &mut Rng| Literal { statement: rng.u32(..=refutation.statements.len() as u32), positive: rng.bool() };
    let (length, part) = (rng.usize(..3), rng.u32(..3));
    let random: Vec<_> = (0..length).map(|_| any(rng)).collect();
    let (mut clause, rule) = match rng.usize(..8) {
        0 => (vec![literal(0)], Rule::Goal),
        1 => (vec![!literal(0), literal(part + 1)], Rule::Conjunct(part as usize)),
        2 => ([!literal(0)].into_iter().chain((1..=parts).map(literal)).collect(), Rule::Disjunction),
        3 => (random, Rule::Cut(Cut::First(vec![PlaceId(0)]))),
        4 | 5 => {
            let facts = (0..rng.usize(..2)).map(|_| (rng.usize(..2), rng.i128(-1..=2))).collect();
            (random, Rule::Farkas { weights: vec![rng.i128(-1..=2), rng.i128(0..=2)], facts })
        }
        _ => {
            let premises: Vec<_> = (0..rng.usize(1..4)).map(|_| rng.usize(..=refutation.steps.len())).collect();
            let known = premises.iter().filter_map(|&premise| refutation.steps.get(premise));
            let literals: Vec<_> = known.flat_map(|step| &step.clause).copied().collect();
            let resolvent = literals.iter().copied().filter(|&literal| !literals.contains(&!literal));
            (resolvent.collect(), Rule::Resolution(premises))
        }
    };
    match (rng.usize(..4), clause.len()) {
        (0, length @ 1..) => clause[rng.usize(..length)] = any(rng),
        (1, length @ 1..) => _ = clause.remove(rng.usize(..length)),
        _ => {}
    }
    Step { clause, rule }
}

#[test]
fn each_accepted_step_is_true_of_every_run_that_ends_in_the_goal() {
    let mut accepted = std::collections::HashMap::new();
    for (seed, mut rng, net, start) in nets(400) {
        let (checker, run) = (Checker::new(&net, &start), Observed::random(&mut rng, &net, &start));
        let first = random_condition(&mut rng, &net, 1).with_deadlock_expanded(&net);
        let goal = if first.holds(&net, &run.end) { first.clone() } else { first.negated(&net) };
        let parts = if let Condition::All(parts) | Condition::Any(parts) = &first { parts.len().min(3) } else { 0 };
        let statements = random_statements(&mut rng, &net, &first);
        let mut refutation = Refutation { statements, facts: vec![Fact::NotNegative(PlaceId(0))], steps: Vec::new() };
        for _ in 0..24 {
            let step = random_step(&mut rng, &refutation, parts as u32);
            refutation.steps.push(step.clone());
            if refutation.check_steps(&checker, &goal, &Unmetered).is_err() {
                refutation.steps.pop();
                continue;
            }
            let is_true = |literal: &Literal| match refutation.statements.get(literal.statement as usize) {
                Some(Statement::Holds(condition)) => condition.holds(&net, &run.end) == literal.positive,
                Some(Statement::AtLeast(constraint)) => run.satisfies(constraint) == literal.positive,
                None => literal.positive,
            };
            assert!(step.clause.iter().any(is_true), "seed {seed}: {step:?}");
            *accepted.entry(std::mem::discriminant(&step.rule)).or_insert(0) += 1;
        }
        assert!(
            is_invalid(checker.excludes(&goal, Certificate::StateEquation(&refutation), &Unmetered)),
            "seed {seed}"
        );
    }
    assert!(accepted.values().filter(|&&count| count > 30).count() >= 5, "{accepted:?}");
}

#[test]
fn a_split_refutes_what_only_fractions_solve() {
    // Two tokens come at a time, so `p0` never holds exactly one.
    let (net, start) = net_of(&[0], &[(&[], &[0, 0])]);
    let (some, few) = (Condition::above(&[PlaceId(0)], 0), Condition::above(&[PlaceId(0)], 1).negated(&net));
    let goal = Condition::all([some, few]);
    let Condition::All(parts) = &goal else { unreachable!() };
    let fires = Statement::AtLeast(Constraint { terms: vec![(Count::Firings(TransitionId(0)), 1)], least: 1 });
    let statements = [&goal, &parts[0], &parts[1]].map(|condition| Statement::Holds(condition.clone()));
    let farkas = |weight| Rule::Farkas { weights: vec![weight, weight], facts: Vec::new() };
    let check = |weight, premises: &[usize]| {
        let steps = [
            (vec![literal(0)], Rule::Goal),
            (vec![!literal(0), literal(1)], Rule::Conjunct(0)),
            (vec![!literal(0), literal(2)], Rule::Conjunct(1)),
            (vec![!literal(1), !literal(3)], farkas(1)),
            (vec![!literal(2), literal(3)], farkas(weight)),
            (vec![], Rule::Resolution(premises.to_vec())),
        ];
        let steps = steps.into_iter().map(|(clause, rule)| Step { clause, rule }).collect();
        let refutation = Refutation {
            statements: [&statements[..], std::slice::from_ref(&fires)].concat(),
            facts: Vec::new(),
            steps,
        };
        Checker::new(&net, &start).excludes(&goal, Certificate::StateEquation(&refutation), &Unmetered)
    };
    assert!(check(3, &[0, 1, 2, 3, 4]).is_ok());
    assert!(
        is_invalid(check(1, &[0, 1, 3, 2])) && is_invalid(check(1, &[5])) && is_invalid(check(0, &[0, 1, 2, 3, 4]))
    );
}

#[test]
fn a_cut_refutes_a_cycle_that_cannot_start() {
    // The transition would mark `p1`, and gives back the token that it lacks.
    let (net, start) = net_of(&[0, 0], &[(&[0], &[0, 1])]);
    let (checker, goal) = (Checker::new(&net, &start), Condition::above(&[PlaceId(1)], 0));
    let check = |place, least| {
        let statements =
            vec![Statement::Holds(goal.clone()), Statement::AtLeast(Constraint { terms: Vec::new(), least })];
        let steps = [
            (vec![literal(0)], Rule::Goal),
            (vec![!literal(0), literal(1)], Rule::Cut(Cut::First(vec![PlaceId(place)]))),
            (vec![!literal(1)], Rule::Farkas { weights: vec![2], facts: Vec::new() }),
            (vec![], Rule::Resolution(vec![0, 1, 2])),
        ];
        let steps = steps.into_iter().map(|(clause, rule)| Step { clause, rule }).collect();
        checker.excludes(
            &goal,
            Certificate::StateEquation(&Refutation { statements, facts: Vec::new(), steps }),
            &Unmetered,
        )
    };
    assert!(check(0, 7).is_ok() && is_invalid(check(1, 7)) && is_invalid(check(0, 0)));
}

#[test]
fn a_weight_that_does_not_fit_ends_the_check() {
    let constraint = |weights: &[i128]| {
        let terms = weights.iter().map(|&weight| (Count::Lost(PlaceId(0)), weight)).collect();
        Constraint { terms, least: 0 }.normalised()
    };
    assert_eq!(
        [constraint(&[i128::MIN]), constraint(&[i128::MAX, 1])],
        [Err(Rejection::TooLarge), Err(Rejection::TooLarge)]
    );
}

#[test]
fn facts_and_cuts_say_as_much_as_they_may() {
    // One token goes back and forth, so `p1` holds what `t0` has fired more than `t1`.
    let (net, start) = net_of(&[1, 0], &[(&[0], &[1]), (&[1], &[0])]);
    let (checker, [p0, p1]) = (Checker::new(&net, &start), [0, 1].map(PlaceId));
    let (markable, rows) = relation_of(&net, &first_markings(&net, &start, 10));
    checker.admit_relation(markable, rows, &Unmetered).unwrap();
    let on_p1 = |weight, least| checker.constraint(&[(p1, weight)], &[], least, &Unmetered);
    assert_eq!(checker.fact(&Fact::AtMost(p1, 1), &Unmetered), on_p1(-1, -1));
    assert_eq!(checker.fact(&Fact::Exclusive(vec![p1]), &Unmetered), on_p1(-1, -1));
    assert!(checker.fact(&Fact::Exclusive(vec![p0, p1]), &Unmetered).is_ok());
    assert_eq!(checker.cut(&Cut::Last(vec![(p1, 2)]), &Unmetered).unwrap()[2..], [on_p1(1, 3).unwrap()]);
}
