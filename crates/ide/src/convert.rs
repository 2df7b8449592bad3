//! Conversion to another format, with the bounds that its complement places need.

use petri_analysis::behaviour::{self, Goal, Options, Traces, Value};
use petri_net::PlaceId;
use petri_syntax::{ConvertOptions, Converted, Format, Model, Parsed, Refusal};

/// `search` limits the search for bounds. With `force`, what the target cannot express is dropped with a warning.
pub fn convert(text: &str, parsed: &Parsed, to: Format, force: bool, search: &Options) -> Result<Converted, Refusal> {
    let bounds = |model: &Model, places: &[PlaceId]| {
        let goals: Vec<Goal> = places.iter().map(|&place| Goal::Bound(vec![place])).collect();
        let options = Options { traces: Traces::None, ..search.clone() };
        let answers = behaviour::decide(&model.net, &model.marking, &goals, &options, &|_, _| {});
        let bound = |value| if let Value::Bound(bound) = value { Some(bound) } else { None };
        answers.into_iter().map(|answer| answer.value.and_then(bound)).collect()
    };
    petri_syntax::convert(text, parsed, to, ConvertOptions { force, bounds: &bounds })
}
