//! Writes a net in another format, and says what that changed.

mod complement;
mod rename;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use petri_net::{PlaceId, Tokens};

use crate::text::quoted;
use crate::{Feature, Format, Model, ParsedFile, Refusal};

#[derive(Clone, Copy)]
pub struct ConvertOptions<'a> {
    /// Drops the arcs that the target cannot express, where that would be refused.
    pub force: bool,
    /// Proves bounds of places. It is asked only about the places whose inhibitor arcs a complement place must replace.
    pub bounds: &'a ProveBounds<'a>,
}

/// Gives each of the places a proved bound, where it finds one.
pub type ProveBounds<'a> = dyn Fn(&Model, &[PlaceId]) -> Vec<Option<Tokens>> + 'a;

impl Default for ConvertOptions<'_> {
    fn default() -> Self {
        ConvertOptions { force: false, bounds: &|_, places| vec![None; places.len()] }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Converted {
    pub text: String,
    /// One for each kind of thing that was dropped or changed.
    pub warnings: Vec<String>,
}

impl ParsedFile {
    /// Refuses a file with errors, and any change of the firing sequences unless it is forced.
    pub fn convert(&self, text: &str, to: Format, options: ConvertOptions) -> Result<Converted, Refusal> {
        if !self.errors.is_empty() {
            return Err(Refusal("the file has errors".to_owned()));
        }
        let mut warnings = losses_of_the_reader(self);
        let ParsedFile { model, assertions, .. } = match self.whole(text) {
            Ok(whole) => whole,
            Err(refusal) if options.force => {
                warnings.push(format!("the instances that can never fire are left out, because {refusal}"));
                self.clone()
            }
            Err(refusal) => return Err(refusal),
        };
        let mut model = Arc::unwrap_or_clone(model);
        let notation = to.notation();
        complement::express(&mut model, to, options, &mut warnings)?;
        rename::fit_names(&mut model, to, &mut warnings);
        fit_decorations(&mut model, to, &mut warnings);
        let kept = if notation.holds.assertions { &assertions[..] } else { &[] };
        if kept.len() < assertions.len() {
            warnings.push(format!("{} has no assertions, so they are dropped", to.name()));
        }
        Ok(Converted { text: (notation.write)(&model, kept), warnings })
    }
}

/// What the file has and its model does not.
fn losses_of_the_reader(parsed: &ParsedFile) -> Vec<String> {
    let feature = |feature| match feature {
        Feature::Time => "time constraints",
        Feature::Stopwatches => "stopwatch arcs",
        Feature::Priorities => "priorities",
        Feature::Rates => "rates",
        Feature::DataGuards => "data guards",
        Feature::SplitAndJoinKinds => "split and join kinds",
    };
    let dropped = |name| format!("{name} are dropped, so the new net may behave in ways that the old one does not");
    let mut warnings: Vec<String> = parsed.ignored.iter().map(|ignored| dropped(feature(ignored.feature))).collect();
    if parsed.source.symbols.iter().any(|symbol| !symbol.parameters.is_empty()) {
        let warning = if parsed.source.has_choices {
            "an XOR split or join is written as one transition for each choice"
        } else {
            "the coloured net is written as its unfolding"
        };
        warnings.push(warning.to_owned());
    }
    let mut extras = Vec::new();
    if !parsed.source.comments.is_empty() {
        extras.push("comments");
    }
    extras.extend_from_slice(&parsed.source.passed_over);
    if !extras.is_empty() {
        warnings.push(format!("what is no part of the net is dropped: {}", extras.join("; ")));
    }
    warnings
}

fn fit_decorations(model: &mut Model, to: Format, warnings: &mut Vec<String>) {
    let holds = to.notation().holds;
    let (mut lost_labels, mut has_positions) = (Vec::new(), false);
    for node in model.net.nodes() {
        let Some(decoration) = model.decorations.get_mut(&node) else { continue };
        if let Some(label) = decoration.label.take_if(|label| !holds.labels || !(holds.text)(label))
            && label != model.names.of(node)
        {
            lost_labels.push(label);
        }
        if !holds.positions && decoration.position.is_some() {
            decoration.position = None;
            has_positions = true;
        }
    }
    let name = to.name();
    if !lost_labels.is_empty() {
        warnings.push(format!(
            "labels that {name} cannot hold are dropped: {}",
            some_of(lost_labels.iter().map(|label| quoted(label)))
        ));
    }
    if has_positions {
        warnings.push(format!("{name} has no coordinates, so they are dropped"));
    }
    if !holds.final_markings && !model.final_markings.is_empty() {
        model.final_markings.clear();
        warnings.push(format!("{name} has no final markings, so they are dropped"));
    }
    if let Some(lost) = model.name.take_if(|name| !(holds.text)(name)) {
        warnings.push(format!("{name} cannot hold the name of the net, {}, so it is dropped", quoted(&lost)));
    }
}

/// The first few of a list that may be long.
fn some_of(items: impl ExactSizeIterator<Item = String>) -> String {
    /// Enough to recognise the kind of item, and few enough for one line.
    const SHOWN: usize = 3;
    let more = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}
