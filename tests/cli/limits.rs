//! `--timeout`, `--memory` and Ctrl-C.

use std::time::{Duration, Instant};

use super::{Run, Shell};
use crate::client::ENDLESS_SEARCH;

#[test]
fn what_is_undecided_at_the_time_limit_is_unknown() {
    let shell = Shell::with(&[("a.net", ENDLESS_SEARCH)]);
    let start = Instant::now();
    let facts =
        shell.run(&["analyze", "a.net", "--json", "--only", "size,reversible", "--timeout", "0.3"]).exits(0).json();
    assert_eq!(
        (facts["size"]["transitions"].as_u64(), facts["reversible"]["verdict"].as_str()),
        (Some(10), Some("unknown"))
    );
    assert!(start.elapsed() < Duration::from_secs(8), "it ran to the default limit");
}

#[test]
fn without_time_nothing_is_called_complete() {
    let shell = Shell::with(&[("a.net", crate::HEALTHY)]);
    let facts = shell.run(&["analyze", "a.net", "--json", "--timeout", "0"]).exits(0).json();
    for key in ["p-flows", "t-semiflows", "siphons", "redundant-places", "realisable", "states"] {
        assert_eq!(facts[key]["complete"], false, "{key}");
    }
    assert_eq!(facts["siphon-trap"]["verdict"], "unknown");
}

/// A million nodes.
const WIDE: &str = "color C = 0..699\nplace a: (C, C) = all\ntransition turn(i: C, j: C): a[i,j] -> a[j,i]\n";

#[test]
fn a_net_that_cannot_be_unfolded_within_the_memory_is_refused_by_every_command() {
    let shell = Shell::with(&[("a.petri", WIDE)]);
    for command in [
        &["check", "a.petri"][..],
        &["query", "a.petri", "safe"],
        &["analyze", "a.petri"],
        &["run", "a.petri"],
        &["graph", "a.petri"],
        &["convert", "a.petri", "a.net"],
    ] {
        shell.run(&[command, &["--memory", "1"]].concat()).exits(2).says("the memory limit was reached");
    }
}

#[test]
fn the_log_is_whole_when_a_file_exceeds_a_limit() {
    let shell = Shell::with(&[("a.net", crate::LOCKED), ("b.petri", WIDE), ("c.net", crate::LOCKED)]);
    let run = shell.run(&["check", ".", "--format", "sarif", "--memory", "8", "--threads", "1"]).exits(2);
    let log = run.says("before b.petri was read").says("before c.net was read").json();
    assert!(log["runs"][0]["results"].as_array().unwrap().iter().any(|result| result["ruleId"] == "unmarked-siphon"));
    assert_eq!(log["runs"][0]["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn a_trace_is_printed_without_being_held_as_text() {
    // 100 MB of output, which is more than the limit and its margin.
    let net = format!("pl fuel (5000)\ntr {} fuel ->\n", "t".repeat(20_000));
    let shell = Shell::with(&[("a.net", &net)]);
    for format in [&[][..], &["--json"]] {
        let query = ["query", "a.net", "deadlock_free", "--memory", "16", "--timeout", "600"];
        assert!(shell.run(&[&query, format].concat()).exits(1).stdout.len() > 100_000_000);
    }
}

#[test]
fn a_run_stops_before_its_report_outgrows_the_memory() {
    let shell = Shell::with(&[("a.net", crate::HEALTHY)]);
    let run = shell.run(&["run", "a.net", "--maximal", "90000", "--memory", "1", "--json"]).exits(0);
    assert!(run.says("of the 90000 maximal steps").json()["steps"].as_array().unwrap().len() < 2000);
}

#[test]
fn no_time_limit_lets_a_false_assertion_pass() {
    let net = "color C = 1..120\nplace a: C = all\nplace b: C\n\
               transition t(i: C): a[all] - a[i] -> b[all] - b[i+1]\ntransition u(i: C): b[i] -> a[i]\n\
               assert never a >= 1\n";
    let shell = Shell::with(&[("a.petri", net), ("petri.toml", "findings.assertion-undecided = 'error'")]);
    for (seconds, format) in [("0", "text"), ("0.1", "json"), ("0.3", "sarif")] {
        let run = shell.run(&["check", "a.petri", "--timeout", seconds, "--format", format]);
        let is_told = run.stdout.contains("this is undecided") || run.stdout.contains("this fails");
        assert!(run.status == 2 || run.status == 1 && is_told, "{seconds}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
fn the_time_limit_holds_while_the_input_stalls() {
    let shell = Shell::with(&[]);
    let mut child = shell.command(&["query", "-", "safe", "--timeout", "0.1"]).spawn().unwrap();
    let _open = child.stdin.take();
    Run::from(child.wait_with_output().unwrap()).exits(2).says("time limit");
}

#[test]
fn a_limit_must_be_a_number_and_may_be_huge() {
    let shell = Shell::with(&[("a.net", crate::HEALTHY)]);
    for bad in ["--timeout=-1", "--timeout=nan", "--timeout=soon", "--threads=0", "--memory=0"] {
        shell.run(&["query", "a.net", "safe", bad]).exits(2).says("invalid value");
    }
    shell.run(&["query", "a.net", "safe", "--timeout=1e99", "--memory=4000000000"]).exits(0).says("yes");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_is_decided() {
    let shell = Shell::with(&[("a.net", ENDLESS_SEARCH)]);
    let child = shell
        .command(&["analyze", "a.net", "--json", "--only", "size,reversible", "--timeout", "100"])
        .spawn()
        .unwrap();
    let catches_interrupts = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 2 != 0
    };
    assert!((0..6000).any(|_| catches_interrupts() || {
        std::thread::sleep(Duration::from_millis(10));
        false
    }));
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let facts = Run::from(child.wait_with_output().unwrap()).json();
    assert_eq!(facts["size"]["transitions"], 10);
    assert!(facts["reversible"]["method"].as_str().unwrap().contains("cancelled"), "{facts}");
}
