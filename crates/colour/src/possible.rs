//! Finds the bindings that may ever fire, so that the unfolding can leave out the rest.
//!
//! A colour is *possible* on a place if it is there at first, or a binding gives it whose inputs and reads are all
//! possible. By induction on a firing sequence, every colour that a place ever holds is possible, and every
//! binding that ever fires is found. Counts, inhibitors, capacities and resets are ignored: they only forbid.
//!
//! The possible colours are a least fixpoint, which is reached by semi-naive evaluation, as in Datalog. Each new colour
//! is taken from a worklist, and joined once with those before it. The join covers the inputs that are plain tuples,
//! called *patterns*. A binding that needs further colours waits, with a count of those that are still missing.

use std::ops::ControlFlow;

use petri_net::ArcKind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::evaluate::{Entry, Evaluator};
use crate::net::{ColouredNode, Inscription, Transition};
use crate::numbering::{Cause, Failure, NumberedNet};
use crate::projection::Projections;
use crate::search::{Pattern, Plan, Stop};
use crate::sort::decode;
use crate::term::{Bag, Expr};

/// Each pattern gets a plan that joins all the others, so their number is limited. The rest are tested afterwards.
const MAX_PATTERNS: usize = 24;

/// Entering a colour in a projection hashes and stores it, so it costs more steps than an operator.
const STEPS_PER_PROJECTION: u64 = 4;

pub(crate) struct Possible {
    /// The sorted codes of the possible bindings of each transition.
    pub(crate) codes: Vec<Vec<u128>>,
    /// For each place instance, whether it may ever hold a token.
    pub(crate) colours: Vec<bool>,
}

pub(crate) fn bindings(coloured: &NumberedNet, evaluator: &mut Evaluator) -> Result<Possible, Failure> {
    let transitions = &coloured.net.transitions;
    let mut projections = Projections::default();
    // A transition without patterns is searched once. Any other is searched whenever a pattern's place gets a colour.
    let (mut unconditional, mut triggers) = (Vec::new(), FxHashMap::<usize, Vec<_>>::default());
    for (at, transition) in transitions.iter().enumerate() {
        let patterns = patterns(transition);
        let mut plan = |trigger| {
            Plan::new(coloured.sorts.sizes(&transition.domain), &transition.guard, &patterns, trigger, &mut projections)
        };
        if patterns.is_empty() {
            unconditional.push((at, plan(None)));
        }
        for &pattern in &patterns {
            triggers.entry(pattern.place).or_default().push((at, plan(Some(pattern))));
        }
    }

    let mut fixpoint = Fixpoint::new(coloured, evaluator, projections);
    for (at, place) in coloured.net.places.iter().enumerate() {
        fixpoint.mark_possible(at, &place.initial);
    }
    for (transition, plan) in &unconditional {
        fixpoint.search(*transition, plan)?;
    }
    let mut tuple = Vec::new();
    while let Some((place, code)) = fixpoint.worklist.pop() {
        let sizes = coloured.sorts.sizes(&coloured.net.places[place].domain);
        tuple.resize(sizes.len(), 0);
        decode(&sizes, code.into(), &mut tuple);
        fixpoint.propagate(place, code, &tuple);
        for (transition, plan) in triggers.get(&place).into_iter().flatten() {
            let after_variables = transitions[*transition].domain.len();
            fixpoint.evaluator.binding[after_variables..][..tuple.len()].copy_from_slice(&tuple);
            fixpoint.search(*transition, plan)?;
        }
    }
    // Without steps every bag looks empty, and what has been found is not all.
    if fixpoint.evaluator.is_exhausted() {
        let costliest = (0..transitions.len()).max_by_key(|&at| transitions[at].arcs.len());
        return Err(failure(costliest.unwrap_or_default(), Stop::OutOfSteps));
    }
    for codes in &mut fixpoint.found {
        codes.sort_unstable();
    }
    Ok(Possible { codes: fixpoint.found, colours: fixpoint.is_possible })
}

/// The tuples that every binding of `transition` needs. Those with variables come first, as they narrow the search.
fn patterns(transition: &Transition) -> Vec<Pattern<'_>> {
    let mut patterns = Vec::new();
    if transition.domain.is_empty() {
        return patterns;
    }
    for arc in transition.arcs.iter().filter(|arc| arc.needs_tokens()) {
        collect_patterns(arc.place, &arc.bag, &mut patterns);
    }
    let is_ground = |pattern: &Pattern| pattern.variables() == 0;
    patterns.sort_by_key(is_ground);
    patterns.truncate(MAX_PATTERNS);
    patterns
}

fn collect_patterns<'a>(place: usize, bag: &'a Bag, patterns: &mut Vec<Pattern<'a>>) {
    match bag {
        Bag::Tokens { count: Expr::Const(1..), colour } => patterns.push(Pattern { place, colour }),
        Bag::Sum(parts) => {
            for part in parts {
                collect_patterns(place, part, patterns);
            }
        }
        Bag::Scale(factor, inner) if factor.constant() > Some(0) => collect_patterns(place, inner, patterns),
        _ => {}
    }
}

/// A binding that matches its patterns, and needs further colours.
struct Waiting {
    transition: usize,
    code: u128,
    missing: usize,
}

