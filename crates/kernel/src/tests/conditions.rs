//! Conditions and descents, against what they mean at single markings.

use petri_net::testing::{net_of, random_formula, random_trace};
use petri_net::{Comparison, Formula, Marking, PlaceId, Relation, TransitionId};

use super::{is_invalid, nets, random_condition, random_marking};
use crate::condition::TokenRange;
use crate::{Condition, Descent, Inequality, Rejection};

#[test]
fn the_normal_form_means_the_same() {
    for (seed, mut rng, net, _) in nets(300) {
        let formula = random_formula(&mut rng, &net, 2);
        let condition = Condition::of(&formula, &net).unwrap();
        let expanded = condition.with_deadlock_expanded(&net);
        assert!(!expanded.mentions_deadlock());
        assert!(condition.mentions_deadlock() || expanded == condition, "seed {seed}");
        for _ in 0..10 {
            let marking = random_marking(&mut rng, &net);
            let holds = formula.holds(&net, &marking);
            assert_eq!(
                (condition.holds(&net, &marking), expanded.holds(&net, &marking)),
                (holds, holds),
                "seed {seed}"
            );
            assert!(!(holds && condition.implies_deadlock()) || Formula::Deadlock.holds(&net, &marking), "seed {seed}");
        }
    }
}

#[test]
fn a_condition_knows_its_inequalities_and_its_deadlocks() {
    let marked = |place| Condition::above(&[PlaceId(place)], 0);
    let both = Condition::all([marked(0), Condition::any([marked(1), Condition::Deadlock])]);
    let mut places = Vec::new();
    both.for_each_inequality(&mut |inequality| places.push(inequality.terms[0].0.0));
    assert_eq!((places, both.mentions_deadlock(), both.implies_deadlock()), (vec![0, 1], true, false));
    assert!(Condition::all([marked(0), Condition::Deadlock]).implies_deadlock());
}

#[test]
fn weights_that_could_overflow_have_no_normal_form() {
    let (net, _) = net_of(&[0, 0], &[]);
    let compare = |weight| {
        let terms = vec![(PlaceId(0), 1 << 61), (PlaceId(1), weight)];
        Condition::of(&Formula::Compare(Comparison { terms, relation: Relation::Less, constant: 5 }), &net)
    };
    assert!(compare(1 - (1 << 61)).is_some() && compare(-(1 << 61)).is_none() && compare(i64::MAX).is_none());
}

#[test]
fn a_condition_may_hold_in_every_range_around_a_marking_that_satisfies_it() {
    for (seed, mut rng, net, _) in nets(1000) {
        let condition = if seed % 4 == 0 { Condition::Deadlock } else { random_condition(&mut rng, &net, 1) };
        let marking = random_marking(&mut rng, &net);
        let point = |place| TokenRange { least: marking[place], most: Some(marking[place]) };
        assert_eq!(condition.may_hold(&net, &point), condition.holds(&net, &marking), "seed {seed}");
        let around = |place| TokenRange {
            least: rng.u64(..=marking[place]),
            most: [None, Some(marking[place] + 1)][rng.usize(..2)],
        };
        let ranges: Vec<_> = net.places().map(around).collect();
        assert!(
            condition.may_hold(&net, &|place| ranges[place.index()]) || !condition.holds(&net, &marking),
            "seed {seed}"
        );
    }
}

#[test]
fn the_remainder_of_a_descent_is_where_no_sequence_helps() {
    let mut served = 0;
    for (seed, mut rng, net, _) in nets(800) {
        let (target, mut measure) = (random_condition(&mut rng, &net, 1), Vec::new());
        random_condition(&mut rng, &net, 1).for_each_inequality(&mut |inequality| measure.push(inequality.clone()));
        let start = random_marking(&mut rng, &net);
        let sequences = (0..2).map(|_| random_trace(&mut rng, &net, &start, 3)).collect();
        let descent = Descent { measure, sequences };
        let remainder = descent.remainder(&net, &target).unwrap();
        let deficits = |marking: &Marking| -> Vec<i128> {
            descent.measure.iter().map(|sum| (sum.constant - sum.value(marking.counts())).max(0)).collect()
        };
        for marking in [start, random_marking(&mut rng, &net), random_marking(&mut rng, &net)] {
            let mut ends = descent.sequences.iter().filter_map(|sequence| net.replay(&marking, sequence).ok());
            let helps = ends.any(|end| target.holds(&net, &end) || deficits(&end) < deficits(&marking));
            assert_eq!(remainder.holds(&net, &marking), !helps && !target.holds(&net, &marking), "seed {seed}");
            served += usize::from(helps && !target.holds(&net, &marking));
        }
    }
    assert!(served > 100, "{served}");
}

#[test]
fn a_descent_with_foreign_nodes_or_huge_numbers_is_rejected() {
    let (net, _) = net_of(&[0], &[(&[], &[0])]);
    let remainder = |terms, constant, step| {
        let descent =
            Descent { measure: vec![Inequality { terms, constant }], sequences: vec![vec![TransitionId(step)]] };
        descent.remainder(&net, &Condition::FALSE)
    };
    assert!(remainder(vec![(PlaceId(0), 1)], 1, 0).is_ok());
    assert!(is_invalid(remainder(vec![(PlaceId(1), 1)], 1, 0)) && is_invalid(remainder(vec![], 1, 1)));
    assert_eq!(remainder(vec![(PlaceId(0), i64::MIN)], 1, 0), Err(Rejection::TooLarge));
    assert_eq!(remainder(vec![(PlaceId(0), 1)], i128::MIN, 0), Err(Rejection::TooLarge));
}
