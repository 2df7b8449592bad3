//! What must hold for any text at all. The seeded tests and the fuzz targets share these checks, which panic.

mod edits;
#[cfg(test)]
pub(crate) mod expect;
mod modules;
pub(crate) mod named;
#[cfg(test)]
mod properties;

pub use edits::check_edits;
pub use modules::{check_modules, split_files};

use self::named::Named;
use crate::content::Content;
use crate::limits::MAX_ERRORS;
use crate::steps::Pruning;
use crate::{ConvertOptions, Format, ParsedFile};

/// Reading gives ranges within the text, sorted lists, and a symbol for every node.
pub fn check_reading(text: &str, hint: Format) -> ParsedFile {
    let parsed = ParsedFile::read(text, hint);
    check_source_map(text, &parsed);
    parsed
}

fn check_source_map(text: &str, parsed: &ParsedFile) {
    let ParsedFile { model, source, errors, ignored, .. } = parsed;
    let ranges = (errors.iter().map(|error| error.range))
        .chain(ignored.iter().map(|ignored| ignored.range))
        .chain(source.occurrences.iter().map(|occurrence| occurrence.range))
        .chain(source.symbols.iter().flat_map(|symbol| symbol.declaration.into_iter().chain([symbol.range])))
        .chain(source.statements.iter().chain(&source.comments).copied());
    for range in ranges {
        assert!(text.get(range.start().into()..range.end().into()).is_some(), "{range:?} is not in {text:?}");
    }
    assert!(source.occurrences.is_sorted_by(|a, b| a.range.end() <= b.range.start()), "{text:?}");
    assert!(source.statements.is_sorted_by_key(|range| range.start()), "{text:?}");
    assert!(errors.len() <= MAX_ERRORS + 1);
    assert!(model.net.nodes().all(|node| source.symbol(source.symbol_of(node)).nodes().any(|own| own == node)));
    let named = Named::of(model);
    assert_eq!((named.places.len(), named.transitions.len()), (model.net.place_count(), model.net.transition_count()));
}

/// Formatting changes neither the net nor a comment, and a second time it changes nothing.
pub fn check_formatting(text: &str, hint: Format) {
    let parsed = ParsedFile::read(text, hint);
    let Some(formatted) = parsed.format_text(text) else { return };
    let again = ParsedFile::read_as(&formatted, parsed.format, Pruning::FOR_ANALYSIS);
    let comments = |text: &str, parsed: &ParsedFile| -> Vec<String> {
        parsed.source.comments.iter().map(|&range| text[range].replace(crate::text::is_blank, "")).collect()
    };
    assert_eq!((&again.errors, &again.model), (&parsed.errors, &parsed.model), "{text:?} became {formatted:?}");
    assert_eq!(comments(&formatted, &again), comments(text, &parsed));
    assert_eq!(again.format_text(&formatted).as_ref(), Some(&formatted), "{text:?}");
}

/// What is written can be read, in the format that was asked for, and a net that the target holds stays the same.
pub fn check_conversion(text: &str, hint: Format, to: Format) {
    let parsed = ParsedFile::read(text, hint);
    let Ok(converted) = parsed.convert(text, to, ConvertOptions::default()) else { return };
    let again = ParsedFile::read(&converted.text, to);
    assert_eq!((again.format, &again.errors), (to, &vec![]), "{text:?} became {:?}", converted.text);
    let (net, holds) = (&parsed.model.net, to.notation().holds);
    let is_held = net.arcs().all(|arc| holds.arcs.contains(&arc.kind)) && (holds.capacities || !net.has_capacities());
    if is_held && parsed.model.omitted.is_none() {
        assert_eq!((&again.model.net, &again.model.marking), (net, &parsed.model.marking), "{:?}", converted.text);
        assert_eq!(again.model.final_markings, parsed.model.final_markings, "{:?}", converted.text);
        assert!(!holds.silence || Content::of(&again).silent == Content::of(&parsed).silent, "{:?}", converted.text);
        assert!(!holds.final_formulas || again.final_formulas().len() == parsed.final_formulas().len());
    }
}
