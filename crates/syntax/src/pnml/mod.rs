//! PNML, in the standard's grammar and in the dialects of the tools.
//!
//! Every file is first read as a place/transition net, by `read`. Three things then make a coloured net of it: the
//! sorts of a symmetric net (`symmetric`), PIPE's token classes (`classes`), and XOR splits and joins (`choices`). What
//! the model lacks is either set aside, if it only restricts behaviour (`features`), or an error (`unread`, and
//! `strays` for nodes that stand where none is looked for).

mod arcs;
mod choices;
mod classes;
mod counts;
#[cfg(test)]
mod dialect_tests;
mod edit;
mod ends;
mod features;
mod labels;
mod layout;
mod markup;
mod read;
mod routing;
mod strays;
mod symmetric;
#[cfg(test)]
mod tests;
mod unread;
mod write;

use petri_net::ArcKind;

pub(crate) use self::edit::declare_final;
use crate::builder::one_for_each_line;
use crate::detect::NOT_A_FORMAT;
use crate::format::{Holds, Notation};
use crate::steps::{Checkpoint, Lowered, Tree};
use crate::text::quoted;
use crate::xml::{self, Document, Element};
use crate::{Format, ParsedFile, SyntaxError, TextRange};

pub(crate) const NOTATION: Notation = Notation {
    name: "PNML",
    language_id: "pnml",
    extensions: &["pnml", "tapn", "xml"],
    keywords: &[],
    comment: ("<!--", "-->"),
    claims: |line| {
        line.strip_prefix('<').is_some_and(|tag| tag.starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)))
    },
    statements: None,
    lower,
    spell: |name| if name.is_empty() { None } else { xml::escape(name) },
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
        silence: true,
        ..Holds::PLAIN
    },
};

fn lower(tree: &Tree, checkpoint: Checkpoint) -> Lowered {
    let text = tree.text();
    let document = Document::parse_until_cancelled(text, checkpoint);
    let mut lowered = match document.root() {
        Some(root) => read_root(text, root, checkpoint),
        None if !document.errors.is_empty() => ParsedFile::empty(Format::Pnml).into(),
        None => refused(TextRange::default(), "expected a `<pnml>` element"),
    };
    let file = lowered.file_mut();
    if file.is_readable() {
        file.errors = one_for_each_line(text, [&document.errors[..], &file.errors].concat());
    }
    lowered
}

fn refused(range: TextRange, message: impl Into<String>) -> Lowered {
    ParsedFile::refused(Format::Pnml, range, message).into()
}

fn read_root(text: &str, root: Element, checkpoint: Checkpoint) -> Lowered {
    if !matches!(root.name(), "pnml" | "net") {
        return refused(root.name_range(), format!("this is {}, {NOT_A_FORMAT}", other_kind(root)));
    }
    match layout::nets(root).as_slice() {
        nets if !is_coloured(root) => read_uncoloured(text, root, nets, checkpoint),
        [] => refused(root.name_range(), "expected a `<net>` element"),
        nets => {
            let (mut parsed, index) = read::read(text, root, nets, checkpoint);
            refuse_choices(&mut parsed, &index);
            let nodes = index.nodes.iter().map(|&(symbol, item, _)| (symbol, item.element)).collect();
            let skeleton = symmetric::Skeleton { parsed, nodes, shared: index.shared, arcs: index.arcs };
            symmetric::read(text, root, skeleton, checkpoint)
        }
    }
}

/// Token classes and XOR choices still make a coloured net of it.
fn read_uncoloured(text: &str, root: Element, nets: &[Element], checkpoint: Checkpoint) -> Lowered {
    let (mut parsed, index) = read::read(text, root, nets, checkpoint);
    if !parsed.is_readable() {
        return parsed.into();
    }
    if index.classes.len() > 1 {
        refuse_choices(&mut parsed, &index);
        return classes::colour(text, &parsed, &index, checkpoint);
    }
    let found = routing::choices(&index, &mut parsed.errors);
    if found.is_empty() { parsed.into() } else { choices::colour(text, &parsed, &found, checkpoint) }
}

fn refuse_choices(parsed: &mut ParsedFile, index: &read::Index) {
    if !parsed.is_readable() {
        return;
    }
    for choice in routing::choices(index, &mut parsed.errors) {
        parsed.errors.push(SyntaxError::new(choice.range, "an XOR split or join is not supported in a coloured net"));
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
