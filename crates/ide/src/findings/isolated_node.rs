//! Reports the places and transitions that have no arcs.
//!
//! The net may have fewer arcs than the text: it holds no stopwatch arcs, and an unfolding may leave out bindings that
//! never fire. A node is reported only if it has no arc in either.

use petri_analysis::structure::is_isolated;
use petri_net::Node;
use petri_syntax::{Feature, Role, SymbolId};
use rustc_hash::FxHashSet;

use super::{Finding, ReportBuilder, Rule, Severity, phrases};
use crate::Snapshot;
use crate::neutral::NeutralEdit;

pub(super) const RULE: Rule = Rule {
    code: "isolated-node",
    severity: Severity::Hint,
    summary: "A place or transition has no arcs.",
    explanation: "\
An isolated place never changes. An isolated transition is always enabled and does nothing, so it hides every deadlock
of the net.

**Fix:** remove it. That is not offered where an ignored feature, such as a priority, may give the node an effect.",
    example: "
pl idle (1)
tr tick idle -> idle
pl spare
#  ^^^^^ isolated-node: `spare` has no arcs
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    // A stopwatch arc is an arc, although the net does not have it.
    if snapshot.file().ignored.iter().any(|ignored| ignored.feature == Feature::Stopwatches) {
        return;
    }
    let (net, source) = (snapshot.net(), snapshot.source());
    // A coloured node may have arcs in the text, and none in the bindings that were unfolded.
    let mut joined = FxHashSet::<SymbolId>::default();
    if snapshot.model().omitted.is_some() {
        for occurrence in &source.occurrences {
            if let Role::Arc { with, .. } = occurrence.role {
                joined.extend([occurrence.symbol, with]);
            }
        }
    }
    for id in report.symbols(|id, symbol| symbol.nodes().all(|node| is_isolated(net, node)) && !joined.contains(&id)) {
        let Some(node) = source.symbol(id).nodes().next() else { continue };
        let message = format!("{} has no arcs", phrases::symbol(snapshot, node));
        let removal = match node {
            Node::Place(_) => NeutralEdit::RemoveIsolatedPlace,
            Node::Transition(_) => NeutralEdit::RemoveIsolatedTransition,
        };
        let faded = removal.keeps_behaviour(snapshot.file());
        report.add(Finding { faded, ..Finding::on(&RULE, snapshot, node, message) });
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_coloured_place_counts_only_where_no_colour_has_an_arc() {
        check(
            "
color Slot = 0..2
place used: Slot = all
place spare: Slot
#     ^^^^^ isolated-node: `spare` has no arcs
transition tick: used[0] -> used[0]
",
        );
    }
}
