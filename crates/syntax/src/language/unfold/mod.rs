//! The whole unfolding of a coloured net, as a model and as text.

#[cfg(test)]
mod tests;

use petri_net::Node;

use super::lexer::quote;
use super::rewrite::{Rewrite, require_no_errors};
use super::{lower, write};
use crate::colour::Extent;
use crate::{Format, Parsed, Refusal, SymbolId, SymbolKind};

/// Reads `text` again so that its model omits no instance. `parsed` is what `text` gave.
pub fn whole(text: &str, parsed: &Parsed) -> Result<Parsed, Refusal> {
    let whole = match parsed.format {
        _ if parsed.model.omitted.is_none() => parsed.clone(),
        Format::Petri => lower::parse(text, Extent::Whole),
        _ => crate::pnml::parse(text, Extent::Whole),
    };
    if whole.is_readable() { Ok(whole) } else { Err(Refusal(whole.errors[0].message.clone())) }
}

/// Whether the net has a coloured node, and no errors.
pub fn can_unfold(parsed: &Parsed) -> bool {
    parsed.errors.is_empty() && parsed.source.colours.has_coloured_nodes(&parsed.source.symbols)
}

/// The `.petri` text of the plain net that has a transition for each binding that meets its guard.
/// An instance keeps its name: `"fork[0]"`.
pub fn unfold(text: &str, parsed: &Parsed) -> Result<String, Refusal> {
    let parsed = whole(text, parsed)?;
    require_no_errors(&parsed)?;
    let (model, source) = (&parsed.model, &parsed.source);
    let name = |node: Node| quote(model.names.of(node)).into_owned();
    let changes =
        |id: SymbolId| source.symbol(id).kind != SymbolKind::Constant && source.colours.meanings.contains_key(&id);
    let statement = |node| Some(write::statement(model, node, &name));
    Ok(Rewrite { colours: Vec::new(), changes: &changes, statement: &statement, name: &name }.apply(text, &parsed))
}
