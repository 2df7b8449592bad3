//! Chooses the bindings that get an instance in the unfolding.
//!
//! The *whole* unfolding has every binding that meets its guard. In a large net most of those can never fire, so a
//! *pruned* unfolding keeps only the [possible](crate::possible) ones, and a few more, so that no place becomes a
//! [sink](sinks) only because its consumers were left out. A transition that never fires changes no firing sequence,
//! so both have the same reachable markings.
//!
//! A binding is stored as its *code*: the positions of its values, read as the digits of one number.

use std::ops::ControlFlow;

use petri_net::Table;

use crate::MAX_STEPS;
use crate::evaluate::Evaluator;
use crate::net::Transition;
use crate::numbering::{Cause, Failure, NumberedNet};
use crate::possible::{self, Possible, failure};
use crate::projection::Projections;
use crate::search::{Plan, Stop};
use crate::sinks;

/// When bindings that can never fire may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pruning {
    Never,
    /// If the transitions with variables or guards have more bindings than this together, or if listing them all
    /// takes too much work.
    Above(usize),
}

impl Pruning {
    /// A whole unfolding has the shape and the dead transitions of the user's net. A pruned one is quicker to analyse.
    pub const FOR_ANALYSIS: Pruning = Pruning::Above(10_000);
}

/// The work of trying for a whole unfolding where pruning is allowed. A larger value keeps a few more nets whole, and
/// is wasted on all others.
const STEPS_BEFORE_PRUNING: u64 = MAX_STEPS / 50;

pub(crate) struct Bindings {
    /// A row of sorted codes for each transition.
    pub(crate) codes: Table<u128>,
    /// A transition, and a binding of it that meets the guard and was left out.
    pub(crate) omitted: Option<(usize, u128)>,
    /// The search of [`sinks`] gave up.
    pub(crate) may_have_false_sinks: bool,
}

pub(crate) fn choose(coloured: &NumberedNet, pruning: Pruning) -> Result<Bindings, Failure> {
    match pruning {
        Pruning::Never => whole(coloured, coloured.room(), MAX_STEPS),
        Pruning::Above(most) => match whole(coloured, most, STEPS_BEFORE_PRUNING) {
            Err(Failure { cause: Cause::TooManyNodes | Cause::TooManySteps, .. }) => pruned(coloured),
            other => other,
        },
    }
}

/// Fails if there are more than `room` bindings, not counting the transitions without variables and guard.
fn whole(coloured: &NumberedNet, mut room: usize, steps: u64) -> Result<Bindings, Failure> {
    let (mut evaluator, mut table) = (Evaluator::new(steps, coloured.checkpoint), Table::default());
    for (at, transition) in coloured.net.transitions.iter().enumerate() {
        if transition.is_unconditional() {
            table.push_row([0]);
            continue;
        }
        let mut codes = Vec::new();
        let outcome = meeting_guard(coloured, transition, &mut evaluator, &mut |code| {
            codes.push(code);
            if codes.len() > room { ControlFlow::Break(Stop::Enough) } else { ControlFlow::Continue(()) }
        });
        if let ControlFlow::Break(stop) = outcome {
            return Err(failure(at, stop));
        }
        room -= codes.len();
        codes.sort_unstable();
        table.push_row(codes);
    }
    Ok(Bindings { codes: table, omitted: None, may_have_false_sinks: false })
}

/// A transition none of whose bindings can fire keeps one, so that there is a dead instance to report.
fn pruned(coloured: &NumberedNet) -> Result<Bindings, Failure> {
    let mut evaluator = Evaluator::new(MAX_STEPS, coloured.checkpoint);
    let Possible { mut codes, colours } = possible::bindings(coloured, &mut evaluator)?;
    let are_sinks_right = sinks::keep_consumers(coloured, colours, &mut codes);
    let (mut table, mut omitted) = (Table::default(), None);
    for (at, (transition, mut kept)) in coloured.net.transitions.iter().zip(codes).enumerate() {
        // The search looks for two things: a binding to keep if there is none, and one example of an omitted binding.
        if kept.is_empty() || omitted.is_none() {
            let outcome = meeting_guard(coloured, transition, &mut evaluator, &mut |code| {
                if kept.is_empty() {
                    kept.push(code);
                } else if kept.binary_search(&code).is_err() {
                    omitted.get_or_insert((at, code));
                }
                if omitted.is_some() { ControlFlow::Break(Stop::Enough) } else { ControlFlow::Continue(()) }
            });
            if let ControlFlow::Break(stop @ (Stop::OutOfSteps | Stop::Undefined(_))) = outcome {
                return Err(failure(at, stop));
            }
        }
        table.push_row(kept);
    }
    Ok(Bindings { codes: table, omitted, may_have_false_sinks: !are_sinks_right })
}

/// Visits the code of each binding that meets the guard of `transition`.
fn meeting_guard(
    coloured: &NumberedNet,
    transition: &Transition,
    evaluator: &mut Evaluator,
    visit: &mut dyn FnMut(u128) -> ControlFlow<Stop>,
) -> ControlFlow<Stop> {
    let mut projections = Projections::default();
    // Only the guard counts here, so the plan gets no arcs to match with tokens.
    let (patterns, trigger) = (&[], None);
    let sizes = coloured.sorts.sizes(&transition.domain);
    let plan = Plan::new(sizes, &transition.guard, patterns, trigger, &mut projections);
    plan.run(evaluator, &projections, visit)
}
