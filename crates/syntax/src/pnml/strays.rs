//! Finds the nodes and arcs that stand where no dialect has them, or are spelled as none spells them.
//!
//! The reader looks for nodes on the pages of a net, and passes over elements that it does not know. Without this
//! check, a place inside an unknown wrapper would be lost in silence, and the verdicts would be about another net.

use rustc_hash::FxHashSet;

use super::layout::PageObject;
use super::{ends, layout};
use crate::SyntaxError;
use crate::text::quoted;
use crate::xml::Element;

const OBJECTS: [&str; 5] = ["place", "transition", "arc", "referencePlace", "referenceTransition"];

/// The first element that looks like a part of the net and is not among `read`. One is enough to withhold the verdicts,
/// and the others mostly have the same cause.
pub(super) fn first(root: Element, read: &[&PageObject]) -> Option<SyntaxError> {
    let read: FxHashSet<_> = read.iter().map(|item| item.element.range().start()).collect();
    let mut open = vec![(root, root.children())];
    while let Some((parent, children)) = open.last_mut() {
        let (parent, Some(element)) = (*parent, children.next()) else {
            open.pop();
            continue;
        };
        if is_passed_over(element, parent) {
            continue;
        }
        if let Some(object) = object_like(element)
            && !read.contains(&element.range().start())
        {
            return Some(error(element, object, &open.iter().map(|&(ancestor, _)| ancestor).collect::<Vec<_>>()));
        }
        open.push((element, element.children()));
    }
    None
}

/// Whether the nodes inside `element` are known to be no part of the net.
fn is_passed_over(element: Element, parent: Element) -> bool {
    match element.name() {
        "toolspecific" | "query" | "graphics" | "name" | "structure" => true,
        "net" => !layout::is_active(element) || parent.name() == "page" && layout::is_empty_subprocess(element),
        _ => ends::is_list(element),
    }
}

/// The standard's tag for what `element` looks like.
fn object_like(element: Element) -> Option<&'static str> {
    let object = OBJECTS.into_iter().find(|object| element.name().eq_ignore_ascii_case(object))?;
    let has_attributes = element.attribute_names().next().is_some();
    if has_attributes || element.children().next().is_some() { Some(object) } else { None }
}

fn error(element: Element, object: &str, ancestors: &[Element]) -> SyntaxError {
    const CONTAINERS: [&str; 4] = ["pnml", "module", "net", "page"];
    let wrapper = ancestors.iter().find(|ancestor| !CONTAINERS.contains(&ancestor.name()));
    let (at, problem) = match wrapper {
        Some(wrapper) => (*wrapper, format!("{} is not read, and it holds a `{object}`", quoted(wrapper.name()))),
        None if element.name() != object => {
            (element, format!("{} is not read: PNML spells it `{object}`", quoted(element.name())))
        }
        None => (element, format!("this `{object}` is not read, as it stands outside a net and its pages")),
    };
    SyntaxError::new(at.name_range(), format!("{problem}; the net would be another one without it"))
}
