//! Reports each use of a name that the reader could not resolve.
//!
//! A name that stands in a broken statement is left out. That statement may be its declaration, and then one syntax
//! error would give an error at every use.

use petri_syntax::ErrorKind;

use super::broken_statements::BrokenWords;
use super::{Finding, ReportBuilder, Rule, Severity, syntax};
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

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let broken = BrokenWords::of_declarations(snapshot);
    let is_unknown =
        |kind: &ErrorKind| matches!(kind, ErrorKind::UnknownName { name, .. } if !broken.may_declare(name));
    for error in syntax::errors(snapshot, report, is_unknown) {
        report.add(Finding::at(&RULE, error.range, printable(&error.message)));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn the_names_of_a_broken_declaration_are_not_called_unknown() {
        check(
            "
place idle = 1 busy, done
#              ^^^^ syntax: …
transition start: idle -> busy
transition stop: busy -> done + log
#                               ^^^ unknown-name: there is no place `log`
",
        );
    }
}
