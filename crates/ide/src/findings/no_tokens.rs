//! Reports a net that has no tokens and cannot make any.
//!
//! Every transition with an arc is then dead, for one and the same reason. So this rule mutes the whole net, and names
//! the place where a token most likely belongs: a source if there is one, or else the one that starves most
//! transitions.

use std::cmp::Reverse;

use petri_analysis::structure::is_isolated;

use super::{Finding, ReportBuilder, Rule, Severity, phrases};
use crate::Snapshot;

pub(super) const RULE: Rule = Rule {
    code: "no-tokens",
    severity: Severity::Information,
    summary: "Nothing is marked, so nothing can fire.",
    explanation: "\
The file gives a net without an initial marking, as many workflow tools do. Every siphon is unmarked and every
transition dead, so this finding stands in place of all those.

**Fix:** put a token on the source place, or where there is none, on the place that lets most fire.",
    example: "
tr review submitted -> decided
#         ^^^^^^^^^ no-tokens: no place holds a token, so nothing can fire: `submitted` may need one
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let (net, marking) = (snapshot.net(), &snapshot.model().marking);
    let roots = &snapshot.facts().unmarked.roots;
    let best = roots.iter().min_by_key(|root| (!net.producers(root.entry).is_empty(), Reverse(root.dead.len())));
    let Some(root) = best else { return };
    if marking.marked().next().is_some() || net.enabled(marking).any(|transition| !is_isolated(net, transition)) {
        return;
    }
    let entry = phrases::symbol(snapshot, root.entry);
    let message = format!("no place holds a token, so nothing can fire: {entry} may need one");
    let entries = roots.iter().map(|root| root.entry);
    report.add(Finding::on(&RULE, snapshot, root.entry, message).involving(snapshot, entries, "may need one too"));
    for node in net.nodes() {
        if !is_isolated(net, node) {
            report.mute(node);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn an_empty_net_that_can_start_is_judged_as_any_other() {
        check(
            "
tr arrive -> queue
#            ^^^^^ unbounded-place: …
",
        );
    }
}
