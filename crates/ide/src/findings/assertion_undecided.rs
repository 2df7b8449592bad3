use petri_analysis::behaviour::Verdict;

use super::{Finding, Report, Rule, Severity};
use crate::Snapshot;

pub(super) const RULE: Rule = Rule {
    code: "assertion-undecided",
    severity: Severity::Information,
    summary: "An assertion was neither proved nor refuted.",
    explanation: "\
The search ended at its limit of time or memory, or no method applies to this net. Raise `search.time` or
`search.memory`, pass `--timeout` to `petri check`, or search longer from the editor. To make an undecided assertion fail
a build, set this finding to `\"error\"` in `petri.toml`.",
    example: "
# With search.time = 0:
place idle = 1
transition tick: idle -> idle
  assert live
# ^^^^^^^^^^^ assertion-undecided: this is undecided: the time limit was reached
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut Report) {
    let open = snapshot.parsed().assertions.iter().enumerate().filter_map(|(index, assertion)| {
        Some((assertion.range, snapshot.assertion(index).filter(|answer| answer.verdict == Verdict::Unknown)?))
    });
    for (range, answer) in report.nearest(open.collect(), |&(range, _)| (false, range)) {
        report.add(Finding::at(&RULE, range, format!("this is undecided: {}", answer.method.describe())));
    }
}
