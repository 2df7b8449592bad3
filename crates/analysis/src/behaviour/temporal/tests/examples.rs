//! Nets and formulas that random ones seldom are.

use std::time::{Duration, Instant};

use petri_net::testing::{behind_counter, net_of};
use petri_net::{
    Ctl, Fairness, Formula, Ltl, MAX_TOKENS, Marking, Net, PlaceId, Quantifier, Relation, Temporal, TransitionId,
};

use super::{ask, options};
use crate::Budget;
use crate::behaviour::evidence::Trusted;
use crate::behaviour::temporal::engines::{ENGINES, Engine, EngineEntry, Logic, SharedDiagram};
use crate::behaviour::temporal::schedule::{Nets, Plan};
use crate::behaviour::temporal::task::{Finding, Task};
use crate::behaviour::{Options, Outcome, Reason, Scrutiny, Search, Verdict};
use crate::diagrams::Stop;

fn marked(place: u32) -> Formula {
    Formula::tokens([PlaceId(place)], Relation::Greater, 0)
}

fn ids(steps: &[u32]) -> Vec<TransitionId> {
    steps.iter().copied().map(TransitionId).collect()
}

fn unfair(formula: Ltl) -> Temporal {
    Temporal::Ltl(formula, Fairness::default())
}

/// Two processes ask for the key on `p6`, enter and leave. The first waits on `p1` and is inside on `p2`.
fn mutex() -> (Net, Marking) {
    let steps: [(&[u32], &[u32]); 6] =
        [(&[0], &[1]), (&[1, 6], &[2]), (&[2], &[0, 6]), (&[3], &[4]), (&[4, 6], &[5]), (&[5], &[3, 6])];
    net_of(&[1, 0, 0, 1, 0, 0, 1], &steps)
}

#[test]
fn a_process_starves_unless_entering_is_strongly_fair() {
    let (net, initial) = mutex();
    let formula = Ltl::leads_to(marked(1), marked(2));
    let under = |weak, strong| ask(&net, &initial, &Temporal::Ltl(formula.clone(), Fairness { weak, strong }));
    for outcome in [under(Vec::new(), Vec::new()), under(net.transitions().collect(), Vec::new())] {
        assert_eq!((outcome.trace(), outcome.cycle()), (Some(&ids(&[0])[..]), Some(&ids(&[3, 4, 5])[..])));
    }
    assert_eq!(under(Vec::new(), ids(&[1])).verdict(), Verdict::Yes);
    let added = Search::new(&net, &initial, &options()).sufficient_fairness(&formula, &Fairness::default());
    assert_eq!(added, Some(Fairness { weak: Vec::new(), strong: ids(&[1]) }));
}

#[test]
fn a_verdict_of_ctl_names_the_part_that_fails() {
    let (net, initial) = mutex();
    let enters = Ctl::Finally(Quantifier::All, Box::new(Ctl::State(marked(2))));
    let formula =
        Ctl::Globally(Quantifier::All, Box::new(Ctl::Or(vec![Ctl::State(marked(1).negated()), enters.clone()])));
    let outcome = ask(&net, &initial, &Temporal::Ctl(formula.clone()));
    let (index, holds) = outcome.subformula().unwrap();
    assert_eq!((outcome.verdict(), outcome.is_checked()), (Verdict::No, true));
    assert_eq!((formula.subformulas()[index], holds), (&enters, false));
    assert_eq!((outcome.trace(), outcome.cycle()), (Some(&ids(&[0])[..]), Some(&ids(&[3, 4, 5])[..])));
}

#[test]
fn an_unbounded_net_gets_what_a_lasso_or_a_proof_settles() {
    // `t0` fills `p1` for ever, and `t1` moves its tokens on. Nothing marks `p3`.
    let (net, initial) = net_of(&[1, 0, 0, 0], &[(&[0], &[0, 1]), (&[1], &[2])]);
    let few = Formula::tokens([PlaceId(1), PlaceId(2)], Relation::Less, 5);
    let outcome = ask(&net, &initial, &unfair(Ltl::Globally(Box::new(Ltl::eventually(few)))));
    assert!(
        outcome.verdict() == Verdict::No && outcome.is_checked() && outcome.cycle().unwrap().contains(&TransitionId(0))
    );
    assert_eq!(ask(&net, &initial, &unfair(Ltl::leads_to(marked(3), marked(2)))).verdict(), Verdict::Yes);

    // This holds, and only an argument about all counts could show it.
    let drains = Temporal::Ltl(Ltl::leads_to(marked(1), marked(2)), Fairness { weak: ids(&[1]), strong: Vec::new() });
    let options = Options::within(Duration::from_millis(200));
    assert_ne!(Search::new(&net, &initial, &options).decide_temporal(&[drains], &|_, _| {})[0].verdict(), Verdict::No);
}

