//! What folding and unfolding share: new text for some nodes, in the place of the old.

use petri_net::Node;
use rustc_hash::FxHashMap;
use text_size::TextRange;

use super::edit::replace_statement;
use super::{formatter, write};
use crate::cases::AssertStatement;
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
        // Statements, occurrences and ends are all in the order of the text, so one pass pairs them.
        let (mut occurrences, mut ends) = (&source.occurrences[..], source.ends.iter().peekable());
        let (statements, instances) = (source.outer_statements(), nodes_of_instances(parsed));
        let assertions: FxHashMap<_, _> =
            source.assert_statements.iter().map(|it| (it.location.own_range(), it)).collect();
        let mut are_colours_pending = !self.colours.is_empty();
        for (at, &statement) in statements.iter().enumerate() {
            let inside;
            (inside, occurrences) = occurrences
                .split_at(occurrences.partition_point(|occurrence| occurrence.range.end() <= statement.end()));
            let declarations = inside.iter().filter(|occurrence| occurrence.role == Role::Declaration);
            let declared = declarations.clone().map(|occurrence| source.symbol(occurrence.symbol));
            // The new colours go before the first declaration of anything but a constant.
            if are_colours_pending && declared.clone().any(|symbol| symbol.kind != SymbolKind::Constant) {
                are_colours_pending = false;
                let lines = self.colours.join("\n");
                match at.checked_sub(1) {
                    Some(before) => patch.add_after(statements[before], &format!("\n{lines}")),
                    None => patch.insert(0.into(), format!("{lines}\n\n")),
                }
            }
            let end = ends.next_if(|end| end.range == statement);
            let is_use = inside.is_empty() && text[statement].starts_with("use");
            if is_use
                || inside.iter().any(|occurrence| (self.is_changed)(occurrence.symbol))
                || has_joined_ends(parsed) && text[statement].starts_with("final")
            {
                let copies = declarations.flat_map(|declaration| instances.get(&declaration.range)).flatten().copied();
                let nodes = declared.flat_map(|symbol| symbol.nodes()).chain(copies);
                let mut lines: Vec<String> = nodes.filter_map(self.statement).collect();
                if let Some(assertion) = assertions.get(&Some(statement)) {
                    lines.extend(self.assertions(parsed, assertion, &text[statement]));
                }
                lines.extend(end.map(|end| self.end(parsed, &end.end)));
                replace_statement(&mut patch, text, source, statement, &lines.join("\n"));
            } else if let Some(constant) = declared.clone().find(|symbol| symbol.kind == SymbolKind::Constant)
                && let Some((_, value)) =
                    source.modules.imports.constants.iter().rfind(|(name, _)| *name == constant.name)
            {
                replace_statement(
                    &mut patch,
                    text,
                    source,
                    statement,
                    &format!("const {} = {value}", &text[constant.range]),
                );
            }
        }
        // What the modules have said is left, and goes to the end.
        let mut lines: Vec<_> = ends.map(|end| self.end(parsed, &end.end)).collect();
        let is_outer =
            |range: TextRange| statements.binary_search_by_key(&range.start(), |outer| outer.start()).is_ok();
        for assertion in source.assert_statements.iter().filter(|it| !it.location.own_range().is_some_and(is_outer)) {
            lines.extend(self.assertions(parsed, assertion, source.modules.text_at(text, assertion.location)));
        }
        if !lines.is_empty() {
            patch.append(&format!("\n{}", lines.join("\n")));
        }
        apply_edits(text, &patch.finish())
    }

    fn end(&self, parsed: &ParsedFile, end: &End) -> String {
        match end {
            End::Marking(at) => write::final_sum(&parsed.model.final_markings[*at], self.name),
            End::When(formula) => write::final_when(formula, self.name),
        }
    }

    /// One statement for each case. A question that needs `exists` cannot be put without colours, so it is kept as a
    /// comment. `written` is its text.
    fn assertions(&self, parsed: &ParsedFile, statement: &AssertStatement, written: &str) -> Vec<String> {
        if !statement.is_conjunction() {
            return vec![write::comment(&format!("This needs its colours: {written}")).trim_end().to_owned()];
        }
        statement.questions().map(|at| write::assertion(&parsed.assertions[at], self.name)).collect()
    }
}

/// Whether the ends of the file and of its instances have become one, which stands for no single statement.
fn has_joined_ends(parsed: &ParsedFile) -> bool {
    parsed.source.ends.first().is_some_and(|end| end.range.is_empty())
}

/// The nodes that each `instance` statement makes, the places first, by the range of the name that it declares.
fn nodes_of_instances(parsed: &ParsedFile) -> FxHashMap<TextRange, Vec<Node>> {
    let (source, mut nodes) = (&parsed.source, FxHashMap::<_, Vec<_>>::default());
    for node in parsed.model.net.nodes() {
        if let Some(instance) = source.instance_of(node) {
            nodes.entry(source.modules.instance(instance).range).or_default().push(node);
        }
    }
    nodes
}
