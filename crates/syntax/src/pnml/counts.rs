//! Reads token counts and weights: a number, one of TAPAAL's constants, or PIPE's list with a count for each class.

use std::borrow::Cow;
use std::collections::BTreeMap;

use petri_net::{MAX_TOKENS, Tokens};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use super::labels::{holder, value_of};
use crate::SyntaxError;
use crate::spelling::is_near_tag;
use crate::text::{is_blank, is_number, parse_count, quoted, too_large};
use crate::xml::{Element, Value};

/// A bare `text` or `value` is an inscription without its wrapper.
const OTHER_WEIGHTS: [&str; 6] = ["weight", "arcWeight", "multiplicity", "cardinality", "value", "text"];

/// What a count may refer to, and the token classes that have been met so far.
pub(super) struct Counts<'d> {
    /// TAPAAL's named constants, which may stand for a count.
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
        let Some(label) = element.child(name) else {
            check_spelling(element, name)?;
            return Ok(None);
        };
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

    /// The standard has `<inscription>`. Other tools use other words, as labels or attributes, and all must agree.
    pub(super) fn weight(&mut self, arc: Element) -> Result<Tokens, SyntaxError> {
        let mut weight = self.in_label(arc, "inscription")?;
        let is_weight = |name: &str| OTHER_WEIGHTS.iter().any(|other| name.eq_ignore_ascii_case(other));
        let labels = arc.children().filter(|child| is_weight(child.name())).filter_map(value_of);
        let attributes = arc.attribute_names().filter(|name| is_weight(name)).filter_map(|name| arc.attribute(name));
        for value in labels.chain(attributes) {
            let stated = self.read(&value)?;
            match weight {
                // Beside another weight, a 1 is a tool's default for a field that it did not fill.
                Some(first) if first != stated && first != 1 && stated != 1 => {
                    return Err(SyntaxError::new(value.range, format!("this arc has the weight {first} already")));
                }
                Some(first) if first != 1 => {}
                _ => weight = Some(stated),
            }
        }
        // TAPAAL's `inscription` is an age where it is no number.
        match (weight, arc.attribute("inscription")) {
            (Some(weight), _) => Ok(weight),
            (None, Some(attribute)) if is_number(&attribute.text) => self.read(&attribute),
            (None, _) => Ok(1),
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
    let mut counts = Vec::new();
    for pair in fields.chunks(2) {
        let count = number(pair.get(1).unwrap_or(&""), value.range)?;
        counts.push((pair[0].trim_matches(is_blank), count));
    }
    Ok(Some(counts))
}

/// A label that is not read would leave a wrong net, so a near miss of its name is an error.
fn check_spelling(element: Element, name: &str) -> Result<(), SyntaxError> {
    let is_near = |other: &str| !other.starts_with("hl") && is_near_tag(other, name);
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
