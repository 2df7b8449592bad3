//! Writes a net as PNML in the grammar of ISO/IEC 15909-2, with extensions only for what that lacks.
//!
//! Each instance of a module is a page, inside the page of what holds it. The standard lets no arc leave its page. So an
//! arc lies on the page of its transition, and reaches a place on another page through a reference place.

use petri_net::Node;
use rustc_hash::FxHashMap;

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
    let names = &model.names;
    let style = Style { indent: Some("  "), ..Style::default() };
    let mut ids = Taken::of(names.places.iter().chain(&names.transitions).cloned());
    let page = pages(content, &style, &mut ids);
    let mut parts: Vec<_> = model.name.iter().map(|name| style.label("name", name)).collect();
    parts.push(page);
    if !model.final_markings.is_empty() {
        let markings: Vec<_> = model.final_markings.iter().map(|marking| style.final_marking(names, marking)).collect();
        parts.push(style.block("finalmarkings", &[], &markings));
    }
    let net = style.block("net", &[("id", &ids.fresh("net")), ("type", NET_TYPE)], &parts);
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", style.block("pnml", &[("xmlns", NAMESPACE)], &[net]))
}

/// The objects on one page, as markup.
#[derive(Clone, Default)]
struct Page {
    nodes: Vec<String>,
    arcs: Vec<String>,
    /// The last comes first.
    subpages: Vec<String>,
}

impl Page {
    /// The nodes come before the subpages, as they do in the net, so reading keeps their order.
    fn write(self, style: &Style, id: &str, name: Option<&str>) -> String {
        let name = name.map(|name| style.label("name", name));
        let objects = name.into_iter().chain(self.nodes).chain(self.arcs).chain(self.subpages.into_iter().rev());
        style.block("page", &[("id", id)], &objects.collect::<Vec<_>>())
    }
}

/// The outermost page, with all that it holds.
fn pages(content: &Content, style: &Style, ids: &mut Taken) -> String {
    let Model { net, names, marking, decorations, .. } = &content.model;
    // The page of an instance has the instance's index, and the outermost page comes last.
    let outermost = content.instances.len();
    let page_of = |node: Node| content.instance_of.get(&node).map_or(outermost, |instance| instance.index());
    let (mut pages, plain) = (vec![Page::default(); outermost + 1], Decoration::default());
    for node in net.nodes() {
        let kind = match node {
            Node::Place(place) => NodeKind::Place { tokens: marking[place], capacity: net.capacity(place) },
            Node::Transition(_) => NodeKind::Transition { is_silent: content.is_silent(node) },
        };
        pages[page_of(node)].nodes.push(style.node(names.of(node), decorations.get(&node).unwrap_or(&plain), kind));
    }
    let mut references = FxHashMap::default();
    for arc in net.arcs() {
        let (page, mut place) = (page_of(arc.transition.into()), names.of(arc.place));
        if page_of(arc.place.into()) != page {
            place = references.entry((page, arc.place)).or_insert_with(|| {
                let id = ids.fresh(&format!("{place}-ref"));
                let decoration = decorations.get(&arc.place.into()).unwrap_or(&plain);
                pages[page].nodes.push(style.reference_place(&id, place, decoration));
                id
            });
        }
        pages[page].arcs.extend(style.arc(&ids.fresh("arc"), arc.kind, [place, names.of(arc.transition)], arc.weight));
    }
    let outermost_id = ids.fresh("page");
    let page_ids: Vec<_> = content.instances.iter().map(|_| ids.fresh("page")).collect();
    for (index, instance) in content.instances.iter().enumerate().rev() {
        let page = std::mem::take(&mut pages[index]).write(style, &page_ids[index], Some(&instance.name));
        pages[instance.parent.map_or(outermost, |parent| parent.index())].subpages.push(page);
    }
    std::mem::take(&mut pages[outermost]).write(style, &outermost_id, None)
}
