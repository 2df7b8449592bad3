//! `petri check`: folders, settings, and the output for other programs.

use serde_json::{Value, json};

use super::Shell;

const LEAK: &str = "pl idle (1)\ntr {wörk 😀} idle -> idle backlog\n";

fn files(findings: &Value) -> Vec<String> {
    findings.as_array().unwrap().iter().map(|finding| finding["file"].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn a_folder_is_checked_in_order_without_what_is_ignored() {
    let shell = Shell::with(&[
        ("b.net", LEAK),
        ("a/c.net", LEAK),
        ("a/old.net", LEAK),
        ("build/d.net", LEAK),
        ("pom.xml", "<project/>"),
        (".gitignore", "build/"),
        ("a/.petriignore", "old.net"),
    ]);
    assert_eq!(files(&shell.run(&["check", ".", "b.net", "--format", "json"]).exits(1).json()), ["a/c.net", "b.net"]);
    assert_eq!(files(&shell.run(&["check", "a/old.net", "--format", "json"]).exits(1).json()), ["a/old.net"]);
}

#[test]
fn each_file_takes_its_nearest_settings_and_a_wrong_key_is_named() {
    let shell = Shell::with(&[
        ("strict/a.net", LEAK),
        ("lax/a.net", LEAK),
        ("lax/petri.toml", "[findings]\nunbounded-place = 'off'\ndedlock = 'off'\n"),
    ]);
    shell.run(&["check", "lax"]).exits(0).says("petri.toml:3:1").says("`findings.deadlock`");
    assert_eq!(files(&shell.run(&["check", ".", "--format", "json"]).exits(1).json()), ["strict/a.net"]);
}

#[test]
fn json_and_sarif_count_columns_in_utf16() {
    let shell = Shell::with(&[("my net.net", LEAK)]);
    let found = shell.run(&["check", "my net.net", "--format", "json"]).exits(1).json();
    assert_eq!(found[0]["range"]["start"], json!({"line": 1, "character": 26}));
    assert_eq!(found[0]["pumps"][0]["cycle"], json!(["wörk 😀"]));

    let log = shell.run(&["check", "my net.net", "absent.net", "--format", "sarif"]).exits(2).json();
    let (run, region) = (&log["runs"][0], json!({"startLine": 2, "startColumn": 27, "endLine": 2, "endColumn": 34}));
    let result = &run["results"][0];
    let location = json!({"artifactLocation": {"uri": "my%20net.net"}, "region": region});
    assert_eq!(result["locations"][0]["physicalLocation"], location);
    assert_eq!(run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], "unbounded-place");
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn a_search_that_ran_out_of_time_does_not_pass_in_silence() {
    let shell = Shell::with(&[("a.net", LEAK)]);
    shell.run(&["check", "a.net", "--timeout", "0"]).exits(0).says("left questions open in a.net");
}

#[test]
fn a_flood_is_cut_for_a_person_and_whole_for_a_program() {
    let shell = Shell::with(&[("a.net", &(0..25).map(|i| format!("pl p{i}\n")).collect::<String>())]);
    shell.run(&["check", "a.net"]).exits(0).says("and 15 more").says("25 hints");
    assert_eq!(files(&shell.run(&["check", "a.net", "--format", "json"]).exits(0).json()).len(), 25);
}
