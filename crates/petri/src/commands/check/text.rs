//! Findings for a person: excerpts as rustc prints them, and a line for each hint.

use std::collections::BTreeMap;
use std::io;

use annotate_snippets::Level;
use petri_ide::wording::{count, list};
use petri_ide::{Finding, Severity};

use super::Checked;
use crate::output::safe;
use crate::snippet::{Message, SourceText, note};

/// For each code and severity in a file. The other formats list all.
const MAX_SHOWN: usize = 10;
/// An excerpt labels this many related places.
const MAX_LABELS: usize = 5;
/// The note on open questions names this many files.
const MAX_FILES_NAMED: usize = 3;

pub(super) fn render(checked: &Checked) -> String {
    let (source, name) = (checked.source(), safe(&checked.name));
    let (mut excerpts, mut lines, mut seen) = (String::new(), String::new(), BTreeMap::<_, usize>::new());
    for finding in checked.snapshot.findings() {
        let number = seen.entry((finding.severity, finding.code)).or_default();
        *number += 1;
        if *number > MAX_SHOWN {
            continue;
        }
        if finding.severity == Severity::Hint {
            let (line, before) = source.locate(finding.range.start());
            let (line, column) = (line + 1, before.chars().count() + 1);
            lines += &format!("{name}:{line}:{column}: hint[{}]: {}\n", finding.code, safe(&finding.message));
        } else {
            excerpts += &format!("{}\n\n", excerpt(checked, &source, finding));
        }
    }
    for ((severity, code), number) in seen.into_iter().filter(|&(_, number)| number > MAX_SHOWN) {
        let more = number - MAX_SHOWN;
        lines += &format!("{name}: {}[{code}]: and {more} more, which --format json lists\n", severity.name());
    }
    if lines.is_empty() { excerpts } else { format!("{excerpts}{lines}\n") }
}

fn excerpt(checked: &Checked, source: &SourceText, finding: &Finding) -> String {
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information | Severity::Hint => Level::INFO,
    };
    let related = finding.related.iter().take(MAX_LABELS).map(|related| (related.range, &*related.message)).collect();
    let footer = finding.elsewhere(&checked.snapshot).take(MAX_LABELS).map(|one| note(&checked.name, &one)).collect();
    let message =
        Message { level, code: Some(finding.code), related, footer, ..Message::error(&finding.message, finding.range) };
    source.render(&message, &io::stdout())
}

/// Counts the findings of all files, for the last line.
#[derive(Default)]
pub(super) struct Tally {
    files: usize,
    severities: BTreeMap<Severity, usize>,
    /// The first of the gravest findings.
    gravest: Option<(Severity, &'static str)>,
    unsettled: Vec<String>,
}

impl Tally {
    pub(super) fn count(&mut self, checked: &Checked) {
        self.files += 1;
        for finding in checked.snapshot.findings() {
            *self.severities.entry(finding.severity).or_default() += 1;
            if self.gravest.is_none_or(|(severity, _)| finding.severity < severity) {
                self.gravest = Some((finding.severity, finding.code));
            }
        }
        if !checked.settled {
            self.unsettled.push(safe(&checked.name).into_owned());
        }
    }

    pub(super) fn render(&self) -> String {
        let noun = |severity: Severity| if severity == Severity::Information { "note" } else { severity.name() };
        let counts = list(self.severities.iter().map(|(&severity, number)| count(number, noun(severity))), usize::MAX);
        let files = count(self.files, "file");
        match self.gravest {
            _ if self.files == 0 => String::new(),
            None => format!("No findings in {files}.\n"),
            Some((_, code)) => format!("{counts} in {files}. For more, run `petri explain {code}`.\n"),
        }
    }

    /// Silence must not pass for a proof.
    pub(super) fn unsettled(&self) -> Option<String> {
        let files = list(&self.unsettled, MAX_FILES_NAMED);
        if files.is_empty() {
            return None;
        }
        Some(format!("note: the search left questions open in {files}; --timeout and --memory set its limits\n"))
    }
}
