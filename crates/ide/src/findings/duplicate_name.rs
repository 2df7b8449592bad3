//! Reports the second declaration of a name, and points at the first. The format's reader has found both.

use petri_syntax::ErrorKind;

use super::{Finding, ReportBuilder, Rule, Severity, syntax};
use crate::Snapshot;
use crate::wording::printable;

pub(super) const RULE: Rule = Rule {
    code: "duplicate-name",
    severity: Severity::Error,
    summary: "A name is declared twice.",
    explanation: "\
The first declaration stands. Rename or remove the other. Tina's format has no such error: it merges all the lines
that declare a node.",
    example: "
place ready = 1
place ready
#     ^^^^^ duplicate-name: …
transition tick: ready -> ready
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    for error in syntax::errors(snapshot, report, |kind| matches!(kind, ErrorKind::DuplicateName { .. })) {
        if let ErrorKind::DuplicateName { first } = error.kind {
            report.add(Finding::at(&RULE, error.range, printable(&error.message)).see(first, "first declared here"));
        }
    }
}
