//! Writes a plain net, and the pieces of statements that edits need.

use petri_net::{ArcKind, Capacity, Node, PlaceId, Tokens, TransitionId};

use super::lexer::quote;
use super::question::print_with;
use crate::{Assertion, Model, SourceMap};

pub(super) fn write(model: &Model, assertions: &[Assertion]) -> String {
    let name = |node: Node| quote(model.names.of(node)).into_owned();
    write_as(model, assertions, &name)
}

/// `name` spells a node.
pub(super) fn write_as(model: &Model, assertions: &[Assertion], name: &dyn Fn(Node) -> String) -> String {
    let label = |node: Node| {
        let label = model.decorations.get(&node).and_then(|decoration| decoration.label.as_deref());
        label.map(|label| format!("# {}\n", label.replace(char::is_control, " ").trim())).unwrap_or_default()
    };
    let sections = [
        model.name.iter().map(|name| format!("net {}\n", quote(name))).collect::<String>(),
        model.net.places().map(|p| format!("{}{}\n", label(p.into()), plain_place(model, p, name))).collect(),
        model.net.transitions().map(|t| format!("{}{}\n", label(t.into()), plain_transition(model, t, name))).collect(),
        assertions.iter().map(|assertion| plain_assertion(assertion, name) + "\n").collect(),
    ];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

pub(super) fn plain_place(model: &Model, place: PlaceId, name: &dyn Fn(Node) -> String) -> String {
    format!("place {}{}{}", name(place.into()), tokens(model.marking[place]), capacity(model.net.capacity(place)))
}

pub(super) fn plain_transition(model: &Model, transition: TransitionId, name: &dyn Fn(Node) -> String) -> String {
    let arcs =
        model.net.arcs_of(transition).map(|arc| (arc.kind, arc_term(arc.kind, &name(arc.place.into()), arc.weight)));
    format!("transition {}: {}", name(transition.into()), body(&arcs.collect::<Vec<_>>()))
}

pub(super) fn plain_assertion(assertion: &Assertion, name: &dyn Fn(Node) -> String) -> String {
    format!("assert {}", print_with(&assertion.question, &|nodes| nodes.iter().map(|&node| name(node)).collect()))
}

pub(super) fn tokens(count: Tokens) -> String {
    if count == 0 { String::new() } else { format!(" = {count}") }
}

pub(super) fn capacity(capacity: Option<Capacity>) -> String {
    match capacity {
        None => String::new(),
        Some(Capacity::Weak(limit)) => format!(" capacity {limit}"),
        Some(Capacity::Strict(limit)) => format!(" capacity {limit} strict"),
    }
}

pub(super) fn weighted(weight: Tokens, what: &str) -> String {
    if weight == 1 { what.to_owned() } else { format!("{weight}*{what}") }
}

pub(super) fn arc_term(kind: ArcKind, place: &str, weight: Tokens) -> String {
    match kind {
        ArcKind::Input | ArcKind::Output => weighted(weight, place),
        ArcKind::Read => format!("{place} >= {weight}"),
        ArcKind::Inhibitor if weight == 1 => format!("{place} == 0"),
        ArcKind::Inhibitor => format!("{place} < {weight}"),
        ArcKind::Reset => place.to_owned(),
    }
}

/// What follows a transition's colon.
pub(super) fn body(terms: &[(ArcKind, String)]) -> String {
    let joined = |kinds: &[ArcKind], separator| {
        let terms: Vec<&str> =
            terms.iter().filter(|(kind, _)| kinds.contains(kind)).map(|(_, term)| &term[..]).collect();
        Some(terms.join(separator)).filter(|text| !text.is_empty())
    };
    let [inputs, outputs] = [ArcKind::Input, ArcKind::Output].map(|kind| joined(&[kind], " + ").unwrap_or("()".into()));
    let tests = joined(&[ArcKind::Read, ArcKind::Inhibitor], " and ").map(|tests| format!(" when {tests}"));
    let resets = joined(&[ArcKind::Reset], ", ").map(|places| format!(" reset {places}"));
    format!("{inputs} -> {outputs}{}{}", tests.unwrap_or_default(), resets.unwrap_or_default())
}

/// `p`, or `fork[2]` for an instance of a coloured node.
pub(super) fn instance(source: &SourceMap, node: Node) -> String {
    let (name, values) = (quote(&source.symbol(source.symbol_of(node)).name), values_of(source, node));
    if values.is_empty() { name.into_owned() } else { format!("{name}[{}]", values.join(", ")) }
}

/// The colour of an instance as it is written, component by component.
pub(super) fn values_of(source: &SourceMap, node: Node) -> Vec<String> {
    let (symbol, colours) = (source.symbol_of(node), &source.colours);
    let (Node::Place(PlaceId(index)) | Node::Transition(TransitionId(index))) = node;
    let tuple = colours.tuple(symbol, index - source.symbol(symbol).instances.start);
    let values = colours.domain(symbol).unwrap_or_default().iter().zip(tuple);
    values.map(|(&sort, position)| value(&colours.sorts[sort].value(position))).collect()
}

pub(super) fn value(name: &str) -> String {
    if name.parse::<i64>().is_ok_and(|number| number.to_string() == name) {
        name.to_owned()
    } else {
        quote(name).into_owned()
    }
}
