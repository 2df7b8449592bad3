//! The bindings that may ever fire.
//!
//! A colour is *possible* on a place if it is there at first, or a binding gives it whose inputs and reads are all
//! possible. By induction on a firing sequence, every colour that a place ever holds is possible, and every
//! binding that ever fires is found. Counts, inhibitors, capacities and resets are ignored: they only forbid.
//!
//! The least fixpoint is reached semi-naively: each new colour is joined once with those before it.

use std::ops::ControlFlow;

use petri_net::ArcKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Entry, Evaluator};
use super::net::{Cause, Failure, Inscription, Layout, Transition};
use super::projection::Projections;
use super::search::{Pattern, Plan, Stop};
use super::sort::decode;
use super::term::{Bag, Expr};

/// Each pattern gets a plan that joins all the others, so their number is limited. The rest are tested afterwards.
const MAX_PATTERNS: usize = 24;

/// The sorted codes of the possible bindings of each transition.
pub(super) fn bindings(layout: &Layout, evaluator: &mut Evaluator) -> Result<Vec<Vec<u128>>, Failure> {
    let transitions = &layout.net.transitions;
    let mut projections = Projections::default();
    let (mut roots, mut triggers) = (Vec::new(), FxHashMap::<usize, Vec<_>>::default());
    for (at, transition) in transitions.iter().enumerate() {
        let patterns = patterns(transition);
        let mut plan = |trigger| {
            Plan::new(layout.sorts.sizes(&transition.domain), &transition.guard, &patterns, trigger, &mut projections)
        };
        if patterns.is_empty() {
            roots.push((at, plan(None)));
        }
        for &pattern in &patterns {
            triggers.entry(pattern.place).or_default().push((at, plan(Some(pattern))));
        }
    }

    let mut fixpoint = Fixpoint::new(layout, evaluator, projections);
    for (at, place) in layout.net.places.iter().enumerate() {
        fixpoint.give(at, &place.initial);
    }
    for (transition, plan) in &roots {
        fixpoint.search(*transition, plan)?;
    }
    let mut tuple = Vec::new();
    while let Some((place, code)) = fixpoint.fresh.pop() {
        let sizes = layout.sorts.sizes(&layout.net.places[place].domain);
        tuple.resize(sizes.len(), 0);
        decode(&sizes, code.into(), &mut tuple);
        fixpoint.arrive(place, code, &tuple);
        for (transition, plan) in triggers.get(&place).into_iter().flatten() {
            let after_variables = transitions[*transition].domain.len();
            fixpoint.evaluator.binding[after_variables..][..tuple.len()].copy_from_slice(&tuple);
            fixpoint.search(*transition, plan)?;
        }
    }
    fixpoint.found.iter_mut().for_each(|codes| codes.sort_unstable());
    Ok(fixpoint.found)
}

fn patterns(transition: &Transition) -> Vec<Pattern<'_>> {
    fn collect<'a>(place: usize, bag: &'a Bag, patterns: &mut Vec<Pattern<'a>>) {
        match bag {
            Bag::Tokens { count: Expr::Const(1..), colour } => patterns.push(Pattern { place, colour }),
            Bag::Sum(parts) => parts.iter().for_each(|part| collect(place, part, patterns)),
            Bag::Scale(factor, inner) if factor.constant() > Some(0) => collect(place, inner, patterns),
            _ => {}
        }
    }
    let mut patterns = Vec::new();
    if !transition.domain.is_empty() {
        let needed = transition.arcs.iter().filter(|arc| arc.needs_tokens());
        needed.for_each(|arc| collect(arc.place, &arc.bag, &mut patterns));
    }
    let is_ground = |p: &Pattern| p.colour.iter().flat_map(|part| &part.position).all(|e| e.variables() == 0);
    patterns.sort_by_key(is_ground);
    patterns.truncate(MAX_PATTERNS);
    patterns
}

/// A binding that matches its patterns, and needs further colours.
struct Waiting {
    transition: usize,
    code: u128,
    missing: usize,
}

struct Fixpoint<'a> {
    layout: &'a Layout<'a>,
    evaluator: &'a mut Evaluator,
    projections: Projections,
    is_possible: Vec<bool>,
    /// The possible colours that have not been joined yet.
    fresh: Vec<(usize, u32)>,
    seen: FxHashSet<(u32, u128)>,
    waiting: Vec<Waiting>,
    waiting_for: FxHashMap<u32, Vec<u32>>,
    found: Vec<Vec<u128>>,
    entries: Vec<Entry>,
}

