//! Finds the labels of nodes and arcs, wherever a dialect puts them.

use crate::Decoration;
use crate::text::parse_coordinate;
use crate::xml::{Element, Value};

/// The `tool` of our own extensions.
pub(super) const TOOL: &str = "petri";

/// The element that has a label's text. PIPE says `value`; where ProM writes both, `text` is the true one.
pub(super) fn holder(label: Element) -> Element {
    let in_token = || label.child("token")?.child("value");
    label.child("text").or_else(|| label.child("value")).or_else(in_token).unwrap_or(label)
}

/// The text of the child `name`, unless it is empty.
pub(super) fn label<'d>(element: Element<'d>, name: &str) -> Option<Value<'d>> {
    value_of(element.child(name)?)
}

pub(super) fn value_of(label: Element) -> Option<Value> {
    let value = holder(label).text();
    if value.text.is_empty() { label.attribute("value") } else { Some(value) }
}

/// What a tool's `<type>` calls a place. One with a `<structure>` is a colour, whose name is the user's own.
pub(super) fn kind_of_place(place: Element) -> Option<Value> {
    let label = place.child("type")?;
    if label.child("structure").is_some() { None } else { value_of(label) }
}

/// The labels of a node or an arc, with those in the tools' blocks.
pub(super) fn all_labels(element: Element) -> impl Iterator<Item = Element> {
    let blocks = element.children().filter(|child| child.name() == "toolspecific");
    element.children().chain(blocks.flat_map(Element::children))
}

pub(super) fn tool_data<'d>(element: Element<'d>, tool: &str) -> Option<Element<'d>> {
    element
        .children()
        .find(|child| child.name() == "toolspecific" && child.attribute("tool").is_some_and(|found| found.text == tool))
}

pub(super) fn extension<'d>(element: Element<'d>, name: &str) -> Option<Element<'d>> {
    tool_data(element, TOOL)?.child(name)
}

/// ProM and pm4py mark a transition that stands for no activity so.
pub(super) const SILENT: &str = "$invisible$";

pub(super) fn is_silent(transition: Element) -> bool {
    let is_marked = |block: Element| block.attribute("activity").is_some_and(|activity| activity.text.contains(SILENT));
    transition.attribute("invisible").is_some_and(|flag| flag.text == "true")
        || transition.children().any(|child| child.name() == "toolspecific" && is_marked(child))
}

pub(super) fn is_yasper(root: Element, nets: &[Element]) -> bool {
    let names_yasper = |element: Element, attribute| {
        element.attribute(attribute).is_some_and(|value| value.text.to_ascii_lowercase().contains("yasper"))
    };
    nets.iter().any(|&net| names_yasper(net, "type"))
        || root.descendants().any(|element| element.name() == "toolspecific" && names_yasper(element, "tool"))
}

pub(super) fn display_name(node: Element) -> Option<Value> {
    label(node, "name").or_else(|| node.attribute("name"))
}

pub(super) fn decoration(node: Element, id: &str) -> Decoration {
    let label = match display_name(node) {
        Some(name) if name.text != id && !name.text.is_empty() => Some(name.text.into_owned()),
        _ => None,
    };
    let original = extension(node, "original").and_then(|original| original.attribute("name"));
    Decoration { label, position: position(node), original_name: original.map(|name| name.text.into_owned()) }
}

pub(super) fn position(node: Element) -> Option<(f64, f64)> {
    if let Some(graphics) = node.child("graphics")
        && let Some(position) = graphics.child("position")
        && let Some(point) = point(position, "x", "y")
    {
        return Some(point);
    }
    point(node, "positionX", "positionY")
}

fn point(element: Element, x: &str, y: &str) -> Option<(f64, f64)> {
    let coordinate = |name| parse_coordinate(element.attribute(name)?.text.trim());
    Some((coordinate(x)?, coordinate(y)?))
}
