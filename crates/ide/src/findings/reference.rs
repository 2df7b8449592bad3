//! The pages of the findings: `petri explain`, an editor's link and `docs/findings.md` all come from here.

use super::Rule;

impl Rule {
    /// The finding's page, in Markdown.
    pub fn page(&self) -> String {
        let Rule { code, summary, explanation, .. } = self;
        let language = if self.example.contains("\nplace ") { "petri" } else { "tina" };
        // A test leaves out the messages that are not its subject.
        let example = self.example.replace(": …\n", "\n");
        let severity = self.severity.name();
        format!("## {code}\n\n{summary} Severity: {severity}.\n\n{explanation}\n\n```{language}{example}```\n")
    }
}

#[cfg(test)]
mod tests {
    use crate::rules;
    use crate::testing::check;

    const INTRODUCTION: &str = "\
# Findings

<!-- Generated from crates/ide/src/findings. Run `UPDATE_EXPECT=1 cargo test -p petri-ide reference` after a change. -->

The editor and `petri check` report the same findings, and `petri explain CODE` prints one of the sections below. A
finding about behaviour is always proved, and one mistake gives one warning: what only follows from it is a hint, or is
held back. A fix is offered only after it has been tried. [Configuration](configuration.md) says how to silence a
finding or change its severity.

| Code | Severity | Meaning |
|---|---|---|
";

    #[test]
    fn the_reference_is_up_to_date() {
        let row = |rule: &crate::Rule| {
            format!("| [`{0}`](#{0}) | {1} | {2} |\n", rule.code, rule.severity.name(), rule.summary)
        };
        let table: String = rules().map(row).collect();
        let pages: String = rules().map(|rule| format!("\n{}", rule.page())).collect();
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/findings.md");
        expect_test::expect_file![path].assert_eq(&format!("{INTRODUCTION}{table}{pages}"));
    }

    #[test]
    fn every_example_shows_its_finding() {
        for rule in rules() {
            assert!(check(rule.example).findings().iter().any(|finding| finding.code == rule.code), "{}", rule.code);
        }
    }
}
