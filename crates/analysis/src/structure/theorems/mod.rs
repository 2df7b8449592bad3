//! The theorems of structure theory, which decide liveness, boundedness and the like without a search.
//!
//! The connected components of a net behave independently, so each gets its own conclusions, and these are combined at
//! the end. Each theorem checks its own premises, and says nothing about a component that does not meet them.
//!
//! Some theorems need a linear program or a SAT solver, and their cost cannot be told in advance. So they run in rounds
//! with growing slices of work, and a hard one does not keep an easy one waiting.

mod component;
mod conclusion;
mod connectedness;
mod consequences;
mod invariants;
mod marked_graph;
mod rank;
mod siphon_trap;
mod state_machine;
mod unmarked;

use component::Component;
pub use conclusion::{Conclusion, Conclusions, Property, Reason};
use petri_net::{Marking, Net};

use super::components;
use crate::{Budget, Exhausted};

struct Theorem {
    /// What it may decide, alone or together with the others.
    decides: &'static [Property],
    /// May be called again with more work after it has run out.
    apply: fn(&Component, &mut Conclusions, &Budget) -> Result<(), Exhausted>,
}

/// The cheap ones, and those with the plainest reasons, come first.
const THEOREMS: [Theorem; 8] = [
    state_machine::THEOREM,
    marked_graph::THEOREM,
    unmarked::THEOREM,
    connectedness::STRONG,
    invariants::THEOREM,
    rank::THEOREM,
    siphon_trap::THEOREM,
    connectedness::COVERED,
];

/// The work of each theorem in the first round is this, and [`FIRST_SLICE_PER_SIZE`] for each node and arc. A larger
/// value repeats less work in later rounds, and lets a hard theorem delay the others longer.
const FIRST_SLICE: u64 = 500_000;

/// The part of the first slice that grows with the net.
const FIRST_SLICE_PER_SIZE: u64 = 100;

/// The factor from one round's slice to the next. A larger value has the same effects as a larger first slice.
const SLICE_GROWTH: u64 = 4;

/// What is charged for setting up a component, and for each of its nodes and arcs.
const WORK_PER_COMPONENT: usize = 1000;
const COMPONENT_WORK_PER_SIZE: usize = 20;

/// All that the theorems decide within the budget.
pub fn apply_theorems(net: &Net, marking: &Marking, budget: &Budget) -> Conclusions {
    apply_theorems_for(net, marking, &Property::ALL, budget)
}

/// Like [`apply_theorems`], but spends nothing on a theorem that cannot help with `wanted`.
pub(crate) fn apply_theorems_for(net: &Net, marking: &Marking, wanted: &[Property], budget: &Budget) -> Conclusions {
    let parts = components(net);
    let mut found = vec![Conclusions::default(); parts.len()];
    // The index of each component that is not finished, with the theorems that are still to be tried on it.
    let mut pending: Vec<(usize, Vec<&Theorem>)> = (0..parts.len()).map(|at| (at, THEOREMS.iter().collect())).collect();
    let mut slice = FIRST_SLICE + FIRST_SLICE_PER_SIZE * net.size() as u64;
    while !pending.is_empty() && !budget.is_exhausted() {
        for (at, theorems) in std::mem::take(&mut pending) {
            if budget.spend(WORK_PER_COMPONENT).is_err() {
                continue;
            }
            let component = Component::new(parts[at].net(net), parts[at].marking(marking));
            // A budget that runs out here is noticed before the first theorem.
            let _ = budget.spend(COMPONENT_WORK_PER_SIZE * component.net.size());
            let unfinished = try_theorems(&component, theorems, wanted, &mut found[at], slice, budget);
            if !unfinished.is_empty() {
                pending.push((at, unfinished));
            }
        }
        slice = slice.saturating_mul(SLICE_GROWTH);
    }
    Conclusions::of_components(&parts.iter().zip(&found).collect::<Vec<_>>())
}

/// Gives one slice of work to each theorem that can still help. Returns those for which that was not enough.
fn try_theorems<'a>(
    component: &Component,
    theorems: Vec<&'a Theorem>,
    wanted: &[Property],
    found: &mut Conclusions,
    slice: u64,
    budget: &Budget,
) -> Vec<&'a Theorem> {
    let mut unfinished = Vec::new();
    consequences::derive(component, found);
    for theorem in theorems {
        let helps = theorem.decides.iter().any(|&property| wanted.contains(&property) && found.get(property).is_none());
        if helps && !budget.is_exhausted() {
            let result = (theorem.apply)(component, found, &budget.part(slice));
            if result.is_err() {
                unfinished.push(theorem);
            }
        }
        consequences::derive(component, found);
    }
    unfinished
}

/// Whether the net is both live and bounded, which is polynomial for an ordinary extended free-choice net.
/// `None` where the theorem does not apply, which includes a net that is not connected, or the budget runs out.
pub(crate) fn rank_theorem(net: &Net, marking: &Marking, budget: &Budget) -> Option<Conclusion> {
    rank::decide(&Component::new(net.clone(), marking.clone()), budget).ok()?
}

#[cfg(test)]
mod tests;
