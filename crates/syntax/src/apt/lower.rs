//! Builds a net from APT's sections. Places and transitions share one name space, and may be declared after their use.

use petri_net::{ArcKind, MAX_TOKENS, Tokens};
use rustc_hash::FxHashMap;
use text_size::TextSize;

use super::parser::{self, Flow, NodeDeclaration};
use crate::builder::{Builder, Scope};
use crate::list::{Entry, List};
use crate::steps::Checkpoint;
use crate::text::{parse_coordinate, quoted, span};
use crate::{Decoration, Format, ParsedFile, Role, SymbolId, SymbolKind};

struct AptLowering<'a> {
    builder: Builder<'a>,
    scope: Scope<'a>,
    /// Where the list starts that gave each arc, by transition, kind and place.
    origins: FxHashMap<(SymbolId, ArcKind, SymbolId), TextSize>,
}

pub(super) fn parse(text: &str, checkpoint: Checkpoint) -> ParsedFile {
    let file = parser::parse(text, checkpoint);
    let builder = Builder::new(text, Format::Apt, checkpoint);
    let mut lowering = AptLowering { builder, scope: Scope::default(), origins: FxHashMap::default() };
    for node in &file.nodes {
        lowering.declare(node);
    }
    for flow in &file.flows {
        lowering.flow(flow);
    }
    if let Some(bag) = &file.marking {
        lowering.initial_marking(bag);
    }
    for bag in &file.final_markings {
        lowering.final_marking(bag);
    }
    let mut builder = lowering.builder;
    for error in file.errors {
        builder.report(error);
    }
    let parts = file.nodes.iter().map(|node| node.range).chain(file.flows.iter().map(|flow| flow.range));
    builder.source.statements = file.sections.iter().map(|&(_, range)| range).chain(parts).collect();
    if file.sections.iter().any(|(keyword, _)| matches!(keyword.text, ".description" | ".options")) {
        builder.pass_over("the description and options");
    }
    builder.source.comments = file.comments;
    if let Some(name) = file.name
        && !name.is_empty()
    {
        builder.model.name = Some(name.to_owned());
    }
    builder.finish()
}

impl<'a> AptLowering<'a> {
    fn declare(&mut self, node: &NodeDeclaration<'a>) {
        let kind = if node.is_place { SymbolKind::Place } else { SymbolKind::Transition };
        let Some(symbol) = self.builder.declare_once(&mut self.scope, kind, &node.name, node.range) else { return };
        if node.attributes.has_other_than(&["label", "xCoord", "yCoord"]) {
            self.builder.pass_over("attributes other than labels and coordinates");
        }
        let label = match node.attributes.get("label") {
            Some(label) if label != node.name.text && !label.is_empty() => Some(label),
            _ => None,
        };
        let coordinate = |key| parse_coordinate(node.attributes.get(key)?);
        let position = coordinate("xCoord").zip(coordinate("yCoord"));
        if label.is_some() || position.is_some() {
            *self.builder.decoration(symbol) =
                Decoration { label: label.map(str::to_owned), position, ..Decoration::default() };
        }
    }

    /// The entries of `bag` with their places. An unknown name is reported and left out.
    fn places<'b>(&mut self, bag: &'b List<'a>) -> Vec<(SymbolId, &'b Entry<'a>)> {
        let mut places = Vec::new();
        for entry in &bag.entries {
            if let Some(place) = self.builder.resolve(&self.scope, SymbolKind::Place, &entry.name) {
                places.push((place, entry));
            }
        }
        places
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
        if kind == ArcKind::Inhibitor {
            for &(place, entry) in &places {
                let sum = sums.entry(place).or_default();
                *sum = (*sum + entry.count).min(MAX_TOKENS + 1);
            }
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

    fn initial_marking(&mut self, bag: &List<'a>) {
        for (place, entry) in self.places(bag) {
            self.builder.mention(place, entry.name.range, Role::Reference);
            self.builder.add_tokens(place, entry.count, entry.range);
        }
    }

    fn final_marking(&mut self, bag: &List<'a>) {
        let places = self.places(bag);
        for &(place, entry) in &places {
            self.builder.mention(place, entry.name.range, Role::Reference);
        }
        let tokens = places.iter().map(|&(place, entry)| (self.builder.place(place), entry.count)).collect();
        self.builder.add_final_marking(tokens, span(bag.start.into(), bag.start.into()));
    }
}
