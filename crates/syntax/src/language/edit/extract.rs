//! Extracts transitions into a module, and puts one instance of it in their place.
//!
//! A place that only those transitions have arcs with moves into the module. Each other place that they name becomes a
//! parameter of the same name, so the statements move as they are written, with their comments.

use std::collections::BTreeSet;

use text_size::{TextRange, TextSize};

use super::places::PlaceChange;
use super::{PetriEditor, Refactoring};
use crate::language::ast::{Body, PlaceGroup};
use crate::language::lexer::{Kind, Lexer};
use crate::language::parser;
use crate::modules::NameKind;
use crate::names::Taken;
use crate::text::{count_line_breaks, indentation, is_blank, is_line_break, is_space, line_end, skip, span};
use crate::{ParsedFile, Role, SymbolId};

impl ParsedFile {
    /// `None` unless `selection` touches transitions outside any module, which have arcs of their own and name no
    /// instance.
    pub fn extract_module(&self, text: &str, selection: TextRange) -> Option<Refactoring> {
        if selection.is_empty() || !self.can_be_refactored() {
            return None;
        }
        let (source, mut editor) = (&self.source, PetriEditor::new(text, self));
        let statements = source.outer_statements();
        let is_touched =
            |statement: &&TextRange| statement.intersect(selection).is_some_and(|common| !common.is_empty());
        let (mut transitions, mut moved) = (Vec::new(), BTreeSet::new());
        for &statement in statements.iter().filter(is_touched) {
            if let Body::Transition(transition) = parser::statement_at(text, statement.start()).body {
                moved.insert(source.symbol_at(transition.name.range)?);
                transitions.push(statement);
            }
        }
        let first = *transitions.first()?;
        let Split { own, parameters } = editor.split_places(&statements, &transitions)?;

        let mut taken = Taken::of(source.written_symbols().map(|(_, symbol)| symbol.name.clone()));
        let (module, instance) = (taken.fresh("Part"), taken.fresh("part"));
        let mut lines = editor.move_places(&own)?;
        lines.extend(transitions.iter().flat_map(|&statement| editor.lines_of(statement)));
        let names: Vec<_> = parameters.iter().map(|&place| &text[source.symbol(place).range]).collect();
        let declarations = parameters.iter().map(|&place| editor.parameter(place)).collect::<Option<Vec<_>>>()?;
        let body: String = lines.iter().map(|line| format!("    {line}\n")).collect();
        let new = format!(
            "module {module}({}) {{\n{body}}}\n\ninstance {instance} = {module}({})",
            header(&declarations),
            names.join(", ")
        );
        editor.patch.replace(editor.with_comments(first), new);
        for &statement in &transitions[1..] {
            editor.patch.remove(editor.with_comments(statement));
        }

        let is_moved = |symbol: SymbolId| own.contains(&symbol) || moved.contains(&symbol);
        for occurrence in &source.occurrences {
            if occurrence.role == Role::Reference
                && is_moved(occurrence.symbol)
                && !holds(&transitions, occurrence.range)
            {
                editor.patch.insert(occurrence.range.start(), format!("{instance}."));
            }
        }
        let edits = editor.patch.finish();
        let rename =
            |symbol| if is_moved(symbol) { Some(format!("{instance}.{}", source.symbol(symbol).name)) } else { None };
        if self.is_kept_by(text, &edits, &rename) { Some(Refactoring { subject: module, edits }) } else { None }
    }
}

/// The places that the extracted transitions name.
struct Split {
    own: BTreeSet<SymbolId>,
    parameters: Vec<SymbolId>,
}

/// Whether one of the sorted `statements` holds `range`.
fn holds(statements: &[TextRange], range: TextRange) -> bool {
    statement_with(statements, range).is_some()
}

fn statement_with(statements: &[TextRange], range: TextRange) -> Option<TextRange> {
    let statement = *statements[..statements.partition_point(|it| it.start() <= range.start())].last()?;
    if statement.contains_range(range) { Some(statement) } else { None }
}

