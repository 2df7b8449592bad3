use petri_syntax::ErrorKind;

use super::{Finding, Report, Rule, Severity, syntax};
use crate::Snapshot;
use crate::wording::printable;

pub(super) const RULE: Rule = Rule {
    code: "unknown-name",
    severity: Severity::Error,
    summary: "A name is used and never declared.",
    explanation: "\
Every format but Tina's needs a declaration for each name, anywhere in the file.

**Fixes:** use the nearest declared name, or declare the place or transition.",
    example: "
place ready = 1
transition tick: ready -> raedy
#                         ^^^^^ unknown-name: …
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut Report) {
    for error in syntax::errors(snapshot, report, |kind| matches!(kind, ErrorKind::UnknownName { .. })) {
        report.add(Finding::at(&RULE, error.range, printable(&error.message)));
    }
}
