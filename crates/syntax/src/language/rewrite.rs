//! What folding and unfolding share: new text for some nodes, in the place of the old.

use petri_net::Node;

use super::edit::replace_statement;
use super::{formatter, write};
use crate::patch::Patch;
use crate::{Format, Parsed, Refusal, Role, SymbolId, SymbolKind, apply_edits};

pub(super) struct Rewrite<'a> {
    /// New `color` statements.
    pub(super) colours: Vec<String>,
    /// A statement is written anew if it names one of these.
    pub(super) changes: &'a dyn Fn(SymbolId) -> bool,
    /// The statement that stands where a node stood, if any.
    pub(super) statement: &'a dyn Fn(Node) -> Option<String>,
    pub(super) name: &'a dyn Fn(Node) -> String,
}

pub(super) fn require_no_errors(parsed: &Parsed) -> Result<(), Refusal> {
    parsed.errors.first().map_or(Ok(()), |error| Err(Refusal(format!("the net has an error: {}", error.message))))
}

impl Rewrite<'_> {
    /// A `.petri` text keeps its comments and its other statements.
    pub(super) fn apply(&self, text: &str, parsed: &Parsed) -> String {
        formatter::format(&if parsed.format == Format::Petri {
            self.patched(text, parsed)
        } else {
            self.written(parsed)
        })
    }

    fn written(&self, parsed: &Parsed) -> String {
        write::sections(&parsed.model, &self.colours, self.statement, Vec::new())
    }

    fn patched(&self, text: &str, parsed: &Parsed) -> String {
        let (source, mut patch) = (&parsed.source, Patch::new(text, Some("#")));
        let (mut occurrences, mut assertions) = (&source.occurrences[..], parsed.assertions.iter().peekable());
        let mut colours = Some(self.colours.join("\n")).filter(|lines| !lines.is_empty());
        for (at, &statement) in source.statements.iter().enumerate() {
            let inside;
            (inside, occurrences) =
                occurrences.split_at(occurrences.partition_point(|o| o.range.end() <= statement.end()));
            let declared = || inside.iter().filter(|o| o.role == Role::Declaration).map(|o| source.symbol(o.symbol));
            if let Some(lines) = colours.take_if(|_| declared().any(|symbol| symbol.kind != SymbolKind::Constant)) {
                match at.checked_sub(1) {
                    Some(before) => patch.add_after(source.statements[before], &format!("\n{lines}")),
                    None => patch.insert(0.into(), format!("{lines}\n\n")),
                }
            }
            let assertion = assertions.next_if(|assertion| assertion.range == statement);
            if inside.iter().any(|occurrence| (self.changes)(occurrence.symbol)) {
                let nodes = declared().flat_map(|symbol| symbol.nodes()).filter_map(self.statement);
                let lines: Vec<String> = nodes.chain(assertion.map(|a| write::assertion(a, self.name))).collect();
                replace_statement(&mut patch, text, source, statement, &lines.join("\n"));
            }
        }
        apply_edits(text, &patch.finish())
    }
}
