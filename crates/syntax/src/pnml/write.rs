//! Writes a net as PNML in the grammar of ISO/IEC 15909-2, with extensions only for what that lacks.

use petri_net::Node;

use super::markup::{NodeKind, Style};
use crate::content::Content;
use crate::names::Taken;
use crate::{Decoration, Model};

const NAMESPACE: &str = "http://www.pnml.org/version-2009/grammar/pnml";
const NET_TYPE: &str = "http://www.pnml.org/version-2009/grammar/ptnet";

/// Whether `name` is an XML NCName of letters, digits, `_`, `-` and `.`.
pub(super) fn is_id(name: &str) -> bool {
    let is_letter = |c: char| {
        c.is_ascii_alphabetic()
            || c == '_'
            || c.is_alphabetic() && matches!(c, '\u{c0}'..='\u{2ff}' | '\u{370}'..='\u{1fff}' | '\u{3001}'..='\u{d7ff}')
    };
    name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || c.is_ascii_digit() || c == '-' || c == '.')
}

pub(super) fn write(content: &Content) -> String {
    let model = &content.model;
    let Model { net, names, .. } = model;
    let style = Style { indent: Some("  "), ..Style::default() };
    let mut ids = Taken::of(names.places.iter().chain(&names.transitions).cloned());
    let plain = Decoration::default();
    let mut objects = Vec::new();
    for node in net.nodes() {
        let kind = match node {
            Node::Place(place) => NodeKind::Place { tokens: model.marking[place], capacity: net.capacity(place) },
            Node::Transition(_) => NodeKind::Transition { is_silent: content.is_silent(node) },
        };
        objects.push(style.node(names.of(node), model.decorations.get(&node).unwrap_or(&plain), kind));
    }
    for arc in net.arcs() {
        let ends = [names.of(arc.place), names.of(arc.transition)];
        objects.extend(style.arc(&ids.fresh("arc"), arc.kind, ends, arc.weight));
    }
    let mut parts: Vec<_> = model.name.iter().map(|name| style.label("name", name)).collect();
    parts.push(style.block("page", &[("id", &ids.fresh("page"))], &objects));
    if !model.final_markings.is_empty() {
        let markings: Vec<_> = model.final_markings.iter().map(|marking| style.final_marking(names, marking)).collect();
        parts.push(style.block("finalmarkings", &[], &markings));
    }
    let net = style.block("net", &[("id", &ids.fresh("net")), ("type", NET_TYPE)], &parts);
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", style.block("pnml", &[("xmlns", NAMESPACE)], &[net]))
}
