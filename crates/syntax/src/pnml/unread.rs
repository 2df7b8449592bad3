//! What the dialects add that we do not read, and without which the net would lose real runs.
//!
//! Time and guards only forbid, so [`features`](super::features) can set them aside. Tokens that were not counted, an
//! arc read as the wrong kind or a missing link between pages leave a net of which nothing carries over. Each is an
//! error, so the file gets no verdict, and its nodes are still there for the editor.
//!
//! PNML lets a tool invent labels, and most are harmless. So these go by what a label is called, in any namespace and
//! in any tool's block, and only where the label holds something.

use super::arcs::{ArcType, arc_type, has_age_limit, named};
use super::labels::{self, all_labels, value_of};
use super::layout::{ObjectKind, PageObject};
use crate::text::quoted;
use crate::xml::{Element, Value};
use crate::{SyntaxError, TextRange};

/// The labels that give a place's or an arc's tokens a colour or a value.
const COLOURS: [&str; 9] =
    ["colors", "colours", "colorSet", "colourSet", "colset", "multiset", "colorInscription", "binding", "expression"];

/// The labels by which a place is the same as one on another page.
const PORTS: [&str; 6] = ["port", "portType", "fusion", "fusionInfo", "fusionSet", "fusionGroup"];

/// The labels by which a transition removes tokens without an arc.
const CANCELLATIONS: [&str; 5] =
    ["removesTokens", "removesTokensFromFlow", "cancellationSet", "cancellationRegion", "cancelRegion"];

/// The first use of each construct.
pub(super) fn errors(root: Element, items: &[&PageObject]) -> Vec<SyntaxError> {
    let mut errors: Vec<SyntaxError> = Vec::new();
    let mut report = |error: Option<SyntaxError>| {
        if let Some(error) = error
            && errors.iter().all(|known| known.message != error.message)
            && errors.len() < crate::limits::MAX_ERRORS
        {
            errors.push(error);
        }
    };
    for item in items {
        match item.kind {
            ObjectKind::Place => report(place(item.element)),
            ObjectKind::Transition => report(transition(item.element)),
            ObjectKind::Arc => report(arc(item.element)),
            ObjectKind::Instance => report(Some(unsupported(item.element.name_range(), "an instance of a module"))),
            _ => {}
        }
    }
    report(link(root, items.iter().any(|item| item.kind == ObjectKind::Reference)));
    errors
}

fn unsupported(range: TextRange, what: &str) -> SyntaxError {
    SyntaxError::new(range, format!("{what} is not supported, and the net would be another one without it"))
}

fn unread_label(label: Element, what: &str) -> SyntaxError {
    let message = format!("{} is not read: {what}, and the net would be another one without it", quoted(label.name()));
    SyntaxError::new(label.name_range(), message)
}

fn is_one_of(name: &str, names: &[&str]) -> bool {
    names.iter().any(|other| name.eq_ignore_ascii_case(other))
}

fn is_nothing(value: &Value) -> bool {
    is_one_of(value.text.trim(), &["", "0", "false"])
}

fn has_content(label: Element) -> bool {
    match value_of(label) {
        Some(value) => !is_nothing(&value),
        None => label.children().any(|child| !matches!(child.name(), "text" | "value" | "graphics" | "toolspecific")),
    }
}

fn place(place: Element) -> Option<SyntaxError> {
    if let Some(kind) = labels::kind_of_place(place)
        && kind.text.eq_ignore_ascii_case("store")
    {
        return Some(unsupported(kind.range, "a store, which holds data in place of tokens,"));
    }
    if let Some(port) = labels::kind_of_place(place).or_else(|| place.attribute("type"))
        && is_one_of(&port.text, &["input", "output", "inout", "port"])
    {
        return Some(unsupported(port.range, "a port, through which tokens come from outside or go there,"));
    }
    let count = labels::label(place, "initialMarking").or_else(|| place.attribute("initialMarking"));
    // Beside the initial marking, a tool may keep a copy of it, or the state of a simulation.
    let is_spare = |name: &str, value: Option<Value>| match &count {
        Some(count) => name.starts_with("current") || value.is_some_and(|value| value.text == count.text),
        None => false,
    };
    for label in all_labels(place) {
        if is_one_of(label.name(), &PORTS) && (has_content(label) || label.attribute_names().next().is_some()) {
            return Some(unread_label(label, "it joins the place to another"));
        }
        if names_tokens(label.name()) && has_content(label) && !is_spare(label.name(), value_of(label)) {
            return Some(unread_label(label, "it puts tokens on the place"));
        }
    }
    for name in place.attribute_names() {
        if names_tokens(name)
            && let Some(value) = place.attribute(name)
            && !is_spare(name, Some(value.clone()))
            && !is_nothing(&value)
        {
            return Some(unsupported(value.range, &format!("a marking in the attribute {}", quoted(name))));
        }
    }
    colours(place, "initialMarking")
}

