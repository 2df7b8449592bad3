//! Reports each assertion that has no verdict and will not get one, so that silence is never mistaken for a pass.
//!
//! An assertion that the search is still working on is not reported. Nor are those of a file with an error that the
//! user can see, because that error already says why nothing was checked.

use petri_analysis::behaviour::Verdict;

use super::{Finding, ReportBuilder, Rule, Severity, instances};
use crate::assertions::Standing;
use crate::{Snapshot, Stage};

pub(super) const RULE: Rule = Rule {
    code: "assertion-undecided",
    severity: Severity::Information,
    summary: "An assertion was neither proved nor refuted.",
    explanation: "\
The search was cancelled, never began, or ended at its limit of time or memory, or no method applies to this net. Raise
`search.time` or `search.memory`, pass `--timeout` to `petri check`, or search longer from the editor. To make an
undecided assertion fail a build, set this finding to `\"error\"` in `petri.toml`.

The assertions of a file with errors are not checked. They get this finding if those errors are silenced.",
    example: "
# With search.time = 0:
place idle = 1
transition tick: idle -> idle
  assert live
# ^^^^^^^^^^^ assertion-undecided: this is undecided: the time limit was reached
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let has_errors = !snapshot.file().errors.is_empty();
    if has_errors && report.shows_an_error() {
        return;
    }
    let mut open = Vec::new();
    for statement in snapshot.source().assert_statements() {
        let standing = Standing::of(snapshot, statement);
        let reason = match standing.answer(snapshot) {
            _ if standing.verdict != Verdict::Unknown || report.is_allowed_at(statement.location) => continue,
            Some(answer) => answer.method(),
            None if has_errors => "the file has errors",
            None if snapshot.stage() == Stage::Done => "it was not searched for",
            None => continue,
        };
        open.push((snapshot.file().assertions[standing.grounds[0]].range, statement, standing, reason));
    }
    for (range, statement, standing, reason) in report.nearest(open, |&(range, ..)| range) {
        let finding = Finding::at(&RULE, range, format!("{}this is undecided: {reason}", standing.case));
        report.add(instances::on_assertion(snapshot, finding, statement, &standing.instances));
    }
}

#[cfg(test)]
mod tests {
    use crate::Settings;
    use crate::testing::{Editor, check};

    #[test]
    fn a_silenced_error_does_not_silence_the_assertions() {
        check(
            "
place start = 2
transition finish: start -> gone # petri: allow(unknown-name)
  assert safe
# ^^^^^^^^^^^ assertion-undecided: this is undecided: the file has errors
",
        );
    }

    #[test]
    fn an_allowed_assertion_does_not_crowd_out_another() {
        let editor = Editor::check(
            "# search.time = 0\nplace a = 1\ntransition t: a -> a\n\
             assert live # petri: allow(assertion-undecided)\nassert reversible\n",
        );
        let mut settings = Settings::default();
        settings.max_findings = 1;
        editor.host.configure(settings);
        assert_eq!(editor.codes(), ["assertion-undecided"]);
    }
}