/// Parameters, each with its kind. Neighbours of one kind share it.
fn header(parameters: &[(&str, String)]) -> String {
    let group = |group: &[(&str, String)]| {
        format!("{}: {}", group.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", "), group[0].1)
    };
    parameters.chunk_by(|a, b| a.1 == b.1).map(group).collect::<Vec<_>>().join(", ")
}

impl<'a> PetriEditor<'a> {
    fn split_places(&self, statements: &[TextRange], transitions: &[TextRange]) -> Option<Split> {
        let (mut named, mut shared) = (BTreeSet::new(), BTreeSet::new());
        for occurrence in self.written.occurrences.iter().filter(|it| it.role != Role::Declaration) {
            let (kind, is_inside) = (self.written.name_kind(occurrence.symbol), holds(transitions, occurrence.range));
            if is_inside && kind == NameKind::Instance {
                return None;
            } else if is_inside && kind == NameKind::PLACE {
                named.insert(occurrence.symbol);
            } else if kind == NameKind::PLACE {
                let start = statement_with(statements, occurrence.range)?.start();
                let first = Lexer::new(self.text, start).token();
                if first.kind != Kind::Assert && &self.text[first.range] != "final" {
                    shared.insert(occurrence.symbol);
                }
            }
        }
        Some(Split { own: &named - &shared, parameters: named.intersection(&shared).copied().collect() })
    }

    /// The name and the kind of the parameter for `place`.
    fn parameter(&self, place: SymbolId) -> Option<(&'a str, String)> {
        let name = self.written.symbol(place).range;
        let Body::Places(groups) = self.statement(self.declaration(place)?)?.body else { return None };
        let group = groups.iter().find(|group| group.names.iter().any(|own| own.range == name))?;
        let colour = group.domain.as_ref().map(|domain| format!(" {}", &self.text[domain.range]));
        Some((&self.text[name], format!("place{}", colour.unwrap_or_default())))
    }

    /// Takes the declarations of `places` out of the text, and gives them as lines.
    fn move_places(&mut self, places: &BTreeSet<SymbolId>) -> Option<Vec<String>> {
        let starts = places.iter().map(|&place| self.declaration(place)).collect::<Option<BTreeSet<_>>>()?;
        let mut lines = Vec::new();
        for start in starts {
            let statement = self.statement(start)?;
            let Body::Places(groups) = &statement.body else { return None };
            let mut declared: Vec<(SymbolId, &PlaceGroup)> = Vec::new();
            for group in groups {
                for name in &group.names {
                    declared.push((self.written.symbol_at(name.range)?, group));
                }
            }
            if declared.iter().all(|(place, _)| places.contains(place)) {
                lines.extend(self.lines_of(statement.range));
                self.patch.remove(self.with_comments(statement.range));
                continue;
            }
            for (place, group) in declared.into_iter().filter(|(place, _)| places.contains(place)) {
                let suffix = self.suffix(place, group, &PlaceChange::default())?;
                lines.push(format!("place {}{suffix}", &self.text[self.written.symbol(place).range]));
                self.places.entry(place).or_default().is_removed = true;
            }
        }
        self.edit_places()?;
        Some(lines)
    }

    /// The lines of a statement and its comments.
    fn lines_of(&self, statement: TextRange) -> Vec<String> {
        let lines = self.text[self.with_comments(statement)].split(is_line_break);
        lines.filter(|line| !line.chars().all(is_blank)).map(str::to_owned).collect()
    }

    /// A statement with the comments on the lines directly above it, and the one after it.
    fn with_comments(&self, statement: TextRange) -> TextRange {
        let (text, comments, mut start): (_, _, TextSize) = (self.text, &self.written.comments, statement.start());
        for comment in comments[..comments.partition_point(|it| it.end() <= start)].iter().rev() {
            let gap = &text[TextRange::new(comment.end(), start)];
            if !gap.chars().all(is_blank) || count_line_breaks(gap) != 1 || indentation(text, comment.start()).is_none()
            {
                break;
            }
            start = comment.start();
        }
        let after = skip(text, statement.end().into(), is_space);
        span(start.into(), if text[after..].starts_with('#') { line_end(text, after) } else { statement.end().into() })
    }
}
