//! The contest's examinations of CTL and LTL, and its figures for a net without a bound.

use super::Shell;
use crate::DEADLOCKING;

const ANN_WAITS: &str = "<integer-le><integer-constant>1</integer-constant>\
    <tokens-count><place>ann_waits</place></tokens-count></integer-le>";
const ANN_WRITES: &str = "<is-fireable><transition>ann_writes</transition></is-fireable>";

/// Wraps `inner` in these elements, the first outermost.
fn nested(elements: &[&str], inner: &str) -> String {
    elements.iter().rev().fold(inner.to_owned(), |inner, element| format!("<{element}>{inner}</{element}>"))
}

fn until(before: &str, reach: &str) -> String {
    nested(&["until"], &(nested(&["before"], before) + &nested(&["reach"], reach)))
}

fn contest(examination: &str, formulas: &[String]) -> Shell {
    let mut properties = String::new();
    for (index, formula) in formulas.iter().enumerate() {
        properties += &format!("<property><id>f{index}</id><formula>{formula}</formula></property>");
    }
    let file = nested(&["property-set"], &properties);
    let shell = Shell::with(&[("a.petri", DEADLOCKING), (&format!("{examination}.xml"), &file)]);
    shell.run(&["convert", "a.petri", "model.pnml"]).exits(0);
    shell
}

#[test]
fn ltl_is_about_all_runs_and_a_dead_marking_repeats() {
    let idle = nested(&["negation"], ANN_WAITS);
    let formulas = [
        nested(&["all-paths", "finally"], ANN_WAITS),
        nested(&["all-paths", "negation"], &until(&idle, &nested(&["conjunction"], &(idle.clone() + ANN_WRITES)))),
        nested(&["all-paths", "globally", "next"], "<true/>"),
    ];
    let shell = contest("LTLCardinality", &formulas);
    shell.run(&["mcc", "LTLCardinality", "."]).exits(0).says("f0 FALSE").says("f1 TRUE").says("f2 TRUE");
    shell.run(&["mcc", "LTLCardinality", ".", "--cross-check"]).exits(0).says("f0 FALSE").says("f1 TRUE");
    shell.run(&["mcc", "LTLCardinality", ".", "--certify"]).exits(0).says("f0 FALSE TECHNIQUES EXPLICIT CHECKED");
}

#[test]
fn ctl_nests_freely_and_a_path_ends_at_a_dead_marking() {
    let formulas = [
        nested(&["all-paths", "globally", "exists-path", "finally"], ANN_WRITES),
        nested(&["exists-path"], &until(&nested(&["negation"], ANN_WAITS), ANN_WRITES)),
        nested(&["all-paths", "globally", "exists-path", "next"], "<true/>"),
    ];
    let shell = contest("CTLFireability", &formulas);
    shell.run(&["mcc", "CTLFireability", "."]).exits(0).says("f0 FALSE").says("f1 TRUE").says("f2 FALSE");
}

#[test]
fn a_malformed_formula_is_an_error() {
    let fails = |examination, formula, message| {
        contest(examination, &[formula]).run(&["mcc", examination, "."]).exits(2).says(message);
    };
    fails("CTLCardinality", nested(&["all-paths"], ANN_WAITS), "expected `next`, `finally`, `globally` or `until`");
    fails("LTLCardinality", nested(&["exists-path", "finally"], ANN_WAITS), "expected `all-paths`");
    fails("LTLCardinality", nested(&["all-paths", "until"], &ANN_WAITS.repeat(2)), "expected `before`");
    fails("LTLCardinality", nested(&["all-paths"], &nested(&["next"; 210], ANN_WAITS)), "deep");
}

#[test]
fn the_state_space_of_an_unbounded_net_is_infinite() {
    let shell = Shell::with(&[("a.net", "pl p (1)\ntr t p -> p q\n")]);
    shell.run(&["convert", "a.net", "model.pnml"]).exits(0);
    shell.run(&["mcc", "StateSpace", "."]).exits(0).says("STATES +inf").says("MAX_TOKEN_IN_PLACE +inf");
}
