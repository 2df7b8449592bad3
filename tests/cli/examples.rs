//! The nets in `examples/` do what their comments say.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::Shell;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples")
}

/// The codes of all findings but hints. A failed or undecided assertion is one of them.
fn findings(name: &str, text: &str) -> BTreeSet<String> {
    let shell = Shell::with(&[(name, text)]);
    for part in fs::read_dir(folder().join("lib")).unwrap().map(Result::unwrap) {
        shell.write(&format!("lib/{}", part.file_name().display()), fs::read(part.path()).unwrap());
    }
    let found = shell.run(&["check", name, "--format", "json", "--timeout", "60"]).json();
    let shown = found.as_array().unwrap().iter().filter(|finding| finding["severity"] != "hint");
    shown.map(|finding| finding["code"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn every_assertion_holds_and_only_the_intended_faults_are_found() {
    let mut count = 0;
    for entry in fs::read_dir(folder()).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        let name = entry.file_name().into_string().unwrap();
        let fault = match name.as_str() {
            "philosophers.petri" => Some("deadlock"),
            "producer_consumer.petri" => Some("unbounded-place"),
            "workflow_unsound.petri" => Some("unsound-workflow"),
            _ => None,
        };
        let expected: BTreeSet<String> = fault.into_iter().map(String::from).collect();
        assert_eq!(findings(&name, &fs::read_to_string(entry.path()).unwrap()), expected, "{name}");
        count += 1;
    }
    assert!(count >= 11);
}

#[test]
fn the_faulty_examples_are_mended_as_their_comments_advise() {
    let read = |name| fs::read_to_string(folder().join(name)).unwrap();
    let philosophers = read("philosophers.petri")
        .replace("-> waits[g]", "+ seats -> waits[g]")
        .replace("-> thinks[g]", "-> seats + thinks[g]")
        .replace("assert reachable waits == Guests and deadlock", "place seats = Guests - 1\nassert live");
    assert_eq!(findings("mended.petri", &philosophers), BTreeSet::new());
    let claim = read("workflow_unsound.petri")
        .replace("policy_open -> closed", "policy_open + damage_assessed -> closed")
        .replace("assert reachable deadlock and closed == 1 and damage_assessed == 1", "assert sound");
    assert_eq!(findings("mended.petri", &claim), BTreeSet::new());
}

#[test]
fn the_river_is_crossed_in_seven_trips() {
    let river = folder().join("river.petri");
    let question = "reachable at[all, east] == 4 avoiding enabled(mishap)";
    let answer = Shell::with(&[]).run(&["query", river.to_str().unwrap(), question, "--shortest", "--json"]).json();
    assert_eq!(answer["trace"].as_array().unwrap().len(), 7);
    assert_eq!(answer["trace"][0], "row_with[goat,west]");
}
