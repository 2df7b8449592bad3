//! Builds a net from LoLA's sections. `SAFE` and fairness change no firing, and are left out.

use petri_net::ArcKind;

use super::parser::{self, LolaFile};
use crate::builder::{Builder, Scope};
use crate::list::List;
use crate::steps::Checkpoint;
use crate::{Format, ParsedFile, Role, SymbolId, SymbolKind};

pub(super) fn parse(text: &str, checkpoint: Checkpoint) -> ParsedFile {
    let mut file = parser::parse(text, checkpoint);
    let mut builder = Builder::new(text, Format::Lola, checkpoint);
    let (mut places, mut transitions) = (Scope::default(), Scope::default());
    for error in file.errors.drain(..) {
        builder.report(error);
    }
    for entry in file.groups.iter().flat_map(|group| &group.places.entries) {
        builder.declare_once(&mut places, SymbolKind::Place, &entry.name, entry.range);
    }
    // Without a `PLACE` section, each name of a place would be one more error.
    let has_places = !file.groups.is_empty();
    if has_places && let Some(marking) = &file.marking {
        add_marking(&mut builder, &places, marking);
    }
    for transition in &file.transitions {
        let symbol = builder.declare_once(&mut transitions, SymbolKind::Transition, &transition.name, transition.range);
        for (kind, list) in [(ArcKind::Input, &transition.consume), (ArcKind::Output, &transition.produce)] {
            if has_places && let Some(list) = list {
                add_arcs(&mut builder, &places, symbol, kind, list);
            }
        }
    }
    for word in file.task.iter().filter(|word| !crate::text::is_number(&word.text)) {
        if let Some(&symbol) = places.get(&word.text).or(transitions.get(&word.text)) {
            builder.mention(symbol, word.range, Role::Reference);
        }
    }
    note_what_is_left_out(&mut builder, &file);
    (builder.source.statements, builder.source.comments) = (file.sections, file.comments);
    let mut parsed = builder.finish();
    crate::language::read_end_comments(text, &mut parsed);
    parsed
}

fn add_marking(builder: &mut Builder, places: &Scope, marking: &List) {
    for entry in &marking.entries {
        if let Some(place) = builder.resolve(places, SymbolKind::Place, &entry.name) {
            builder.mention(place, entry.name.range, Role::Reference);
            builder.add_tokens(place, entry.count, entry.range);
        }
    }
}

/// A transition that could not be declared gets no arcs, but the names of its places are still recorded.
fn add_arcs(builder: &mut Builder, places: &Scope, transition: Option<SymbolId>, kind: ArcKind, list: &List) {
    for entry in &list.entries {
        let Some(place) = builder.resolve(places, SymbolKind::Place, &entry.name) else { continue };
        match transition {
            Some(transition) => builder.add_arc(kind, place, entry.name.range, transition, entry.count),
            None => builder.mention(place, entry.name.range, Role::Reference),
        }
    }
}

fn note_what_is_left_out(builder: &mut Builder, file: &LolaFile) {
    if file.groups.iter().any(|group| group.is_safe) {
        builder.pass_over("`SAFE` bounds");
    }
    if file.has_fairness {
        builder.pass_over("fairness marks");
    }
    if !file.task.is_empty() {
        builder.pass_over("the task after the net");
    }
}
