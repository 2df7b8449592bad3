use std::time::Duration;

use serde_json::{Value, json};

use super::*;

const LOCK: &str = "pl idle (1)\npl key (1)\ntr enter idle key -> busy\ntr leave busy -> idle key\n";

fn analysed(text: &str, json: bool, only: &str) -> String {
    let only: Vec<_> = only.split_terminator(',').collect();
    let analysis = Analysis::new(&Net::parse(text), &only, if json { Style::Json } else { Style::Text }).unwrap();
    let options = Limits::default().time(Duration::from_secs(600)).0.options();
    analysis.find_structure(&Deadline(options.deadline));
    analysis.search(options, Scrutiny::default(), false);
    analysis.to_string()
}

fn facts(text: &str, only: &str) -> Value {
    serde_json::from_str(&analysed(text, true, only)).unwrap()
}

#[test]
fn every_key_is_there_unless_only_some_are_asked_for() {
    let keys = |facts: Value| facts.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    for net in [LOCK, "net empty\n", "tr t ->\n"] {
        assert_eq!(keys(facts(net, "")), super::keys().collect::<Vec<_>>());
        assert!(analysed(net, false, "").contains("\nsound: no"));
    }
    assert_eq!(keys(facts(LOCK, "live,size")), ["size", "live"]);
}

#[test]
fn the_keys_have_their_documented_shapes() {
    let facts = facts(LOCK, "");
    let semiflows = json!([{"idle": 1, "busy": 1}, {"key": 1, "busy": 1}]);
    assert_eq!(facts["size"], json!({"places": 3, "transitions": 2, "arcs": 6, "tokens": 2}));
    assert_eq!(facts["incidence"]["enter"], json!({"idle": -1, "key": -1, "busy": 1}));
    assert_eq!(facts["p-semiflows"], json!({"complete": true, "items": semiflows}));
    assert_eq!(facts["siphons"]["items"], json!([["idle", "busy"], ["key", "busy"]]));
    assert_eq!(facts["structural-bounds"]["invariants"], semiflows);
    assert_eq!(facts["redundant-places"]["items"], json!([{"place": "key", "reason": "key = idle"}]));
    assert_eq!(facts["bounds"], json!({"idle": 1, "key": 1, "busy": 1}));
    assert_eq!(facts["states"], json!({"complete": true, "markings": 2, "edges": 2}));
    assert_eq!(facts["realisable"]["items"][0]["semiflow"], json!({"enter": 1, "leave": 1}));
    assert_eq!([&facts["live"]["verdict"], &facts["theorems"]["live"]["verdict"]], ["yes"; 2]);
}

#[test]
fn the_report_has_the_matrix_as_a_table() {
    let expected =
        "Incidence matrix\n        enter  leave\n  idle     -1      1\n  key      -1      1\n  busy      1     -1\n";
    assert_eq!(analysed(LOCK, false, "incidence"), expected);
}

#[test]
fn bindings_that_the_search_leaves_out_still_count() {
    let text = "color C = 0..2\nplace a: C = 1*0, b: C\ntransition go(i: C): a[i] -> b[i]\n";
    let facts = facts(text, "size,dead-transitions,quasi-live");
    assert_eq!(facts["size"]["transitions"], 3);
    assert_eq!(facts["dead-transitions"], json!({"complete": true, "items": ["go[1]", "go[2]"]}));
    assert_eq!(facts["quasi-live"]["verdict"], "no");
}

#[test]
fn odd_names_stay_text() {
    let text = "pl {a \"b\"} (1)\ntr t {a \"b\"} -> {c+d}\n";
    assert_eq!(facts(text, "p-flows")["p-flows"]["items"], json!([{"a \"b\"": 1, "c+d": 1}]));
    assert!(analysed(text, false, "p-flows").ends_with("  \"a \\\"b\\\"\" + \"c+d\" = 1\n"));
}
