//! Writes the outcome of a question, with its evidence, as a JSON verdict object and as text.

use std::fmt::{self, Display};

use petri_analysis::behaviour::{Goal, Outcome, Proof, Unsoundness, Verdict};
use petri_analysis::structure::words;
use petri_ide::ask::doubt;
use petri_ide::wording::printable;
use petri_net::{Names, Node};
use petri_syntax::ParsedFile;
use serde_json::{Map, json};

use crate::json::Json;
use crate::misshapen;

pub(crate) fn json<'a>(parsed: &'a ParsedFile, goal: &Goal, outcome: &'a Outcome) -> Json<'a> {
    let names = &parsed.model.names;
    let mut object = Json::Object(Vec::new());
    object.put("verdict", json!(outcome.verdict().name()));
    object.put("method", json!(outcome.method()));
    object.put("checked", outcome.is_checked());
    if let Some(trace) = outcome.trace() {
        object.put("trace", Json::Steps(trace, names));
    }
    if let Some(pump) = outcome.pumps().first() {
        object.put("pump", Json::Steps(&pump.cycle, names));
    }
    if outcome.pumps().len() > 1 {
        let mut chain = Vec::new();
        for pump in outcome.pumps() {
            let (approach, cycle) = (Json::Steps(&pump.approach, names), Json::Steps(&pump.cycle, names));
            chain.push(Json::Object(vec![("trace", approach), ("pump", cycle)]));
        }
        object.put("chain", Json::List(chain));
    }
    if let Some(cycle) = outcome.cycle() {
        object.put("cycle", Json::Steps(cycle, names));
    }
    if let Some(place) = outcome.place() {
        object.put("place", json!(names.of(place)));
    }
    if let Some(transition) = outcome.transition() {
        object.put("transition", json!(names.of(transition)));
    }
    if let Some(bound) = outcome.bound() {
        object.put("bound", json!(bound));
    }
    if let Some(clause) = outcome.unsoundness() {
        object.put("clause", json!(describe_clause(clause).0));
    }
    if let Some(reason) = misshapen::reason(&parsed.model, names, goal, outcome) {
        object.put("reason", json!(reason));
    }
    if !outcome.proofs().is_empty() {
        object.put("proofs", outcome.proofs().iter().map(|proof| proof_json(proof, names)).collect::<Vec<_>>());
    }
    if let Some(caveat) = doubt(parsed, goal, outcome) {
        object.put("caveat", json!(caveat));
    }
    object
}

/// The verdict and its method on one line, and each piece of evidence on an indented line below.
pub(crate) fn text(parsed: &ParsedFile, names: &Names, goal: &Goal, outcome: &Outcome) -> impl Display {
    fmt::from_fn(move |f| write_text(f, parsed, names, goal, outcome))
}

fn write_text(
    f: &mut fmt::Formatter,
    parsed: &ParsedFile,
    names: &Names,
    goal: &Goal,
    outcome: &Outcome,
) -> fmt::Result {
    let separator = if outcome.verdict() == Verdict::Unknown { ":" } else { ", by" };
    writeln!(f, "{}{separator} {}", outcome.verdict().name(), outcome.method())?;
    let mut line = |label: &str, value: &dyn Display| writeln!(f, "  {label}: {value}");
    if let Some(reason) = misshapen::reason(&parsed.model, names, goal, outcome) {
        line("reason", &reason)?;
    }
    if let Some(bound) = outcome.bound() {
        line("bound", &bound)?;
    }
    if let Some(clause) = outcome.unsoundness() {
        line("fault", &describe_clause(clause).1)?;
    }
    match outcome.trace() {
        Some([]) => line("trace", &"empty (the initial marking)")?,
        Some(trace) => line("trace", &spaced(trace, names))?,
        None => {}
    }
    for (index, pump) in outcome.pumps().iter().enumerate() {
        if index > 0 && !pump.approach.is_empty() {
            line("then", &spaced(&pump.approach, names))?;
        }
        line("pump", &spaced(&pump.cycle, names))?;
    }
    if let Some(cycle) = outcome.cycle() {
        line("cycle", &spaced(cycle, names))?;
    }
    if let Some(place) = outcome.place() {
        line("place", &printable(names.of(place)))?;
    }
    if let Some(transition) = outcome.transition() {
        line("transition", &printable(names.of(transition)))?;
    }
    for proof in outcome.proofs() {
        match proof {
            Proof::Invariant { weights, total, exact } => {
                let sum = words::sum(weights, &|node| word(names.of(node)), usize::MAX);
                line("invariant", &format!("{} {} {total}", printable(&sum), relation(*exact)))?;
            }
            Proof::MarkedTrap(places) => line("marked trap", &spaced(places, names))?,
            Proof::EmptySiphon(places) => line("empty siphon", &spaced(places, names))?,
        }
    }
    if let Some(caveat) = doubt(parsed, goal, outcome) {
        line("caveat", &caveat)?;
    }
    Ok(())
}

fn spaced(nodes: &[impl Into<Node> + Copy], names: &Names) -> impl Display {
    fmt::from_fn(move |f| {
        for (index, &node) in nodes.iter().enumerate() {
            f.write_str(if index > 0 { " " } else { "" })?;
            f.write_str(&word(names.of(node)))?;
        }
        Ok(())
    })
}

/// A name in a line of several. One with a blank in it stands in quotes.
fn word(name: &str) -> String {
    if name.contains(' ') { format!("\"{}\"", printable(name)) } else { printable(name).into_owned() }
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
            let weights: Map<_, _> =
                weights.iter().map(|&(place, weight)| (names.of(place).to_owned(), json!(weight))).collect();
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
