//! Conversion to another format, with the bounds that its complement places need.

use petri_analysis::behaviour::Options;
use petri_net::PlaceId;
use petri_syntax::{ConvertOptions, Converted, Format, Identifiers, Model, ParsedFile, Refusal};

/// `search` limits the search for bounds. With `force`, what the target cannot express is dropped with a warning.
pub fn convert_file(
    text: &str,
    parsed: &ParsedFile,
    to: Format,
    force: bool,
    identifiers: Identifiers,
    search: &Options,
) -> Result<Converted, Refusal> {
    let bounds = |model: &Model, places: &[PlaceId]| crate::ask::bounds(model, places, search);
    parsed.convert_with(text, to, ConvertOptions { force, bounds: &bounds }, identifiers)
}
