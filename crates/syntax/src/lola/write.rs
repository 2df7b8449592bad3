//! Writes a net as LoLA text.

use petri_net::{PlaceId, Tokens};

use super::lexer::{KEYWORDS, is_name_char};
use crate::{Assertion, Model};

/// LoLA has no quotes.
pub(super) fn spell(name: &str) -> Option<String> {
    let is_reserved = KEYWORDS.contains(&name) || ["INITIALMARKING", "FINALMARKING", "FINALCONDITION"].contains(&name);
    let is_name = !name.is_empty() && name.chars().all(|c| is_name_char(c) && !c.is_control()) && !name.contains("/*");
    if is_name && !is_reserved { Some(name.to_owned()) } else { None }
}

pub(super) fn entry(name: &str, count: Tokens) -> String {
    if count == 1 { name.to_owned() } else { format!("{name}: {count}") }
}

pub(super) fn transition(name: &str, consume: &[String], produce: &[String]) -> String {
    let side = |keyword: &str, entries: &[String]| format!("{keyword} {}", entries.join(", ")).trim_end().to_owned();
    format!("TRANSITION {name}\n  {};\n  {};", side("CONSUME", consume), side("PRODUCE", produce))
}

pub(super) fn write(model: &Model, _: &[Assertion]) -> String {
    let Model { net, names, .. } = model;
    let entries =
        |counts: &[(PlaceId, Tokens)]| counts.iter().map(|&(p, count)| entry(names.of(p), count)).collect::<Vec<_>>();
    let marking = entries(&model.marking.marked().collect::<Vec<_>>());
    let mut text =
        model.name.as_ref().map(|name| format!("/* {} */\n\n", name.replace("*/", "* /"))).unwrap_or_default();
    text += &format!("PLACE\n  {};\n\nMARKING\n  {};\n", names.places.join(",\n  "), marking.join(",\n  "));
    for t in net.transitions() {
        text += &format!("\n{}\n", transition(names.of(t), &entries(net.inputs(t)), &entries(net.outputs(t))));
    }
    text
}
