//! Each command's main job and exit status.

use serde_json::json;

use super::Shell;
use crate::{COLOURED, DEADLOCKING, HEALTHY, LEAKY, LOCKED};

#[test]
fn check_exits_with_one_on_a_warning_and_two_if_it_cannot_read() {
    let shell = Shell::with(&[("good/a.net", HEALTHY), ("bad/a.net", LEAKY), ("bad/notes.txt", "no net")]);
    shell.run(&["check", "good"]).exits(0);
    shell.run(&["check", "good", "bad"]).exits(1).says("a.net:2:20").says("unbounded-place");
    shell.run(&["check", "good", "absent.net"]).exits(2);
    let found = shell.pipe(LOCKED, &["check", "-", "--format", "json"]).exits(1).json();
    let warnings = found.as_array().unwrap().iter().filter(|finding| finding["severity"] == "warning");
    assert_eq!(warnings.map(|finding| &finding["code"]).collect::<Vec<_>>(), ["unmarked-siphon"]);
}

#[test]
fn a_failed_assertion_fails_the_check() {
    let shell = Shell::with(&[]);
    shell.pipe(&format!("{COLOURED}assert safe\n"), &["check", "-"]).exits(0);
    shell.pipe(&format!("{COLOURED}assert never done == 2\n"), &["check", "-"]).exits(1).says("assertion-failed");
}

#[test]
fn analyze_exits_with_zero_whatever_it_finds() {
    let facts =
        Shell::with(&[]).pipe(LEAKY, &["analyze", "-", "--json", "--only", "bounds,p-semiflows"]).exits(0).json();
    assert_eq!(facts["bounds"], json!({"tap": 1, "puddle": "unbounded"}));
    assert_eq!(facts["p-semiflows"], json!({"complete": true, "items": [{"tap": 1}]}));
    assert_eq!(facts.as_object().unwrap().len(), 2);
}

#[test]
fn a_blocked_step_exits_with_one_and_says_why() {
    Shell::with(&[]).pipe(LOCKED, &["run", "-", "open"]).exits(1).says("key");
}

#[test]
fn a_net_survives_a_trip_through_every_format() {
    let shell = Shell::with(&[("0.petri", DEADLOCKING)]);
    let facts = |file| shell.run(&["analyze", file, "--json", "--only", "size,incidence,states"]).exits(0).json();
    for files in ["0.petri", "1.net", "2.pnml", "3.lola", "4.apt", "5.petri"].windows(2) {
        shell.run(&["convert", files[0], files[1]]).exits(0);
        assert_eq!(facts(files[1]), facts("0.petri"), "{}", files[1]);
    }
    shell.run(&["convert", "1.net", "./1.net"]).exits(2);
}

#[test]
fn fmt_checks_without_writing_and_is_stable() {
    let untidy = "place   a=1   # mine\r\ntransition t:a->a\r\n";
    let shell = Shell::with(&[("a.petri", untidy)]);
    shell.run(&["fmt", "--check", "a.petri"]).exits(1);
    assert_eq!(shell.read("a.petri"), untidy.as_bytes());
    shell.run(&["fmt", "a.petri"]).exits(0);
    shell.run(&["fmt", "--check", "a.petri"]).exits(0);
    assert!(String::from_utf8(shell.read("a.petri")).unwrap().contains("# mine\r\n"));
}

#[test]
fn unfolding_and_folding_keep_the_behaviour() {
    let shell = Shell::with(&[]);
    let plain = shell.pipe(COLOURED, &["unfold", "-"]).exits(0).stdout;
    let folded = shell.pipe(&plain, &["fold", "-"]).exits(0).stdout;
    assert!(!plain.contains("color ") && folded.contains("color "), "{plain}{folded}");
    for text in [plain, folded] {
        assert_eq!(shell.pipe(&text, &["analyze", "-", "--json", "--only", "states"]).json()["states"]["markings"], 4);
    }
}

#[test]
fn graph_writes_to_standard_output_or_a_file() {
    let shell = Shell::with(&[("a.net", HEALTHY)]);
    let dot = shell.run(&["graph", "a.net", "--kind", "reachability", "--to", "dot"]).exits(0).says("digraph").stdout;
    shell.run(&["graph", "a.net", "--kind", "reachability", "--to", "dot", "-o", "a.dot"]).exits(0);
    assert_eq!(shell.read("a.dot"), dot.as_bytes());
}

#[test]
fn mcc_answers_in_the_contests_convention() {
    let shell = Shell::with(&[("a.petri", DEADLOCKING)]);
    shell.run(&["convert", "a.petri", "model.pnml"]).exits(0);
    shell.run(&["mcc", "ReachabilityDeadlock", "."]).exits(0).says("FORMULA ReachabilityDeadlock TRUE TECHNIQUES");
    shell.run(&["mcc", "StateSpace", "."]).exits(0).says("STATE_SPACE STATES 4 TECHNIQUES");
}

#[test]
fn help_comes_in_every_form() {
    let shell = Shell::with(&[]);
    shell.run(&["explain", "unmarked-siphon"]).exits(0).says("siphon");
    shell.run(&["explain", "no-such-code"]).exits(2);
    shell.run(&["completions", "bash"]).exits(0).says("--shortest");
    shell.run(&["man"]).exits(0).says(".SS query");
    shell.run(&["frobnicate"]).exits(2).says("Usage");
}
