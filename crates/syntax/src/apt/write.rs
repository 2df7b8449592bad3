//! Writes a net as APT text.

use petri_net::{Marking, Node, PlaceId, Tokens};

use crate::Model;
use crate::content::Content;
use crate::text::is_number;

/// APT has no quotes.
pub(super) fn spell(name: &str) -> Option<String> {
    let is_word =
        name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word || is_number(name) { Some(name.to_owned()) } else { None }
}

pub(super) fn entry(name: &str, count: Tokens) -> String {
    if count == 1 { name.to_owned() } else { format!("{count}*{name}") }
}

pub(super) fn bag(entries: &[String]) -> String {
    format!("{{{}}}", entries.join(", "))
}

pub(super) fn flow(transition: &str, inputs: &[String], outputs: &[String]) -> String {
    format!("{transition}: {} -> {}", bag(inputs), bag(outputs))
}

pub(super) fn marking(model: &Model, marking: &Marking) -> String {
    bag(&marking.marked().map(|(place, count)| entry(model.names.of(place), count)).collect::<Vec<_>>())
}

pub(super) fn write(content: &Content) -> String {
    let model = &content.model;
    let Model { net, names, .. } = model;
    let entries =
        |counts: &[(PlaceId, Tokens)]| counts.iter().map(|&(p, count)| entry(names.of(p), count)).collect::<Vec<_>>();
    let mut lines: Vec<String> = model.name.iter().map(|name| format!(".name \"{name}\"")).collect();
    lines.push(".type LPN\n\n.places".to_owned());
    lines.extend(net.places().map(|place| declaration(model, place.into())));
    lines.push("\n.transitions".to_owned());
    lines.extend(net.transitions().map(|transition| declaration(model, transition.into())));
    lines.push("\n.flows".to_owned());
    lines.extend(net.transitions().map(|t| flow(names.of(t), &entries(net.inputs(t)), &entries(net.outputs(t)))));
    lines.push(format!("\n.initial_marking {}", marking(model, &model.marking)));
    if !model.final_markings.is_empty() {
        lines.push("\n.final_markings".to_owned());
        lines.extend(model.final_markings.iter().map(|end| marking(model, end)));
    }
    lines.join("\n") + "\n"
}

fn declaration(model: &Model, node: Node) -> String {
    let name = model.names.of(node);
    let Some(decoration) = model.decorations.get(&node) else { return name.to_owned() };
    let mut attributes = Vec::new();
    if let Some(label) = &decoration.label {
        attributes.push(format!("label=\"{label}\""));
    }
    if let Some((x, y)) = decoration.position {
        attributes.push(format!("xCoord={x}, yCoord={y}"));
    }
    if attributes.is_empty() { name.to_owned() } else { format!("{name}[{}]", attributes.join(", ")) }
}
