//! The findings. Each has a file that holds its explanation, an example, its code and its tests.

mod assertion_failed;
mod assertion_undecided;
pub(crate) mod causes;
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
mod redundant_place;
mod reference;
mod report;
pub(crate) mod silence;
mod siphon_can_empty;
mod syntax;
mod unbounded_place;
mod unknown_name;
mod unmarked_siphon;
mod unsound_workflow;

pub use finding::{Finding, Related, Severity, Witness};
use report::Report;

use crate::Snapshot;
use crate::agenda::Topic;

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
    &siphon_can_empty::RULE,
    &isolated_node::RULE,
    &redundant_place::RULE,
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

/// The questions whose answers may give a finding.
pub(crate) fn topics(snapshot: &Snapshot) -> Vec<Topic> {
    let (agenda, is_cyclic) = (&snapshot.document().agenda, not_live::is_cyclic(snapshot));
    let matters = |topic: &Topic| match topic {
        Topic::DeadlockFree | Topic::Bounded => false,
        Topic::Safe => agenda.is_workflow,
        Topic::Live | Topic::Reversible => is_cyclic,
        _ => true,
    };
    agenda.topics().filter(matters).collect()
}

pub(crate) fn collect(snapshot: &Snapshot) -> Vec<Finding> {
    let mut report = Report::new(snapshot);
    for rule in rules() {
        report.start(rule);
        (rule.find)(snapshot, &mut report);
    }
    report.finish()
}
