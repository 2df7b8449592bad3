//! The split and join kinds of a transition, as Yasper and YAWL mark them.
//!
//! An XOR join takes from one of its inputs, and an XOR split gives to one of its outputs. Read as a plain transition,
//! either would lose real runs, so [`choices`](super::choices) expands them. An OR join waits for every token that can
//! still come, which no transition can say. It is an error, and so is the OR split that it answers.
//!
//! WoPeD's `<operator>` is not read, because its files hold the expansion already.

use std::collections::BTreeMap;

use petri_net::ArcKind;
use rustc_hash::FxHashSet;

use super::labels::{all_labels, value_of};
use super::layout::ObjectKind;
use super::read::{Index, TransitionArcs};
use crate::text::quoted;
use crate::xml::{Element, Value};
use crate::{SymbolId, SyntaxError, TextRange};

/// A transition that has more than one way to fire.
pub(super) struct Choice {
    pub(super) transition: SymbolId,
    /// Where the file says so.
    pub(super) range: TextRange,
    /// `Input` for an XOR join, then `Output` for an XOR split. Each has two places or more.
    pub(super) sides: Vec<ArcKind>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gateway {
    Xor,
    Or,
    Unknown,
}

/// What a transition says of one side, where that is not AND.
struct Mark<'d> {
    side: ArcKind,
    kind: Gateway,
    value: Value<'d>,
}

/// Whether a further arc of `transition` might be read as an alternative to the others.
pub(super) fn is_marked(transition: Element) -> bool {
    !marks(transition).is_empty()
}

/// The XOR splits and joins. What cannot be modelled goes to `errors`.
pub(super) fn choices(index: &Index, errors: &mut Vec<SyntaxError>) -> Vec<Choice> {
    let mut marked: BTreeMap<SymbolId, (Vec<Mark>, TransitionArcs)> = BTreeMap::new();
    for (symbol, item, _) in &index.nodes {
        if item.kind == ObjectKind::Transition || item.element.name() == "referenceTransition" {
            for mark in marks(item.element) {
                marked.entry(*symbol).or_default().0.push(mark);
            }
        }
    }
    for &(arc, kind, [place, transition]) in &index.arcs {
        if let Some((_, arcs)) = marked.get_mut(&transition) {
            arcs.push((arc, kind, place));
        }
    }
    let mut choices = Vec::new();
    for (transition, (marks, arcs)) in marked {
        match exclusive_sides(&marks, &arcs) {
            Ok(sides) if sides.is_empty() => {}
            Ok(sides) => choices.push(Choice { transition, range: marks[0].value.range, sides }),
            Err(error) => errors.push(error),
        }
    }
    choices
}

fn exclusive_sides(marks: &[Mark], arcs: &TransitionArcs) -> Result<Vec<ArcKind>, SyntaxError> {
    let mut sides = Vec::new();
    for (side, noun) in [(ArcKind::Input, "join"), (ArcKind::Output, "split")] {
        // With one arc, all kinds mean the same.
        if arcs.iter().filter(|&&(_, kind, _)| kind == side).count() < 2 {
            continue;
        }
        for mark in marks.iter().filter(|mark| mark.side == side) {
            let message = match mark.kind {
                Gateway::Xor => continue,
                Gateway::Or => format!("an OR {noun} is not supported: only AND and XOR are"),
                Gateway::Unknown => format!("the {noun} kind {} is not supported", quoted(&mark.value.text)),
            };
            return Err(SyntaxError::new(mark.value.range, message));
        }
        if marks.iter().any(|mark| mark.side == side) {
            check_alternatives(side, noun, arcs)?;
            sides.push(side);
        }
    }
    Ok(sides)
}

/// The net keeps one weight for a place and a direction, so each alternative must be an arc and a place of its own.
fn check_alternatives(side: ArcKind, noun: &str, arcs: &TransitionArcs) -> Result<(), SyntaxError> {
    let mut elements = FxHashSet::default();
    let mut places = FxHashSet::default();
    for &(arc, kind, place) in arcs {
        let problem = if !elements.insert(arc.range()) {
            "an arc that both takes and gives"
        } else if kind == side && !places.insert(place) {
            "a second arc with the same place"
        } else {
            continue;
        };
        return Err(SyntaxError::new(arc.name_range(), format!("{problem} is not supported on an XOR {noun}")));
    }
    Ok(())
}

/// A kind stands in an attribute or a label, of the transition or of a tool's block in it.
fn marks(transition: Element) -> Vec<Mark> {
    let mut marks = Vec::new();
    for name in ["type", "join", "joinType", "jointype", "split", "splitType", "splittype"] {
        if let Some(value) = transition.attribute(name) {
            add_marks(name, value, &mut marks);
        }
    }
    for label in all_labels(transition) {
        if !sides_named(label.name()).is_empty()
            && let Some(value) = value_of(label).or_else(|| label.attribute("code"))
        {
            add_marks(label.name(), value, &mut marks);
        }
    }
    marks
}

fn sides_named(label: &str) -> &'static [ArcKind] {
    let is = |name: &str| label.eq_ignore_ascii_case(name);
    if is("join") || is("joinType") {
        &[ArcKind::Input]
    } else if is("split") || is("splitType") {
        &[ArcKind::Output]
    } else if is("type") || is("transitionType") {
        &[ArcKind::Input, ArcKind::Output]
    } else {
        &[]
    }
}

fn add_marks<'d>(label: &str, value: Value<'d>, marks: &mut Vec<Mark<'d>>) {
    let word = value.text.to_ascii_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let (word, sides): (&str, &[ArcKind]) = if let Some(word) = word.strip_suffix("join") {
        (word, &[ArcKind::Input])
    } else if let Some(word) = word.strip_suffix("split") {
        (word, &[ArcKind::Output])
    } else {
        (&word, sides_named(label))
    };
    let (kind, sides) = match word {
        "xor" => (Gateway::Xor, sides),
        "or" => (Gateway::Or, sides),
        "" | "and" | "single" | "none" | "normal" => return,
        // A `type` may also say something else, such as `immediate`.
        _ if sides.len() == 2 && !word.contains("xor") => return,
        _ => (Gateway::Unknown, sides_named(label)),
    };
    for &side in sides {
        marks.push(Mark { side, kind, value: value.clone() });
    }
}
