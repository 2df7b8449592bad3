//! Writes a plain net, and the pieces of statements that edits need.

use petri_net::{ArcKind, Capacity, Node, PlaceId, Tokens, TransitionId};

use super::formatter;
use super::lexer::quote;
use super::question::print_with;
use crate::{Assertion, Model, SourceMap};

pub(super) fn write(model: &Model, assertions: &[Assertion]) -> String {
    formatter::format(&write_as(model, assertions, &|node| quote(model.names.of(node)).into_owned()))
}

/// `name` spells a node.
pub(super) fn write_as(model: &Model, assertions: &[Assertion], name: &dyn Fn(Node) -> String) -> String {
    let assertions = assertions.iter().map(|each| assertion(each, name)).collect();
    sections(model, &[], &|node| Some(statement(model, node, name)), assertions)
}

/// A whole text. A label becomes the comment above its node.
pub(super) fn sections(
    model: &Model,
    colours: &[String],
    statement: &dyn Fn(Node) -> Option<String>,
    assertions: Vec<String>,
) -> String {
    let labelled = |node: Node| {
        let label = model.decorations.get(&node).and_then(|decoration| decoration.label.as_deref());
        let comment = label.map(|label| format!("# {}\n", label.replace(char::is_control, " ").trim()));
        Some(comment.unwrap_or_default() + &statement(node)?)
    };
    let sections: [Vec<String>; 5] = [
        model.name.iter().map(|name| format!("net {}", quote(name))).collect(),
        colours.to_vec(),
        model.net.places().filter_map(|place| labelled(place.into())).collect(),
        model.net.transitions().filter_map(|transition| labelled(transition.into())).collect(),
        assertions,
    ];
    sections
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n") + "\n")
        .collect::<Vec<_>>()
        .join("\n")
}

/// Declares a node as a plain one.
pub(super) fn statement(model: &Model, node: Node, name: &dyn Fn(Node) -> String) -> String {
    if let Node::Place(place) = node {
        return format!("place {}{}{}", name(node), tokens(model.marking[place]), capacity(model.net.capacity(place)));
    }
    let arcs = model.net.arcs_of(node).map(|arc| (arc.kind, arc_term(arc.kind, &name(arc.place.into()), arc.weight)));
    format!("transition {}: {}", name(node), body(&arcs.collect::<Vec<_>>()))
}

pub(super) fn assertion(assertion: &Assertion, name: &dyn Fn(Node) -> String) -> String {
    format!("assert {}", print_with(&assertion.question, &|nodes| nodes.iter().map(|&node| name(node)).collect()))
}

/// The initial tokens of a coloured place, such as ` = all + 2*red`. `counts` has every colour of the place.
pub(super) fn coloured_tokens<C: Copy>(counts: &[(C, Tokens)], colour: impl Fn(C) -> String) -> String {
    let everywhere = counts.iter().map(|&(_, count)| count).min().unwrap_or(0);
    let mut terms = Vec::new();
    if everywhere > 0 {
        terms.push(weighted(everywhere, "all"));
    }
    for &(at, count) in counts {
        if count > everywhere {
            terms.push(weighted(count - everywhere, &colour(at)));
        }
    }
    if terms.is_empty() { String::new() } else { format!(" = {}", terms.join(" + ")) }
}

/// One item stands without parentheses.
pub(super) fn tuple(items: &[String]) -> String {
    if let [only] = items { only.clone() } else { format!("({})", items.join(", ")) }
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
        let text = terms.join(separator);
        if text.is_empty() { None } else { Some(text) }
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

/// A colour value as it is written. A number needs no quotes.
pub(super) fn value(name: &str) -> String {
    if name.parse::<i64>().is_ok_and(|number| number.to_string() == name) {
        name.to_owned()
    } else {
        quote(name).into_owned()
    }
}
