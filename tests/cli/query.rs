//! `petri query`.

use serde_json::json;

use super::Shell;
use crate::{COLOURED, DEADLOCKING, HEALTHY, LEAKY};

#[test]
fn a_no_exits_with_one_and_its_trace_can_be_run() {
    let shell = Shell::with(&[("a.petri", DEADLOCKING)]);
    let verdict = shell.run(&["query", "a.petri", "deadlock_free", "--json", "--shortest"]).exits(1).json();
    assert_eq!((&verdict["verdict"], &verdict["shortest"]), (&json!("no"), &json!(true)));
    let trace: Vec<_> = verdict["trace"].as_array().unwrap().iter().map(|step| step.as_str().unwrap()).collect();
    assert_eq!(trace.len(), 2);
    assert_eq!(shell.run(&[&["run", "a.petri", "--json"], &trace[..]].concat()).exits(0).json()["enabled"], json!([]));
}

#[test]
fn a_yes_exits_with_zero_and_names_its_method() {
    Shell::with(&[]).pipe(HEALTHY, &["query", "-", "always idle + inside == 1"]).exits(0).says("yes, by ");
}

#[test]
fn an_unbounded_net_comes_with_its_pump() {
    let verdict = Shell::with(&[]).pipe(LEAKY, &["query", "-", "bounded", "--json"]).exits(1).json();
    assert_eq!((&verdict["pump"], &verdict["place"]), (&json!(["drip"]), &json!("puddle")));
}

#[test]
fn questions_speak_of_colours() {
    let question = "reachable done[right] == 1 avoiding done[left] == 1";
    let verdict = Shell::with(&[]).pipe(COLOURED, &["query", "-", question, "--json", "--shortest"]).exits(0).json();
    assert_eq!(verdict["trace"], json!(["work[right]"]));
}

#[test]
fn a_malformed_question_is_pointed_into() {
    let shell = Shell::with(&[("a.net", HEALTHY)]);
    shell.run(&["query", "a.net", "always idel == 1"]).exits(2).says("<question>:1:8").says("^^^^");
    shell.run(&["query", "a.net", ""]).exits(2).says("expected");
}

#[test]
fn a_witness_in_a_timed_net_is_doubted_and_a_bound_is_not() {
    let ask =
        |question| Shell::with(&[]).pipe("pl p (1)\ntr t [2,3] p -> q\n", &["query", "-", question, "--json"]).json();
    assert!(ask("deadlock_free")["caveat"].is_string());
    assert!(ask("safe")["caveat"].is_null());
}
