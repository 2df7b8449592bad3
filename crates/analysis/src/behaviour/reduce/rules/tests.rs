//! The side conditions of the rules that random nets seldom meet. In each test the rule applies to one net, and must
//! leave alone another that differs only in that condition.

use petri_kernel::Condition;
use petri_net::testing::net_of;
use petri_net::{MAX_TOKENS, PlaceId, TransitionId};

use super::{ReductionRule, parallel_places, post_agglomeration, pre_agglomeration};
use crate::Budget;
use crate::behaviour::questions::{Group, Query};
use crate::behaviour::reduce::{Keep, Reducer};

const DEADLOCK: Query = Query::Reach(Condition::Deadlock);

type Transitions<'a> = &'a [(&'a [u32], &'a [u32])];

/// The marking and the number of transitions that one pass leaves, if it changes anything.
fn applied(rule: ReductionRule, tokens: &[u64], transitions: Transitions, query: Query) -> Option<(Vec<u64>, usize)> {
    let (net, initial) = net_of(tokens, transitions);
    let Reducer { mut graph, queries } = Reducer::new(&net, &initial, Keep::of(&query).unwrap(), vec![(0, query)]);
    graph.observe(queries.iter().map(|(_, query)| query));
    let before = graph.changes;
    rule(&mut graph, &Budget::unlimited()).unwrap();
    let left = (graph.places.iter().map(|place| place.tokens).collect(), graph.alive().count());
    if graph.changes == before { None } else { Some(left) }
}

fn all_live(transitions: u32) -> Query {
    Query::Live((0..transitions).map(TransitionId).map(|t| Group { members: vec![t], named: Some(t) }).collect())
}

#[test]
fn tokens_that_come_together_may_choose_apart() {
    let both = || Query::Reach(Condition::all([2, 3].map(|place| Condition::above(&[PlaceId(place)], 0))));
    let fuses = |given| {
        applied(post_agglomeration::shrinking, &[1, 0, 0, 0], &[(&[0, 0], given), (&[1], &[2]), (&[1], &[3])], both())
    };
    assert!(fuses(&[1]).is_some() && fuses(&[1, 1]).is_none());
}

#[test]
fn a_marked_choice_keeps_its_consumers_and_is_not_fused_for_liveness() {
    let choice: Transitions = &[(&[1, 2], &[0]), (&[0], &[1]), (&[0], &[2])];
    let fuses =
        |tokens, query| applied(post_agglomeration::shrinking, &[tokens, 1, 1], choice, query).map(|left| left.1);
    assert_eq!([fuses(0, DEADLOCK), fuses(1, DEADLOCK)], [Some(2), Some(4)]);
    assert_eq!([fuses(0, all_live(3)), fuses(1, all_live(3))], [Some(2), None]);
}

#[test]
fn a_lone_consumer_fires_at_the_start_unless_a_count_would_overflow() {
    let fires = |tokens| applied(post_agglomeration::shrinking, &[6, tokens], &[(&[0, 0], &[1])], DEADLOCK);
    assert_eq!([fires(1), fires(MAX_TOKENS - 2)], [Some((vec![0, 4], 0)), None]);
}

#[test]
fn a_producer_does_not_wait_if_it_can_fire_for_ever_or_its_place_is_marked() {
    let waits = |needed, tokens| {
        applied(pre_agglomeration::shrinking, &[1, tokens, 1], &[(needed, &[1]), (&[1, 2], &[])], DEADLOCK)
    };
    assert!(waits(&[0], 0).is_some() && waits(&[], 0).is_none() && waits(&[0], 1).is_none());
}

#[test]
fn one_of_two_producers_may_die_while_their_consumer_lives() {
    let steps: Transitions = &[(&[0], &[2]), (&[2, 3], &[0, 3]), (&[1], &[2])];
    let waits = |count| applied(pre_agglomeration::shrinking, &[1, 1, 0, 1], &steps[..count], all_live(count as u32));
    assert!(waits(2).is_some() && waits(3).is_none());
}

#[test]
fn a_parallel_place_stays_if_it_may_block_alone() {
    // Both places lose three tokens. `p1` has two more than `p0`, and `needed` must be there.
    let goes = |needed: usize| {
        let (inputs, outputs) = ([vec![0; 3], vec![1; needed]].concat(), vec![1; needed - 3]);
        applied(parallel_places::apply, &[3, 5], &[(&inputs, &outputs)], DEADLOCK).is_some()
    };
    assert!(goes(5) && !goes(6));
}
