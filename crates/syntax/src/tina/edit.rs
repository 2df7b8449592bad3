//! Turns edits of the net into edits of Tina text.
//!
//! In Tina a node may have several declarations or none, and an arc may be listed at either of its ends. So a removal
//! visits every statement, and a transition that loses its last mention is declared anew.

use petri_net::{ArcKind, Node, PlaceId, Tokens, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};
use text_size::{TextRange, TextSize};

use super::lexer::is_name_char;
use super::parser::{Body, Declaration, Parser, Statement};
use super::write::{arc_item, spell, tokens};
use crate::builder::Name;
use crate::patch::Patch;
use crate::{NetEdit, NewArc, ParsedFile, SymbolId, SymbolKind, TextEdit};

struct TinaEditor<'a, 's> {
    text: &'a str,
    parsed: &'a ParsedFile,
    statements: &'s [Statement<'a>],
    declarations: FxHashMap<SymbolId, Vec<&'s Declaration<'a>>>,
    /// The last `tr` and the last `pl` statement.
    last: [Option<TextRange>; 2],
    patch: Patch<'a>,
    /// Where the names stand that the edits delete.
    deleted: FxHashSet<TextRange>,
    removed: FxHashSet<SymbolId>,
}

pub(super) fn text_edits(text: &str, parsed: &ParsedFile, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
    let statements: Vec<Statement> = Parser::new(text).collect();
    let mut editor = TinaEditor {
        text,
        parsed,
        statements: &statements,
        declarations: FxHashMap::default(),
        last: [None; 2],
        patch: Patch::new(text, Some("#")),
        deleted: FxHashSet::default(),
        removed: FxHashSet::default(),
    };
    for statement in &statements {
        if let Body::Node(declaration) = &statement.body {
            editor.declarations.entry(editor.symbol(&declaration.name)?).or_default().push(declaration);
            editor.last[usize::from(declaration.is_place)] = Some(statement.range);
        }
    }
    let mut arcs = FxHashSet::default();
    for edit in edits {
        match edit {
            NetEdit::SetTokens(counts) => {
                for &(place, count) in counts {
                    editor.set_tokens(place, count);
                }
            }
            NetEdit::AddPlace { name, tokens, arcs } => editor.add_place(name, *tokens, arcs)?,
            NetEdit::AddTransition { name, arcs } => editor.add_transition(name, arcs)?,
            NetEdit::Remove(symbol) => _ = editor.removed.insert(*symbol),
            &NetEdit::RemoveArc { kind, place, transition } => {
                arcs.insert((kind, [parsed.source.symbol_of(place), parsed.source.symbol_of(transition)]));
            }
            NetEdit::SetCapacity { .. } | NetEdit::AddAssertion(_) => return None,
        }
    }
    editor.remove_arcs(&arcs);
    editor.remove_nodes()?;
    editor.keep_transitions();
    Some(editor.patch.finish())
}

impl<'a, 's> TinaEditor<'a, 's> {
    fn symbol(&self, name: &Name) -> Option<SymbolId> {
        self.parsed.source.symbol_at(name.range)
    }

    fn declarations_of(&self, node: impl Into<Node>) -> Vec<&'s Declaration<'a>> {
        self.declarations.get(&self.parsed.source.symbol_of(node)).cloned().unwrap_or_default()
    }

