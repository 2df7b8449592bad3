//! From LoLA's sections to a net. `SAFE` and fairness change no firing, and are left out.

use petri_net::ArcKind;

use super::parser;
use crate::builder::{Builder, Scope};
use crate::{Format, Parsed, Role, SymbolKind};

pub(super) fn parse(text: &str) -> Parsed {
    let file = parser::parse(text);
    let mut builder = Builder::new(text, Format::Lola);
    let (mut places, mut transitions) = (Scope::default(), Scope::default());
    file.errors.into_iter().for_each(|error| builder.report(error));
    for entry in file.groups.iter().flat_map(|group| &group.places.entries) {
        builder.declare_once(&mut places, SymbolKind::Place, &entry.name, entry.range);
    }
    // Without any place, each name would be one more error.
    let is_hopeless = file.groups.is_empty();
    for entry in file.marking.iter().flat_map(|marking| &marking.entries).filter(|_| !is_hopeless) {
        if let Some(place) = builder.resolve(&places, SymbolKind::Place, &entry.name) {
            builder.mention(place, entry.name.range, Role::Reference);
            builder.add_tokens(place, entry.count, entry.range);
        }
    }
    for transition in &file.transitions {
        let symbol = builder.declare_once(&mut transitions, SymbolKind::Transition, &transition.name, transition.range);
        for (kind, list) in [(ArcKind::Input, &transition.consume), (ArcKind::Output, &transition.produce)] {
            for entry in list.iter().flat_map(|list| &list.entries).filter(|_| !is_hopeless) {
                match (builder.resolve(&places, SymbolKind::Place, &entry.name), symbol) {
                    (Some(place), Some(symbol)) => builder.add_arc(kind, place, entry.name.range, symbol, entry.count),
                    (Some(place), None) => builder.mention(place, entry.name.range, Role::Reference),
                    (None, _) => {}
                }
            }
        }
    }
    for word in file.task.iter().filter(|word| !crate::text::is_number(&word.text)) {
        if let Some(&symbol) = places.get(&word.text).or(transitions.get(&word.text)) {
            builder.mention(symbol, word.range, Role::Reference);
        }
    }
    let marks = [
        (file.groups.iter().any(|group| group.is_safe), "`SAFE` bounds"),
        (file.has_fairness, "fairness marks"),
        (!file.task.is_empty(), "the task after the net"),
    ];
    marks.into_iter().filter(|&(is_there, _)| is_there).for_each(|(_, what)| builder.pass_over(what));
    (builder.source.statements, builder.source.comments) = (file.sections, file.comments);
    builder.finish()
}
