//! The findings of a net, as an editor shows them.

use std::fmt;
use std::sync::OnceLock;

use petri_analysis::behaviour::{Reason, Scrutiny};
use petri_ide::host::SingleFile;
use petri_ide::{Severity, Snapshot};

use crate::position::{Locator, Position};
use crate::{Limits, Net};

impl Net {
    /// Finds what an editor would show: errors, failed assertions, and warnings such as a deadlock.
    ///
    /// ```
    /// let net = petri::Net::parse("place queue\ntransition arrive: () -> queue\n");
    /// let findings = net.check(&petri::Limits::default());
    /// assert!(findings.is_complete());
    /// let first = findings.iter().next().unwrap();
    /// assert_eq!((first.code(), first.position().line), ("unbounded-place", 1));
    /// ```
    pub fn check(&self, limits: &Limits) -> Findings {
        Check::new(self, Scrutiny::default()).run(limits)
    }
}

/// A net that has been read for a check. Another thread may cut the check short.
pub struct Check {
    file: SingleFile,
    /// Why it was cancelled.
    cut: OnceLock<Reason>,
}

impl Check {
    /// Reads the net.
    pub fn new(net: &Net, scrutiny: Scrutiny) -> Check {
        let file = SingleFile::new(net.hint, net.settings.clone(), scrutiny);
        file.edit_in(0, net.text.clone(), net.surroundings.clone());
        Check { file, cut: OnceLock::new() }
    }

    /// Searches, and makes the messages.
    pub fn run(&self, limits: &Limits) -> Findings {
        let is_complete = self.file.check(limits.0);
        let snapshot = match self.cut.get() {
            Some(&reason) if !is_complete => self.file.stop(reason),
            _ => self.file.snapshot(),
        };
        snapshot.findings();
        Findings { snapshot, is_complete }
    }

    /// Asks a running check to end. Only the first reason is kept.
    pub fn cancel(&self, reason: Reason) {
        self.cut.get_or_init(|| reason);
        self.file.cancel();
    }

    /// The findings so far, without waiting for a running check to end.
    pub fn give_up(&self, reason: Reason) -> Findings {
        Findings { snapshot: self.file.stop(*self.cut.get_or_init(|| reason)), is_complete: false }
    }
}

/// The result of [`Net::check`].
#[derive(Clone)]
pub struct Findings {
    snapshot: Snapshot,
    is_complete: bool,
}

impl Findings {
    /// The findings, in the order of the text.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Finding<'_>> {
        let mut locator = Locator::new(self.snapshot.text());
        let located = move |finding| Finding::new(&self.snapshot, finding, &mut locator);
        self.snapshot.findings().iter().map(located)
    }

    /// Whether every question behind a finding was decided. If not, wider limits may find more.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    #[doc(hidden)]
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// One thing that is wrong with a net, or worth knowing. It displays as one line.
#[derive(Clone, Copy)]
pub struct Finding<'a> {
    snapshot: &'a Snapshot,
    finding: &'a petri_ide::Finding,
    position: Position,
}

impl<'a> Finding<'a> {
    fn new(snapshot: &'a Snapshot, finding: &'a petri_ide::Finding, locator: &mut Locator) -> Self {
        Finding { snapshot, finding, position: locator.locate(finding.range.start()) }
    }

    /// The finding's kind, such as `deadlock`. `petri explain` describes each.
    pub fn code(&self) -> &'static str {
        self.finding.code
    }

    /// How grave it is, under the net's settings.
    pub fn severity(&self) -> Severity {
        self.finding.severity
    }

    /// One line of plain text, with names in backticks.
    pub fn message(&self) -> &'a str {
        &self.finding.message
    }

    /// Where it starts in the net's text.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The transitions that lead from the initial marking to what it says, if a run shows it.
    pub fn trace(&self) -> Option<Vec<&'a str>> {
        let names = &self.snapshot.model().names;
        Some(self.finding.witness.as_ref()?.trace.iter().map(|&step| names.of(step)).collect())
    }
}

impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}[{}]: {}", self.position, self.severity().name(), self.code(), self.message())
    }
}

impl fmt::Debug for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_finding_has_its_line_and_its_trace_and_needs_time() {
        let net = Net::parse("pl a (1)\ntr go a -> b\ntr stay b*2 -> b\n");
        let findings = net.check(&Limits::default());
        let deadlock = findings.iter().find(|finding| finding.code() == "deadlock").unwrap();
        assert!(deadlock.to_string().starts_with("3:4: warning[deadlock]: the net can deadlock"), "{deadlock}");
        assert_eq!(deadlock.trace(), Some(vec!["go"]));
        let hurried = net.check(&Limits::default().time(Duration::ZERO));
        assert_eq!((hurried.is_complete(), hurried.iter().len()), (false, 0));
    }
}
