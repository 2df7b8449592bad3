//! The sections of the report on the incidence matrix, the flows and semiflows, and what the semiflows cover.

use std::fmt::Write;

use petri_analysis::Budget;
use petri_analysis::structure::{self, Flow, Listing};
use petri_net::{ArcKind, Node, PlaceId, TransitionId};
use serde_json::{Value, json};

use super::subject::{Subject, json_listing, truncate_incomplete, yes_or_no};
use crate::json;

/// In characters. A wider matrix is printed column by column, without its zeros.
const MAX_TABLE_WIDTH: usize = 160;

pub(super) fn incidence(subject: &Subject, _: &Budget) -> String {
    let net = subject.net();
    if subject.json {
        let column = |t| (subject.names().of(t), subject.json_weights(net.effect(t)));
        return json::object(net.transitions().map(column));
    }
    let title = if net.has(ArcKind::Reset) { "Incidence matrix (without the resets)" } else { "Incidence matrix" };
    let column = |t| format!("{}: {}", subject.name(t), subject.sum(net.effect(t)));
    match table(subject) {
        Some(rows) => subject.block(title, rows.into_iter()),
        None => subject.block(&format!("{title}, by transition"), net.transitions().map(column)),
    }
}

/// The rows of the matrix, under a row of headings. `None` if it is too large to be read as a table.
fn table(subject: &Subject) -> Option<Vec<String>> {
    let net = subject.net();
    if net.place_count() >= subject.limit || !(1..MAX_TABLE_WIDTH).contains(&net.transition_count()) {
        return None;
    }
    let width_of = |text: String| text.chars().count();
    let head_width = net.places().map(|p| width_of(subject.name(p))).max()?;
    let cells = |t| net.effect(t).iter().map(|(_, change)| change.to_string()).chain([subject.name(t)]);
    let widths: Vec<usize> = net.transitions().map(|t| 2 + cells(t).map(width_of).max().unwrap_or(0)).collect();
    if head_width + widths.iter().sum::<usize>() > MAX_TABLE_WIDTH {
        return None;
    }
    let row = |head: String, cell: &dyn Fn(TransitionId) -> String| {
        let mut row = format!("{head:head_width$}");
        for (t, &width) in net.transitions().zip(&widths) {
            row += &format!("{:>width$}", cell(t));
        }
        row
    };
    let entry =
        |p: PlaceId, t| net.effect(t).iter().find(|term| term.0 == p).map_or(".".into(), |term| term.1.to_string());
    let rows = net.places().map(|p| row(subject.name(p), &|t| entry(p, t)));
    Some([row(String::new(), &|t| subject.name(t))].into_iter().chain(rows).collect())
}

pub(super) fn p_flows(subject: &Subject, budget: &Budget) -> String {
    place_flows(
        subject,
        "P-flows, a basis: sums of tokens that never change",
        structure::p_flows(subject.net(), budget),
    )
}

pub(super) fn p_semiflows(subject: &Subject, budget: &Budget) -> String {
    place_flows(subject, "Minimal P-semiflows", structure::p_semiflows(subject.net(), budget))
}

pub(super) fn t_flows(subject: &Subject, budget: &Budget) -> String {
    let flows = structure::t_flows(subject.net(), budget);
    section(subject, "T-flows, a basis: firings whose effects cancel", flows, |flow| subject.sum(flow))
}

pub(super) fn t_semiflows(subject: &Subject, budget: &Budget) -> String {
    section(subject, "Minimal T-semiflows", structure::t_semiflows(subject.net(), budget), |flow| subject.sum(flow))
}

fn place_flows(subject: &Subject, title: &str, flows: Listing<Flow<PlaceId>>) -> String {
    section(subject, title, flows, |flow| match structure::weighted_tokens(flow, subject.marking()) {
        Some(total) => format!("{} = {total}", subject.sum(flow)),
        None => subject.sum(flow),
    })
}

fn section<N: Into<Node> + Copy>(
    subject: &Subject,
    title: &str,
    flows: Listing<Flow<N>>,
    line: impl Fn(&Flow<N>) -> String,
) -> String {
    let flows = truncate_incomplete(flows);
    if !subject.json {
        return subject.listing(title, &flows, |_| Value::Null, line);
    }
    // There may be millions of weights, so each name is escaped once, and no tree of values is built.
    let keys = |names: &[String]| names.iter().map(|name| format!("{}:", json!(name))).collect::<Vec<_>>();
    let (places, transitions) = (keys(&subject.names().places), keys(&subject.names().transitions));
    json_listing(&flows.items, flows.complete, |flow, text| {
        for (at, &(node, weight)) in flow.iter().enumerate() {
            text.push(if at == 0 { '{' } else { ',' });
            text.push_str(match node.into() {
                Node::Place(place) => &places[place.index()],
                Node::Transition(transition) => &transitions[transition.index()],
            });
            match weight {
                1 => text.push('1'),
                _ => _ = write!(text, "{weight}"),
            }
        }
        text.push('}');
    })
}

pub(super) fn coverage(subject: &Subject, budget: &Budget) -> String {
    let sides = [
        ("conservative", "P", structure::uncovered_places(subject.net(), budget).map(Node::from)),
        ("consistent", "T", structure::uncovered_transitions(subject.net(), budget).map(Node::from)),
    ];
    let verdict = |uncovered: &Listing<Node>| {
        // One uncovered node settles it, even if the list is incomplete.
        let is_decided = uncovered.complete || !uncovered.items.is_empty();
        yes_or_no(if is_decided { Some(uncovered.items.is_empty()) } else { None })
    };
    if subject.json {
        let side = |uncovered: &Listing<Node>| {
            let listing = json!({"complete": uncovered.complete, "items": subject.json_names(&uncovered.items)});
            json!({"verdict": verdict(uncovered), "uncovered": listing})
        };
        return sides.iter().map(|(key, _, uncovered)| (*key, side(uncovered))).collect::<Value>().to_string();
    }
    let lines = sides.iter().map(|(key, kind, uncovered)| match &uncovered.items[..] {
        [] => format!("{key}: {}", verdict(uncovered)),
        nodes => {
            let more = if uncovered.complete { "" } else { ", and perhaps others" };
            format!("{key}: no, as no {kind}-semiflow covers {}{more}", subject.set(nodes))
        }
    });
    subject.block("Coverage by semiflows", lines)
}
