//! `--timeout` and Ctrl-C.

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
