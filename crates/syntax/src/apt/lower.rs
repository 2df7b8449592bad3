//! From APT's sections to a net. Places and transitions share one name space, and may be declared after their use.

use petri_net::{ArcKind, MAX_TOKENS, Tokens};
use rustc_hash::FxHashMap;
use text_size::TextSize;

use super::parser::{self, Declaration, Flow};
use crate::builder::{Builder, Scope};
use crate::list::{Entry, List};
use crate::text::{quoted, span};
use crate::{Decoration, Format, Parsed, Role, SymbolId, SymbolKind};

struct Lowering<'a> {
    builder: Builder<'a>,
    scope: Scope<'a>,
    /// Where the list starts that gave each arc, by transition, kind and place.
    origins: FxHashMap<(SymbolId, ArcKind, SymbolId), TextSize>,
}

pub(super) fn parse(text: &str) -> Parsed {
    let file = parser::parse(text);
    let builder = Builder::new(text, Format::Apt);
    let mut lowering = Lowering { builder, scope: Scope::default(), origins: FxHashMap::default() };
    file.nodes.iter().for_each(|node| lowering.declare(node));
    file.flows.iter().for_each(|flow| lowering.flow(flow));
    for (place, entry) in file.marking.as_ref().map(|bag| lowering.places(bag)).unwrap_or_default() {
        lowering.builder.mention(place, entry.name.range, Role::Reference);
        lowering.builder.add_tokens(place, entry.count, entry.range);
    }
    file.final_markings.iter().for_each(|bag| lowering.final_marking(bag));
    let mut builder = lowering.builder;
    file.errors.into_iter().for_each(|error| builder.report(error));
    let parts = file.nodes.iter().map(|node| node.range).chain(file.flows.iter().map(|flow| flow.range));
    builder.source.statements = file.sections.iter().map(|&(_, range)| range).chain(parts).collect();
    if file.sections.iter().any(|(keyword, _)| matches!(keyword.text, ".description" | ".options")) {
        builder.pass_over("the description and options");
    }
    builder.source.comments = file.comments;
    builder.model.name = file.name.filter(|name| !name.is_empty()).map(str::to_owned);
    builder.finish()
}

impl<'a> Lowering<'a> {
    fn declare(&mut self, node: &Declaration<'a>) {
        let kind = if node.is_place { SymbolKind::Place } else { SymbolKind::Transition };
        let Some(symbol) = self.builder.declare_once(&mut self.scope, kind, &node.name, node.range) else { return };
        if node.attributes.has_other_than(&["label", "xCoord", "yCoord"]) {
            self.builder.pass_over("attributes other than labels and coordinates");
        }
        let label = node.attributes.get("label").filter(|&label| label != node.name.text && !label.is_empty());
        let coordinate = |key| node.attributes.get(key)?.parse::<f64>().ok().filter(|value| value.is_finite());
        let position = coordinate("xCoord").zip(coordinate("yCoord"));
        if label.is_some() || position.is_some() {
            *self.builder.decoration(symbol) =
                Decoration { label: label.map(str::to_owned), position, ..Decoration::default() };
        }
    }

    fn places<'b>(&mut self, bag: &'b List<'a>) -> Vec<(SymbolId, &'b Entry<'a>)> {
        let mut place = |entry: &Entry| self.builder.resolve(&self.scope, SymbolKind::Place, &entry.name);
        bag.entries.iter().filter_map(|entry| Some((place(entry)?, entry))).collect()
    }

    fn flow(&mut self, flow: &Flow<'a>) {
        let Some(transition) = self.builder.resolve(&self.scope, SymbolKind::Transition, &flow.transition) else {
            return;
        };
        self.builder.mention(transition, flow.transition.range, Role::Reference);
        self.arcs(transition, if flow.is_inhibitor { ArcKind::Inhibitor } else { ArcKind::Input }, &flow.inputs);
        self.arcs(transition, ArcKind::Output, &flow.outputs);
    }

    fn arcs(&mut self, transition: SymbolId, kind: ArcKind, bag: &List<'a>) {
        let places = self.places(bag);
        // Repeats within a bag add up, which the net does by itself for plain arcs only.
        let mut sums: FxHashMap<SymbolId, Tokens> = FxHashMap::default();
        for &(place, entry) in places.iter().filter(|_| kind == ArcKind::Inhibitor) {
            sums.entry(place).and_modify(|sum| *sum = (*sum + entry.count).min(MAX_TOKENS + 1)).or_insert(entry.count);
        }
        for (place, Entry { name, count, .. }) in places {
            if *count == 0 {
                self.builder.mention(place, name.range, Role::Reference);
            } else if *self.origins.entry((transition, kind, place)).or_insert(bag.start) == bag.start {
                self.builder.add_arc(kind, place, name.range, transition, sums.get(&place).copied().unwrap_or(*count));
            } else {
                self.builder.mention(place, name.range, Role::Reference);
                self.builder
                    .error(name.range, format!("an earlier flow has this arc with {} already", quoted(&name.text)));
            }
        }
    }

    fn final_marking(&mut self, bag: &List<'a>) {
        let places = self.places(bag);
        places.iter().for_each(|&(place, entry)| self.builder.mention(place, entry.name.range, Role::Reference));
        let tokens = places.iter().map(|&(place, entry)| (self.builder.place(place), entry.count)).collect();
        self.builder.add_final_marking(tokens, span(bag.start.into(), bag.start.into()));
    }
}
