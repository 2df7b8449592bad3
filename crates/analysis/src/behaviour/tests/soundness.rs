//! Where a case, which is one execution of a workflow, starts and ends.

use petri_net::testing::{NaiveGraph, net_of};
use petri_net::{Marking, PlaceId, Question, TransitionId};

use super::{bounded_nets, options};
use crate::behaviour::{Goal, Outcome, Search, Technique, Unsoundness, Verdict};

type Transitions<'a> = &'a [(&'a [u32], &'a [u32])];

fn sound(tokens: &[u64], transitions: Transitions, finals: &[&[u64]]) -> Outcome {
    let (net, initial) = net_of(tokens, transitions);
    let finals: Vec<Marking> = finals.iter().map(|counts| counts.to_vec().into()).collect();
    Search::new(&net, &initial, &options())
        .with_final_markings(&finals)
        .decide(&[Goal::Ask(Question::Sound)], &|_, _| {})
        .remove(0)
}

#[test]
fn soundness_names_the_clause_that_fails() {
    let fault = |transitions| {
        let outcome = sound(&[0; 4], transitions, &[]);
        (outcome.verdict(), outcome.unsoundness(), outcome.transition())
    };
    let unsound = |fault, transition| (Verdict::No, Some(fault), transition);
    assert_eq!(fault(&[(&[0], &[1, 2]), (&[1, 2], &[3])]), (Verdict::Yes, None, None));
    assert_eq!(
        fault(&[(&[0], &[1]), (&[0], &[2]), (&[1, 2], &[3])]),
        unsound(Unsoundness::CannotComplete, Some(TransitionId(2)))
    );
    assert_eq!(fault(&[(&[0], &[1, 2]), (&[1], &[3]), (&[2], &[3])]), unsound(Unsoundness::ImproperCompletion, None));
    let dead = fault(&[(&[0], &[1]), (&[1], &[2]), (&[2], &[3]), (&[1, 2], &[3])]);
    assert_eq!(dead, unsound(Unsoundness::DeadTransition, Some(TransitionId(3))));
}

#[test]
fn a_case_must_end_at_a_declared_marking() {
    let choice: Transitions = &[(&[0], &[1]), (&[0], &[2])];
    let missed = sound(&[1, 0, 0], choice, &[&[0, 1, 0]]);
    assert_eq!((missed.trace(), missed.place()), (Some(&[TransitionId(1)][..]), Some(PlaceId(2))));
    assert_eq!(sound(&[0, 0, 0], choice, &[&[0, 1, 0], &[0, 0, 1]]).verdict(), Verdict::Yes);
    assert_eq!(sound(&[2, 0], &[(&[0], &[1])], &[&[0, 2]]).verdict(), Verdict::Yes);
    assert_eq!(sound(&[2, 0], &[(&[0], &[1])], &[&[0, 1]]).unsoundness(), Some(Unsoundness::ImproperCompletion));
    // Every marking holds the empty one and more, and a net may be unbounded on its way there.
    assert_eq!(sound(&[1, 0], &[(&[0], &[0, 1]), (&[0], &[]), (&[1], &[])], &[&[0, 0]]).verdict(), Verdict::Yes);
}

#[test]
fn a_resource_keeps_its_tokens_and_must_get_them_back() {
    // The source is `p0`, the sink `p1`, and the resource `p2`, which is in use on `p3`.
    let returned: Transitions = &[(&[0, 2, 2], &[4, 3, 3]), (&[4, 3, 3], &[1, 2, 2])];
    assert_eq!(sound(&[5, 0, 2, 0, 0], returned, &[]).verdict(), Verdict::Yes);
    assert_eq!(sound(&[1, 0, 1, 0, 0], returned, &[]).verdict(), Verdict::No);
    let kept = sound(&[1, 0, 1, 0], &[(&[0, 2], &[1, 3]), (&[3], &[2])], &[]);
    assert_eq!((kept.unsoundness(), kept.place()), (Some(Unsoundness::ImproperCompletion), Some(PlaceId(3))));
    // The tokens of a case that is under way are no resource.
    assert_eq!(sound(&[0, 3, 1], &[(&[0], &[2]), (&[2], &[1])], &[]).verdict(), Verdict::Yes);
}

#[test]
fn isolated_nodes_are_set_aside_and_a_second_source_is_named() {
    assert_eq!(sound(&[1, 0, 4], &[(&[0], &[1]), (&[], &[])], &[]).verdict(), Verdict::Yes);
    assert_eq!(sound(&[1, 0, 4], &[(&[0], &[1]), (&[], &[])], &[&[0, 1, 0]]).verdict(), Verdict::Yes);
    let two_sources = sound(&[1, 0, 0], &[(&[0, 2], &[1])], &[]);
    assert_eq!((two_sources.technique(), two_sources.place()), (Some(Technique::NoWorkflow), Some(PlaceId(2))));
}

#[test]
fn soundness_with_final_markings_follows_its_definition() {
    let mut verdicts = [0; 2];
    for (seed, net, graph) in bounded_nets(400) {
        let (rng, initial) = (&mut fastrand::Rng::with_seed(seed), &graph.markings[0]);
        if initial.total() == 0 || net.places().any(|place| net.arcs_of(place).next().is_none()) {
            continue;
        }
        let count = rng.usize(1..=3);
        let finals = rng.choose_multiple(graph.markings.iter().rev().take(4).cloned(), count);
        let overshoots = |m: &Marking| !finals.contains(m) && finals.iter().any(|end| end.total() > 0 && m.covers(end));
        let is_sound = NaiveGraph::always_reaches(&graph, |marking| finals.contains(marking))
            && !graph.markings.iter().any(overshoots)
            && net.transitions().all(|transition| !graph.is_dead(transition));
        let outcomes = Search::new(&net, initial, &options())
            .with_final_markings(&finals)
            .decide(&[Goal::Ask(Question::Sound)], &|_, _| {});
        assert_eq!(outcomes[0].verdict(), is_sound.into(), "seed {seed}");
        verdicts[usize::from(is_sound)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn soundness_with_a_final_formula_follows_its_definition() {
    let mut verdicts = [0; 2];
    for (seed, net, graph) in bounded_nets(400) {
        let (rng, initial) = (&mut fastrand::Rng::with_seed(seed), &graph.markings[0]);
        if initial.total() == 0 || net.places().any(|place| net.arcs_of(place).next().is_none()) {
            continue;
        }
        let formula = petri_net::Formula::tokens(
            [PlaceId::new(rng.usize(..net.place_count()))],
            petri_net::Relation::LessOrEqual,
            rng.i64(0..2),
        );
        let finals = rng.choose_multiple(graph.markings.iter().cloned(), seed as usize % 2);
        let is_end = |marking: &Marking| finals.contains(marking) || formula.holds(&net, marking);
        let overshoots = |m: &Marking| !is_end(m) && finals.iter().any(|end| end.total() > 0 && m.covers(end));
        let is_sound = NaiveGraph::always_reaches(&graph, is_end)
            && !graph.markings.iter().any(overshoots)
            && net.transitions().all(|transition| !graph.is_dead(transition));
        let outcomes = Search::new(&net, initial, &options())
            .with_final_markings(&finals)
            .with_final_formulas(std::slice::from_ref(&formula))
            .decide(&[Goal::Ask(Question::Sound)], &|_, _| {});
        assert_eq!(outcomes[0].verdict(), is_sound.into(), "seed {seed}");
        verdicts[usize::from(is_sound)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}
