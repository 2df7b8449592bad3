//! Reads the type of an arc, in each tool's spelling.

use petri_net::ArcKind;

use super::labels::value_of;
use crate::text::{is_number, quoted};
use crate::xml::{Element, Value};
use crate::{Feature, SyntaxError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ArcType {
    /// An input or an output, by its direction.
    Plain,
    /// A read, inhibitor or reset arc. Its direction means nothing: Yasper draws it from the transition.
    Special(ArcKind),
    /// Yasper's input and output in one.
    BothWays,
    /// It moves and tests no tokens in the net that we analyse.
    Ignored(Feature),
}

/// A type that we do not know is an error, never a plain arc.
pub(super) fn arc_type(arc: Element) -> Result<ArcType, SyntaxError> {
    let in_name = Value { text: arc.name().strip_suffix("Arc").unwrap_or(arc.name()).into(), range: arc.name_range() };
    let labels = arc.children().filter(|child| matches!(child.name(), "type" | "arctype" | "arcType" | "kind"));
    let mut found = ArcType::Plain;
    for value in [in_name].into_iter().chain(arc.attribute("type")).chain(labels.filter_map(value_of)) {
        let error = |problem| SyntaxError::new(value.range, format!("the arc type {} {problem}", quoted(&value.text)));
        match named(&value.text.trim().to_ascii_lowercase()).ok_or_else(|| error("is not supported"))? {
            ArcType::Plain => {}
            stated if found == ArcType::Plain || found == stated => found = stated,
            _ => return Err(error("contradicts the arc's other type")),
        }
    }
    Ok(found)
}

/// Whether TAPAAL's `inscription`, without its blanks, admits only tokens of some ages.
pub(super) fn has_age_limit(inscription: &str) -> bool {
    !inscription.is_empty() && !is_number(inscription) && !inscription.starts_with("[0,inf)")
}

/// `name` is in lower case.
pub(super) fn named(name: &str) -> Option<ArcType> {
    Some(match name {
        "" | "arc" | "normal" | "regular" | "input" | "output" | "timed" | "transport" => ArcType::Plain,
        "inhibitor" | "tapninhibitor" => ArcType::Special(ArcKind::Inhibitor),
        "read" | "test" => ArcType::Special(ArcKind::Read),
        "reset" => ArcType::Special(ArcKind::Reset),
        "biflow" => ArcType::BothWays,
        "stopwatch" | "stopwatch-inhibitor" => ArcType::Ignored(Feature::Stopwatches),
        "priority" => ArcType::Ignored(Feature::Priorities),
        _ => return None,
    })
}
