//! The module instances that a search is given reach the variable order of the decision diagrams.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use petri_net::{ArcKind, Formula, Marking, NetBuilder, PlaceId, Question, Relation};

use super::options;
use crate::behaviour::board::Task;
use crate::behaviour::engines::{Engine, EngineEntry, new_race};
use crate::behaviour::{Goal, Search};

/// How many tasks on the whole net have been looked at, and how many on a reduced one.
static SEEN: [AtomicUsize; 2] = [AtomicUsize::new(0), AtomicUsize::new(0)];

const RING: usize = 12;

/// Stands in for an engine, and checks the first order of the task's race.
fn inspect<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let net = task.net();
    let is_reduced = net.place_count() == RING;
    let first = if is_reduced { 0 } else { RING };
    let expected: Vec<Vec<_>> = (0..3).map(|i| (0..3).map(|j| PlaceId::new(first + i + 4 * j)).collect()).collect();
    assert_eq!(task.units(), expected);

    let places = new_race(task).next_order(net).unwrap().concat();
    assert_eq!(places.len(), net.place_count());
    for unit in expected {
        let start = places.iter().position(|place| unit.contains(place)).unwrap();
        assert!(places[start..][..unit.len()].iter().all(|place| unit.contains(place)), "{unit:?} in {places:?}");
    }
    SEEN[usize::from(is_reduced)].fetch_add(1, Relaxed);
    None
}

#[test]
fn the_places_of_a_unit_stand_together_on_whole_and_reduced_nets() {
    // The first places are never marked, so a reduction drops them. The others form a ring, across which the units are
    // scattered, so that no other heuristic would keep them together.
    let mut builder = NetBuilder::with_nodes(2 * RING, 0);
    let ring = |at: usize| PlaceId::new(RING + at % RING);
    for at in 0..RING {
        let (dead, step) = (builder.add_transition(), builder.add_transition());
        builder.add_arc(ArcKind::Input, PlaceId::new(at), dead, 1);
        builder.add_arc(ArcKind::Input, ring(at), step, 1);
        builder.add_arc(ArcKind::Output, ring(at + 1), step, 1);
    }
    let net = builder.build().unwrap();
    let initial: Marking = net.places().map(|place| u64::from(place == ring(0))).collect();
    let units: Vec<Vec<_>> = (0..3).map(|i| (0..3).map(|j| ring(i + 4 * j)).collect()).collect();

    let is_crowded = Formula::Or((0..RING).map(|at| Formula::tokens([ring(at)], Relation::Greater, 1)).collect());
    let is_marked = Formula::And((0..RING).map(|at| Formula::tokens([ring(at)], Relation::Equal, 1)).collect());
    let goal = Goal::Ask(Question::Never(Formula::And(vec![is_crowded, is_marked])));
    let engines = [EngineEntry { name: "inspect", start: inspect, share: 1, has_certificates: false }];
    Search::new(&net, &initial, &options()).with_units(&units).with_engines(&engines).decide(&[goal], &|_, _| {});
    assert_eq!(SEEN.each_ref().map(|count| count.load(Relaxed)), [1, 1]);
}
