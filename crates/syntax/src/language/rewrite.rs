//! What folding and unfolding share: new text for some nodes, in the place of the old.

use petri_net::Node;

use super::edit::replace_statement;
use super::{formatter, write};
use crate::content::Content;
use crate::ends::End;
use crate::patch::Patch;
use crate::{Format, ParsedFile, Refusal, Role, SymbolId, SymbolKind, apply_edits};

/// The difference between a net's text and the text of the same net, folded or unfolded.
pub(super) struct Rewrite<'a> {
    /// What the file holds.
    pub(super) content: &'a Content,
    /// New `color` statements.
    pub(super) colours: Vec<String>,
    /// Whether a symbol is folded or unfolded. A statement that names such a symbol is written anew.
    pub(super) is_changed: &'a dyn Fn(SymbolId) -> bool,
    /// The new statement for a node. It is `None` for a node that the statement of an earlier one declares too.
    pub(super) statement: &'a dyn Fn(Node) -> Option<String>,
    /// How an assertion or a proper end writes a node after the change.
    pub(super) name: &'a dyn Fn(Node) -> String,
}

pub(super) fn require_no_errors(parsed: &ParsedFile) -> Result<(), Refusal> {
    match parsed.errors.first() {
        Some(error) => Err(Refusal(format!("the net has an error: {}", error.message))),
        None => Ok(()),
    }
}

impl Rewrite<'_> {
    /// A `.petri` text keeps its comments and its other statements.
    pub(super) fn apply(&self, text: &str, parsed: &ParsedFile) -> String {
        let rewritten = if parsed.format == Format::Petri { self.patched(text, parsed) } else { self.written() };
        formatter::format(&rewritten)
    }

    /// The whole net as new `.petri` text, for a file in another format.
    fn written(&self) -> String {
        write::sections(self.content, &self.colours, self.statement, self.name)
    }

    /// `text` with the changed statements replaced, each where it stood.
    fn patched(&self, text: &str, parsed: &ParsedFile) -> String {
        let comment_mark = Some("#");
        let (source, mut patch) = (&parsed.source, Patch::new(text, comment_mark));
        // Statements, occurrences, assertions and ends are all in the order of the text, so one pass pairs them.
        let (mut occurrences, mut assertions) = (&source.occurrences[..], parsed.assertions.iter().peekable());
        let mut ends = source.ends.iter().peekable();
        let mut are_colours_pending = !self.colours.is_empty();
        for (at, &statement) in source.statements.iter().enumerate() {
            let inside;
            (inside, occurrences) = occurrences
                .split_at(occurrences.partition_point(|occurrence| occurrence.range.end() <= statement.end()));
            let declarations = inside.iter().filter(|occurrence| occurrence.role == Role::Declaration);
            let declared = declarations.map(|occurrence| source.symbol(occurrence.symbol));
            // The new colours go before the first declaration of anything but a constant.
            if are_colours_pending && declared.clone().any(|symbol| symbol.kind != SymbolKind::Constant) {
                are_colours_pending = false;
                let lines = self.colours.join("\n");
                match at.checked_sub(1) {
                    Some(before) => patch.add_after(source.statements[before], &format!("\n{lines}")),
                    None => patch.insert(0.into(), format!("{lines}\n\n")),
                }
            }
            let assertion = assertions.next_if(|assertion| assertion.range == statement);
            let end = ends.next_if(|end| end.range == statement);
            if inside.iter().any(|occurrence| (self.is_changed)(occurrence.symbol)) {
                let mut lines: Vec<String> =
                    declared.flat_map(|symbol| symbol.nodes()).filter_map(self.statement).collect();
                if let Some(assertion) = assertion {
                    lines.push(write::assertion(assertion, self.name));
                }
                match end.map(|declared| &declared.end) {
                    Some(&End::Marking(at)) => {
                        lines.push(write::final_sum(&parsed.model.final_markings[at], self.name))
                    }
                    Some(End::When(formula)) => lines.push(write::final_when(formula, self.name)),
                    None => {}
                }
                replace_statement(&mut patch, text, source, statement, &lines.join("\n"));
            }
        }
        apply_edits(text, &patch.finish())
    }
}
