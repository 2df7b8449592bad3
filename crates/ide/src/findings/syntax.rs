//! Reports what the format's reader could not read. The messages are the reader's own.

use petri_syntax::{ErrorKind, SyntaxError};

use super::{Finding, ReportBuilder, Rule, Severity};
use crate::Snapshot;
use crate::wording::printable;

pub(super) const RULE: Rule = Rule {
    code: "syntax",
    severity: Severity::Error,
    summary: "Part of the file cannot be read.",
    explanation: "\
A statement is malformed or ill-typed, or the whole file is refused because it is of another kind or past a limit.

Reading goes on at the next statement. Findings on the components that the broken statement names are held back, since
it may be the one that mends them. A file with an error gets no verdict on its assertions or questions.",
    example: "
tr serve order*( -> meal
#              ^ syntax: …
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    for error in errors(snapshot, report, |kind| matches!(kind, ErrorKind::Syntax | ErrorKind::Unreadable)) {
        let finding = Finding::at(&RULE, error.range, printable(&error.message));
        report.add(match snapshot.source().modules().cause_of(error.range) {
            Some(cause) => finding.see_at(cause, "the error is found here".into()),
            None => finding,
        });
    }
}

/// The reader's errors of one kind.
pub(super) fn errors<'a>(
    snapshot: &'a Snapshot,
    report: &mut ReportBuilder,
    wanted: impl Fn(&ErrorKind) -> bool,
) -> Vec<&'a SyntaxError> {
    let errors = snapshot.file().errors.iter().filter(|error| wanted(&error.kind));
    report.nearest(errors.collect(), |error| error.range)
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn a_file_of_another_kind_gets_one_finding() {
        let editor = Editor::check("(export (version \"E\")\n (design (tool \"Eeschema 7.0\")))\n");
        assert_eq!(editor.codes(), ["syntax"]);
    }
}
