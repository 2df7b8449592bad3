use petri_syntax::ErrorKind;

use super::report::may_be_declared;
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
    let may_be_declared = may_be_declared(snapshot);
    let is_unknown = |kind: &ErrorKind| matches!(kind, ErrorKind::UnknownName { name, .. } if !may_be_declared(name));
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
