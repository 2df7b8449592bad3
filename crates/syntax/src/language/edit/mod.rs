//! Turns edits of the net into edits of `.petri` text.
//!
//! Several edits may touch one list. So the changes are first gathered for each place and transition, and then each
//! statement is edited once. A method gives `None` where the text cannot express an edit.

mod declare;
mod extract;
mod in_module;
mod inline;
mod places;
mod same_net;
mod transitions;

use std::collections::BTreeMap;

use petri_net::{ArcKind, Node, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

pub use self::in_module::ModuleEdit;
pub use self::same_net::Refactoring;
use super::ast::{Body, Statement};
use super::lexer::{Kind, Lexer, quote, soft_keyword};
use super::{parser, write};
use crate::patch::Patch;
use crate::text::span;
use crate::{NetEdit, NewArc, ParsedFile, Role, SourceMap, SymbolId, SymbolKind, TextEdit};

struct PetriEditor<'a> {
    text: &'a str,
    /// The net that the edits are about. All symbols here are its own.
    parsed: &'a ParsedFile,
    /// The source map of `text`, which is that of `parsed` unless a module in another file is edited.
    written: &'a SourceMap,
    /// The braces of the module that is edited, if one is.
    block: Option<TextRange>,
    /// For each symbol of `written` that this module declares, its copy in the instance that the edits are about.
    copies: FxHashMap<SymbolId, SymbolId>,
    patch: Patch<'a>,
    places: BTreeMap<SymbolId, places::PlaceChange>,
    transitions: BTreeMap<SymbolId, transitions::TransitionChange>,
}

pub(super) fn text_edits(text: &str, parsed: &ParsedFile, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
    PetriEditor::new(text, parsed).apply(edits)
}

pub(crate) fn add_final(text: &str, parsed: &ParsedFile, statements: &str) -> Vec<TextEdit> {
    let mut editor = PetriEditor::new(text, parsed);
    editor.add_statement(Kind::Final, statements);
    editor.patch.finish()
}

impl<'a> PetriEditor<'a> {
    fn new(text: &'a str, parsed: &'a ParsedFile) -> Self {
        PetriEditor {
            text,
            parsed,
            written: &parsed.source,
            block: None,
            copies: FxHashMap::default(),
            patch: Patch::new(text, Some("#")),
            places: BTreeMap::new(),
            transitions: BTreeMap::new(),
        }
    }

    fn apply(mut self, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
        for edit in edits {
            self.gather(edit)?;
        }
        self.spread_removals()?;
        self.edit_places()?;
        self.edit_transitions()?;
        Some(self.patch.finish())
    }

    /// The symbol of the net that a symbol of the text stands for.
    fn in_net(&self, written: SymbolId) -> Option<SymbolId> {
        if self.block.is_some() { self.copies.get(&written).copied() } else { Some(written) }
    }

    /// Where the statement that declares a symbol of the net starts. A copy has none, unless its module is edited.
    fn declaration(&self, symbol: SymbolId) -> Option<TextSize> {
        let written = match self.block {
            Some(_) => *self.copies.iter().find(|(_, copy)| **copy == symbol)?.0,
            None => symbol,
        };
        Some(self.written.symbol(written).declaration?.start())
    }

    fn gather(&mut self, edit: &NetEdit) -> Option<()> {
        let source = &self.parsed.source;
        match edit {
            NetEdit::SetTokens(counts) => {
                for &(place, count) in counts {
                    self.places.entry(source.symbol_of(place)).or_default().tokens.insert(place, count);
                }
            }
            NetEdit::SetCapacity { place, capacity } => {
                self.places.entry(*place).or_default().capacity = Some(*capacity)
            }
            NetEdit::Remove(symbol) => match source.symbol(*symbol).kind {
                SymbolKind::Place => self.places.entry(*symbol).or_default().is_removed = true,
                SymbolKind::Transition => self.transitions.entry(*symbol).or_default().is_removed = true,
                _ => return None,
            },
            &NetEdit::RemoveArc { kind, place, transition } => {
                let change = self.transitions.entry(source.symbol_of(transition)).or_default();
                change.removed_arcs.entry((kind, source.symbol_of(place))).or_default().insert((place, transition));
            }
            NetEdit::AddPlace { name, tokens, arcs } => self.add_place(&quote(name), *tokens, arcs),
            NetEdit::AddTransition { name, arcs } => self.add_transition(&quote(name), arcs),
            NetEdit::AddAssertion(question) => {
                self.add_statement(Kind::Assert, &format!("assert {}", self.parsed.print_question(question)));
            }
        }
        Some(())
    }

    fn add_place(&mut self, name: &str, tokens: Tokens, arcs: &[NewArc<TransitionId>]) {
        self.add_statement(Kind::Place, &format!("place {name}{}", write::tokens(tokens)));
        let mut instances = BTreeMap::<(SymbolId, ArcKind, Tokens), Vec<TransitionId>>::new();
        for arc in arcs {
            instances
                .entry((self.parsed.source.symbol_of(arc.other), arc.kind, arc.weight))
                .or_default()
                .push(arc.other);
        }
        for ((transition, kind, weight), instances) in instances {
            let term = transitions::NewTerm { kind, text: write::arc_term(kind, name, weight), instances };
            self.transitions.entry(transition).or_default().added.push(term);
        }
    }

