//! The whole unfolding of a net with colours or modules, as a model and as text.

#[cfg(test)]
mod tests;

use petri_net::Node;

use super::lexer::quote;
use super::rewrite::{Rewrite, require_no_errors};
use super::write;
use crate::content::Content;
use crate::steps::Pruning;
use crate::{ParsedFile, Refusal, SymbolId, SymbolKind};

impl ParsedFile {
    /// Reads `text` again so that its model omits no instance. `self` is what `text` gave.
    pub fn whole(&self, text: &str) -> Result<ParsedFile, Refusal> {
        if self.model.omitted.is_none() {
            return Ok(self.clone());
        }
        let whole = self.read_again(text, Pruning::Never);
        if whole.is_readable() { Ok(whole) } else { Err(Refusal(whole.errors[0].message.clone())) }
    }

    /// Whether the net has a coloured node, an instance or a joint step, and no errors.
    pub fn can_unfold(&self) -> bool {
        let (source, modules) = (&self.source, &self.source.modules);
        let has_parts = !modules.instances.is_empty() || !modules.parts.is_empty();
        self.errors.is_empty() && (has_parts || source.colours.has_coloured_nodes(&source.symbols))
    }

    /// The `.petri` text of the plain net that has a transition for each binding that meets its guard.
    /// An instance keeps its name, such as `"fork[0]"` or `"left.idle"`. The text uses no other file.
    pub fn unfold(&self, text: &str) -> Result<String, Refusal> {
        let parsed = self.whole(text)?;
        require_no_errors(&parsed)?;
        let (model, source) = (&parsed.model, &parsed.source);
        let name = |node: Node| quote(model.names.of(node)).into_owned();
        // With modules any statement may rest on one that goes, so all are written anew.
        let is_changed = |id: SymbolId| {
            !source.modules.is_empty()
                || source.symbol(id).kind != SymbolKind::Constant && source.colours.meanings.contains_key(&id)
        };
        let content = &Content::of(&parsed);
        let statement = |node| Some(write::statement(content, node, &name));
        Ok(Rewrite { content, colours: Vec::new(), is_changed: &is_changed, statement: &statement, name: &name }
            .apply(text, &parsed))
    }
}
