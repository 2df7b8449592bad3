//! What a verdict rests on: `checked`, `--cross-check`, and the file's own start and end.

use serde_json::{Value, json};

use super::Shell;
use crate::HEALTHY;

/// `run` both reads and takes the token of `job`, once a clock has gone round 5,000 times.
const LATE_JOB: &str = "place job, x = 1\nplace y, n, done\ntransition tick: x -> y\ntransition tock: y -> x + n\n\
    transition run: job -> done when job == 1 and n >= 5000\ntransition archive: done -> ()\n";

/// `b` ends on another place than the file declares.
const MISSED_END: &str = r#"<pnml><net id="n"><page id="g">
<place id="i"><initialMarking><text>1</text></initialMarking></place><place id="o"/><place id="x"/>
<transition id="a"/><transition id="b"/>
<arc id="a1" source="i" target="a"/><arc id="a2" source="a" target="o"/>
<arc id="a3" source="i" target="b"/><arc id="a4" source="b" target="x"/>
</page><finalmarkings><marking><place idref="o"><text>1</text></place></marking></finalmarkings></net></pnml>"#;

fn ask(net: &str, question: &str) -> Value {
    Shell::with(&[]).pipe(net, &["query", "-", question, "--json", "--timeout", "600"]).json()
}

#[test]
fn a_trace_and_an_invariant_are_checked_and_a_search_for_liveness_is_not() {
    let answer = |net, question| {
        let verdict = ask(net, question);
        (verdict["verdict"].clone(), verdict["checked"].clone())
    };
    assert_eq!(answer(LATE_JOB, "always job == 1"), (json!("no"), json!(true)));
    assert_eq!(answer(LATE_JOB, "always x + y == 1"), (json!("yes"), json!(true)));
    assert_eq!(answer(HEALTHY, "reversible"), (json!("yes"), json!(false)));
}

#[test]
fn a_cross_check_keeps_the_status_of_engines_that_agree() {
    let shell = Shell::with(&[("a.net", HEALTHY)]);
    let run = |args: &[&str]| shell.run(&[args, &["--cross-check", "--timeout", "3"]].concat());
    assert_eq!(run(&["query", "a.net", "never inside == 1"]).exits(1).stderr, "");
    run(&["analyze", "a.net", "--only", "safe"]).exits(0).says("safe: yes");
    run(&["check", "a.net"]).exits(0);
}

#[test]
fn soundness_takes_the_final_markings_and_the_resources_of_the_file() {
    assert_eq!(ask(MISSED_END, "sound")["trace"], json!(["b"]));
    assert_eq!(ask("pl i (1)\npl r (1)\ntr a i r -> o r\n", "sound")["verdict"], "yes");
}

#[test]
fn counters_and_queues_of_three_lines_are_decided() {
    let counter = "place n\ntransition inc: () -> n when n < 100000000\ntransition dec: n -> ()\n";
    let queue = "place q\ntransition arrive: () -> 2*q\ntransition serve: 3*q -> ()\n";
    for (net, question) in [(counter, "bounded"), (counter, "live"), (queue, "live"), (queue, "home q >= 2")] {
        assert_eq!(ask(net, question)["verdict"], "yes", "{question}");
    }
}

#[test]
fn the_contest_says_which_answers_are_checked_only_if_asked() {
    let shell = Shell::with(&[("model.pnml", MISSED_END)]);
    let line = |flags: &[&str]| shell.run(&[&["mcc", "ReachabilityDeadlock", "."], flags].concat()).exits(0).stdout;
    assert_eq!(line(&["--certify"]), line(&[]).replace('\n', " CHECKED\n"));
}
