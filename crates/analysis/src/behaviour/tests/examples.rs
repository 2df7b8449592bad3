//! Small nets whose answers are known by hand.

use petri_net::testing::{behind_counter, net_of};
use petri_net::{ArcKind, Capacity, Formula, Marking, Net, NetBuilder, PlaceId, Question, Relation, TransitionId};

use super::{ask, decide_with_engine, options};
use crate::behaviour::{Goal, Options, Outcome, Proof, Reason, Search, Technique, Verdict};

fn with_arcs((net, initial): (Net, Marking), arcs: &[(ArcKind, u32, u32, u64)]) -> (Net, Marking) {
    let mut builder = net.to_builder();
    for &(kind, place, transition, weight) in arcs {
        builder.add_arc(kind, PlaceId(place), TransitionId(transition), weight);
    }
    (builder.build().unwrap(), initial)
}

fn holds(place: u32, relation: Relation, tokens: i64) -> Formula {
    Formula::tokens([PlaceId(place)], relation, tokens)
}

fn checked_verdict((net, initial): &(Net, Marking), question: Question) -> (Verdict, bool) {
    let outcome = ask(net, initial, Goal::Ask(question));
    (outcome.verdict(), outcome.is_checked())
}

#[test]
fn a_trap_proves_what_no_invariant_does() {
    // Each of two processes raises its flag only while the other's is down. The tests cancel in the state equation.
    let (net, initial) = net_of(&[1, 0, 1, 0], &[(&[0, 2], &[1, 2]), (&[1], &[0]), (&[2, 0], &[3, 0]), (&[3], &[2])]);
    let both = Formula::tokens([PlaceId(1), PlaceId(3)], Relation::GreaterOrEqual, 2);
    let outcome = ask(&net, &initial, Goal::Ask(Question::Never(both)));
    assert_eq!(
        (outcome.verdict(), outcome.technique(), outcome.is_checked()),
        (Verdict::Yes, Some(Technique::StateEquation), true)
    );
    assert!(outcome.proofs().contains(&Proof::MarkedTrap(vec![PlaceId(0), PlaceId(2)])), "{outcome:?}");
}

#[test]
fn a_place_that_is_both_read_and_taken_from_is_no_trap() {
    let (core, start) = with_arcs(net_of(&[1, 0], &[(&[0], &[1]), (&[1], &[])]), &[(ArcKind::Read, 0, 0, 1)]);
    let stays_marked = Goal::Ask(Question::Always(holds(0, Relation::Equal, 1)));
    let (net, initial) = behind_counter(&core, &start, 1 << 40);
    let outcome = decide_with_engine("state equation", (&net, &initial), stays_marked.clone(), 500_000);
    assert_ne!(outcome.map(|outcome| outcome.verdict()), Some(Verdict::Yes));
    let (net, initial) = behind_counter(&core, &start, 5000);
    assert_eq!(ask(&net, &initial, stays_marked).verdict(), Verdict::No);
}

#[test]
fn an_inhibitor_arc_bounds_a_counter_beside_an_unbounded_log() {
    const LIMIT: u64 = 100_000_000;
    let direct = with_arcs(net_of(&[0, 0], &[(&[], &[0]), (&[0], &[1])]), &[(ArcKind::Inhibitor, 0, 0, LIMIT)]);
    assert_eq!(ask(&direct.0, &direct.1, Goal::Bound(vec![PlaceId(0)])).bound(), Some(LIMIT));
    assert_eq!(checked_verdict(&direct, Question::Bounded), (Verdict::No, true));
    // A worker tests the counter one step before it adds to it, and `p3` follows the counter.
    let delayed = net_of(&[0, 1, 0, 0], &[(&[1], &[2]), (&[2], &[1, 0, 3]), (&[0, 3], &[])]);
    let delayed = with_arcs(delayed, &[(ArcKind::Inhibitor, 0, 0, LIMIT)]);
    assert_eq!(checked_verdict(&delayed, Question::Bounded), (Verdict::Yes, true));
}

#[test]
fn an_inhibitor_arc_on_a_consumer_bounds_nothing() {
    let net = with_arcs(net_of(&[0], &[(&[], &[0, 0]), (&[0], &[])]), &[(ArcKind::Inhibitor, 0, 1, 100_000_000)]);
    assert_eq!(checked_verdict(&net, Question::Bounded), (Verdict::No, true));
}

#[test]
fn a_point_of_no_return_may_lie_a_hundred_million_steps_away() {
    let steps: &[(&[u32], &[u32])] = &[(&[], &[1]), (&[1], &[]), (&[1, 1], &[1, 1, 1, 0])];
    let net = with_arcs(net_of(&[2, 0], steps), &[(ArcKind::Inhibitor, 0, 1, 100_000_000)]);
    assert_eq!(checked_verdict(&net, Question::Never(holds(0, Relation::Greater, 100_000_000))), (Verdict::No, true));
    assert_eq!(checked_verdict(&net, Question::Live).0, Verdict::No);
}

#[test]
fn a_counter_that_is_reset_to_one_never_runs_empty() {
    let net = with_arcs(net_of(&[1], &[(&[], &[0]), (&[0], &[0])]), &[(ArcKind::Reset, 0, 1, 1)]);
    assert_eq!(checked_verdict(&net, Question::Never(holds(0, Relation::Equal, 0))), (Verdict::Yes, true));
    assert_eq!(
        [Question::Live, Question::Reversible].map(|question| checked_verdict(&net, question).0),
        [Verdict::Yes; 2]
    );
}

