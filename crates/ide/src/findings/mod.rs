//! The findings. Each has a file that holds its explanation, an example, its code and its tests.

mod assertion_failed;
mod assertion_undecided;
mod causes;
mod dead_transition;
mod deadlock;
mod duplicate_name;
mod finding;
mod ignored_feature;
mod isolated_node;
mod likely_typo;
mod no_tokens;
mod not_live;
mod not_reversible;
mod phrases;
mod reference;
mod report;
pub(crate) mod silence;
mod syntax;
mod unbounded_place;
mod unknown_name;
mod unmarked_siphon;
mod unsound_workflow;

pub use finding::{Finding, Related, Severity, Witness};
use report::Report;

use crate::Snapshot;

/// In the order in which they run: a cause comes before what it explains.
const RULES: &[&Rule] = &[
    &syntax::RULE,
    &unknown_name::RULE,
    &duplicate_name::RULE,
    &no_tokens::RULE,
    &likely_typo::RULE,
    &unmarked_siphon::RULE,
    &unbounded_place::RULE,
    &unsound_workflow::RULE,
    &deadlock::RULE,
    &dead_transition::RULE,
    &not_live::RULE,
    &not_reversible::RULE,
    &isolated_node::RULE,
    &assertion_failed::RULE,
    &assertion_undecided::RULE,
    &ignored_feature::RULE,
];

/// A kind of finding.
#[derive(Debug)]
pub struct Rule {
    pub code: &'static str,
    /// Unless the settings say otherwise.
    pub severity: Severity,
    /// One line.
    pub summary: &'static str,
    /// Markdown.
    explanation: &'static str,
    /// A file with the finding marked under it. A test runs it.
    example: &'static str,
    find: fn(&Snapshot, &mut Report),
}

pub fn rules() -> impl Iterator<Item = &'static Rule> {
    RULES.iter().copied()
}

pub fn rule(code: &str) -> Option<&'static Rule> {
    rules().find(|rule| rule.code == code)
}

pub(crate) fn collect(snapshot: &Snapshot) -> Vec<Finding> {
    let mut report = Report::new(snapshot);
    for rule in rules() {
        report.start(rule);
        (rule.find)(snapshot, &mut report);
    }
    report.finish()
}
