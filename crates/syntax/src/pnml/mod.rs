//! Place/transition PNML, in the standard's grammar and in the dialects of the tools.

mod arcs;
mod classes;
mod edit;
mod features;
mod labels;
mod layout;
mod markup;
mod read;
#[cfg(test)]
mod tests;
mod write;

use petri_net::ArcKind;

use crate::builder::one_for_each_line;
use crate::detect::NOT_A_FORMAT;
use crate::format::{Holds, Notation};
use crate::text::quoted;
use crate::xml::{self, Document, Element};
use crate::{Format, Parsed, TextRange, colour};

pub(crate) const NOTATION: Notation = Notation {
    name: "PNML",
    language_id: "pnml",
    extensions: &["pnml", "tapn", "xml"],
    keywords: &[],
    comment: ("<!--", "-->"),
    claims: |line| {
        line.strip_prefix('<').is_some_and(|tag| tag.starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)))
    },
    parse: |text| parse(text, colour::Extent::FOR_ANALYSIS),
    spell: |name| xml::escape(name).filter(|_| !name.is_empty()),
    edit: edit::text_edits,
    format_text: None,
    write: write::write,
    holds: Holds {
        name: write::is_id,
        text: |text| xml::escape(text).is_some(),
        arcs: &ArcKind::ALL,
        capacities: true,
        labels: true,
        positions: true,
        final_markings: true,
        ..Holds::PLAIN
    },
};

pub(crate) fn parse(text: &str, extent: colour::Extent) -> Parsed {
    let document = Document::parse(text);
    let mut parsed = match document.root() {
        Some(root) => read_root(text, root, extent),
        None if !document.errors.is_empty() => Parsed::empty(Format::Pnml),
        None => Parsed::refused(Format::Pnml, TextRange::default(), "expected a `<pnml>` element"),
    };
    if parsed.is_readable() {
        parsed.errors = one_for_each_line(text, [&document.errors[..], &parsed.errors].concat());
    }
    parsed
}

fn read_root(text: &str, root: Element, extent: colour::Extent) -> Parsed {
    if !matches!(root.name(), "pnml" | "net") {
        return Parsed::refused(
            Format::Pnml,
            root.name_range(),
            format!("this is {}, {NOT_A_FORMAT}", other_kind(root)),
        );
    }
    match layout::nets(root).as_slice() {
        nets if !is_coloured(root) => match read::read(text, root, nets) {
            (parsed, index) if index.classes.len() > 1 && parsed.is_readable() => {
                classes::unfold(text, parsed, &index, extent)
            }
            (parsed, _) => parsed,
        },
        [] => Parsed::refused(Format::Pnml, root.name_range(), "expected a `<net>` element"),
        &[net] => {
            let (parsed, index) = read::read(text, root, &[net]);
            let nodes = index.nodes.iter().map(|&(symbol, item, _)| (symbol, item.element)).collect();
            colour::read_symmetric(text, root, colour::Skeleton { parsed, nodes, arcs: index.arcs }, extent)
        }
        [_, second, ..] => {
            Parsed::refused(Format::Pnml, second.name_range(), "a file with a coloured net may hold only that one net")
        }
    }
}

fn is_coloured(root: Element) -> bool {
    // TAPAAL gives even its plain nets a colour of one value.
    let stated = root.child("feature").and_then(|feature| feature.attribute("isColored"));
    let has_colours = |element: Element| matches!(element.name(), "hlinitialMarking" | "hlinscription" | "namedsort");
    stated.is_none_or(|stated| stated.text != "false") && root.descendants().any(has_colours)
}

fn other_kind(root: Element) -> String {
    let kind = match root.name() {
        "definitions" => "a BPMN model",
        "workspaceElements" => "a CPN Tools model",
        "Snoopy" => "a net in Snoopy's own format",
        "project" if root.child("gspn").is_some() => "a GreatSPN project",
        "specificationSet" => "a YAWL specification",
        "log" | "WorkflowLog" => "an event log",
        "ptml" => "a process tree",
        "property-set" => "a set of Model Checking Contest queries",
        "svg" => "an SVG picture",
        "html" => "an HTML page",
        "graphml" => "a GraphML graph",
        other => return format!("an XML document whose root is {}", quoted(other)),
    };
    kind.to_owned()
}