/// Such as `valueTokens` or `marking`, but neither the labels that we read nor `finalMarking` or `maxTokens`.
fn names_tokens(name: &str) -> bool {
    if matches!(name, "name" | "graphics" | "initialMarking" | "hlinitialMarking") {
        return false;
    }
    let name = name.to_ascii_lowercase();
    let Some(prefix) = ["tokens", "token", "marking"].iter().find_map(|end| name.strip_suffix(end)) else {
        return false;
    };
    !["final", "end", "target", "goal", "max", "min", "show", "display"].iter().any(|word| prefix.starts_with(word))
}

/// Colours or values beside the label that has the count, or within it.
fn colours(element: Element, count: &str) -> Option<SyntaxError> {
    let within = || element.child(count).into_iter().flat_map(Element::children);
    let is_coloured = |label: &Element| is_one_of(label.name(), &COLOURS) && has_content(*label);
    // Only the first `<token>` of a label is counted.
    let second_token = || within().filter(|child| child.name() == "token").nth(1);
    let label = all_labels(element).chain(within()).find(is_coloured).or_else(second_token)?;
    Some(unread_label(label, "it gives tokens a colour or a value"))
}

fn transition(transition: Element) -> Option<SyntaxError> {
    let cancels = |label: &Element| {
        is_one_of(label.name(), &CANCELLATIONS) && (has_content(*label) || label.attribute("id").is_some())
    };
    Some(unread_label(all_labels(transition).find(cancels)?, "it removes tokens without an arc"))
}

fn arc(arc: Element) -> Option<SyntaxError> {
    match arc_type(arc) {
        Ok(ArcType::Plain) => {
            if let Some(range) = hidden_type(arc) {
                return Some(unsupported(range, "this way to mark a special arc"));
            }
        }
        // Without its ages, it would be held back by tokens that it does not see.
        Ok(ArcType::Special(petri_net::ArcKind::Inhibitor)) => {
            if let Some(ages) = arc.attribute("inscription")
                && has_age_limit(&ages.text.replace(' ', ""))
            {
                return Some(unsupported(ages.range, "an inhibitor arc that counts only tokens of some ages"));
            }
        }
        _ => {}
    }
    colours(arc, "inscription")
}

/// Where an arc that reads as plain is called special: by a flag, or by a type in a tool's block.
fn hidden_type(arc: Element) -> Option<TextRange> {
    const FLAGS: [&str; 7] = ["inhibitor", "isInhibitor", "reset", "isReset", "test", "read", "informational"];
    for flag in FLAGS {
        if let Some(value) = arc.attribute(flag)
            && !is_nothing(&value)
        {
            return Some(value.range);
        }
    }
    for label in all_labels(arc) {
        let is_special = if is_one_of(label.name(), &FLAGS) {
            value_of(label).is_none_or(|value| !is_nothing(&value))
        } else if is_one_of(label.name(), &["type", "arcType", "kind"]) {
            let stated = value_of(label).and_then(|value| named(&value.text.to_ascii_lowercase()));
            matches!(stated, Some(ArcType::Special(_) | ArcType::BothWays))
        } else {
            false
        };
        if is_special {
            return Some(label.name_range());
        }
    }
    None
}

/// A link or a fusion that only a tool's own block states.
fn link(root: Element, has_references: bool) -> Option<SyntaxError> {
    let mut end_of_last = 0.into();
    for block in root.descendants().filter(|element| element.name() == "toolspecific") {
        // A block within a block has been searched.
        if block.range().start() < end_of_last {
            continue;
        }
        end_of_last = block.range().end();
        // Where PetriObjModel writes reference nodes, its links only repeat them.
        if has_references && block.attribute("tool").is_some_and(|tool| tool.text == "PetriObjModel") {
            continue;
        }
        if let Some(link) = block.descendants().find(|&element| is_link(element)) {
            return Some(unread_label(link, "it joins nodes in a tool's own block"));
        }
    }
    None
}

fn is_link(element: Element) -> bool {
    let has_any = |names: &[&str]| names.iter().any(|name| element.attribute(name).is_some());
    if is_one_of(element.name(), &["link", "connection"]) {
        return has_any(&["source", "sourceElement", "sourceElementId", "from"])
            && has_any(&["target", "targetElement", "targetElementId", "to"]);
    }
    is_one_of(element.name(), &["fusion", "fusionSet", "fusionGroup", "placeFusion", "transitionFusion"])
        && (has_content(element) || has_any(&["id", "name", "ref", "idref", "source"]))
}
