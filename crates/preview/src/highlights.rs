//! The sets of nodes that a preview can light up: findings, invariants, siphons and traps.

use petri_analysis::structure::{weighted_tokens, words};
use petri_ide::game::Command;
use petri_ide::wording::printable;
use petri_ide::{Finding, Snapshot};
use petri_net::Node;
use petri_render::node_key;
use serde::Serialize;
use serde_json::Value;

use crate::keys;

/// All highlights are sent with each preview, so more of them make every update larger.
const MAX_PER_GROUP: usize = 50;
/// The most nodes that one highlight lights up.
const MAX_NODES: usize = 1000;
/// The most nodes that a label names, so that it fits on a line.
const MAX_NAMED: usize = 6;

#[derive(Serialize)]
pub(crate) struct Highlight {
    group: &'static str,
    label: String,
    nodes: Vec<String>,
    /// The instances that hold one of the nodes, so that a closed one can light up in its place.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    instances: Vec<String>,
    /// The arguments of `petri.replay`, after the document.
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<Vec<Value>>,
}

impl Highlight {
    fn new<N: Into<Node>>(
        snapshot: &Snapshot,
        group: &'static str,
        label: String,
        nodes: impl IntoIterator<Item = N>,
    ) -> Self {
        let nodes: Vec<Node> = nodes.into_iter().map(Into::into).collect();
        let source = snapshot.source();
        let instances = keys::with_those_around(source, nodes.iter().filter_map(|&node| source.instance_of(node)));
        Highlight {
            group,
            label,
            nodes: nodes.into_iter().take(MAX_NODES).map(node_key).collect(),
            instances,
            replay: None,
        }
    }
}

pub(crate) fn all(snapshot: &Snapshot) -> Vec<Highlight> {
    let findings = snapshot.findings().iter().filter(|finding| !finding.nodes.is_empty() || finding.witness.is_some());
    let mut all: Vec<_> = findings.take(MAX_PER_GROUP).map(|finding| of_finding(snapshot, finding)).collect();
    let Some(structure) = snapshot.structure() else { return all };
    let name = |node| printable(snapshot.name(node)).into_owned();
    for flow in structure.p_semiflows.items.iter().take(MAX_PER_GROUP) {
        let total =
            weighted_tokens(flow, &snapshot.model().marking).map_or(String::new(), |total| format!(" = {total}"));
        let label = words::sum(flow, &name, MAX_NAMED) + &total;
        all.push(Highlight::new(snapshot, "Place invariants", label, flow.iter().map(|term| term.0)));
    }
    for flow in structure.t_semiflows.items.iter().take(MAX_PER_GROUP) {
        let label = words::sum(flow, &name, MAX_NAMED);
        all.push(Highlight::new(snapshot, "Transition invariants", label, flow.iter().map(|term| term.0)));
    }
    for (group, sets) in [("Siphons", &structure.siphons), ("Traps", &structure.traps)] {
        for places in sets.items.iter().take(MAX_PER_GROUP) {
            all.push(Highlight::new(snapshot, group, words::set(places, &name, MAX_NAMED), places.iter().copied()));
        }
    }
    all
}

fn of_finding(snapshot: &Snapshot, finding: &Finding) -> Highlight {
    let replay = finding.witness.as_ref().map(|witness| Command::replay(snapshot, witness).arguments());
    let label = format!("{}: {}", finding.code, finding.message);
    Highlight { replay, ..Highlight::new(snapshot, "Findings", label, finding.nodes.iter().copied()) }
}
