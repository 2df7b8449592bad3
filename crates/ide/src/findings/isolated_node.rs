use petri_analysis::structure::is_isolated;
use petri_syntax::{Role, SymbolId};
use rustc_hash::FxHashSet;

use super::{Finding, Report, Rule, Severity, phrases};
use crate::Snapshot;

pub(super) const RULE: Rule = Rule {
    code: "isolated-node",
    severity: Severity::Hint,
    summary: "A place or transition has no arcs.",
    explanation: "\
An isolated place never changes. An isolated transition is always enabled and does nothing, so it hides every deadlock
of the net.

**Fix:** remove it.",
    example: "
pl idle (1)
tr tick idle -> idle
pl spare
#  ^^^^^ isolated-node: `spare` has no arcs
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut Report) {
    let source = snapshot.source();
    // A coloured node may have arcs in the text, and none in the bindings that were unfolded.
    let mut joined = FxHashSet::<SymbolId>::default();
    for occurrence in source.occurrences.iter().filter(|_| snapshot.model().omitted.is_some()) {
        if let Role::Arc { with, .. } = occurrence.role {
            joined.extend([occurrence.symbol, with]);
        }
    }
    let is_alone =
        |id| source.symbol(id).nodes().all(|node| is_isolated(snapshot.net(), node)) && !joined.contains(&id);
    for node in report.symbols(is_alone).into_iter().filter_map(|id| source.symbol(id).nodes().next()) {
        let message = format!("{} has no arcs", phrases::symbol(snapshot, node));
        report.add(Finding::on(&RULE, snapshot, node, message).faded());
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
