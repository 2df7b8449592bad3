//! Chooses the bindings that get an instance.

use std::ops::ControlFlow;

use super::MAX_STEPS;
use super::evaluate::Evaluator;
use super::net::{Cause, Failure, Layout, Transition};
use super::possible::{self, failure};
use super::projection::Projections;
use super::search::{Plan, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Every binding that meets its guard.
    Whole,
    /// The whole if it has at most this many coloured transition instances; else it may lack some that never fire.
    WholeUpTo(usize),
}

impl Extent {
    pub(crate) const FOR_ANALYSIS: Extent = Extent::WholeUpTo(10_000);
}

pub(super) struct Bindings {
    /// Sorted, for each transition.
    pub(super) codes: Vec<Vec<u128>>,
    /// A transition, and a binding of it that meets the guard and was left out.
    pub(super) omitted: Option<(usize, u128)>,
}

pub(super) fn choose(layout: &Layout, extent: Extent) -> Result<Bindings, Failure> {
    let all = match extent {
        Extent::Whole => whole(layout, layout.room(), MAX_STEPS),
        Extent::WholeUpTo(most) => match whole(layout, most, MAX_STEPS / 50) {
            Err(Failure { cause: Cause::Nodes | Cause::Steps, .. }) => return pruned(layout),
            other => other,
        },
    };
    Ok(Bindings { codes: all?, omitted: None })
}

fn whole(layout: &Layout, mut room: usize, steps: u64) -> Result<Vec<Vec<u128>>, Failure> {
    let mut evaluator = Evaluator::new(steps);
    let of_transition = |transition: &Transition| {
        if transition.is_plain() {
            return Ok(vec![0]);
        }
        let mut codes = Vec::new();
        let outcome = meeting_guard(layout, transition, &mut evaluator, &mut |code| {
            codes.push(code);
            if codes.len() > room { ControlFlow::Break(Stop::Enough) } else { ControlFlow::Continue(()) }
        });
        if let ControlFlow::Break(stop) = outcome {
            return Err(failure(transition, stop));
        }
        room -= codes.len();
        codes.sort_unstable();
        Ok(codes)
    };
    layout.net.transitions.iter().map(of_transition).collect()
}

/// A transition none of whose bindings can fire keeps one, so that there is a dead instance to report.
fn pruned(layout: &Layout) -> Result<Bindings, Failure> {
    let mut evaluator = Evaluator::new(MAX_STEPS);
    let mut chosen = Bindings { codes: possible::bindings(layout, &mut evaluator)?, omitted: None };
    for (at, (transition, codes)) in layout.net.transitions.iter().zip(&mut chosen.codes).enumerate() {
        if !codes.is_empty() && chosen.omitted.is_some() {
            continue;
        }
        let outcome = meeting_guard(layout, transition, &mut evaluator, &mut |code| {
            if codes.is_empty() {
                codes.push(code);
            } else if codes.binary_search(&code).is_err() {
                chosen.omitted.get_or_insert((at, code));
            }
            if chosen.omitted.is_some() { ControlFlow::Break(Stop::Enough) } else { ControlFlow::Continue(()) }
        });
        if let ControlFlow::Break(stop @ (Stop::OutOfSteps | Stop::Undefined(_))) = outcome {
            return Err(failure(transition, stop));
        }
    }
    Ok(chosen)
}

fn meeting_guard(
    layout: &Layout,
    transition: &Transition,
    evaluator: &mut Evaluator,
    visit: &mut dyn FnMut(u128) -> ControlFlow<Stop>,
) -> ControlFlow<Stop> {
    let mut projections = Projections::default();
    let plan = Plan::new(layout.sorts.sizes(&transition.domain), &transition.guard, &[], None, &mut projections);
    plan.run(evaluator, &projections, visit)
}
