//! Size, classes and parts.

use petri_analysis::Budget;
use petri_analysis::structure::words::spelled;
use petri_analysis::structure::{self, Subnet};
use petri_ide::wording::count;
use petri_net::{ArcKind, NetClass, Node, PlaceId, TransitionId};
use serde_json::{Map, Value, json};

use super::report::Report;

pub(super) fn size(report: &Report, _: &Budget) -> String {
    let net = report.net();
    let (places, transitions, arcs) = (net.place_count(), net.transition_count(), net.arc_count());
    let tokens = report.marking().total();
    if report.json {
        return format!(r#"{{"places":{places},"transitions":{transitions},"arcs":{arcs},"tokens":{tokens}}}"#);
    }
    let title = report.model().name.as_ref().map_or("Net".into(), |name| format!("Net {}", spelled(name)));
    let sizes = [count(places, "place"), count(transitions, "transition"), count(arcs, "arc"), count(tokens, "token")];
    let marked: Vec<_> = report.marking().marked().map(|(place, tokens)| (place, tokens as i64)).collect();
    report.block(&title, [sizes.join(", "), format!("initial marking: {}", report.sum(&marked))].into_iter())
}

pub(super) fn classes(report: &Report, _: &Budget) -> String {
    let classes: Vec<_> = structure::classes(report.net()).iter().map(NetClass::name).collect();
    if report.json {
        return json!(classes).to_string();
    }
    report.block("Classes", (!classes.is_empty()).then(|| classes.join(", ")).into_iter())
}

pub(super) fn failed_classes(report: &Report, _: &Budget) -> String {
    let classes = structure::classes(report.net());
    let failed = NetClass::ALL.into_iter().filter_map(|class| Some((class.name(), classes.violation(class)?)));
    let why = |violation: &structure::Violation| violation.describe(&|node| report.name(node));
    if report.json {
        let entry = |violation| json!({"reason": why(violation), "nodes": report.json_names(&violation.nodes())});
        return failed.map(|(class, violation)| (class, entry(violation))).collect::<Value>().to_string();
    }
    let lines: Vec<_> = failed.map(|(class, violation)| format!("not {class}: {}", why(violation))).collect();
    report.block("Classes that fail", lines.into_iter())
}

pub(super) fn parts(report: &Report, _: &Budget) -> String {
    let net = report.net();
    let structure::Boundary { sources, sinks, isolated, self_loops } = structure::boundary(net);
    let groups = [
        ("components", structure::components(net)),
        ("strong-components", structure::strong_components(net)),
        ("clusters", structure::clusters(net)),
    ];
    let borders = [("sources", sources), ("sinks", sinks), ("isolated", isolated)];
    let conflicts: Vec<_> = net.places().filter_map(|place| Some((place, rivals(report, place)?))).collect();
    if report.json {
        let subnet = |part: &Subnet| json!({"places": report.json_names(&part.places), "transitions": report.json_names(&part.transitions)});
        let mut object = Map::new();
        object.extend(groups.iter().map(|(key, parts)| (key.to_string(), parts.iter().map(subnet).collect())));
        object.extend(borders.iter().map(|(key, nodes)| (key.to_string(), subnet(&nodes.iter().copied().collect()))));
        let conflicts = conflicts.iter().map(|(place, rivals)| (report.names().of(*place), report.json_names(rivals)));
        object.insert("conflicts".into(), conflicts.collect());
        let pair =
            |&(place, transition): &(PlaceId, TransitionId)| report.json_names(&[Node::from(place), transition.into()]);
        object.insert("self-loops".into(), self_loops.iter().map(pair).collect());
        return Value::from(object).to_string();
    }
    let mut lines = Vec::new();
    let mut line = |label: &str, items: &mut dyn ExactSizeIterator<Item = String>| {
        let count = items.len();
        let shown = items.take(report.limit.min(count)).collect::<Vec<_>>().join(", ");
        let more = if count > report.limit { ", …" } else { "" };
        lines.extend((count > 0).then(|| format!("{label} ({count}): {shown}{more}")));
    };
    for (key, parts) in &groups {
        let show = |part: &Subnet| match parts.len() {
            1 => "the whole net".into(),
            _ => report.set(&part.nodes().collect::<Vec<_>>()),
        };
        line(&key.replace('-', " "), &mut parts.iter().map(show));
    }
    line(
        "conflicts",
        &mut conflicts.iter().map(|(place, rivals)| format!("{} for {}", report.set(rivals), report.name(*place))),
    );
    borders.iter().for_each(|(key, nodes)| line(key, &mut nodes.iter().map(|&node| report.name(node))));
    line("self-loops", &mut self_loops.iter().map(|&(p, t)| format!("{} at {}", report.name(t), report.name(p))));
    report.block("Parts", lines.into_iter())
}

/// The transitions that need `place`, if they are several and one of them takes from it.
fn rivals(report: &Report, place: PlaceId) -> Option<Vec<TransitionId>> {
    let (takers, readers) = (report.net().consumers(place), report.net().transitions_of(place, ArcKind::Read));
    let mut rivals: Vec<_> = takers.iter().chain(readers).map(|&(transition, _)| transition).collect();
    rivals.sort_unstable();
    rivals.dedup();
    (rivals.len() > 1 && !takers.is_empty()).then_some(rivals)
}