impl<'a> Fixpoint<'a> {
    fn new(layout: &'a Layout<'a>, evaluator: &'a mut Evaluator, projections: Projections) -> Self {
        Fixpoint {
            layout,
            evaluator,
            projections,
            is_possible: vec![false; layout.place_instances()],
            fresh: Vec::new(),
            seen: FxHashSet::default(),
            waiting: Vec::new(),
            waiting_for: FxHashMap::default(),
            found: vec![Vec::new(); layout.net.transitions.len()],
            entries: Vec::new(),
        }
    }

    fn search(&mut self, at: usize, plan: &Plan) -> Result<(), Failure> {
        let room = self.layout.room().saturating_sub(self.seen.len());
        let mut codes = Vec::new();
        let outcome = plan.run(self.evaluator, &self.projections, &mut |code| {
            if !self.seen.contains(&(at as u32, code)) {
                codes.push(code);
            }
            if codes.len() > room { ControlFlow::Break(Stop::Enough) } else { ControlFlow::Continue(()) }
        });
        if let ControlFlow::Break(stop) = outcome {
            return Err(failure(&self.layout.net.transitions[at], stop));
        }
        for code in codes {
            self.seen.insert((at as u32, code));
            self.consider(at, code);
        }
        Ok(())
    }

    fn bind(&mut self, transition: usize, code: u128) -> &'a [Inscription] {
        let transition = &self.layout.net.transitions[transition];
        decode(&self.layout.sorts.sizes(&transition.domain), code, &mut self.evaluator.binding);
        &transition.arcs
    }

    /// A bag without a value counts as empty here. It is reported when the arcs are built.
    fn evaluate(&mut self, bag: &Bag) {
        if self.evaluator.entries(bag, &mut self.entries).is_none() {
            self.entries.clear();
        }
        self.entries.retain(|&(_, count)| count > 0);
    }

    fn consider(&mut self, transition: usize, code: u128) {
        let mut missing = 0;
        for arc in self.bind(transition, code).iter().filter(|arc| arc.needs_tokens()) {
            self.evaluate(&arc.bag);
            for instance in self.entries.iter().map(|(colour, _)| self.layout.starts[arc.place] + colour) {
                if !self.is_possible[instance as usize] {
                    self.waiting_for.entry(instance).or_default().push(self.waiting.len() as u32);
                    missing += 1;
                }
            }
        }
        if missing == 0 {
            self.fire(transition, code)
        } else {
            self.waiting.push(Waiting { transition, code, missing })
        }
    }

    fn fire(&mut self, transition: usize, code: u128) {
        self.found[transition].push(code);
        for arc in self.bind(transition, code).iter().filter(|arc| arc.kind == ArcKind::Output) {
            self.give(arc.place, &arc.bag);
        }
    }

    fn give(&mut self, place: usize, bag: &Bag) {
        self.evaluate(bag);
        for &(colour, _) in &self.entries {
            if !std::mem::replace(&mut self.is_possible[(self.layout.starts[place] + colour) as usize], true) {
                self.fresh.push((place, colour));
            }
        }
    }

    fn arrive(&mut self, place: usize, colour: u32, tuple: &[u32]) {
        let instance = self.layout.starts[place] + colour;
        let updated = self.projections.add(place, tuple);
        self.evaluator.spend(4 * updated as u64);
        for at in self.waiting_for.remove(&instance).unwrap_or_default() {
            let waiting = &mut self.waiting[at as usize];
            waiting.missing -= 1;
            if let Waiting { transition, code, missing: 0 } = *waiting {
                self.fire(transition, code);
            }
        }
    }
}

/// For a search whose visitor stops it only at the limit on nodes.
pub(super) fn failure(transition: &Transition, stop: Stop) -> Failure {
    let cause = match stop {
        Stop::Enough => Cause::Nodes,
        Stop::OutOfSteps => Cause::Steps,
        Stop::Undefined(code) => Cause::Guard(transition.domain.clone(), code),
    };
    Failure { node: transition.symbol, cause }
}
