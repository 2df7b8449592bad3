//! Finds the nets of a file, and the nodes and arcs on their pages.

use rustc_hash::FxHashSet;

use crate::xml::Element;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ObjectKind {
    Place,
    Transition,
    Reference,
    Arc,
    FinalMarkings,
    Page,
    /// A copy of a module, in modular PNML.
    Instance,
}

/// An element that is a part of a net. The standard calls it an object.
#[derive(Clone, Copy)]
pub(super) struct PageObject<'d> {
    pub(super) kind: ObjectKind,
    pub(super) element: Element<'d>,
    /// The page or net that holds it.
    pub(super) container: Element<'d>,
    pub(super) is_in_subprocess: bool,
}

/// What one net holds, on all its pages.
pub(super) struct Layout<'d> {
    /// In the order of the text, but a subprocess after the net that it refines.
    pub(super) items: Vec<PageObject<'d>>,
    /// The ids of the transitions for which a WoPeD subprocess stands.
    pub(super) refined: FxHashSet<String>,
}

/// The Petri Net API wraps its net in a module, and TAPAAL can switch a net off.
pub(super) fn nets(root: Element) -> Vec<Element> {
    if root.name() == "net" {
        return vec![root];
    }
    let in_modules = modules(root).flat_map(Element::children);
    let candidates = root.children().chain(in_modules);
    candidates.filter(|element| element.name() == "net").filter(|&net| is_active(net)).collect()
}

pub(super) fn is_active(net: Element) -> bool {
    net.attribute("active").is_none_or(|active| active.text != "false")
}

/// An empty subprocess has only its border places, and its transition stays.
pub(super) fn is_empty_subprocess(net: Element) -> bool {
    net.descendants().all(|element| !element.name().eq_ignore_ascii_case("transition"))
}

pub(super) fn modules(root: Element) -> impl Iterator<Item = Element> {
    root.children().filter(|child| child.name() == "module")
}

impl<'d> Layout<'d> {
    pub(super) fn of(net: Element<'d>) -> Self {
        let mut layout = Layout { items: Vec::new(), refined: FxHashSet::default() };
        let mut nets = std::collections::VecDeque::from([(net, false)]);
        while let Some((net, is_in_subprocess)) = nets.pop_front() {
            let mut open = vec![(net, net.children())];
            while let Some((container, children)) = open.last_mut() {
                let (container, Some(element)) = (*container, children.next()) else {
                    open.pop();
                    continue;
                };
                let kind = match element.name() {
                    "place" => ObjectKind::Place,
                    "transition" => ObjectKind::Transition,
                    "referencePlace" | "referenceTransition" => ObjectKind::Reference,
                    "page" => ObjectKind::Page,
                    "instance" if element.attribute("ref").is_some() => ObjectKind::Instance,
                    "net" if !is_empty_subprocess(element) => {
                        layout.refined.extend(container.attribute("id").map(|id| id.text.into_owned()));
                        nets.push_back((element, true));
                        continue;
                    }
                    "arc" => ObjectKind::Arc,
                    _ if super::ends::is_list(element) => ObjectKind::FinalMarkings,
                    // Whatever joins two nodes is an arc, and an error if we do not know its type.
                    _ if element.attribute("source").and(element.attribute("target")).is_some() => ObjectKind::Arc,
                    _ => continue,
                };
                if kind == ObjectKind::Page {
                    open.push((element, element.children()));
                }
                layout.items.push(PageObject { kind, element, container, is_in_subprocess });
            }
        }
        layout
    }
}
