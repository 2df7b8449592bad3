//! The incidence matrix, flows and semiflows.

use std::fmt::Write;

use petri_analysis::Budget;
use petri_analysis::structure::{self, Flow, Listing};
use petri_net::{ArcKind, Node, PlaceId, TransitionId};
use serde_json::{Value, json};

use super::report::{Report, json_listing, printable, yes_or_no};

/// A larger matrix is printed column by column, without its zeros.
const WIDEST_TABLE: usize = 160;

pub(super) fn incidence(report: &Report, _: &Budget) -> String {
    let net = report.net();
    if report.json {
        let column = |t| (report.names().of(t), report.json_weights(net.effect(t)));
        return net.transitions().map(column).collect::<Value>().to_string();
    }
    let title = if net.has(ArcKind::Reset) { "Incidence matrix (without the resets)" } else { "Incidence matrix" };
    let column = |t| format!("{}: {}", report.name(t), report.sum(net.effect(t)));
    match table(report) {
        Some(rows) => report.block(title, rows.into_iter()),
        None => report.block(&format!("{title}, by transition"), net.transitions().map(column)),
    }
}

fn table(report: &Report) -> Option<Vec<String>> {
    let net = report.net();
    (net.place_count() < report.limit && (1..WIDEST_TABLE).contains(&net.transition_count())).then_some(())?;
    let width_of = |text: String| text.chars().count();
    let first = net.places().map(|p| width_of(report.name(p))).max()?;
    let cells = |t| net.effect(t).iter().map(|(_, change)| change.to_string()).chain([report.name(t)]);
    let widths: Vec<usize> = net.transitions().map(|t| 2 + cells(t).map(width_of).max().unwrap_or(0)).collect();
    (first + widths.iter().sum::<usize>() <= WIDEST_TABLE).then_some(())?;
    let row = |head: String, cell: &dyn Fn(TransitionId) -> String| {
        net.transitions()
            .zip(&widths)
            .fold(format!("{head:first$}"), |row, (t, &width)| format!("{row}{:>width$}", cell(t)))
    };
    let entry =
        |p: PlaceId, t| net.effect(t).iter().find(|term| term.0 == p).map_or(".".into(), |term| term.1.to_string());
    let rows = net.places().map(|p| row(report.name(p), &|t| entry(p, t)));
    Some([row(String::new(), &|t| report.name(t))].into_iter().chain(rows).collect())
}

pub(super) fn p_flows(report: &Report, budget: &Budget) -> String {
    place_flows(report, "P-flows, a basis: sums of tokens that never change", structure::p_flows(report.net(), budget))
}

pub(super) fn p_semiflows(report: &Report, budget: &Budget) -> String {
    place_flows(report, "Minimal P-semiflows", structure::p_semiflows(report.net(), budget))
}

pub(super) fn t_flows(report: &Report, budget: &Budget) -> String {
    let flows = structure::t_flows(report.net(), budget);
    section(report, "T-flows, a basis: firings whose effects cancel", flows, |flow| report.sum(flow))
}

pub(super) fn t_semiflows(report: &Report, budget: &Budget) -> String {
    section(report, "Minimal T-semiflows", structure::t_semiflows(report.net(), budget), |flow| report.sum(flow))
}

fn place_flows(report: &Report, title: &str, flows: Listing<Flow<PlaceId>>) -> String {
    section(report, title, flows, |flow| match structure::weighted_tokens(flow, report.marking()) {
        Some(total) => format!("{} = {total}", report.sum(flow)),
        None => report.sum(flow),
    })
}

fn section<N: Into<Node> + Copy>(
    report: &Report,
    title: &str,
    flows: Listing<Flow<N>>,
    line: impl Fn(&Flow<N>) -> String,
) -> String {
    let flows = printable(flows);
    if !report.json {
        return report.listing(title, &flows, |_| Value::Null, line);
    }
    // There may be millions of weights, so each name is escaped once, and no tree of values is built.
    let keys = |names: &[String]| names.iter().map(|name| format!("{}:", json!(name))).collect::<Vec<_>>();
    let (places, transitions) = (keys(&report.names().places), keys(&report.names().transitions));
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

pub(super) fn coverage(report: &Report, budget: &Budget) -> String {
    let sides = [
        ("conservative", "P", structure::uncovered_places(report.net(), budget).map(Node::from)),
        ("consistent", "T", structure::uncovered_transitions(report.net(), budget).map(Node::from)),
    ];
    let verdict = |missed: &Listing<Node>| {
        yes_or_no((missed.complete || !missed.items.is_empty()).then_some(missed.items.is_empty()))
    };
    if report.json {
        let side = |missed: &Listing<Node>| {
            let uncovered = json!({"complete": missed.complete, "items": report.json_names(&missed.items)});
            json!({"verdict": verdict(missed), "uncovered": uncovered})
        };
        return sides.iter().map(|(key, _, missed)| (*key, side(missed))).collect::<Value>().to_string();
    }
    let lines = sides.iter().map(|(key, kind, missed)| match &missed.items[..] {
        [] => format!("{key}: {}", verdict(missed)),
        nodes => {
            let more = if missed.complete { "" } else { ", and perhaps others" };
            format!("{key}: no, as no {kind}-semiflow covers {}{more}", report.set(nodes))
        }
    });
    report.block("Coverage by semiflows", lines)
}