struct Fixpoint<'a, 'c> {
    coloured: &'a NumberedNet<'a>,
    evaluator: &'a mut Evaluator<'c>,
    projections: Projections,
    is_possible: Vec<bool>,
    /// The possible colours that have not been joined yet.
    worklist: Vec<(usize, u32)>,
    /// The bindings that a search has given, each with its transition.
    seen: FxHashSet<(u32, u128)>,
    waiting: Vec<Waiting>,
    /// For each place instance that is not possible yet, the positions in `waiting` of the bindings that need it.
    waiting_for: FxHashMap<u32, Vec<u32>>,
    found: Vec<Vec<u128>>,
    entries: Vec<Entry>,
}

impl<'a, 'c> Fixpoint<'a, 'c> {
    fn new(coloured: &'a NumberedNet<'a>, evaluator: &'a mut Evaluator<'c>, projections: Projections) -> Self {
        Fixpoint {
            coloured,
            evaluator,
            projections,
            is_possible: vec![false; coloured.place_instances()],
            worklist: Vec::new(),
            seen: FxHashSet::default(),
            waiting: Vec::new(),
            waiting_for: FxHashMap::default(),
            found: vec![Vec::new(); coloured.net.transitions.len()],
            entries: Vec::new(),
        }
    }

    fn search(&mut self, at: usize, plan: &Plan) -> Result<(), Failure> {
        let room = self.coloured.room().saturating_sub(self.seen.len());
        let mut codes = Vec::new();
        let outcome = plan.run(self.evaluator, &self.projections, &mut |code| {
            if !self.seen.contains(&(at as u32, code)) {
                codes.push(code);
            }
            if codes.len() > room { ControlFlow::Break(Stop::Enough) } else { ControlFlow::Continue(()) }
        });
        if let ControlFlow::Break(stop) = outcome {
            return Err(failure(at, stop));
        }
        for code in codes {
            self.seen.insert((at as u32, code));
            self.consider(at, code);
        }
        Ok(())
    }

    fn bind(&mut self, transition: usize, code: u128) -> &'a [Inscription] {
        let transition = &self.coloured.net.transitions[transition];
        decode(&self.coloured.sorts.sizes(&transition.domain), code, &mut self.evaluator.binding);
        &transition.arcs
    }

    /// Fires the binding if all that it needs is possible, and otherwise lets it wait.
    fn consider(&mut self, transition: usize, code: u128) {
        if self.evaluator.is_exhausted() {
            return;
        }
        let mut missing = 0;
        for arc in self.bind(transition, code).iter().filter(|arc| arc.needs_tokens()) {
            self.evaluator.support(&arc.bag, &mut self.entries);
            for instance in self.entries.iter().map(|(colour, _)| self.coloured.starts[arc.place] + colour) {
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
        if self.evaluator.is_exhausted() {
            return;
        }
        self.found[transition].push(code);
        for arc in self.bind(transition, code).iter().filter(|arc| arc.kind == ArcKind::Output) {
            self.mark_possible(arc.place, &arc.bag);
        }
    }

    fn mark_possible(&mut self, place: usize, bag: &Bag) {
        self.evaluator.support(bag, &mut self.entries);
        for &(colour, _) in &self.entries {
            if !std::mem::replace(&mut self.is_possible[(self.coloured.starts[place] + colour) as usize], true) {
                self.worklist.push((place, colour));
            }
        }
    }

    /// Shows a new colour to later joins, and fires the bindings that waited only for it.
    fn propagate(&mut self, place: usize, colour: u32, tuple: &[u32]) {
        let instance = self.coloured.starts[place] + colour;
        let updated = self.projections.add(place, tuple);
        self.evaluator.spend(STEPS_PER_PROJECTION * updated as u64);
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
pub(crate) fn failure(transition: usize, stop: Stop) -> Failure {
    let cause = match stop {
        Stop::Enough => Cause::TooManyNodes,
        Stop::OutOfSteps => Cause::TooManySteps,
        Stop::Undefined(binding) => Cause::UndefinedGuard { transition, binding },
    };
    Failure { node: ColouredNode::Transition(transition), cause }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ColouredNet, Expr, Place};

    #[test]
    fn too_few_steps_give_an_error_and_never_too_few_bindings() {
        let tokens = |count| Bag::Tokens { count: Expr::Const(count), colour: Vec::new() };
        let place = |at| Place { domain: Vec::new(), initial: tokens(i64::from(at == 0)), capacity: None };
        let step = |from| {
            let arc = |kind, place| Inscription { kind, place, bag: tokens(1) };
            let arcs = vec![arc(ArcKind::Input, from), arc(ArcKind::Output, from + 1)];
            crate::Transition { domain: Vec::new(), guard: Expr::TRUE, arcs }
        };
        let (places, transitions) = ((0..5).map(place).collect(), (0..4).map(step).collect());
        let chain = ColouredNet { places, transitions, ..ColouredNet::default() };
        let numbered = NumberedNet::new(&chain, &|| {}).unwrap();
        let found = |steps| bindings(&numbered, &mut Evaluator::new(steps, &|| {})).ok();
        assert!(found(1).is_none() && found(1000).is_some());
        for possible in (1..1000).filter_map(found) {
            assert_eq!((possible.codes, possible.colours), (vec![vec![0]; 4], vec![true; 5]));
        }
    }
}
