//! Tells the user, once for a file, that the analysis leaves out some of what the file says.
//!
//! The reader records the features that the net cannot hold. Without this finding, a verdict on the plain net would
//! pass for one on the timed or prioritised net.

use super::{Finding, ReportBuilder, Rule, Severity};
use crate::{Snapshot, ask};

pub(super) const RULE: Rule = Rule {
    code: "ignored-feature",
    severity: Severity::Information,
    summary: "The file uses something that restricts behaviour and is not analysed.",
    explanation: "\
Time intervals, stopwatches, priorities, rates, data guards and the ports of an open net are read and left out. The net
without them has more runs. So a bound, a dead transition or an unreachable marking holds for the real net too, while a trace may be one that
it forbids. Each finding and verdict that may depend on this says so.

It is reported once for a file, at the first use.",
    example: "
pl idle (1)
tr tick [2,5] idle -> idle
#       ^^^^^ ignored-feature: the net is analysed without its time constraints: bounds still hold, but a trace may not be possible
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let uses = &snapshot.file().ignored;
    let Some(first) = uses.iter().min_by_key(|ignored| ignored.range.start()) else { return };
    let Some(features) = ask::ignored(uses, snapshot.source()) else { return };
    let message =
        format!("the net is analysed without its {features}: bounds still hold, but a trace may not be possible");
    let mut finding = Finding::at(&RULE, first.range, message);
    for ignored in uses {
        finding =
            finding.see(ignored.range, format!("the first use of {}", snapshot.source().name_of_feature(ignored)));
    }
    report.add(finding);
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn it_stands_once_and_a_witness_says_that_it_may_not_be_real() {
        check(
            "
tr make [2,2] -> stock
#       ^^^^^ ignored-feature: the net is analysed without its time constraints and priorities: …
#                ^^^^^ unbounded-place: `stock` is unbounded: each firing of `make` adds 1 token; this may not hold with the ignored time constraints and priorities
tr sell [1,1] stock ->
pr sell > make
",
        );
    }
}
