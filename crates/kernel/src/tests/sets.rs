//! Sets of markings as certificates: what the kernel accepts must agree with brute force.

use petri_net::testing::{NaiveGraph, first_markings, net_of};
use petri_net::{ArcKind, Marking, PlaceId, Table, TransitionId};

use super::{exactly, is_invalid, nets, random_condition, random_marking, some_places};
use crate::{Certificate, Checker, ClosedSet, Condition, OMEGA, Reading, Uncoverable, Unmetered, UpwardSet};

fn sparse(marking: &Marking) -> Vec<(PlaceId, u64)> {
    marking.marked().collect()
}

fn table(markings: &[Marking]) -> Table<(PlaceId, u64)> {
    let mut table = Table::default();
    for marking in markings {
        table.push_row(marking.marked());
    }
    table
}

#[test]
fn a_marking_graph_is_accepted_only_whole_and_excludes_just_what_it_lacks() {
    for (seed, mut rng, net, start) in nets(400) {
        let Some(NaiveGraph { mut markings, .. }) = NaiveGraph::explore(&net, &start, 20) else { continue };
        let checker = Checker::new(&net, &start);
        let set = ClosedSet::new(&checker, Reading::Exact, table(&markings), &Unmetered).unwrap();
        for _ in 0..4 {
            let goal = random_condition(&mut rng, &net, 1);
            let is_excluded = checker.excludes(&goal, Certificate::ClosedSet(&set), &Unmetered).is_ok();
            assert_eq!(is_excluded, !markings.iter().any(|marking| goal.holds(&net, marking)), "seed {seed}");
        }
        assert!(net.places().all(|place| set.bound(place) == markings.iter().map(|marking| marking[place]).max()));
        markings.remove(rng.usize(..markings.len()));
        assert!(is_invalid(ClosedSet::new(&checker, Reading::Exact, table(&markings), &Unmetered)), "seed {seed}");
    }
}

#[test]
fn an_accepted_coverability_set_holds_every_reachable_marking() {
    let mut accepted = 0;
    for (seed, mut rng, net, start) in nets(1500) {
        let (checker, markings) = (Checker::new(&net, &start), first_markings(&net, &start, 20));
        let (mut members, large) =
            (markings[..rng.usize(1..=markings.len().min(6))].to_vec(), some_places(&mut rng, &net));
        for member in members.iter_mut().skip(rng.usize(..3)) {
            for &place in &large {
                member[place] = if rng.usize(..6) > 0 { OMEGA } else { member[place] + 1 };
            }
        }
        let Ok(set) = ClosedSet::new(&checker, Reading::Covering, table(&members), &Unmetered) else { continue };
        accepted += usize::from(markings.len() > members.len());
        let excludes = |goal: &Condition| checker.excludes(goal, Certificate::ClosedSet(&set), &Unmetered).is_ok();
        assert!(!markings.iter().any(|marking| excludes(&exactly(&net, marking))), "seed {seed}");
    }
    assert!(accepted > 60, "{accepted}");
}

#[test]
fn an_omega_behind_an_inhibitor_arc_stands_only_for_counts_that_block_it() {
    // `p0` grows, and while it is below 2 a transition may mark `p1`, which another may drain.
    let (net, start) = net_of(&[2, 0], &[(&[], &[0]), (&[], &[1])]);
    let mut builder = net.to_builder();
    builder.add_arc(ArcKind::Inhibitor, PlaceId(0), TransitionId(1), 2);
    let accepts = |builder: &petri_net::NetBuilder, start: &Marking, reading| {
        let net = builder.clone().build().unwrap();
        ClosedSet::new(&Checker::new(&net, start), reading, table(&[vec![OMEGA, 0].into()]), &Unmetered).is_ok()
    };
    assert!(accepts(&builder, &start, Reading::Covering) && !accepts(&builder, &start, Reading::Exact));
    assert!(!accepts(&builder, &vec![1, 0].into(), Reading::Covering));
    let drain = builder.add_transition();
    builder.add_arc(ArcKind::Input, PlaceId(0), drain, 1);
    assert!(!accepts(&builder, &start, Reading::Covering));
}

#[test]
fn a_set_must_be_well_formed_and_of_the_checker_that_is_asked() {
    let (net, start) = net_of(&[1, 0], &[]);
    let (checker, other) = (Checker::new(&net, &start), Checker::new(&net, &start));
    let set = ClosedSet::new(&checker, Reading::Exact, table(std::slice::from_ref(&start)), &Unmetered).unwrap();
    assert!(is_invalid(other.excludes(&Condition::FALSE, Certificate::ClosedSet(&set), &Unmetered)));
    let uncoverable = Uncoverable::new(&checker);
    assert!(is_invalid(other.excludes(&Condition::FALSE, Certificate::Uncoverable(&uncoverable), &Unmetered)));
    for row in [[(0, 1), (1, 0)], [(1, 1), (0, 1)], [(0, 1), (2, 1)], [(0, OMEGA), (1, 1)]] {
        let mut members = table(std::slice::from_ref(&start));
        members.push_row(row.map(|(place, tokens)| (PlaceId(place), tokens)));
        assert!(is_invalid(ClosedSet::new(&checker, Reading::Exact, members, &Unmetered)), "{row:?}");
    }
}

