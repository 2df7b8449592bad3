//! Random lassos, most of which are no runs or show nothing, against the definitions.

use fastrand::Rng;
use petri_net::testing::{NaiveGraph, net_of, random_ctl, random_fairness, random_formula, random_ltl, random_trace};
use petri_net::{Fairness, Formula, Ltl, Marking, Net, PlaceId, Relation, Temporal, TransitionId};

use super::{is_invalid, nets};
use crate::lasso::{Run, Truth};
use crate::{Lasso, Unmetered, check_ctl_path, check_ltl_violation, starved_by};

fn random_lasso(rng: &mut Rng, net: &Net, start: &Marking) -> (Vec<TransitionId>, Vec<TransitionId>) {
    let trace = random_trace(rng, net, start, 4);
    let cycle = random_trace(rng, net, &net.replay(start, &trace).unwrap(), 4);
    (trace, cycle)
}

#[test]
fn a_closed_lasso_is_accepted_exactly_if_it_is_a_fair_violation() {
    let mut counts = [0; 2];
    for (seed, mut rng, net, start) in nets(6000) {
        let (trace, cycle) = random_lasso(&mut rng, &net, &start);
        let formula = random_ltl(&mut rng, &net, 3, false);
        let fairness = if rng.bool() { random_fairness(&mut rng, &net) } else { Fairness::default() };
        let lasso = Lasso { trace: trace.clone(), cycle: Some(cycle.clone()) };
        let check = check_ltl_violation((&net, &start), &formula, &fairness, &lasso, &Unmetered);
        let Some(graph) = NaiveGraph::of_lasso(&net, &start, &trace, &cycle) else {
            let before = net.replay(&start, &trace).unwrap();
            let grows = !cycle.is_empty() && net.replay(&before, &cycle).unwrap().covers(&before);
            assert!(grows || is_invalid(check), "seed {seed}");
            continue;
        };
        let violates = !graph.satisfies(&net, &Temporal::Ltl(formula, fairness));
        assert!(if violates { matches!(check, Ok(Some(_))) } else { is_invalid(check) }, "seed {seed}");
        counts[usize::from(violates)] += 1;

        let starved = starved_by(&net, &start, &lasso, &Unmetered).unwrap();
        for transition in net.transitions() {
            let rules_out =
                |weak, strong| graph.satisfies(&net, &Temporal::Ltl(Ltl::Or(vec![]), Fairness { weak, strong }));
            let (weakly, strongly) = (starved.weak.contains(&transition), starved.strong.contains(&transition));
            assert_eq!(rules_out(vec![transition], vec![]), weakly, "seed {seed}");
            assert_eq!(rules_out(vec![], vec![transition]), weakly || strongly, "seed {seed}");
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn what_one_path_shows_is_true_of_the_net() {
    let mut counts = [0; 2];
    for (seed, mut rng, net, start) in nets(4000) {
        let Some(graph) = NaiveGraph::explore(&net, &start, 20) else { continue };
        let (trace, cycle) = random_lasso(&mut rng, &net, &start);
        let lasso = Lasso { trace, cycle: if rng.bool() { Some(cycle) } else { None } };
        let formula = random_ctl(&mut rng, &net, 3, false);
        let holds = graph.satisfying(&net, &formula)[0];
        let shows = |value| matches!(check_ctl_path((&net, &start), &formula, value, &lasso, &Unmetered), Ok(Some(_)));
        assert!(!shows(!holds), "seed {seed}");
        counts[0] += usize::from(shows(holds));

        let (formula, fairness) = (random_ltl(&mut rng, &net, 2, false), random_fairness(&mut rng, &net));
        if let Ok(Some(_)) = check_ltl_violation((&net, &start), &formula, &fairness, &lasso, &Unmetered) {
            assert!(!graph.satisfies(&net, &Temporal::Ltl(formula, fairness)), "seed {seed}");
            counts[1] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

#[test]
fn a_growing_cycle_repeats_with_the_values_that_it_is_given() {
    let mut decided = 0;
    for (seed, mut rng, net, start) in nets(20_000) {
        let (trace, cycle) = random_lasso(&mut rng, &net, &start);
        let lasso = Lasso { trace: trace.clone(), cycle: Some(cycle.clone()) };
        let Ok(Some(run)) = Run::new(&net, &start, &lasso, &Unmetered) else { continue };
        let formula = random_formula(&mut rng, &net, 1);
        let mut values = Vec::new();
        let visited = run.visit(&Unmetered, |position| {
            values.push(position.satisfies(&formula, &Unmetered)?);
            Ok(())
        });
        visited.unwrap();
        let mut marking = net.replay(&start, &trace).unwrap();
        let grows = net.replay(&marking, &cycle).unwrap() != marking;
        for (&step, &value) in (0..12).flat_map(|_| cycle.iter().zip(&values[trace.len()..])) {
            assert_ne!(value, Truth::from(!formula.holds(&net, &marking)), "seed {seed}");
            decided += usize::from(grows && value != Truth::Unknown);
            assert_eq!(net.fire(&mut marking, step), Ok(()), "seed {seed}");
        }
    }
    assert!(decided > 10_000, "{decided}");
}

#[test]
fn a_growing_cycle_does_not_starve_what_it_will_enable() {
    // `t0` fills `p0`, and `t1` needs three tokens there.
    let (net, start) = net_of(&[0, 0], &[(&[], &[0]), (&[0, 0, 0], &[1])]);
    let formula = Ltl::eventually(Formula::tokens([PlaceId(1)], Relation::Greater, 0));
    let lasso = Lasso { trace: Vec::new(), cycle: Some(vec![TransitionId(0)]) };
    let is_accepted = |weak| {
        let fairness = Fairness { weak, strong: Vec::new() };
        check_ltl_violation((&net, &start), &formula, &fairness, &lasso, &Unmetered).unwrap().is_some()
    };
    assert!(is_accepted(Vec::new()) && !is_accepted(vec![TransitionId(1)]));
}
