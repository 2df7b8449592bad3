//! The verdict object, as JSON and as text.

use std::fmt::Write;

use petri_analysis::behaviour::{Answer, Goal, Proof, Unsoundness, Value, Verdict};
use petri_analysis::structure::words;
use petri_ide::ask::caveat;
use petri_net::{Names, Node};
use petri_syntax::Parsed;
use serde_json::{Map, json};

use crate::output::safe;

pub(crate) fn json(parsed: &Parsed, goal: &Goal, answer: &Answer) -> serde_json::Value {
    let names = &parsed.model.names;
    let mut object = Map::new();
    let mut put = |key: &str, value| object.insert(key.to_owned(), value);
    put("verdict", json!(answer.verdict.name()));
    put("method", json!(answer.method.describe()));
    if let Some(trace) = &answer.trace {
        put("trace", json!(named(trace, names)));
    }
    if let Some(pump) = answer.pumps.first() {
        put("pump", json!(named(&pump.cycle, names)));
    }
    if answer.pumps.len() > 1 {
        let links = answer.pumps.iter();
        let links = links.map(|link| json!({"trace": named(&link.approach, names), "pump": named(&link.cycle, names)}));
        put("chain", links.collect());
    }
    if let Some(cycle) = &answer.cycle {
        put("cycle", json!(named(cycle, names)));
    }
    if let Some(place) = answer.place {
        put("place", json!(names.of(place)));
    }
    if let Some(transition) = answer.transition {
        put("transition", json!(names.of(transition)));
    }
    match answer.value {
        Some(Value::Bound(bound)) => put("bound", json!(bound)),
        Some(Value::Unsound(clause)) => put("clause", json!(describe_clause(clause).0)),
        _ => None,
    };
    if !answer.proofs.is_empty() {
        put("proofs", answer.proofs.iter().map(|proof| proof_json(proof, names)).collect());
    }
    if let Some(caveat) = caveat(parsed, goal, answer) {
        put("caveat", json!(caveat));
    }
    object.into()
}

/// The verdict and its method on one line, and each piece of evidence on an indented line below.
pub(crate) fn text(parsed: &Parsed, goal: &Goal, answer: &Answer) -> String {
    let names = &parsed.model.names;
    let link = if answer.verdict == Verdict::Unknown { ":" } else { ", by" };
    let mut text = format!("{}{link} {}\n", answer.verdict.name(), answer.method.describe());
    let mut line = |label: &str, value: &str| _ = writeln!(text, "  {label}: {}", safe(value));
    match answer.value {
        Some(Value::Bound(bound)) => line("bound", &bound.to_string()),
        Some(Value::Unsound(clause)) => line("fault", describe_clause(clause).1),
        _ => {}
    }
    match answer.trace.as_deref() {
        Some([]) => line("trace", "empty (the initial marking)"),
        Some(trace) => line("trace", &named(trace, names).join(" ")),
        None => {}
    }
    for (index, pump) in answer.pumps.iter().enumerate() {
        if index > 0 && !pump.approach.is_empty() {
            line("then", &named(&pump.approach, names).join(" "));
        }
        line("pump", &named(&pump.cycle, names).join(" "));
    }
    if let Some(cycle) = &answer.cycle {
        line("cycle", &named(cycle, names).join(" "));
    }
    if let Some(place) = answer.place {
        line("place", names.of(place));
    }
    if let Some(transition) = answer.transition {
        line("transition", names.of(transition));
    }
    for proof in &answer.proofs {
        match proof {
            Proof::Invariant { weights, total, exact } => {
                let sum = words::sum(weights, &|node| names.of(node).to_owned(), usize::MAX);
                line("invariant", &format!("{sum} {} {total}", relation(*exact)));
            }
            Proof::MarkedTrap(places) => line("marked trap", &named(places, names).join(" ")),
            Proof::EmptySiphon(places) => line("empty siphon", &named(places, names).join(" ")),
        }
    }
    if let Some(caveat) = caveat(parsed, goal, answer) {
        line("caveat", &caveat);
    }
    text
}

fn named<'a>(nodes: &[impl Into<Node> + Copy], names: &'a Names) -> Vec<&'a str> {
    nodes.iter().map(|&node| names.of(node)).collect()
}

/// The name in JSON, and the words for a reader.
fn describe_clause(clause: Unsoundness) -> (&'static str, &'static str) {
    match clause {
        Unsoundness::CannotComplete => ("cannot-complete", "after the trace, the end cannot be reached"),
        Unsoundness::ImproperCompletion => ("improper-completion", "the end is reached with tokens left over"),
        Unsoundness::Unsafe => ("unsafe", "a place gets two tokens"),
        Unsoundness::Unbounded => ("unbounded", "a place grows without bound"),
        Unsoundness::DeadTransition => ("dead-transition", "a transition can never fire"),
    }
}

fn proof_json(proof: &Proof, names: &Names) -> serde_json::Value {
    match proof {
        Proof::Invariant { weights, total, exact } => {
            let weights: Map<_, _> = weights.iter().map(|&(place, n)| (names.of(place).to_owned(), json!(n))).collect();
            let total = i64::try_from(*total).map_or_else(|_| json!(total.to_string()), |total| json!(total));
            json!({"invariant": weights, "relation": relation(*exact), "total": total})
        }
        Proof::MarkedTrap(places) => json!({"marked-trap": named(places, names)}),
        Proof::EmptySiphon(places) => json!({"empty-siphon": named(places, names)}),
    }
}

fn relation(exact: bool) -> &'static str {
    if exact { "=" } else { "<=" }
}
