//! Finds the final markings, in each tool's spelling.
//!
//! ProM, pm4py and the Petri Net API list them in `<finalmarkings>`, inside the net or beside it. Data nets give each
//! place a `<finalMarking>` label instead, and those labels together are one marking.

use crate::xml::Element;

pub(super) fn is_list(element: Element) -> bool {
    element.name().eq_ignore_ascii_case("finalmarkings")
}

/// The lists that are children of `parent`.
pub(super) fn lists_in(parent: Element) -> impl Iterator<Item = Element> {
    parent.children().filter(|&child| is_list(child))
}

/// The count that a place has at the end, where its label gives one.
pub(super) fn label_of(place: Element) -> Option<Element> {
    place.children().find(|child| child.name().eq_ignore_ascii_case("finalMarking"))
}

/// Where the file first gives a final marking.
pub(super) fn first_in(root: Element) -> Element {
    root.descendants().find(|&element| is_list(element) || label_of(element).is_some()).unwrap_or(root)
}
