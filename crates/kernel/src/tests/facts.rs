//! Facts about every run: what the kernel accepts must agree with brute force.

use petri_net::testing::{first_markings, net_of};
use petri_net::{ArcKind, Marking, Net, NetBuilder, PlaceId, TransitionId};

use super::{exactly, is_invalid, nets, random_condition, some_places};
use crate::{Certificate, Checker, Condition, PlaceSet, Rejection, Unmetered};

fn sum(weights: &[(PlaceId, i64)], marking: &Marking) -> i128 {
    weights.iter().map(|&(place, weight)| i128::from(weight) * i128::from(marking[place])).sum()
}

#[test]
fn accepted_invariants_traps_siphons_and_bounds_hold() {
    let mut accepted = [0; 5];
    for (seed, mut rng, net, start) in nets(700) {
        let (checker, markings) = (Checker::new(&net, &start), first_markings(&net, &start, 25));
        for _ in 0..6 {
            let places = some_places(&mut rng, &net);
            let weights: Vec<_> = places.iter().map(|&place| (place, [1, 1, 1, 1, 2, -1][rng.usize(..6)])).collect();
            let (total, exact) = (sum(&weights, &start) - i128::from(rng.usize(..8) == 0), rng.bool());
            let tokens = |marking: &Marking| places.iter().map(|&place| marking[place]).sum::<u64>();
            let mut claim = |kind: usize, is_accepted: bool, holds: &dyn Fn(&Marking) -> bool| {
                assert!(!is_accepted || markings.iter().all(holds), "seed {seed}, kind {kind}");
                accepted[kind] += usize::from(is_accepted && !places.is_empty() && markings.len() > 1);
            };
            let is_kept =
                |marking: &Marking| sum(&weights, marking) == total || !exact && sum(&weights, marking) < total;
            claim(0, checker.invariant(&weights, total, exact, &Unmetered).is_ok(), &is_kept);
            claim(1, checker.marked_trap(&places, &Unmetered).is_ok(), &|marking| tokens(marking) > 0);
            claim(2, checker.admit_empty_siphon(&places, &Unmetered).is_ok(), &|marking| tokens(marking) == 0);
            let limit = checker.admit_sum(&weights, &Unmetered).ok().flatten();
            claim(3, limit.is_some(), &|marking| Some(sum(&weights, marking)) <= limit);
            let goal = random_condition(&mut rng, &net, 1);
            claim(4, checker.excludes(&goal, Certificate::Bounds, &Unmetered).is_ok(), &|marking| {
                !goal.holds(&net, marking)
            });
        }
        for place in net.places() {
            assert!(
                markings.iter().all(|marking| checker.bound(place).is_none_or(|bound| marking[place] <= bound)),
                "seed {seed}"
            );
        }
    }
    assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
}

fn one_pair(arcs: &[(ArcKind, u64)]) -> Net {
    let mut builder = NetBuilder::with_nodes(1, 1);
    for &(kind, weight) in arcs {
        builder.add_arc(kind, PlaceId(0), TransitionId(0), weight);
    }
    builder.build().unwrap()
}

#[test]
fn a_read_arc_gives_back_only_what_is_not_also_taken() {
    let is_trap = |arcs| Checker::new(&one_pair(arcs), &vec![2].into()).marked_trap(&[PlaceId(0)], &Unmetered).is_ok();
    assert!(!is_trap(&[(ArcKind::Input, 1), (ArcKind::Read, 1)]));
    assert!(is_trap(&[(ArcKind::Input, 1), (ArcKind::Read, 2)]));
    assert!(!is_trap(&[(ArcKind::Reset, 1), (ArcKind::Read, 2)]));
}

#[test]
fn an_inhibitor_arc_or_a_reset_bounds_its_place() {
    let bound = |arcs| {
        let (net, start) = (one_pair(arcs), vec![1].into());
        let checker = Checker::new(&net, &start);
        checker.admit_sum(&[(PlaceId(0), 3)], &Unmetered).unwrap();
        checker.bound(PlaceId(0))
    };
    assert_eq!(bound(&[(ArcKind::Input, 1), (ArcKind::Output, 4), (ArcKind::Inhibitor, 100)]), Some(102));
    assert_eq!(bound(&[(ArcKind::Output, 4), (ArcKind::Inhibitor, 0)]), Some(1));
    assert_eq!(bound(&[(ArcKind::Output, 4), (ArcKind::Reset, 1)]), Some(4));
    assert_eq!(bound(&[(ArcKind::Output, 4)]), None);
}

#[test]
fn a_list_of_places_must_be_of_the_net_and_name_each_once() {
    let (net, start) = net_of(&[1, 0], &[]);
    let checker = Checker::new(&net, &start);
    let trap =
        |places: &[u32]| checker.marked_trap(&places.iter().copied().map(PlaceId).collect::<Vec<_>>(), &Unmetered);
    assert!(
        trap(&[0, 1]).is_ok() && is_invalid(trap(&[0, 0])) && is_invalid(trap(&[1, 0])) && is_invalid(trap(&[0, 2]))
    );
    assert!(is_invalid(checker.admit_sum(&[(PlaceId(0), 0)], &Unmetered)));
}

