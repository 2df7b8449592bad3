//! The values that nodes and arcs carry, wherever a dialect puts them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use petri_net::{MAX_TOKENS, Tokens};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use crate::text::{is_blank, parse_count, quoted, too_large};
use crate::xml::{Element, Value};
use crate::{Decoration, SyntaxError};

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
    Some(holder(label).text()).filter(|value| !value.text.is_empty()).or_else(|| label.attribute("value"))
}

pub(super) fn tool_data<'d>(element: Element<'d>, tool: &str) -> Option<Element<'d>> {
    element
        .children()
        .find(|child| child.name() == "toolspecific" && child.attribute("tool").is_some_and(|found| found.text == tool))
}

pub(super) fn extension<'d>(element: Element<'d>, name: &str) -> Option<Element<'d>> {
    tool_data(element, TOOL)?.child(name)
}

pub(super) fn display_name(node: Element) -> Option<Value> {
    label(node, "name").or_else(|| node.attribute("name"))
}

pub(super) fn decoration(node: Element, id: &str) -> Decoration {
    let name = display_name(node);
    let original = extension(node, "original").and_then(|original| original.attribute("name"));
    Decoration {
        label: name.filter(|name| name.text != id && !name.text.is_empty()).map(|name| name.text.into_owned()),
        position: position(node),
        original_name: original.map(|name| name.text.into_owned()),
    }
}

pub(super) fn position(node: Element) -> Option<(f64, f64)> {
    let point = |element: Element, x, y| {
        let number = |name| element.attribute(name)?.text.trim().parse::<f64>().ok().filter(|n| n.is_finite());
        Some((number(x)?, number(y)?))
    };
    let standard = node.child("graphics").and_then(|graphics| point(graphics.child("position")?, "x", "y"));
    standard.or_else(|| point(node, "positionX", "positionY"))
}

/// Reads token counts and weights.
pub(super) struct Counts<'d> {
    /// TAPAAL's.
    constants: FxHashMap<Cow<'d, str>, Value<'d>>,
    /// The token classes of a PIPE net that have tokens or arcs, each with its first use.
    pub(super) classes: BTreeMap<String, TextRange>,
    /// Where a net declares one class, PIPE means it by any name.
    has_one_class: bool,
}

impl<'d> Counts<'d> {
    pub(super) fn new(root: Element<'d>) -> Self {
        let constants = root.children().filter(|child| child.name() == "constant");
        let entry = |constant: Element<'d>| Some((constant.attribute("name")?.text, constant.attribute("value")?));
        let classes = root.children().flat_map(Element::children).filter(|child| child.name() == "token");
        Counts {
            constants: constants.filter_map(entry).collect(),
            classes: BTreeMap::new(),
            has_one_class: classes.count() == 1,
        }
    }

    /// The count in the child `name`, if it has one.
    pub(super) fn in_label(&mut self, element: Element, name: &str) -> Result<Option<Tokens>, SyntaxError> {
        let Some(label) = element.child(name) else { return check_spelling(element, name).map(|()| None) };
        if let Some(value) = value_of(label) {
            return self.read(&value).map(Some);
        }
        match label.children().find(|child| !matches!(child.name(), "text" | "value" | "graphics" | "toolspecific")) {
            None if holder(label).children().all(|child| child.name() != "object") => Ok(None),
            term => {
                let term = term.unwrap_or(label);
                let kind = "a high-level net in the manner of SNAKES, whose tokens are values";
                let message = format!("this is {kind}: expected a number, found {}", quoted(term.name()));
                Err(SyntaxError::unreadable(term.name_range(), message))
            }
        }
    }

    /// The count of all token classes together.
    pub(super) fn read(&mut self, value: &Value) -> Result<Tokens, SyntaxError> {
        let text = self.constants.get(value.text.as_ref()).map_or(&value.text, |constant| &constant.text);
        if text.contains("#(") {
            return Err(SyntaxError::new(value.range, "a weight that depends on the marking is not supported"));
        }
        let Some(counts) = split_classes(value)? else { return number(text, value.range) };
        let is_alias = self.has_one_class && counts.len() == 1 && !self.classes.is_empty();
        for (class, _) in counts.iter().filter(|&&(_, count)| count > 0 && !is_alias) {
            self.classes.entry((*class).to_owned()).or_insert(value.range);
        }
        let sum = counts.iter().fold(0, |sum: Tokens, &(_, count)| sum.saturating_add(count));
        if sum > MAX_TOKENS { Err(SyntaxError::new(value.range, too_large("this sum"))) } else { Ok(sum) }
    }
}

/// The classes and counts of a list such as `Red,1,Blue,0`, if `value` is one.
pub(super) fn split_classes<'v>(value: &'v Value) -> Result<Option<Vec<(&'v str, Tokens)>>, SyntaxError> {
    if !value.text.split_once(',').is_some_and(|(class, _)| class.contains(char::is_alphabetic)) {
        return Ok(None);
    }
    let fields: Vec<&str> = value.text.split(',').collect();
    let pair =
        |pair: &[&'v str]| Ok((pair[0].trim_matches(is_blank), number(pair.get(1).unwrap_or(&""), value.range)?));
    fields.chunks(2).map(pair).collect::<Result<_, _>>().map(Some)
}

/// A label that is not read would leave a wrong net, so a near miss of its name is an error.
fn check_spelling(element: Element, name: &str) -> Result<(), SyntaxError> {
    let is_near = |other: &str| {
        other.len().abs_diff(name.len()) <= 2 && !other.starts_with("hl") && strsim::osa_distance(other, name) <= 2
    };
    match element.children().find(|child| is_near(child.name())) {
        Some(near) => {
            Err(SyntaxError::new(near.name_range(), format!("expected `{name}`, found {}", quoted(near.name()))))
        }
        None => Ok(()),
    }
}

fn number(text: &str, range: TextRange) -> Result<Tokens, SyntaxError> {
    let text = text.trim_matches(is_blank);
    let digits = text.strip_suffix(".0").unwrap_or(text);
    parse_count(digits.strip_prefix('+').unwrap_or(digits), 1).map_err(|message| SyntaxError::new(range, message))
}

/// Where the count of `class` stands in a list such as `Default,1`, or else the whole value.
pub(super) fn count_range(value: &Value, text: &str, class: Option<&str>) -> Option<TextRange> {
    let raw = &text[value.range];
    if !raw.contains(',') {
        return Some(value.range);
    }
    let (mut start, mut fields) = (value.range.start(), raw.split(','));
    while let (Some(name), Some(count)) = (fields.next(), fields.next()) {
        let range = TextRange::at(start + TextSize::of(name) + TextSize::of(','), TextSize::of(count));
        if raw.split(',').nth(2).is_none() || class.is_none_or(|class| class == name.trim_matches(is_blank)) {
            return Some(range);
        }
        start = range.end() + TextSize::of(',');
    }
    None
}
