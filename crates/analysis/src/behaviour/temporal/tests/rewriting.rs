//! The rules and the tableau, on formulas whose parts repeat. Most rules apply only to those.

use fastrand::Rng;
use petri_net::testing::{NaiveGraph, net_of};
use petri_net::{Ctl, Fairness, Formula, Ltl, Marking, Net, PlaceId, Quantifier, Relation, Temporal};

use super::random::{model, plain_task, verdict_of};
use crate::behaviour::temporal::engines::ENGINES;
use crate::behaviour::tests::seeds;

const PLACES: u32 = 5;

/// One token moves along a path, from whose end it may go back. Each `extra` transition is a further choice.
fn path(rng: &mut Rng, extra: usize) -> (Net, Marking) {
    let mut moves: Vec<_> = (1..PLACES).map(|place| ([place - 1], [place])).collect();
    if rng.usize(..4) > 0 {
        moves.push(([PLACES - 1], [rng.u32(..PLACES)]));
    }
    moves.extend((0..extra).map(|_| ([rng.u32(..PLACES)], [rng.u32(..PLACES)])));
    let moves: Vec<(&[u32], &[u32])> = moves.iter().map(|(from, to)| (&from[..], &to[..])).collect();
    net_of(&[1, 0, 0, 0, 0], &moves)
}

fn atom(rng: &mut Rng) -> Formula {
    Formula::tokens((0..PLACES).map(PlaceId).filter(|_| rng.bool()), Relation::Greater, 0)
}

/// Applies some operators, each to formulas that were made before.
fn grown<T: Clone>(rng: &mut Rng, mut made: Vec<T>, apply: impl Fn(&mut Rng, Box<T>, Box<T>) -> T) -> T {
    for _ in 0..rng.usize(2..=4) {
        let (last, other) = (Box::new(made[made.len() - 1].clone()), Box::new(made[rng.usize(..made.len())].clone()));
        let formula = if rng.bool() { apply(rng, last, other) } else { apply(rng, other, last) };
        made.push(formula);
    }
    made.swap_remove(made.len() - 1)
}

fn ltl(rng: &mut Rng, left: Box<Ltl>, right: Box<Ltl>) -> Ltl {
    let left = if rng.usize(..4) == 0 { Box::new(Ltl::Not(left)) } else { left };
    match rng.usize(..8) {
        0 => Ltl::And(vec![*left, *right]),
        1 => Ltl::Or(vec![*left, *right]),
        2 => Ltl::Next(left),
        3 => Ltl::Finally(left),
        4 => Ltl::Globally(left),
        5 => Ltl::Until(left, right),
        6 => Ltl::WeakUntil(left, right),
        _ => Ltl::Release(left, right),
    }
}

fn ctl(rng: &mut Rng, left: Box<Ctl>, right: Box<Ctl>) -> Ctl {
    let left = if rng.usize(..4) == 0 { Box::new(Ctl::Not(left)) } else { left };
    let paths = if rng.bool() { Quantifier::All } else { Quantifier::Exists };
    match rng.usize(..6) {
        0 => Ctl::And(vec![*left, *right]),
        1 => Ctl::Or(vec![*left, *right]),
        2 => Ctl::Next(paths, left),
        3 => Ctl::Finally(paths, left),
        4 => Ctl::Globally(paths, left),
        _ => Ctl::Until(paths, left, right),
    }
}

/// The brute force for LTL is exponential in the number of operators as they are written.
fn size(formula: &Ltl) -> usize {
    formula.operands().into_iter().map(|operand| 1 + size(operand)).sum()
}

#[test]
fn the_normal_form_means_the_same() {
    let engine = |name| ENGINES.iter().find(|entry| entry.name == name).unwrap();
    for seed in 0..seeds(6000) {
        let rng = &mut Rng::with_seed(seed);
        let atoms = [atom(rng), atom(rng)];
        let (question, extra, name) = if seed % 2 == 0 {
            (Temporal::Ctl(grown(rng, atoms.map(Ctl::State).into(), ctl)), 2, "local")
        } else {
            let formula = grown(rng, atoms.map(Ltl::State).into(), ltl);
            if size(&formula) > 9 {
                continue;
            }
            (Temporal::Ltl(formula, Fairness::default()), 0, "depth first")
        };
        let (net, initial) = path(rng, extra);
        let holds = NaiveGraph::explore(&net, &initial, 10).unwrap().satisfies(&net, &question);
        let verdict = verdict_of(engine(name), &plain_task(&model(&net, &initial), &question), &question, 200);
        assert_eq!(verdict, Some(holds), "seed {seed}: {question:?}");
    }
}
