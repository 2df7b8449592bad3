//! The sections that take a search: the goals of each, and how it shows their answers.

use petri_analysis::Budget;
use petri_analysis::behaviour::{Answer, Goal, Value as Found, Verdict};
use petri_analysis::structure::words::spelled;
use petri_analysis::structure::{self, Flow, Listing, words};
use petri_ide::wording::count;
use petri_net::{Formula, Node, Question, Tokens, TransitionId};
use serde_json::{Value, json};

use super::Goals;
use super::report::Report;
use crate::verdict;

/// Each T-semiflow takes a search of its own.
const MOST_REALISABLE: usize = 1000;

fn all(goals: impl IntoIterator<Item = Goal>) -> Goals {
    Goals { items: goals.into_iter().collect(), complete: true }
}

/// The search runs on the file's own model, which may leave bindings out, and so has its own ids.
fn name_of(report: &Report, node: impl Into<Node>) -> &str {
    report.parsed.model.names.of(node)
}

pub(super) fn verdict(report: &Report, key: &str, goal: &Goal, answer: &Answer) -> String {
    if report.json {
        verdict::json(&report.parsed, goal, answer).to_string()
    } else {
        format!("{key}: {}", verdict::text(&report.parsed, goal, answer))
    }
}

pub(super) fn ask_states(_: &Report, _: &Budget) -> Goals {
    all([Goal::States])
}

pub(super) fn states(report: &Report, _: &Goals, answers: &[Answer]) -> String {
    let (json, line) = match (&answers[0].value, answers[0].verdict) {
        // The counts may pass 64 bits.
        (Some(Found::States(size)), _) => (
            format!(r#"{{"complete":true,"markings":{},"edges":{}}}"#, size.markings, size.edges),
            format!("{}, {}", count(&size.markings, "marking"), count(&size.edges, "edge")),
        ),
        (_, verdict) => {
            let (infinite, method) = (verdict == Verdict::No, answers[0].method.describe());
            let json =
                json!({"complete": false, "markings": null, "edges": null, "infinite": infinite.then_some(true)});
            (json.to_string(), if infinite { "infinite".into() } else { format!("unknown: {method}") })
        }
    };
    if report.json { json } else { report.block("Marking graph", [line].into_iter()) }
}

pub(super) fn ask_bounds(report: &Report, _: &Budget) -> Goals {
    all(report.parsed.model.net.places().map(|place| Goal::Bound(vec![place])))
}

pub(super) fn bounds(report: &Report, _: &Goals, answers: &[Answer]) -> String {
    let bound = |answer: &Answer| match (&answer.value, answer.verdict) {
        (Some(Found::Bound(bound)), Verdict::Yes) => json!(bound),
        (_, Verdict::No) => json!("unbounded"),
        _ => Value::Null,
    };
    let places = report.parsed.model.net.places().zip(answers);
    let bounds = places.map(|(place, answer)| (name_of(report, place), bound(answer)));
    if report.json {
        return bounds.collect::<Value>().to_string();
    }
    let line = |(name, bound)| match bound {
        Value::Number(bound) => format!("{}: {bound}", spelled(name)),
        other => format!("{}: {}", spelled(name), other.as_str().unwrap_or("unknown")),
    };
    report.block("Exact bounds", bounds.map(line))
}

pub(super) fn ask_dead_transitions(report: &Report, _: &Budget) -> Goals {
    // The whole unfolding names the bindings that were left out. After the search there is no time to make it.
    report.model();
    let can_fire = |t| Goal::Ask(Question::Reachable { goal: Formula::Enabled(vec![t]), avoiding: None });
    all(report.parsed.model.net.transitions().map(can_fire))
}

pub(super) fn dead_transitions(report: &Report, _: &Goals, answers: &[Answer]) -> String {
    let searched = &report.parsed.model;
    let dead = searched.names.transitions.iter().zip(answers).filter(|(_, answer)| answer.verdict == Verdict::No);
    let mut items: Vec<&String> = dead.map(|(name, _)| name).collect();
    if searched.omitted.is_some() {
        let kept: std::collections::HashSet<_> = searched.names.transitions.iter().collect();
        items.extend(
            report.names().transitions.iter().filter(|name| !kept.contains(name)).chain(&report.model().omitted),
        );
    }
    let complete = report.model().omitted.is_none() && answers.iter().all(|answer| answer.verdict != Verdict::Unknown);
    report.listing("Dead transitions", &Listing { items, complete }, |name| json!(name), |name| spelled(name))
}

pub(super) fn ask_realisable(report: &Report, budget: &Budget) -> Goals {
    let mut semiflows = structure::t_semiflows(&report.parsed.model.net, budget);
    semiflows.complete &= semiflows.items.len() <= MOST_REALISABLE && report.parsed.model.omitted.is_none();
    semiflows.items.truncate(MOST_REALISABLE);
    semiflows.map(|flow| Goal::Realisable(flow.into_iter().map(|(t, times)| (t, times as Tokens)).collect()))
}

pub(super) fn realisable(report: &Report, goals: &Goals, answers: &[Answer]) -> String {
    let semiflow = |goal: &Goal| -> Flow<TransitionId> {
        let Goal::Realisable(counts) = goal else { return Vec::new() };
        counts.iter().map(|&(t, times)| (t, times as i64)).collect()
    };
    let json = |&(goal, answer): &(&Goal, &Answer)| {
        let mut object = verdict::json(&report.parsed, goal, answer);
        object["semiflow"] = semiflow(goal).into_iter().map(|(t, times)| (name_of(report, t), times)).collect();
        object
    };
    let name = |node| spelled(name_of(report, node));
    let steps = |steps: &[TransitionId]| steps.iter().map(|&t| name(t.into())).collect::<Vec<_>>().join(" ");
    let line = |&(goal, answer): &(&Goal, &Answer)| {
        let how = match (answer.trace.as_deref(), &answer.cycle) {
            (Some([]), Some(cycle)) => format!(", as {} from the start", steps(cycle)),
            (Some(trace), Some(cycle)) => format!(", as {} after {}", steps(cycle), steps(trace)),
            _ => String::new(),
        };
        format!("{}: {}{how}", words::sum(&semiflow(goal), &name, report.limit), answer.verdict.name())
    };
    let items = Listing { items: goals.items.iter().zip(answers).collect(), complete: goals.complete };
    report.listing("Can each minimal T-semiflow fire?", &items, json, line)
}
