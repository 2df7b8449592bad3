//! Every fix that is offered, on random nets in every format.

use std::collections::BTreeSet;

use petri_net::testing::Shape;
use petri_syntax::{Format, apply_edits, parse};

use crate::testing::{Editor, random_text};
use crate::{Finding, Snapshot};

fn identity(snapshot: &Snapshot, finding: &Finding) -> (&'static str, Option<String>) {
    let whole_net = ["deadlock", "no-tokens"].contains(&finding.code);
    (finding.code, finding.nodes.first().filter(|_| !whole_net).map(|&node| snapshot.name(node).to_owned()))
}

#[test]
fn every_offered_fix_parses_and_removes_its_finding() {
    let mut mended = BTreeSet::new();
    for seed in 0..100 {
        let format = Format::ALL[seed as usize % Format::ALL.len()];
        let Some(text) = random_text(seed, Shape::of(seed), format) else { continue };
        let Some(before) = Editor::settled(&text, format).map(|editor| editor.snapshot()) else { continue };
        for finding in before.findings() {
            for action in super::offer(&before, finding) {
                let edited = apply_edits(&text, &action.edits);
                assert_eq!(parse(&edited, format).errors, [], "seed {seed}, {}:\n{edited}", action.title);
                let Some(after) = Editor::settled(&edited, format).map(|editor| editor.snapshot()) else { continue };
                let context = format!("seed {seed}, {}:\n{text}\n{}", action.title, after.text());
                let silences = action.title.starts_with("Allow");
                assert!(!(silences && action.preferred), "{context}");
                let is_left = |left: &Finding| identity(&after, left) == identity(&before, finding);
                assert!(!after.findings().iter().any(is_left), "{context}");
                mended.extend((!silences).then_some(finding.code));
            }
        }
    }
    let common = ["dead-transition", "isolated-node", "redundant-place", "unbounded-place", "unmarked-siphon"];
    assert!(common.iter().all(|code| mended.contains(code)), "{mended:?}");
}
