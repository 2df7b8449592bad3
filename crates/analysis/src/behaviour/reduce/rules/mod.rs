//! The reduction rules, one to a file.

mod dead_transitions;
mod exclusive_inputs;
mod fusion;
mod idle_places;
mod irrelevant_transitions;
mod parallel_places;
mod parallel_transitions;
mod post_agglomeration;
mod pre_agglomeration;
#[cfg(test)]
mod tests;

use super::graph::Graph;
use crate::{Budget, Exhausted};

/// One pass over the net. It leaves a valid net wherever the budget ends.
pub(super) type ReductionRule = fn(&mut Graph, &Budget) -> Result<(), Exhausted>;

/// The rules, from the cheap ones to those that may add transitions. A tier runs only when those before it do nothing.
pub(super) const TIERS: &[&[ReductionRule]] = &[
    &[
        dead_transitions::apply,
        irrelevant_transitions::apply,
        idle_places::apply,
        post_agglomeration::shrinking,
        pre_agglomeration::shrinking,
        parallel_transitions::apply,
        parallel_places::apply,
    ],
    &[exclusive_inputs::apply],
    &[post_agglomeration::multiplying, pre_agglomeration::multiplying],
];
