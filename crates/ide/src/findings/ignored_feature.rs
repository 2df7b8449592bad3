use super::{Finding, Report, Rule, Severity};
use crate::{Snapshot, ask};

pub(super) const RULE: Rule = Rule {
    code: "ignored-feature",
    severity: Severity::Information,
    summary: "The file uses something that restricts behaviour and is not analysed.",
    explanation: "\
Time intervals, stopwatches, priorities, rates, data guards, and YAWL's split and join kinds are read and left out. The
net without them has more runs. So a bound, a dead transition or an unreachable marking holds for the real net too,
while a trace may be one that it forbids. Each finding and verdict that may depend on this says so.

It is reported once for a file, at the first use.",
    example: "
pl idle (1)
tr tick [2,5] idle -> idle
#       ^^^^^ ignored-feature: the net is analysed without its time constraints: bounds still hold, but a trace may not be possible
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut Report) {
    let uses = &snapshot.parsed().ignored;
    let (Some(first), Some(features)) =
        (uses.iter().min_by_key(|one| one.range.start()), ask::ignored(snapshot.parsed()))
    else {
        return;
    };
    let message =
        format!("the net is analysed without its {features}: bounds still hold, but a trace may not be possible");
    report.add(uses.iter().fold(Finding::at(&RULE, first.range, message), |finding, other| {
        finding.see(other.range, format!("the first use of {}", ask::feature_name(other.feature)))
    }));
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
