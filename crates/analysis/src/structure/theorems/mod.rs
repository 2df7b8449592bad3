//! The theorems of structure theory, each applied only under its conditions, to each connected component.

mod case;
mod conclusion;
mod connectedness;
mod invariants;
mod marked_graph;
mod rank;
mod siphon_trap;
mod state_machine;
mod unmarked;

use case::Case;
pub use conclusion::{Conclusion, Conclusions, Property, Reason};
use petri_net::{Marking, Net};

use super::components;
use crate::{Budget, Exhausted};

struct Theorem {
    /// What it may decide, alone or together with the others.
    serves: &'static [Property],
    /// May be called again with more work after it has run out.
    apply: fn(&Case, &mut Conclusions, &Budget) -> Result<(), Exhausted>,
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

const FIRST_SLICE: u64 = 500_000;
const FIRST_SLICE_PER_NODE: u64 = 100;

/// All that the theorems decide within the budget.
pub fn apply_theorems(net: &Net, marking: &Marking, budget: &Budget) -> Conclusions {
    apply_theorems_for(net, marking, &Property::ALL, budget)
}

/// Like [`apply_theorems`], but spends nothing on a theorem that cannot help with `wanted`.
pub(crate) fn apply_theorems_for(net: &Net, marking: &Marking, wanted: &[Property], budget: &Budget) -> Conclusions {
    let parts = components(net);
    let mut found = vec![Conclusions::default(); parts.len()];
    let mut pending: Vec<(usize, Vec<&Theorem>)> = (0..parts.len()).map(|at| (at, THEOREMS.iter().collect())).collect();
    // Work goes out in growing slices, so that a hard LP does not keep an easy SAT problem waiting.
    let mut slice = FIRST_SLICE + FIRST_SLICE_PER_NODE * net.size() as u64;
    while !pending.is_empty() && !budget.is_exhausted() {
        pending.retain_mut(|(at, theorems)| {
            if budget.spend(1000).is_err() {
                return false;
            }
            let (case, found) = (Case::new(parts[*at].net(net), parts[*at].marking(marking)), &mut found[*at]);
            let _ = budget.spend(20 * case.net.size());
            case.derive(found);
            theorems.retain(|theorem| {
                let helps = theorem.serves.iter().any(|p| wanted.contains(p) && found.get(*p).is_none());
                let ran_out =
                    helps && !budget.is_exhausted() && (theorem.apply)(&case, found, &budget.part(slice)).is_err();
                case.derive(found);
                ran_out
            });
            !theorems.is_empty()
        });
        slice = slice.saturating_mul(4);
    }
    Conclusions::of_components(&parts.iter().zip(&found).collect::<Vec<_>>())
}

/// Whether the net is both live and bounded, which is polynomial for an ordinary extended free-choice net.
/// `None` where the theorem does not apply, which includes a net that is not connected, or the budget runs out.
pub(crate) fn rank_theorem(net: &Net, marking: &Marking, budget: &Budget) -> Option<Conclusion> {
    rank::decide(&Case::new(net.clone(), marking.clone()), budget).ok()?
}

#[cfg(test)]
mod tests;
