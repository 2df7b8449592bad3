//! Finds what the dialects add to restrict behaviour and the model lacks: time, rates, priorities, data guards and
//! the ports of an open net.
//!
//! These only take runs away, so the net is read without them, and the first use of each is recorded.

use text_size::TextRange;

use super::arcs::{ArcType, arc_type, has_age_limit};
use super::labels::{label, tool_data, value_of};
use super::layout::{ObjectKind, PageObject};
use crate::xml::Element;
use crate::{Feature, IgnoredFeature};

#[derive(Default)]
pub(super) struct Survey {
    /// The first use of each feature.
    pub(super) found: Vec<IgnoredFeature>,
    pub(super) first_port: Option<TextRange>,
    /// TAPAAL gives each transition a distribution, and says elsewhere whether those count.
    is_without_rates: bool,
    /// Whether the first transition is timed, and its priority. Only a difference ranks transitions.
    first_rank: Option<(bool, f64)>,
    /// Yasper's first place whose tokens belong to a case, and whether some transition starts new cases.
    case_place: Option<TextRange>,
    has_emitor: bool,
}

impl Survey {
    pub(super) fn of(root: Element, items: &[&PageObject]) -> Survey {
        let is_stochastic =
            |feature: Element| feature.attribute("isStochastic").is_some_and(|flag| flag.text == "true");
        let is_without_rates = root.child("feature").is_some_and(|feature| !is_stochastic(feature));
        let mut survey = Survey { is_without_rates, ..Survey::default() };
        for item in items {
            match item.kind {
                ObjectKind::Place => survey.place(item.element),
                ObjectKind::Transition => survey.transition(item.element),
                ObjectKind::Arc => survey.arc(item.element),
                _ => {}
            }
        }
        // A join takes only tokens of one case, which restricts it once there are several.
        if survey.has_emitor {
            survey.note(Feature::DataGuards, survey.case_place);
        }
        survey.note(Feature::DataGuards, survey.first_port);
        survey
    }

    fn note(&mut self, feature: Feature, range: Option<TextRange>) {
        if let Some(range) = range
            && self.found.iter().all(|known| known.feature != feature)
        {
            self.found.push(IgnoredFeature { feature, range });
        }
    }

    /// Notes a feature where an attribute has a value that `restricts`.
    fn attribute(&mut self, feature: Feature, element: Element, name: &str, restricts: impl Fn(&str) -> bool) {
        if let Some(value) = element.attribute(name)
            && restricts(&value.text.replace(' ', ""))
        {
            self.note(feature, Some(value.range));
        }
    }

    fn place(&mut self, place: Element) {
        self.attribute(Feature::Time, place, "invariant", |invariant| invariant != "<inf");
        self.note(Feature::Time, place.child("colorinvariant").map(Element::name_range));
        self.case_place = self.case_place.or_else(|| yasper_flag(place, "tokenCaseSensitive"));
    }

    fn arc(&mut self, arc: Element) {
        self.attribute(Feature::Time, arc, "inscription", has_age_limit);
        self.note(Feature::Time, arc.child("colorinterval").map(Element::name_range));
        if let Ok(ArcType::Ignored(feature)) = arc_type(arc) {
            self.note(feature, Some(arc.name_range()));
        }
    }

    fn transition(&mut self, transition: Element) {
        let is_guard = |guard: &str| !guard.is_empty() && !guard.eq_ignore_ascii_case("true");
        self.attribute(Feature::Time, transition, "urgent", |urgent| urgent == "true");
        if !self.is_without_rates {
            self.attribute(Feature::Rates, transition, "distribution", |_| true);
        }
        self.attribute(Feature::DataGuards, transition, "guard", is_guard);
        self.note(Feature::Rates, tool_data(transition, "StochasticPetriNet").map(Element::name_range));
        self.note(Feature::Time, processing_time(transition));
        self.has_emitor |= yasper_flag(transition, "emitor").is_some();
        for child in transition.children() {
            let says = |accept: &dyn Fn(&str) -> bool| value_of(child).is_some_and(|value| accept(&value.text));
            let feature = match child.name() {
                "delay" if !is_any_time(child) => Feature::Time,
                "timed" if says(&|timed| timed == "true") => Feature::Rates,
                "guard" if says(&is_guard) || child.child("expression").is_some() => Feature::DataGuards,
                // The transition waits for a partner, which the file does not hold. To send, it waits for nothing.
                "receive" | "synchronize" => {
                    self.first_port.get_or_insert(child.name_range());
                    continue;
                }
                _ => continue,
            };
            self.note(feature, Some(child.name_range()));
        }
        self.rank(transition);
    }

    /// In a stochastic net the immediate transitions go before the timed ones.
    fn rank(&mut self, transition: Element) {
        let timed = label(transition, "timed");
        let is_timed = timed.as_ref().is_some_and(|timed| timed.text == "true");
        let priority = if is_timed { None } else { label(transition, "priority") };
        let level = priority.as_ref().and_then(|priority| priority.text.parse().ok());
        let rank = (is_timed, level.unwrap_or(1.0));
        if *self.first_rank.get_or_insert(rank) != rank {
            let range = priority.or(timed).map_or(transition.name_range(), |value| value.range);
            self.note(Feature::Priorities, Some(range));
        }
    }
}

/// Whether Tina's MathML interval is `[0,w[`.
fn is_any_time(delay: Element) -> bool {
    delay.child("interval").is_some_and(|interval| {
        let numbers: Vec<_> = interval.children().filter(|bound| bound.name() == "cn").map(Element::text).collect();
        let is_closed = interval.attribute("closure").is_none_or(|closure| closure.text.starts_with("closed"));
        is_closed && matches!(numbers.as_slice(), [lower] if lower.text == "0")
    })
}

/// Where the flag stands, if it is set.
fn yasper_flag(node: Element, name: &str) -> Option<TextRange> {
    let flag = tool_data(node, "Yasper")?.child(name)?;
    if value_of(flag)?.text == "true" { Some(flag.name_range()) } else { None }
}

fn processing_time(transition: Element) -> Option<TextRange> {
    let mean = label(tool_data(transition, "Yasper")?.child("processingTime")?, "mean")?;
    let is_zero = !mean.text.contains(|c| ('1'..='9').contains(&c));
    if is_zero { None } else { Some(mean.range) }
}
