//! Keeps a pruned unfolding from having sinks that the whole one lacks.
//!
//! A token on a sink has ended, and any other token in a dead marking is stuck. If every binding that needs some colour
//! is left out, that colour looks like a sink, and a deadlock looks like a proper end. So for each colour that a place
//! may hold and no kept binding needs, this looks for one binding that does, and keeps it. That binding never fires, so
//! the behaviour stays the same, and a finding can name it as the one for which the token waits.

use std::ops::ControlFlow;

use crate::MAX_STEPS;
use crate::evaluate::{Entry, Evaluator};
use crate::net::{Inscription, Transition};
use crate::numbering::NumberedNet;
use crate::projection::Projections;
use crate::search::{Pattern, Plan, Stop};
use crate::sort::decode;
use crate::term::{Bag, Component};

/// The search only improves findings, so it gets a part of the steps, and running out of them refuses no file.
const SEARCH_STEPS: u64 = MAX_STEPS / 10;

/// Adds to the sorted `codes` of each transition. `is_possible` tells which place instances may hold a token.
///
/// Returns false if it had to give up, so that some of those may still be false sinks.
pub(crate) fn keep_consumers(coloured: &NumberedNet, is_possible: Vec<bool>, codes: &mut [Vec<u128>]) -> bool {
    let mut sinks = Sinks::new(coloured, is_possible);
    for (transition, codes) in coloured.net.transitions.iter().zip(codes.iter()) {
        for &code in codes {
            sinks.unmark_inputs(transition, code);
        }
    }
    sinks.evaluator = Evaluator::new(SEARCH_STEPS, coloured.checkpoint);
    sinks.room = coloured.room().saturating_sub(codes.iter().map(|codes| codes.len().max(1)).sum());
    let mut search = Evaluator::new(SEARCH_STEPS, coloured.checkpoint);
    let mut is_complete = true;
    for (transition, codes) in coloured.net.transitions.iter().zip(codes) {
        for arc in transition.arcs.iter().filter(|arc| arc.needs_tokens()) {
            is_complete = is_complete && sinks.find_consumers(transition, arc, &mut search, codes);
        }
        codes.sort_unstable();
        codes.dedup();
    }
    is_complete
}

/// The place instances that may hold a token, and that no kept binding is known to need.
struct Sinks<'a> {
    coloured: &'a NumberedNet<'a>,
    is_sink: Vec<bool>,
    /// How many of them each coloured place has.
    counts: Vec<usize>,
    /// How many more bindings may be kept.
    room: usize,
    evaluator: Evaluator<'a>,
    entries: Vec<Entry>,
}

impl<'a> Sinks<'a> {
    fn new(coloured: &'a NumberedNet<'a>, is_sink: Vec<bool>) -> Self {
        let count = |ends: &[u32]| is_sink[ends[0] as usize..ends[1] as usize].iter().filter(|&&sink| sink).count();
        let counts = coloured.starts.windows(2).map(count).collect();
        Sinks {
            coloured,
            is_sink,
            counts,
            room: 0,
            evaluator: Evaluator::new(MAX_STEPS, coloured.checkpoint),
            entries: Vec::new(),
        }
    }

    fn contains(&self, place: usize, colour: u32) -> bool {
        self.is_sink[(self.coloured.starts[place] + colour) as usize]
    }

    /// Leaves the colours of `arc` in `self.entries`.
    fn evaluate(&mut self, transition: &Transition, code: u128, arc: &Inscription) {
        decode(&self.coloured.sorts.sizes(&transition.domain), code, &mut self.evaluator.binding);
        self.evaluator.support(&arc.bag, &mut self.entries);
    }

    /// What a kept binding needs is no sink.
    fn unmark_inputs(&mut self, transition: &Transition, code: u128) {
        for arc in &transition.arcs {
            if !arc.needs_tokens() || self.counts[arc.place] == 0 {
                continue;
            }
            self.evaluate(transition, code, arc);
            for &(colour, _) in &self.entries {
                if std::mem::take(&mut self.is_sink[(self.coloured.starts[arc.place] + colour) as usize]) {
                    self.counts[arc.place] -= 1;
                }
            }
        }
    }

    /// Adds to `codes` a binding for each sink that `arc` can need. Returns false if it had to give up.
    fn find_consumers(
        &mut self,
        transition: &Transition,
        arc: &Inscription,
        search: &mut Evaluator,
        codes: &mut Vec<u128>,
    ) -> bool {
        let NumberedNet { net, sorts, starts, .. } = self.coloured;
        let sizes = sorts.sizes(&net.places[arc.place].domain);
        let mut terms = Vec::new();
        collect_terms(&arc.bag, &mut terms);
        for term in terms {
            if self.counts[arc.place] == 0 {
                break;
            }
            let (trigger, mut projections) = (Pattern { place: arc.place, colour: term }, Projections::default());
            let variables = sorts.sizes(&transition.domain);
            let plan = Plan::new(variables, &transition.guard, &[], Some(trigger), &mut projections);
            let colours = starts[arc.place + 1] - starts[arc.place];
            if search.spend(colours.into()).is_none() {
                return false;
            }
            for colour in 0..colours {
                if !self.contains(arc.place, colour) {
                    continue;
                }
                decode(&sizes, colour.into(), &mut search.binding[transition.domain.len()..]);
                let mut found = None;
                let outcome = plan.run(search, &projections, &mut |code| {
                    self.evaluate(transition, code, arc);
                    if self.evaluator.is_exhausted() {
                        return ControlFlow::Break(Stop::OutOfSteps);
                    }
                    if self.entries.iter().all(|&(needed, _)| needed != colour) {
                        return ControlFlow::Continue(());
                    }
                    found = Some(code);
                    ControlFlow::Break(Stop::Enough)
                });
                match found {
                    Some(code) if self.admit(transition, code) => codes.push(code),
                    None if outcome.is_continue() => {}
                    _ => return false,
                }
            }
        }
        true
    }

    /// Whether there is room for one more binding. Its arcs count as steps, which bounds what the search adds.
    fn admit(&mut self, transition: &Transition, code: u128) -> bool {
        for arc in &transition.arcs {
            self.evaluate(transition, code, arc);
        }
        if self.room == 0 || self.evaluator.is_exhausted() {
            return false;
        }
        self.room -= 1;
        self.unmark_inputs(transition, code);
        true
    }
}

/// Each colour that `bag` ever holds matches one of these terms. An empty term matches all.
fn collect_terms<'a>(bag: &'a Bag, terms: &mut Vec<&'a [Component]>) {
    match bag {
        Bag::Tokens { colour, .. } => terms.push(colour),
        Bag::Sum(parts) => {
            for part in parts {
                collect_terms(part, terms);
            }
        }
        Bag::Difference(inner, _) | Bag::Scale(_, inner) | Bag::If(_, inner) => collect_terms(inner, terms),
        Bag::Product(_) => terms.push(&[]),
    }
}