#[test]
fn an_upward_set_holds_what_covers_a_generator() {
    for (seed, mut rng, net, _) in nets(300) {
        let generators: Vec<_> = (0..rng.usize(..6)).map(|_| random_marking(&mut rng, &net)).collect();
        let mut set = UpwardSet::default();
        for generator in &generators {
            set.insert(&sparse(generator));
        }
        for _ in 0..6 {
            let marking = random_marking(&mut rng, &net);
            let covers = generators.iter().any(|generator| marking.covers(generator));
            assert_eq!(set.contains(&sparse(&marking), &mut 0), covers, "seed {seed}");
        }
    }
}

#[test]
fn an_accepted_uncoverable_set_holds_no_reachable_marking() {
    let (mut accepted, mut excluded) = (0, 0);
    for (seed, mut rng, net, start) in nets(800) {
        let (checker, markings) = (Checker::new(&net, &start), first_markings(&net, &start, 20));
        let mut weights =
            || some_places(&mut rng, &net).into_iter().map(|place| (place, rng.i64(1..=2))).collect::<Vec<_>>();
        checker.admit_sum(&weights(), &Unmetered).unwrap();
        let mut set = Uncoverable::new(&checker);
        _ = set.add_sum(&weights(), &Unmetered);
        for _ in 0..5 {
            let mut generator = || net.places().map(|_| [0, 0, 0, 1, 1, 2, 3][rng.usize(..7)]).collect();
            let generators: Vec<Marking> = vec![generator(), generator()];
            let generators = &generators[..rng.usize(1..=2)];
            let is_accepted = set.add_generators(&table(generators), &Unmetered).is_ok();
            let excludes =
                |goal: &Condition| checker.excludes(goal, Certificate::Uncoverable(&set), &Unmetered).is_ok();
            assert!(!is_accepted || excludes(&exactly(&net, &generators[0])), "seed {seed}");
            accepted += usize::from(is_accepted && markings.len() > 2);
            let goal = random_condition(&mut rng, &net, 1);
            assert!(!excludes(&goal) || !markings.iter().any(|marking| goal.holds(&net, marking)), "seed {seed}");
            excluded += usize::from(excludes(&goal));
        }
        let excludes =
            |marking| checker.excludes(&exactly(&net, marking), Certificate::Uncoverable(&set), &Unmetered).is_ok();
        assert!(!markings.iter().any(excludes), "seed {seed}");
    }
    assert!(accepted > 100 && excluded > 100, "{accepted} {excluded}");
}

#[test]
fn each_marking_that_satisfies_a_condition_covers_a_target() {
    for (seed, mut rng, net, start) in nets(600) {
        let terms: Vec<_> = some_places(&mut rng, &net).into_iter().map(|place| (place, rng.i64(-1..=3))).collect();
        let is_monotone = seed % 2 == 0 && terms.iter().all(|&(_, weight)| weight >= 0);
        let other = if is_monotone { Condition::TRUE } else { random_condition(&mut rng, &net, 1) };
        let goal = Condition::all([Condition::at_least(terms, rng.i128(0..8)), other]);
        let checker = Checker::new(&net, &start);
        let targets = Uncoverable::new(&checker).targets(&goal);
        for _ in 0..8 {
            let marking = random_marking(&mut rng, &net);
            let covers = targets.iter().any(|target| target.iter().all(|&(place, tokens)| marking[place] >= tokens));
            assert!(
                if is_monotone { covers == goal.holds(&net, &marking) } else { covers || !goal.holds(&net, &marking) },
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_condition_with_too_many_targets_is_weakened() {
    let (net, start) = net_of(&[0; 4], &[]);
    let checker = Checker::new(&net, &start);
    let targets = |goal| Uncoverable::new(&checker).targets(&goal);
    let pair = |first, limit| Condition::above(&[PlaceId(first), PlaceId(first + 1)], limit);
    assert_eq!(targets(pair(0, 5000)), [[]]);
    assert_eq!(targets(Condition::any([pair(0, 900), pair(1, 900), pair(2, 900)])), [[]]);
    assert_eq!(targets(Condition::all([pair(0, 98), pair(2, 198)])).len(), 100);
}

#[test]
fn a_transition_that_resets_a_place_cannot_cover_more_than_it_gives() {
    let (net, start) = net_of(&[0], &[(&[], &[0])]);
    let mut builder = net.to_builder();
    builder.add_arc(ArcKind::Reset, PlaceId(0), TransitionId(0), 1);
    let net = builder.build().unwrap();
    let checker = Checker::new(&net, &start);
    let accepts = |tokens| Uncoverable::new(&checker).add_generators(&table(&[vec![tokens].into()]), &Unmetered);
    assert!(accepts(2).is_ok() && is_invalid(accepts(1)));
}
