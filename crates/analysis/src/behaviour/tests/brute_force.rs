//! Random goals, and what a whole marking graph says of them.

use fastrand::Rng;
use petri_net::testing::{NaiveGraph, random_formula};
use petri_net::{Formula, Marking, Net, Question};

use crate::behaviour::{Goal, Outcome, Proof, StateCount, Verdict};
use crate::structure;

pub(super) fn random_goals(rng: &mut Rng, net: &Net) -> Vec<Goal> {
    let mut formula = || random_formula(rng, net, 2);
    let asked = [
        Question::Bounded,
        Question::Safe,
        Question::DeadlockFree,
        Question::QuasiLive,
        Question::Live,
        Question::Reversible,
        Question::Always(formula()),
        Question::Never(formula()),
        Question::Never(Formula::And(vec![Formula::Deadlock, formula()])),
        Question::Home(formula()),
        Question::Reachable { goal: formula(), avoiding: None },
        Question::Reachable { goal: formula(), avoiding: Some(formula()) },
        Question::TransitionLive(rng.choose_multiple(net.transitions(), 2)),
    ];
    let sums = [1, 2].map(|count| Goal::Bound(rng.choose_multiple(net.places(), count)));
    asked.into_iter().map(Goal::Ask).chain(sums).chain([Goal::States]).collect()
}

/// The length of a shortest run to `goal` through allowed markings.
pub(super) fn depth(
    graph: &NaiveGraph,
    goal: impl Fn(&Marking) -> bool,
    allowed: impl Fn(&Marking) -> bool,
) -> Option<usize> {
    let (mut layer, mut seen) = (vec![0], vec![false; graph.markings.len()]);
    for depth in 0.. {
        layer.retain(|&state| allowed(&graph.markings[state]) && !std::mem::replace(&mut seen[state], true));
        layer.first()?;
        if layer.iter().any(|&state| goal(&graph.markings[state])) {
            return Some(depth);
        }
        layer = layer.iter().flat_map(|&state| &graph.edges[state]).map(|edge| edge.1).collect();
    }
    None
}

pub(super) fn truth(net: &Net, graph: &NaiveGraph, goal: &Goal) -> bool {
    let somewhere = |formula: &Formula| graph.markings.iter().any(|marking| formula.holds(net, marking));
    let Goal::Ask(question) = goal else { return true };
    match question {
        Question::Safe => net.places().all(|place| graph.bound(place) <= 1),
        Question::DeadlockFree => graph.is_deadlock_free(),
        Question::QuasiLive => net.transitions().all(|transition| !graph.is_dead(transition)),
        Question::Live => graph.is_live(net),
        Question::Reversible => graph.is_reversible(),
        Question::Always(formula) => !somewhere(&formula.clone().negated()),
        Question::Never(formula) => !somewhere(formula),
        Question::Home(formula) => graph.always_reaches(|marking| formula.holds(net, marking)),
        Question::TransitionLive(group) => graph.always_reaches(|m| group.iter().any(|&t| net.is_enabled(m, t))),
        Question::Reachable { goal, avoiding } => {
            depth(graph, |m| goal.holds(net, m), |m| avoiding.as_ref().is_none_or(|avoiding| !avoiding.holds(net, m)))
                .is_some()
        }
        _ => true,
    }
}

/// The verdict is right, and so is all that comes with it.
pub(super) fn check(net: &Net, graph: &NaiveGraph, goal: &Goal, outcome: &Outcome, seed: u64) {
    let (context, initial) = (format!("seed {seed}: {goal:?} {outcome:?}"), &graph.markings[0]);
    assert_eq!(outcome.verdict(), truth(net, graph, goal).into(), "{context}");
    let end = || net.replay(initial, outcome.trace().expect(&context)).expect(&context);
    for proof in outcome.proofs() {
        let holds = |marking: &Marking| match proof {
            Proof::Invariant { weights, total, exact } => {
                let sum = structure::weighted_tokens(weights, marking).unwrap();
                sum == *total || !exact && sum < *total
            }
            Proof::MarkedTrap(trap) => trap.iter().any(|&place| marking[place] > 0),
            Proof::EmptySiphon(siphon) => {
                let end = end();
                structure::largest_siphon(net, |place| siphon.contains(&place) && end[place] == 0) == *siphon
            }
        };
        assert!(graph.markings.iter().all(holds), "{context}");
    }
    let future = || NaiveGraph::explore(net, &end(), usize::MAX).unwrap();
    let shown = match (goal, outcome.verdict()) {
        (Goal::Bound(places), _) => {
            outcome.bound() == graph.markings.iter().map(|m| places.iter().map(|&p| m[p]).sum()).max()
        }
        (Goal::States, _) => {
            let edges: usize = graph.edges.iter().map(Vec::len).sum();
            outcome.states() == Some(&StateCount { markings: graph.markings.len().into(), edges: edges.into() })
        }
        (Goal::Ask(Question::Live | Question::QuasiLive | Question::TransitionLive(_)), Verdict::No) => {
            future().is_dead(outcome.transition().expect(&context))
        }
        (Goal::Ask(Question::Reversible), Verdict::No) => !future().markings.contains(initial),
        (Goal::Ask(Question::Home(formula)), Verdict::No) => !future().markings.iter().any(|m| formula.holds(net, m)),
        (Goal::Ask(Question::Reachable { .. }), Verdict::No) => true,
        (Goal::Ask(Question::Reachable { .. }), _) | (_, Verdict::No) => {
            outcome.is_checked() && outcome.rechecked(net, initial, goal).is_some()
        }
        _ => true,
    };
    assert!(shown, "{context}");
}
