//! Reports a file that holds no node, so that it does not pass for a net without faults.

use super::{Finding, ReportBuilder, Rule, Severity};
use crate::Snapshot;

pub(super) const RULE: Rule = Rule {
    code: "no-net",
    severity: Severity::Information,
    summary: "The file has no place and no transition.",
    explanation: "\
There is nothing to check. The file may be new, or an export may have gone wrong and left it empty. A file of
modules is meant for other files to use, and does not get this finding.",
    example: "
 net lift
#^^^^^^^^ no-net: there is no net here: the file has no place and no transition
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    if snapshot.net().nodes().next().is_none()
        && snapshot.file().errors.is_empty()
        && !snapshot.source().has_only_modules()
    {
        let range = snapshot.source().statements.first().copied().unwrap_or_default();
        report.add(Finding::at(&RULE, range, "there is no net here: the file has no place and no transition"));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn a_file_without_nodes_says_so_in_every_format() {
        for text in ["", "# Nothing yet.\n", "const N = 2\n", ".type PN\n", "<pnml><net id='n'/></pnml>"] {
            assert_eq!(Editor::check(text).codes(), ["no-net"], "{text}");
        }
    }
}
