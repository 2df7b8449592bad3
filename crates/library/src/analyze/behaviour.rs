//! The sections of the report that need a search.
//!
//! Each has two functions. The one that starts with `ask_` lists the section's goals. The other is given an outcome for
//! each goal, in the same order, and writes the section.

use petri_analysis::Budget;
use petri_analysis::behaviour::{Goal, Outcome, Verdict};
use petri_analysis::structure::words::spelled;
use petri_analysis::structure::{self, Flow, Listing, words};
use petri_ide::wording::count;
use petri_net::{Formula, Node, Question, Tokens, TransitionId};
use serde_json::{Value, json};

use super::subject::Subject;
use crate::{json, verdict};

/// The questions of one key.
pub(super) type Goals = Listing<Goal>;

/// Each T-semiflow takes a search of its own, so more of them leave less time for each.
const MAX_REALISABLE: usize = 1000;

fn all(goals: impl IntoIterator<Item = Goal>) -> Goals {
    Goals { items: goals.into_iter().collect(), complete: true }
}

/// The search runs on the file's own model, which may leave bindings out, and so has its own ids.
fn name_of(subject: &Subject, node: impl Into<Node>) -> &str {
    subject.parsed.model.names.of(node)
}

pub(super) fn ask_states(_: &Subject, _: &Budget) -> Goals {
    all([Goal::States])
}

pub(super) fn states(subject: &Subject, _: &Goals, outcomes: &[Outcome]) -> String {
    let (json, line) = match (outcomes[0].states(), outcomes[0].verdict()) {
        // The counts may pass 64 bits.
        (Some(size), _) => (
            format!(r#"{{"complete":true,"markings":{},"edges":{}}}"#, size.markings, size.edges),
            format!("{}, {}", count(&size.markings, "marking"), count(&size.edges, "edge")),
        ),
        (_, verdict) => {
            let (infinite, method) = (verdict == Verdict::No, outcomes[0].method());
            let known_infinite = if infinite { Value::Bool(true) } else { Value::Null };
            let json = json!({"complete": false, "markings": null, "edges": null, "infinite": known_infinite});
            (json.to_string(), if infinite { "infinite".into() } else { format!("unknown: {method}") })
        }
    };
    if subject.json { json } else { subject.block("Marking graph", [line].into_iter()) }
}

pub(super) fn ask_bounds(subject: &Subject, _: &Budget) -> Goals {
    all(subject.parsed.model.net.places().map(|place| Goal::Bound(vec![place])))
}

pub(super) fn bounds(subject: &Subject, _: &Goals, outcomes: &[Outcome]) -> String {
    let bound = |outcome: &Outcome| match (outcome.bound(), outcome.verdict()) {
        (Some(bound), _) => json!(bound),
        (_, Verdict::No) => json!("unbounded"),
        _ => Value::Null,
    };
    let places = subject.parsed.model.net.places().zip(outcomes);
    let bounds = places.map(|(place, outcome)| (name_of(subject, place), bound(outcome)));
    if subject.json {
        return json::object(bounds);
    }
    let line = |(name, bound)| match bound {
        Value::Number(bound) => format!("{}: {bound}", spelled(name)),
        other => format!("{}: {}", spelled(name), other.as_str().unwrap_or("unknown")),
    };
    subject.block("Exact bounds", bounds.map(line))
}

pub(super) fn ask_dead_transitions(subject: &Subject, _: &Budget) -> Goals {
    // The whole unfolding names the bindings that were left out. After the search there is no time to make it.
    subject.model();
    let can_fire = |t| Goal::Ask(Question::Reachable { goal: Formula::Enabled(vec![t]), avoiding: None });
    all(subject.parsed.model.net.transitions().map(can_fire))
}

pub(super) fn dead_transitions(subject: &Subject, _: &Goals, outcomes: &[Outcome]) -> String {
    let searched = &subject.parsed.model;
    let dead = searched.names.transitions.iter().zip(outcomes).filter(|(_, outcome)| outcome.verdict() == Verdict::No);
    let mut items: Vec<&String> = dead.map(|(name, _)| name).collect();
    if searched.omitted.is_some() {
        let kept: std::collections::HashSet<_> = searched.names.transitions.iter().collect();
        items.extend(
            subject.names().transitions.iter().filter(|name| !kept.contains(name)).chain(&subject.model().omitted),
        );
    }
    let complete =
        subject.model().omitted.is_none() && outcomes.iter().all(|outcome| outcome.verdict() != Verdict::Unknown);
    subject.listing("Dead transitions", &Listing { items, complete }, |name| json!(name), |name| spelled(name))
}

pub(super) fn ask_realisable(subject: &Subject, budget: &Budget) -> Goals {
    let mut semiflows = structure::t_semiflows(&subject.parsed.model.net, budget);
    semiflows.complete &= semiflows.items.len() <= MAX_REALISABLE && subject.parsed.model.omitted.is_none();
    semiflows.items.truncate(MAX_REALISABLE);
    semiflows.map(|flow| Goal::Realisable(flow.into_iter().map(|(t, times)| (t, times as Tokens)).collect()))
}

pub(super) fn realisable(subject: &Subject, goals: &Goals, outcomes: &[Outcome]) -> String {
    let semiflow = |goal: &Goal| -> Flow<TransitionId> {
        let Goal::Realisable(counts) = goal else { return Vec::new() };
        counts.iter().map(|&(t, times)| (t, times as i64)).collect()
    };
    let json = |&(goal, outcome): &(&Goal, &Outcome)| {
        let mut object = verdict::json(&subject.parsed, goal, outcome);
        let semiflow: Value = semiflow(goal).into_iter().map(|(t, times)| (name_of(subject, t), times)).collect();
        object.put("semiflow", semiflow);
        object.to_string()
    };
    let name = |node| spelled(name_of(subject, node));
    let steps = |steps: &[TransitionId]| steps.iter().map(|&t| name(t.into())).collect::<Vec<_>>().join(" ");
    let line = |&(goal, outcome): &(&Goal, &Outcome)| {
        let how = match (outcome.trace(), outcome.cycle()) {
            (Some([]), Some(cycle)) => format!(", as {} from the start", steps(cycle)),
            (Some(trace), Some(cycle)) => format!(", as {} after {}", steps(cycle), steps(trace)),
            _ => String::new(),
        };
        format!("{}: {}{how}", words::sum(&semiflow(goal), &name, subject.limit), outcome.verdict().name())
    };
    let items = Listing { items: goals.items.iter().zip(outcomes).collect(), complete: goals.complete };
    subject.listing("Can each minimal T-semiflow fire?", &items, json, line)
}
