//! Writes a net in another format, and says what that changed.

mod complement;
#[cfg(test)]
mod page_tests;
mod rename;
#[cfg(test)]
mod tests;

use petri_net::{PlaceId, Tokens};

use crate::content::Content;
use crate::text::quoted;
use crate::{Format, Model, ParsedFile, Refusal};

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

/// What the nodes of a converted net are called.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identifiers {
    /// They keep their names, which in PNML are their ids.
    Ids,
    /// A label that no other node has becomes the name.
    Labels,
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
        self.convert_with(text, to, options, Identifiers::Ids)
    }

    pub fn convert_with(
        &self,
        text: &str,
        to: Format,
        options: ConvertOptions,
        identifiers: Identifiers,
    ) -> Result<Converted, Refusal> {
        if !self.errors.is_empty() {
            return Err(Refusal("the file has errors".to_owned()));
        }
        let mut warnings = losses_of_the_reader(self);
        let mut content = match self.whole(text) {
            Ok(whole) => Content::of(&whole),
            Err(refusal) if options.force => {
                warnings.push(format!("the instances that can never fire are left out, because {refusal}"));
                Content::of(self)
            }
            Err(refusal) => return Err(refusal),
        };
        let model = &mut content.model;
        if identifiers == Identifiers::Labels {
            rename::use_labels(model);
        }
        complement::express(model, to, options, &mut warnings)?;
        if let Some(problem) = beyond_the_tool(model, to) {
            if !options.force {
                return Err(Refusal(problem));
            }
            warnings.push(format!("{problem}, so its own tool will not read this file rightly"));
        }
        rename::fit_names(model, to, &mut warnings);
        fit_decorations(model, to, &mut warnings);
        fit_statements(&mut content, to, &mut warnings);
        Ok(Converted { text: (to.notation().write)(&content), warnings })
    }
}

/// What keeps the tool of the format from reading a net that the format can spell.
fn beyond_the_tool(model: &Model, to: Format) -> Option<String> {
    let (holds, target, net) = (to.notation().holds, to.name(), &model.net);
    if !holds.empty_nets && (net.place_count() == 0 || net.transition_count() == 0) {
        return Some(format!("{target} needs at least one place and one transition"));
    }
    let markings = model.final_markings.iter().chain([&model.marking]);
    let mut counts = markings.flat_map(|marking| marking.marked()).chain(net.arcs().map(|arc| (arc.place, arc.weight)));
    let (place, count) = counts.find(|&(_, count)| count > holds.most_tokens)?;
    let (place, most) = (quoted(model.names.of(place)), holds.most_tokens);
    Some(format!("{target} counts only up to {most}, and {place} has a count or a weight of {count}"))
}

/// What the file has and its model does not.
fn losses_of_the_reader(parsed: &ParsedFile) -> Vec<String> {
    let mut warnings = Vec::new();
    for ignored in &parsed.ignored {
        let name = parsed.source.name_of_feature(ignored);
        warnings.push(format!("{name} are dropped, so the new net may behave in ways that the old one does not"));
    }
    if parsed.source.symbols.iter().any(|symbol| !symbol.parameters.is_empty() && !symbol.instances.is_empty()) {
        let warning = if parsed.source.has_choices {
            "an XOR split or join is written as one transition for each choice"
        } else {
            "the coloured net is written as its unfolding"
        };
        warnings.push(warning.to_owned());
    }
    if parsed.source.assert_statements.iter().any(|statement| !statement.is_conjunction()) {
        warnings.push("an assertion that starts with `exists` needs its colours, so it is dropped".to_owned());
    }
    let mut extras = Vec::new();
    // A comment that declares an end is kept, as that end.
    let end_comments = if parsed.format == Format::Petri { 0 } else { parsed.source.ends.len() };
    if parsed.source.comments.len() > end_comments {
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
    if let Some(lost) = model.name.take_if(|name| !(holds.text)(name)) {
        warnings.push(format!("{name} cannot hold the name of the net, {}, so it is dropped", quoted(&lost)));
    }
}

fn fit_statements(content: &mut Content, to: Format, warnings: &mut Vec<String>) {
    let (holds, target) = (to.notation().holds, to.name());
    if !content.instances.is_empty() {
        let warning = match to {
            Format::Pnml => "instances become pages, which pm4py does not read; unfold the net first to get one page",
            _ => "the instances of modules are written as one flat net",
        };
        warnings.push(warning.to_owned());
    }
    if !holds.silence && !std::mem::take(&mut content.silent).is_empty() {
        warnings.push(format!("{target} has no silent transitions, so they become ordinary ones"));
    }
    if !holds.final_formulas && !std::mem::take(&mut content.final_formulas).is_empty() {
        warnings.push(format!("{target} has no `final when`, so those ends are dropped"));
    }
    if !holds.assertions && !std::mem::take(&mut content.assertions).is_empty() {
        warnings.push(format!("{target} has no assertions, so they are dropped"));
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
