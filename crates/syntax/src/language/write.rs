//! Writes a plain net, and the pieces of statements that edits need.

use petri_colour::SortId;
use petri_net::{ArcKind, Capacity, Formula, Marking, Node, PlaceId, Tokens, TransitionId};

use super::formatter;
use super::lexer::{in_quotes, quote};
use super::question::{formula_with, print_with};
use crate::content::Content;
use crate::ends::END_COMMENT;
use crate::meaning::Meaning;
use crate::modules::{Argument, Instance};
use crate::{Assertion, Format, SourceMap, SymbolId};

/// Spells a node.
pub(super) type Naming<'a> = &'a dyn Fn(Node) -> String;

pub(super) fn write(content: &Content) -> String {
    formatter::format(&write_as(content, &|node| quote(content.model.names.of(node)).into_owned()))
}

pub(super) fn write_as(content: &Content, name: Naming) -> String {
    sections(content, &[], &|node| Some(statement(content, node, name)), name)
}

/// A whole text.
pub(super) fn sections(
    content: &Content,
    colours: &[String],
    statement: &dyn Fn(Node) -> Option<String>,
    name: Naming,
) -> String {
    let model = &content.model;
    let sections: [Vec<String>; 6] = [
        model.name.iter().map(|name| format!("net {}", quote(name))).collect(),
        colours.to_vec(),
        model.net.places().filter_map(|place| statement(place.into())).collect(),
        model.net.transitions().filter_map(|transition| statement(transition.into())).collect(),
        ends(content, name),
        content.assertions.iter().map(|each| assertion(each, name)).collect(),
    ];
    sections
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n") + "\n")
        .collect::<Vec<_>>()
        .join("\n")
}

/// Declares a node as a plain one.
pub(super) fn statement(content: &Content, node: Node, name: Naming) -> String {
    let model = &content.model;
    let statement = match node {
        Node::Place(p) => {
            format!("place {}{}{}", name(node), tokens(model.marking[p]), capacity(model.net.capacity(p)))
        }
        Node::Transition(_) => {
            let arcs = model.net.arcs_of(node);
            let terms = arcs.map(|arc| (arc.kind, arc_term(arc.kind, &name(arc.place.into()), arc.weight)));
            format!("transition {}: {}", name(node), body(&terms.collect::<Vec<_>>()))
        }
    };
    labelled(&statement, content.label(node), content.is_silent(node))
}

/// A silent transition has the empty label, so the text that it is shown with goes into a comment above it.
pub(super) fn labelled(statement: &str, label: Option<&str>, is_silent: bool) -> String {
    match (label, is_silent) {
        (Some(label), true) => format!("{}{statement} label \"\"", comment(label)),
        (None, true) => format!("{statement} label \"\""),
        (Some(label), false) => format!("{statement} label {}", in_quotes(label)),
        (None, false) => statement.to_owned(),
    }
}

/// One line, with its line break.
pub(super) fn comment(text: &str) -> String {
    format!("# {}\n", text.replace(char::is_control, " ").trim())
}

pub(super) fn assertion(assertion: &Assertion, name: Naming) -> String {
    format!("assert {}", print_with(&assertion.question, &|nodes| nodes.iter().map(|&node| name(node)).collect()))
}

fn ends(content: &Content, name: Naming) -> Vec<String> {
    let markings = content.model.final_markings.iter().map(|marking| final_sum(marking, name));
    markings.chain(content.final_formulas.iter().map(|formula| final_when(formula, name))).collect()
}

/// The `final` statements as comments of `format`, after an empty line. Without any, it is empty.
pub(crate) fn end_comments(content: &Content, format: Format) -> String {
    let statements = ends(content, &|node| quote(content.model.names.of(node)).into_owned());
    let mut text = if statements.is_empty() { String::new() } else { "\n".to_owned() };
    for statement in statements {
        text += &format.comment(&format!("{END_COMMENT} {statement}"));
        text.push('\n');
    }
    text
}

/// The statement that declares a marking of the file with this source map to be final.
pub(crate) fn final_marking(source: &SourceMap, marking: &Marking) -> String {
    final_sum(marking, &|node| instance(source, node))
}

pub(super) fn final_sum(marking: &Marking, name: Naming) -> String {
    let terms: Vec<_> = marking.marked().map(|(place, count)| weighted(count, &name(place.into()))).collect();
    if terms.is_empty() { "final ()".to_owned() } else { format!("final {}", terms.join(" + ")) }
}

pub(super) fn final_when(formula: &Formula, name: Naming) -> String {
    format!("final when {}", formula_with(formula, &|nodes| nodes.iter().map(|&node| name(node)).collect()))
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
    indexed(&name(source, source.symbol_of(node)), &values_of(source, node))
}

pub(super) fn indexed(name: &str, values: &[String]) -> String {
    if values.is_empty() { name.to_owned() } else { format!("{name}[{}]", values.join(", ")) }
}

/// A symbol as the top of the file writes it: `p`, or `guest[2].idle` for a copy.
pub(super) fn name(source: &SourceMap, symbol: SymbolId) -> String {
    let Some((template, instance)) = source.modules.as_copy(symbol) else {
        return quote(&source.symbol(symbol).name).into_owned();
    };
    let Instance { statement, binding, .. } = source.modules.instance(instance);
    let domain = match source.colours.meanings.get(statement) {
        Some(Meaning::Instances(family)) => &family.domain[..],
        _ => &[],
    };
    let path = indexed(&name(source, *statement), &values(source, domain, binding));
    format!("{path}.{}", quote(&source.symbol(template).name))
}

/// The place, or the one colour of it, that an instance is given.
pub(crate) fn argument(source: &SourceMap, Argument { place, colour }: &Argument) -> String {
    indexed(&name(source, *place), &values(source, source.colours.domain(*place).unwrap_or_default(), colour))
}

/// The values at these positions, as they are written.
pub(super) fn values(source: &SourceMap, domain: &[SortId], tuple: &[u32]) -> Vec<String> {
    domain.iter().zip(tuple).map(|(&sort, &position)| value(&source.colours.sorts[sort].value(position))).collect()
}

/// The colour of an instance as it is written, component by component.
pub(super) fn values_of(source: &SourceMap, node: Node) -> Vec<String> {
    let (symbol, colours) = (source.symbol_of(node), &source.colours);
    let (Node::Place(PlaceId(index)) | Node::Transition(TransitionId(index))) = node;
    let tuple = colours.tuple(symbol, index - source.symbol(symbol).instances.start);
    values(source, colours.domain(symbol).unwrap_or_default(), &tuple)
}

/// A colour value as it is written. A number needs no quotes.
pub(super) fn value(name: &str) -> String {
    if name.parse::<i64>().is_ok_and(|number| number.to_string() == name) {
        name.to_owned()
    } else {
        quote(name).into_owned()
    }
}