    fn spelled(&self, node: impl Into<Node>) -> &'a str {
        &self.text[self.parsed.source.symbol(self.parsed.source.symbol_of(node)).range]
    }

    fn set_tokens(&mut self, place: PlaceId, count: Tokens) {
        let declarations = self.declarations_of(place);
        let mut markings = declarations.iter().filter_map(|declaration| Some(declaration.tokens?.1));
        if count > 0 {
            match (markings.next(), declarations.first()) {
                (Some(marking), _) => self.patch.replace(marking, format!("({count})")),
                (None, Some(declaration)) => self.extend(declaration.head.end(), tokens(count)),
                (None, None) => self.add_statement(true, &format!("pl {}{}", self.spelled(place), tokens(count))),
            }
        }
        for marking in markings {
            self.patch.remove(marking);
        }
    }

    /// The arcs go into the transitions' own lists, where they have any.
    fn add_place(&mut self, name: &str, count: Tokens, arcs: &[NewArc<TransitionId>]) -> Option<()> {
        let name = spell(name)?;
        let (mut producers, mut consumers) = (String::new(), String::new());
        for &NewArc { kind, other, weight } in arcs {
            let lists = self.declarations_of(other).into_iter().find_map(|found| Some((found, found.arrow?)));
            if let Some((declaration, arrow)) = lists {
                let ends = declaration.arcs.iter().map(|arc| arc.range.end());
                let end = match kind {
                    ArcKind::Output => ends.fold(arrow.end(), TextSize::max),
                    _ => ends.filter(|&end| end <= arrow.start()).fold(declaration.head.end(), TextSize::max),
                };
                self.extend(end, arc_item(&name, kind, weight));
            } else {
                let side = if kind == ArcKind::Output { &mut producers } else { &mut consumers };
                side.push_str(&arc_item(self.spelled(other), kind, weight));
            }
        }
        let arrow = if producers.is_empty() && consumers.is_empty() { "" } else { " ->" };
        self.add_statement(true, &format!("pl {name}{}{producers}{arrow}{consumers}", tokens(count)));
        Some(())
    }

    fn add_transition(&mut self, name: &str, arcs: &[NewArc<PlaceId>]) -> Option<()> {
        let side = |outputs: bool| {
            let arcs = arcs.iter().filter(|arc| (arc.kind == ArcKind::Output) == outputs);
            arcs.map(|arc| arc_item(self.spelled(arc.other), arc.kind, arc.weight)).collect::<String>()
        };
        self.add_statement(false, &format!("tr {}{} ->{}", spell(name)?, side(false), side(true)));
        Some(())
    }

    fn remove_arcs(&mut self, arcs: &FxHashSet<(ArcKind, [SymbolId; 2])>) {
        if arcs.is_empty() {
            return;
        }
        for statement in self.statements {
            let Body::Node(node) = &statement.body else { continue };
            for arc in &node.arcs {
                let [place, transition] =
                    if node.is_place { [&node.name, &arc.other] } else { [&arc.other, &node.name] };
                if let Some(kind) = arc.kind
                    && let Some(place) = self.symbol(place)
                    && let Some(transition) = self.symbol(transition)
                    && arcs.contains(&(kind, [place, transition]))
                {
                    self.delete(arc.range, [&arc.other]);
                }
            }
        }
    }

    fn remove_nodes(&mut self) -> Option<()> {
        // For each removed transition in a priority, whether it stands on the higher side.
        let mut ranks: FxHashMap<SymbolId, bool> = FxHashMap::default();
        for statement in self.statements {
            match &statement.body {
                Body::Node(node) if self.is_removed(&node.name) => {
                    self.delete(statement.range, node.arcs.iter().map(|arc| &arc.other));
                }
                Body::Node(node) => {
                    for arc in &node.arcs {
                        if self.is_removed(&arc.other) {
                            self.patch.remove(arc.range);
                        }
                    }
                }
                Body::Label { node, .. } if self.is_removed(node) => self.patch.remove(statement.range),
                Body::Label { node, .. } => _ = self.deleted.insert(node.range),
                Body::Priority { higher, lower } => {
                    for (side, is_higher) in [(higher, true), (lower, false)] {
                        let gone: Vec<_> = side.iter().filter(|name| self.is_removed(name)).collect();
                        if gone.len() == side.len() {
                            self.delete(statement.range, higher.iter().chain(lower));
                        }
                        for name in gone {
                            self.patch.remove(name.range);
                            // A transition between two others ranks them, and that must not be lost.
                            let was_higher = *ranks.entry(self.symbol(name)?).or_insert(is_higher);
                            if was_higher != is_higher {
                                return None;
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Declares the transitions whose last mention goes. A place in that state is empty and isolated, and goes too.
    fn keep_transitions(&mut self) {
        let source = &self.parsed.source;
        let mut is_kept = vec![false; source.symbols.len()];
        for occurrence in source.occurrences.iter().filter(|occurrence| !self.deleted.contains(&occurrence.range)) {
            is_kept[occurrence.symbol.0 as usize] = true;
        }
        for (index, symbol) in source.symbols.iter().enumerate() {
            if symbol.kind == SymbolKind::Transition
                && !is_kept[index]
                && !self.removed.contains(&SymbolId(index as u32))
            {
                self.add_statement(false, &format!("tr {}", &self.text[symbol.range]));
            }
        }
    }

    fn is_removed(&self, name: &Name) -> bool {
        !self.removed.is_empty() && self.symbol(name).is_some_and(|symbol| self.removed.contains(&symbol))
    }

    fn delete<'n>(&mut self, range: TextRange, names: impl IntoIterator<Item = &'n Name<'n>>) {
        self.patch.remove(range);
        self.deleted.extend(names.into_iter().map(|name| name.range));
    }

    fn extend(&mut self, at: TextSize, text: String) {
        let gap = if self.text[at.into()..].starts_with(is_name_char) { " " } else { "" };
        self.patch.insert(at, text + gap);
    }

    /// After the last statement of its kind, or else at the end.
    fn add_statement(&mut self, is_place: bool, line: &str) {
        match self.last[usize::from(is_place)] {
            Some(last) => self.patch.add_after(last, line),
            None => self.patch.append(line),
        }
    }
}