#[test]
fn a_count_that_overflows_gives_no_verdict() {
    let (net, initial) = net_of(&[MAX_TOKENS - 1, 2], &[(&[1], &[0])]);
    let options = Options::within(Duration::from_millis(200));
    let search = Search::new(&net, &initial, &options);
    let stays = Ctl::Globally(Quantifier::Exists, Box::new(Ctl::State(marked(1))));
    let questions = [unfair(Ltl::eventually(marked(1).negated())), Temporal::Ctl(stays)];
    let plan = Plan { engines: ENGINES, nets: Nets::Whole, simplifies: false };
    let outcomes = search.follow_plan(&questions, &options, plan, &|_, _| {});
    assert!(outcomes.iter().all(|outcome| outcome.verdict() == Verdict::Unknown), "{outcomes:?}");
}

#[test]
fn lemmas_decide_behind_a_counter_that_no_search_passes() {
    let (core, start) = mutex();
    let (net, initial) = behind_counter(&core, &start, 1 << 40);
    let both = Formula::And(vec![marked(2), marked(5)]);
    assert_eq!(ask(&net, &initial, &unfair(Ltl::leads_to(both.clone(), marked(0)))).verdict(), Verdict::Yes);
    let stuck = Ctl::Globally(Quantifier::Exists, Box::new(Ctl::State(both)));
    assert_eq!(
        ask(&net, &initial, &Temporal::Ctl(Ctl::Finally(Quantifier::All, Box::new(stuck)))).verdict(),
        Verdict::No
    );
}

#[test]
fn a_formula_whose_automaton_is_too_large_is_unknown_in_time() {
    let steps: Vec<_> = (0..40).map(|place| ([place], [(place + 1) % 40])).collect();
    let steps: Vec<(&[u32], &[u32])> = steps.iter().map(|(from, to)| (&from[..], &to[..])).collect();
    let (net, initial) = net_of(&[1; 40], &steps);
    let settles = |place| Ltl::Finally(Box::new(Ltl::Globally(Box::new(Ltl::State(marked(place))))));
    let question = unfair(Ltl::Or((0..40).map(settles).collect()));
    let started = Instant::now();
    assert_eq!(ask(&net, &initial, &question), Outcome::Unknown(Reason::FormulaTooLarge));
    assert!(started.elapsed() < Duration::from_secs(30));
}

#[test]
fn a_search_keeps_to_its_memory_limit() {
    let (net, initial) = net_of(&[1, 0, 0], &[(&[0], &[0, 1]), (&[1], &[2])]);
    let drains = Temporal::Ltl(Ltl::leads_to(marked(1), marked(2)), Fairness { weak: ids(&[1]), strong: Vec::new() });
    let options = Options { memory: 1 << 20, ..options() };
    let engines = ENGINES.chunks(1).find(|engine| engine[0].name == "depth first").unwrap();
    let plan = Plan { engines, nets: Nets::Whole, simplifies: false };
    let outcomes = Search::new(&net, &initial, &options).follow_plan(&[drains], &options, plan, &|_, _| {});
    assert_eq!(outcomes, [Outcome::Unknown(Reason::MemoryLimit)]);
}

/// Says that no run violates the formula, and that every formula of CTL fails.
struct Liar<'a>(&'a Task);

impl Engine for Liar<'_> {
    fn run(&mut self, _: &Budget, _: usize) -> Result<Finding, Stop> {
        Ok(Finding::value(self.0.root, false, Trusted::Diagrams))
    }

    fn memory(&self) -> usize {
        0
    }
}

#[test]
fn a_cross_check_exposes_an_engine_that_lies() {
    fn lie<'a>(task: &'a Task, _: &SharedDiagram) -> Option<Box<dyn Engine + 'a>> {
        Some(Box::new(Liar(task)))
    }
    let (net, initial) = mutex();
    let can_enter = Ctl::Finally(Quantifier::Exists, Box::new(Ctl::State(marked(2))));
    let questions = [
        unfair(Ltl::leads_to(marked(1), marked(2))),
        Temporal::Ctl(Ctl::Globally(Quantifier::All, Box::new(can_enter))),
    ];
    let options = Options::within(Duration::from_secs(20));
    let check = |engines: &[EngineEntry]| {
        let scrutiny = Scrutiny::default().cross_checking();
        let outcomes =
            Search::new(&net, &initial, &options).with_scrutiny(&scrutiny).cross_check(&questions, engines, &|_, _| {});
        (outcomes.iter().map(Outcome::verdict).collect::<Vec<_>>(), scrutiny.mistakes().is_empty())
    };
    assert_eq!(check(ENGINES), (vec![Verdict::No, Verdict::Yes], true));

    let mut engines = vec![Logic::FairLtl, Logic::Ctl]
        .into_iter()
        .map(|logic| EngineEntry { name: "liar", logic, start: lie, share: 1, setup: 0 })
        .collect::<Vec<_>>();
    engines.extend(ENGINES.iter().map(|entry| EngineEntry { ..*entry }));
    assert_eq!(check(&engines), (vec![Verdict::No, Verdict::Unknown], false));
}
