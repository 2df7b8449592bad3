//! The sections of the report on the net's size, its structural classes, and its parts, such as components and
//! conflicts.

use petri_analysis::Budget;
use petri_analysis::structure::words::spelled;
use petri_analysis::structure::{self, Subnet};
use petri_ide::wording::count;
use petri_net::{ArcKind, NetClass, Node, PlaceId, TransitionId};
use serde_json::{Value, json};

use super::subject::Subject;
use crate::json;

pub(super) fn size(subject: &Subject, _: &Budget) -> String {
    let net = subject.net();
    let (places, transitions, arcs) = (net.place_count(), net.transition_count(), net.arc_count());
    let tokens = subject.marking().total();
    if subject.json {
        return format!(r#"{{"places":{places},"transitions":{transitions},"arcs":{arcs},"tokens":{tokens}}}"#);
    }
    let title = subject.model().name.as_ref().map_or("Net".into(), |name| format!("Net {}", spelled(name)));
    let sizes = [count(places, "place"), count(transitions, "transition"), count(arcs, "arc"), count(tokens, "token")];
    let marked: Vec<_> = subject.marking().marked().map(|(place, tokens)| (place, tokens as i64)).collect();
    subject.block(&title, [sizes.join(", "), format!("initial marking: {}", subject.sum(&marked))].into_iter())
}

pub(super) fn classes(subject: &Subject, _: &Budget) -> String {
    let classes: Vec<_> = structure::classes(subject.net()).iter().map(NetClass::name).collect();
    if subject.json {
        return json!(classes).to_string();
    }
    let line = if classes.is_empty() { None } else { Some(classes.join(", ")) };
    subject.block("Classes", line.into_iter())
}

pub(super) fn failed_classes(subject: &Subject, _: &Budget) -> String {
    let classes = structure::classes(subject.net());
    let failed = NetClass::ALL.into_iter().filter_map(|class| Some((class.name(), classes.violation(class)?)));
    let why = |violation: &structure::Violation| violation.describe(&|node| subject.name(node));
    if subject.json {
        let entry = |violation| json!({"reason": why(violation), "nodes": subject.json_names(&violation.nodes())});
        return failed.map(|(class, violation)| (class, entry(violation))).collect::<Value>().to_string();
    }
    let lines: Vec<_> = failed.map(|(class, violation)| format!("not {class}: {}", why(violation))).collect();
    subject.block("Classes that fail", lines.into_iter())
}

pub(super) fn parts(subject: &Subject, _: &Budget) -> String {
    let net = subject.net();
    let structure::Boundary { sources, sinks, isolated, self_loops } = structure::boundary(net);
    let groups = [
        ("components", structure::components(net)),
        ("strong-components", structure::strong_components(net)),
        ("clusters", structure::clusters(net)),
    ];
    let boundary = [("sources", sources), ("sinks", sinks), ("isolated", isolated)];
    let conflicts: Vec<_> = net.places().filter_map(|place| Some((place, conflicting(subject, place)?))).collect();
    if subject.json {
        let name = |node: Node| Value::from(subject.names().of(node));
        let subnet = |part: &Subnet| {
            json::object([
                ("places", json::list(part.places.iter().map(|&place| name(place.into())))),
                ("transitions", json::list(part.transitions.iter().map(|&transition| name(transition.into())))),
            ])
        };
        let mut members = Vec::new();
        members.extend(groups.iter().map(|(key, parts)| (*key, json::list(parts.iter().map(subnet)))));
        members.extend(boundary.iter().map(|(key, nodes)| (*key, subnet(&nodes.iter().copied().collect()))));
        let conflicts =
            conflicts.iter().map(|(place, conflicting)| (subject.names().of(*place), subject.json_names(conflicting)));
        members.push(("conflicts", json::object(conflicts)));
        let pair = |&(place, transition): &(PlaceId, TransitionId)| {
            subject.json_names(&[Node::from(place), transition.into()])
        };
        members.push(("self-loops", json::list(self_loops.iter().map(pair))));
        return json::object(members);
    }
    let mut lines = Vec::new();
    let mut line = |label: &str, items: &mut dyn ExactSizeIterator<Item = String>| {
        let count = items.len();
        let shown = items.take(subject.limit.min(count)).collect::<Vec<_>>().join(", ");
        let more = if count > subject.limit { ", …" } else { "" };
        if count > 0 {
            lines.push(format!("{label} ({count}): {shown}{more}"));
        }
    };
    for (key, parts) in &groups {
        let show = |part: &Subnet| match parts.len() {
            1 => "the whole net".into(),
            _ => subject.set(&part.nodes().collect::<Vec<_>>()),
        };
        line(&key.replace('-', " "), &mut parts.iter().map(show));
    }
    line(
        "conflicts",
        &mut conflicts
            .iter()
            .map(|(place, conflicting)| format!("{} for {}", subject.set(conflicting), subject.name(*place))),
    );
    for (key, nodes) in &boundary {
        line(key, &mut nodes.iter().map(|&node| subject.name(node)));
    }
    line("self-loops", &mut self_loops.iter().map(|&(p, t)| format!("{} at {}", subject.name(t), subject.name(p))));
    subject.block("Parts", lines.into_iter())
}

/// The transitions that need `place`, if they are several and one of them takes from it.
fn conflicting(subject: &Subject, place: PlaceId) -> Option<Vec<TransitionId>> {
    let (consumers, readers) = (subject.net().consumers(place), subject.net().transitions_of(place, ArcKind::Read));
    let mut conflicting: Vec<_> = consumers.iter().chain(readers).map(|&(transition, _)| transition).collect();
    conflicting.sort_unstable();
    conflicting.dedup();
    if conflicting.len() > 1 && !consumers.is_empty() { Some(conflicting) } else { None }
}
