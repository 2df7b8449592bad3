//! Every fix that is offered, on random nets in every format.

use std::collections::BTreeSet;
use std::time::Duration;

use petri_net::testing::Shape;
use petri_syntax::{Format, ParsedFile, apply_edits};

use crate::testing::{Editor, random_text};
use crate::{Finding, Severity, Snapshot};

fn identity(snapshot: &Snapshot, finding: &Finding) -> (&'static str, Option<String>) {
    let whole_net = ["deadlock", "no-tokens", "unsound-workflow"].contains(&finding.code);
    match finding.nodes.first() {
        Some(&node) if !whole_net => (finding.code, Some(snapshot.name(node).to_owned())),
        _ => (finding.code, None),
    }
}

#[test]
fn every_offered_fix_removes_its_finding_and_a_preferred_one_brings_no_warning() {
    let mut mended = BTreeSet::new();
    for seed in 0..100 {
        let format = Format::ALL[seed as usize % Format::ALL.len()];
        let Some(text) = random_text(seed, Shape::of(seed), format) else { continue };
        let Some(editor) = Editor::settled(&text, format) else { continue };
        let mut settings = crate::Settings::default();
        settings.trial_times.side_effects = Duration::from_millis(200);
        let before = editor.host.configure(settings);
        let mut trials = super::Trials::new(&before);
        for finding in before.findings() {
            for crate::WorkspaceAction { action, .. } in super::offer(&before, finding, &mut trials) {
                let edited = apply_edits(&text, &action.edits);
                assert_eq!(ParsedFile::read(&edited, format).errors, [], "seed {seed}, {}:\n{edited}", action.title);
                let Some(after) = Editor::settled(&edited, format).map(|editor| editor.snapshot()) else { continue };
                let context = format!("seed {seed}, {}:\n{text}\n{}", action.title, after.text());
                if action.title.starts_with("Declare this a proper end") {
                    // Another dead marking may then be the finding.
                    let end = |of: &Finding| before.net().replay(before.marking(), &of.witness.as_ref()?.trace).ok();
                    let mut deadlocks = after.findings().iter().filter(|left| left.code == "deadlock");
                    assert!(!action.preferred && deadlocks.all(|left| end(left) != end(finding)), "{context}");
                    continue;
                }
                let silences = action.title.starts_with("Allow");
                assert!(!(silences && action.preferred), "{context}");
                let is_left = |left: &Finding| identity(&after, left) == identity(&before, finding);
                assert!(!after.findings().iter().any(is_left), "{context}");
                let is_old = |new| before.findings().iter().any(|old| identity(&before, old) == identity(&after, new));
                let mut warnings = after.findings().iter().filter(|finding| finding.severity <= Severity::Warning);
                assert!(!action.preferred || warnings.all(is_old), "{context}");
                if !silences {
                    mended.insert(finding.code);
                }
            }
        }
    }
    let common = ["dead-transition", "isolated-node", "redundant-place", "unbounded-place", "unmarked-siphon"];
    assert!(common.iter().all(|code| mended.contains(code)), "{mended:?}");
}