fn set_of(net: &Net, is_member: impl Fn(PlaceId) -> bool) -> PlaceSet {
    let mut words = vec![0; net.place_count().div_ceil(usize::BITS as usize)];
    for place in net.places().filter(|&place| is_member(place)) {
        words[(place.0 / usize::BITS) as usize] |= 1 << (place.0 % usize::BITS);
    }
    PlaceSet(words)
}

/// The places and pairs that these markings have.
pub(crate) fn relation_of(net: &Net, markings: &[Marking]) -> (PlaceSet, Vec<PlaceSet>) {
    let meet = |one, other| markings.iter().any(|marking| marking[one] > 0 && marking[other] > u64::from(one == other));
    let markable = set_of(net, |place| markings.iter().any(|marking| marking[place] > 0));
    (markable, net.places().map(|one| set_of(net, |other| meet(one, other))).collect())
}

#[test]
fn an_accepted_relation_holds_every_reachable_marking() {
    let (mut accepted, mut excluded) = (0, 0);
    for (seed, mut rng, net, start) in nets(1500) {
        let markings = first_markings(&net, &start, 20);
        let seen = if rng.bool() { &markings[..] } else { &markings[..rng.usize(..=markings.len())] };
        let (mut markable, mut rows) = relation_of(&net, seen);
        let [one, other] = [(); 2].map(|()| rng.usize(..net.place_count()));
        match rng.usize(..5) {
            0 => rows[one].0[0] ^= 1 << other,
            1 => markable.0[0] ^= 1 << one,
            _ => {}
        }
        let checker = Checker::new(&net, &start);
        if checker.admit_relation(markable, rows, &Unmetered).is_err() {
            assert!(is_invalid(checker.excludes(&Condition::FALSE, Certificate::Concurrency, &Unmetered)));
            continue;
        }
        accepted += usize::from(markings.len() > 2);
        let relation = checker.relation().unwrap();
        let excludes = |goal: &Condition| checker.excludes(goal, Certificate::Concurrency, &Unmetered).is_ok();
        for marking in &markings {
            assert!(
                !excludes(&exactly(&net, marking)) && net.enabled(marking).all(|t| relation.may_fire(t)),
                "seed {seed}"
            );
        }
        for _ in 0..4 {
            let goal = Condition::all([random_condition(&mut rng, &net, 0), random_condition(&mut rng, &net, 1)]);
            assert!(!excludes(&goal) || !markings.iter().any(|marking| goal.holds(&net, marking)), "seed {seed}");
            excluded += usize::from(excludes(&goal) && goal != Condition::FALSE);
        }
    }
    assert!(accepted > 100 && excluded > 100, "{accepted} {excluded}");
}

#[test]
fn a_relation_of_more_than_one_word_keeps_the_places_of_a_ring_apart() {
    let steps: Vec<_> = (0..70).map(|at| ([at], [(at + 1) % 70])).collect();
    let (net, mut start) = net_of(&[0; 70], &steps.iter().map(|(from, to)| (&from[..], &to[..])).collect::<Vec<_>>());
    start[PlaceId(69)] = 1;
    let (checker, markings) = (Checker::new(&net, &start), first_markings(&net, &start, 100));
    let (markable, rows) = relation_of(&net, &markings[..69]);
    assert!(is_invalid(checker.admit_relation(markable, rows, &Unmetered)));
    let (markable, rows) = relation_of(&net, &markings);
    assert!(is_invalid(checker.admit_relation(markable.clone(), rows[1..].to_vec(), &Unmetered)));
    assert!(is_invalid(checker.admit_relation(PlaceSet(vec![usize::MAX]), rows.clone(), &Unmetered)));
    for (row, word) in [(3, 0), (3, 1), (67, 0), (67, 1)] {
        // A pair too many does no harm, unless it stands in only one of its two rows.
        let (mut everything, all) = (vec![set_of(&net, |_| true); 70], set_of(&net, |_| true));
        Checker::new(&net, &start).admit_relation(all.clone(), everything.clone(), &Unmetered).unwrap();
        everything[row].0[word] ^= 1;
        let check = Checker::new(&net, &start).admit_relation(all, everything, &Unmetered);
        assert_eq!(check, Err(Rejection::Invalid("a relation is not symmetric")));
    }
    checker.admit_relation(markable, rows, &Unmetered).unwrap();
    let both = Condition::all([3, 67].map(|place| Condition::above(&[PlaceId(place)], 0)));
    assert!(checker.excludes(&both, Certificate::Concurrency, &Unmetered).is_ok());
}

#[test]
fn a_reset_may_lower_an_invariant_and_never_raise_it() {
    let (net, start) = (one_pair(&[(ArcKind::Reset, 1)]), vec![2].into());
    let holds = |weight: i64, exact| {
        Checker::new(&net, &start).invariant(&[(PlaceId(0), weight)], (2 * weight).into(), exact, &Unmetered)
    };
    assert!(holds(1, false).is_ok() && is_invalid(holds(1, true)) && is_invalid(holds(-1, false)));
}
