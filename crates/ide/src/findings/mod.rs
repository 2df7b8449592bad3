//! The findings. Each kind has a [`Rule`] in a file of its own, with its explanation, an example and its tests.
//!
//! A rule starts no search. It reads the facts and answers that a snapshot already has, and puts them into words. The
//! rules run in a fixed order and write to one [`ReportBuilder`], in which a later rule sees what an earlier one has
//! explained. That is how one mistake gives one warning.
//!
//! All rules run after every keystroke, also on very large nets. So a rule should first test whether it can have
//! anything to say, and only then look at each node.

mod assertion_failed;
mod assertion_undecided;
pub(crate) mod broken_statements;
pub(crate) mod causes;
mod dead_transition;
mod deadlock;
mod duplicate_name;
mod finding;
mod ignored_feature;
mod instances;
mod isolated_node;
mod likely_typo;
mod no_net;
mod no_tokens;
mod not_live;
mod not_reversible;
pub(crate) mod phrases;
mod redundant_place;
mod reference;
mod report;
mod reversed_arc;
mod shown;
pub(crate) mod silence;
mod similar_names;
mod siphon_can_empty;
mod syntax;
mod unbounded_place;
mod unknown_name;
mod unmarked_siphon;
mod unsound_workflow;

pub use finding::{Elsewhere, Finding, Related, Severity, Witness};
use report::ReportBuilder;
pub use shown::Shown;

use crate::Snapshot;
use crate::topics::Topic;

/// In the order in which they run: a cause comes before what it explains.
const RULES: &[&Rule] = &[
    &syntax::RULE,
    &unknown_name::RULE,
    &duplicate_name::RULE,
    &no_net::RULE,
    &reversed_arc::RULE,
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
    /// The default, which the settings may override.
    pub severity: Severity,
    /// One line.
    pub summary: &'static str,
    /// Markdown.
    explanation: &'static str,
    /// A file with the finding marked under it. A test runs it.
    example: &'static str,
    find: fn(&Snapshot, &mut ReportBuilder),
}

/// Every kind of finding.
pub fn rules() -> impl Iterator<Item = &'static Rule> {
    RULES.iter().copied()
}

/// The kind of finding that has this code.
pub fn rule(code: &str) -> Option<&'static Rule> {
    rules().find(|rule| rule.code == code)
}

/// The questions whose answers may give a finding.
pub(crate) fn topics(snapshot: &Snapshot) -> Vec<Topic> {
    let topics = &snapshot.document().topics;
    let is_cyclic = not_live::is_cyclic(snapshot);
    let matters = |topic: &Topic| match topic {
        // The rules read `Stuck` and the bound of each place instead.
        Topic::DeadlockFree | Topic::Bounded => false,
        Topic::Safe => topics.workflow.is_some(),
        Topic::Live | Topic::Reversible => is_cyclic,
        _ => true,
    };
    topics.iter().filter(matters).collect()
}

/// Runs every rule, and gives the findings in the order of the text.
pub(crate) fn collect(snapshot: &Snapshot) -> Vec<Finding> {
    let mut report = ReportBuilder::new(snapshot);
    for rule in rules() {
        report.start(rule);
        (rule.find)(snapshot, &mut report);
    }
    report.finish()
}