    fn add_transition(&mut self, name: &str, arcs: &[NewArc<PlaceId>]) {
        let mut terms = Vec::new();
        for arc in arcs {
            let place = write::instance(&self.parsed.source, Node::Place(arc.other));
            terms.push((arc.kind, write::arc_term(arc.kind, &place, arc.weight)));
        }
        let body = write::body(&terms);
        self.add_statement(Kind::Transition, &format!("transition {name}: {body}"));
    }

    /// After the last statement of its kind. The first of a kind goes where it usually stands, set off by an empty line.
    fn add_statement(&mut self, keyword: Kind, line: &str) {
        use Kind::*;
        const ORDER: [Kind; 10] = [Net, Use, Const, Color, Module, Place, Instance, Transition, Final, Assert];
        let statements = self.written.statements_in(self.block);
        let kind = |range: &TextRange| {
            let first = Lexer::new(self.text, range.start()).token();
            soft_keyword(&self.text[first.range]).unwrap_or(first.kind)
        };
        let earlier_kinds = &ORDER[..ORDER.iter().take_while(|&&other| other != keyword).count()];
        let comes_earlier = |range: &&TextRange| earlier_kinds.contains(&kind(range));
        if let Some(&last) = statements.iter().rfind(|range| kind(range) == keyword) {
            self.patch.add_after(last, line);
        } else if let Some(&last) = statements.iter().take_while(comes_earlier).last() {
            self.patch.add_after(last, &format!("\n{line}"));
        } else if let (Some(_), Some(&last)) = (self.block, statements.last()) {
            self.patch.add_after(last, line);
        } else if let Some(block) = self.block {
            self.patch.insert(block.start() + TextSize::of('{'), format!("\n    {line}\n"));
        } else {
            self.patch.append(&format!("{}{line}", if statements.is_empty() { "" } else { "\n" }));
        }
    }

    /// A removed place takes its arcs with it. A node that an assertion or a proper end names cannot go.
    fn spread_removals(&mut self) -> Option<()> {
        for occurrence in &self.written.occurrences {
            let Some(symbol) = self.in_net(occurrence.symbol) else { continue };
            let is_removed = self.places.get(&symbol).is_some_and(|change| change.is_removed)
                || self.transitions.get(&symbol).is_some_and(|change| change.is_removed);
            match occurrence.role {
                Role::Arc { with, .. } if is_removed => {
                    // An empty change is enough to have the transition's statement visited.
                    self.transitions.entry(self.in_net(with)?).or_default();
                }
                Role::Reference if is_removed => return None,
                _ => {}
            }
        }
        Some(())
    }

    /// The statement at `start`, unless it is broken.
    fn statement(&self, start: TextSize) -> Option<Statement<'a>> {
        let statement = parser::statement_at(self.text, start);
        if statement.is_broken || matches!(statement.body, Body::Missing) { None } else { Some(statement) }
    }

    /// Replaces only the part of `range` that differs from `new`. Comments in `range` move above `statement`.
    fn replace(&mut self, statement: TextRange, range: TextRange, new: &str) {
        let (comments, old) = (comments_in(self.text, self.written, range), &self.text[range]);
        if !comments.is_empty() {
            self.patch.insert(statement.start(), comments);
            return self.patch.replace(range, new);
        }
        let same = |pair: &(char, char)| pair.0 == pair.1 && !crate::text::is_line_break(pair.0);
        let head: usize = old.chars().zip(new.chars()).take_while(same).map(|(c, _)| c.len_utf8()).sum();
        let tails = old[head..].chars().rev().zip(new[head..].chars().rev());
        let tail: usize = tails.take_while(same).map(|(c, _)| c.len_utf8()).sum();
        if old != new {
            let changed = span(usize::from(range.start()) + head, usize::from(range.end()) - tail);
            self.patch.replace(changed, &new[head..new.len() - tail]);
        }
    }
}

/// The comments in `range`, each as a line.
fn comments_in(text: &str, source: &SourceMap, range: TextRange) -> String {
    let from = source.comments.partition_point(|comment| comment.start() < range.start());
    let inside = source.comments[from..].iter().take_while(|comment| comment.end() <= range.end());
    inside.flat_map(|&comment| [&text[comment], "\n"]).collect()
}

/// Puts `lines` in the place of a statement, and keeps the comments that stood inside it.
pub(super) fn replace_statement(patch: &mut Patch, text: &str, source: &SourceMap, statement: TextRange, lines: &str) {
    match comments_in(text, source, statement) + lines {
        new if new.is_empty() => patch.remove(statement),
        new => patch.replace(statement, new),
    }
}

#[cfg(test)]
mod tests;