#[test]
fn a_queue_without_bound_is_live_and_has_its_home_markings() {
    let queue = net_of(&[0], &[(&[], &[0, 0]), (&[0, 0, 0], &[])]);
    let homes = [holds(0, Relation::GreaterOrEqual, 2), holds(0, Relation::Equal, 1_000_000_007)].map(Question::Home);
    for question in [Question::Live, Question::Reversible].into_iter().chain(homes) {
        assert_eq!(checked_verdict(&queue, question.clone()).0, Verdict::Yes, "{question:?}");
    }
    let pairs = net_of(&[0], &[(&[], &[0, 0]), (&[0, 0], &[])]);
    assert_eq!(checked_verdict(&pairs, Question::Reversible).0, Verdict::Yes);
    assert_eq!(checked_verdict(&pairs, Question::Home(holds(0, Relation::Equal, 1))), (Verdict::No, true));
}

#[test]
fn a_producer_and_a_consumer_with_a_test_for_zero_are_live_and_reversible() {
    let steps: &[(&[u32], &[u32])] = &[(&[0], &[1]), (&[1], &[0, 2]), (&[2, 3], &[4]), (&[4], &[3]), (&[3], &[3])];
    let net = with_arcs(net_of(&[1, 0, 0, 1, 0], steps), &[(ArcKind::Inhibitor, 2, 4, 1)]);
    assert_eq!(
        [Question::Live, Question::Reversible].map(|question| checked_verdict(&net, question).0),
        [Verdict::Yes; 2]
    );
}

#[test]
fn a_semiflow_is_realisable_only_with_enough_tokens() {
    let cycle: &[(&[u32], &[u32])] = &[(&[0], &[1]), (&[1, 1], &[0, 0])];
    let counts = Goal::Realisable(vec![(TransitionId(0), 2), (TransitionId(1), 1)]);
    let (net, one) = net_of(&[1, 0], cycle);
    assert_eq!(ask(&net, &one, counts.clone()).verdict(), Verdict::No);
    let two = Marking::from(vec![2, 0]);
    let outcome = ask(&net, &two, counts);
    let start = net.replay(&two, outcome.trace().unwrap()).unwrap();
    assert_eq!(outcome.cycle().map(<[_]>::len), Some(3));
    assert_eq!(net.replay(&start, outcome.cycle().unwrap()), Ok(start));
}

#[test]
fn a_trace_ends_at_the_point_of_no_return_in_an_unbounded_net() {
    let (net, initial) = net_of(&[1, 0, 0], &[(&[0], &[1]), (&[1], &[1, 2])]);
    for question in [Question::Live, Question::Reversible] {
        let outcome = ask(&net, &initial, Goal::Ask(question));
        assert_eq!((outcome.trace(), outcome.is_checked()), (Some(&[TransitionId(0)][..]), true));
    }
}

#[test]
fn a_witness_that_is_too_long_to_show_still_gives_its_beginning() {
    let steps: &[(&[u32], &[u32])] = &[(&[], &[0]), (&[0], &[1]), (&[0, 1], &[1, 1]), (&[1], &[2]), (&[2], &[0])];
    let (net, initial) = net_of(&[1, 3, 2], steps);
    let outcome = ask(&net, &initial, Goal::Ask(Question::Reversible));
    assert!(net.replay(&initial, outcome.trace().unwrap()).unwrap().total() > initial.total());
}

#[test]
fn a_witness_of_many_millions_of_steps_is_replayed_in_little_memory() {
    // Each of 3,000 rounds loads 4,000 pieces, which one machine works off one by one.
    let mut builder = NetBuilder::with_nodes(6, 4);
    let [turn, machine, work, busy, made, packed] = [0, 1, 2, 3, 4, 5].map(PlaceId);
    builder.set_capacity(packed, Some(Capacity::Weak(1_000_000)));
    let inputs: [&[_]; 4] = [&[(turn, 1)], &[(work, 1), (machine, 1)], &[(busy, 1)], &[(made, 4000)]];
    let outputs: [&[_]; 4] = [&[(work, 4000)], &[(busy, 1)], &[(made, 1), (machine, 1)], &[(turn, 1), (packed, 1)]];
    for (kind, arcs) in [(ArcKind::Input, inputs), (ArcKind::Output, outputs)] {
        for (transition, arcs) in arcs.into_iter().enumerate() {
            for &(place, weight) in arcs {
                builder.add_arc(kind, place, TransitionId::new(transition), weight);
            }
        }
    }
    let (net, initial) = (builder.build().unwrap(), Marking::from(vec![1, 1, 0, 0, 0, 0]));
    let goals = [Goal::Ask(Question::Reachable { goal: holds(5, Relation::Equal, 3000), avoiding: None })];
    let outcome =
        Search::new(&net, &initial, &Options { memory: 16 << 20, ..options() }).decide(&goals, &|_, _| {}).remove(0);
    assert_eq!((outcome.verdict(), outcome.is_checked(), outcome.trace()), (Verdict::Yes, true, None));
}

#[test]
fn a_trace_that_does_not_fit_the_memory_is_left_out() {
    let (net, initial) = net_of(&[0], &[(&[], &[0])]);
    let goals = [Goal::Ask(Question::Reachable { goal: holds(0, Relation::GreaterOrEqual, 20_000), avoiding: None })];
    let length = |memory| {
        let outcome =
            Search::new(&net, &initial, &Options { memory, ..options() }).decide(&goals, &|_, _| {}).remove(0);
        (outcome.verdict(), outcome.trace().is_some())
    };
    assert_eq!([length(1 << 30), length(1 << 20)], [(Verdict::Yes, true), (Verdict::Yes, false)]);
}

#[test]
fn a_cancelled_search_is_unknown() {
    let (net, initial) = net_of(&[1], &[(&[0], &[0])]);
    let options = options();
    options.cancelled.store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!(
        Search::new(&net, &initial, &options).decide(&[Goal::States], &|_, _| {}),
        [Outcome::Unknown(Reason::Cancelled)]
    );
}
