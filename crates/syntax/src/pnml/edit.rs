//! Turns edits of the net into edits of PNML, in the file's own dialect and indentation.
//!
//! The file is read again, to learn which elements make which node or arc. A file with broken XML, with colours or with
//! several token classes is not edited.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use petri_net::{ArcKind, Capacity, Marking, Node, Tokens};
use rustc_hash::{FxHashMap, FxHashSet};
use text_size::{TextRange, TextSize};

use super::counts::count_range;
use super::labels::{self, holder};
use super::layout::{self, ObjectKind, PageObject};
use super::markup::{Dialect, NodeKind, Style};
use super::read::{self, Index};
use super::{ends, routing};
use crate::names::Taken;
use crate::patch::Patch;
use crate::steps::UNCANCELLED;
use crate::text::{indentation, is_line_break};
use crate::xml::{self, Document, Element};
use crate::{Decoration, NetEdit, NewArc, ParsedFile, SymbolId, TextEdit};

struct PnmlEditor<'d> {
    text: &'d str,
    parsed: &'d ParsedFile,
    index: &'d Index<'d>,
    /// The elements of each node, with the numbers of their nets.
    items: FxHashMap<SymbolId, Vec<(PageObject<'d>, usize)>>,
    first_net: Element<'d>,
    style: Style<'d>,
    ids: Taken,
    patch: Patch<'d>,
    /// An element without an end tag can be opened only once, so new children wait here, by its start.
    new_children: BTreeMap<TextSize, (Element<'d>, Vec<String>)>,
}

pub(super) fn text_edits(text: &str, parsed: &ParsedFile, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
    with_editor(text, parsed, |editor| edit_net(editor, edits))
}

/// The new markings join the last list of final markings, or start one at the end of the net.
pub(crate) fn declare_final(text: &str, parsed: &ParsedFile, markings: &[Marking]) -> Option<Vec<TextEdit>> {
    with_editor(text, parsed, |editor| {
        let style = Style { dialect: Dialect::Standard, ..editor.style.clone() };
        let markings: Vec<_> =
            markings.iter().map(|marking| style.final_marking(&parsed.model.names, marking)).collect();
        let root = editor.first_net.document().root()?;
        match root.descendants().filter(|&element| ends::is_list(element)).last() {
            Some(list) => editor.add_child(list, markings.join("\n")),
            None => editor.add_child(editor.first_net, style.block("finalmarkings", &[], &markings)),
        }
        Some(())
    })
}

fn with_editor(
    text: &str,
    parsed: &ParsedFile,
    edit: impl FnOnce(&mut PnmlEditor) -> Option<()>,
) -> Option<Vec<TextEdit>> {
    let document = Document::parse(text);
    let root = document.root()?;
    if !document.errors.is_empty() || super::is_coloured(root) {
        return None;
    }
    let nets = layout::nets(root);
    let (_, index) = read::read(text, root, &nets, UNCANCELLED);
    if index.classes.len() > 1 {
        return None;
    }
    let mut editor = PnmlEditor {
        text,
        parsed,
        index: &index,
        items: FxHashMap::default(),
        first_net: *nets.first()?,
        style: style_of(text, nets[0], &index),
        ids: Taken::of(root.descendants().filter_map(|element| Some(element.attribute("id")?.text.into_owned()))),
        patch: Patch::new(text, None),
        new_children: BTreeMap::new(),
    };
    for &(symbol, item, net) in &index.nodes {
        editor.items.entry(symbol).or_default().push((item, net));
    }
    edit(&mut editor)?;
    Some(editor.finish())
}

fn edit_net(editor: &mut PnmlEditor, edits: &[NetEdit]) -> Option<()> {
    let parsed = editor.parsed;
    let (mut nodes, mut arcs) = (FxHashSet::default(), FxHashSet::default());
    let symbol = |node: Node| parsed.source.symbol_of(node);
    if edits.iter().any(|edit| editor.changes_a_choice(edit)) {
        return None;
    }
    for edit in edits {
        match edit {
            NetEdit::SetTokens(counts) => {
                for &(place, count) in counts {
                    editor.set_tokens(symbol(place.into()), count)?;
                }
            }
            NetEdit::AddPlace { name, tokens, arcs } => editor.add_node(name, Some(*tokens), arcs)?,
            NetEdit::AddTransition { name, arcs } => editor.add_node(name, None, arcs)?,
            NetEdit::SetCapacity { place, capacity } => editor.set_capacity(*place, *capacity)?,
            NetEdit::Remove(symbol) => _ = nodes.insert(*symbol),
            &NetEdit::RemoveArc { kind, place, transition } => {
                arcs.insert((kind, [symbol(place.into()), symbol(transition.into())]));
            }
            NetEdit::AddAssertion(_) => return None,
        }
    }
    editor.remove(&nodes, &arcs)
}

fn style_of<'d>(text: &'d str, net: Element<'d>, index: &Index<'d>) -> Style<'d> {
    let nodes = || index.nodes.iter().map(|(_, item, _)| item.element);
    let has_value =
        |node: Element| node.children().any(|label| holder(label).name() == "value" && label.name() != "player");
    let dialect = if nodes().any(|node| node.attribute("initialMarking").is_some()) {
        Dialect::Tapaal
    } else if nodes().any(has_value) {
        Dialect::Pipe
    } else if net.attribute("type").is_some_and(|name| name.text.contains("yasper")) {
        Dialect::Yasper
    } else {
        Dialect::Standard
    };
    let step = |node: Element<'d>| {
        let (outer, inner) = (node.range().start(), node.children().next()?.range().start());
        indentation(text, inner)?.strip_prefix(indentation(text, outer)?)
    };
    let first_class = || {
        let marking = nodes().find_map(|node| labels::label(node, "initialMarking"))?;
        Some(marking.text.split_once(',')?.0.to_owned())
    };
    Style {
        dialect,
        prefix: net.prefix(),
        indent: nodes().find_map(step),
        class: index.classes.keys().next().cloned().or_else(first_class),
    }
}

impl<'d> PnmlEditor<'d> {
    /// An arc of an XOR split or join is an alternative, so to add or remove one is not the edit that was asked for.
    fn changes_a_choice(&self, edit: &NetEdit) -> bool {
        let is_marked = |transition: SymbolId| {
            self.items.get(&transition).into_iter().flatten().any(|(item, _)| routing::is_marked(item.element))
        };
        let source = &self.parsed.source;
        match edit {
            NetEdit::AddPlace { arcs, .. } => arcs.iter().any(|arc| is_marked(source.symbol_of(arc.other))),
            NetEdit::RemoveArc { transition, .. } => is_marked(source.symbol_of(*transition)),
            NetEdit::Remove(symbol) => {
                self.index.arcs.iter().any(|&(_, _, [place, transition])| place == *symbol && is_marked(transition))
            }
            _ => false,
        }
    }

    fn set_tokens(&mut self, place: SymbolId, count: Tokens) -> Option<()> {
        let items = self.items.get(&place)?.clone();
        let own = items[0].0.element;
        let copies = items.iter().map(|(item, _)| item.element).chain(self.index.shared.get(&place).copied());
        for old in copies.filter_map(|copy| copy.attribute("initialMarking")) {
            self.patch.replace(old.range, count.to_string());
        }
        if own.attribute("initialMarking").is_none() || own.child("initialMarking").is_some() {
            self.set_label(own, "initialMarking", count, &self.style.count(count));
        }
        Some(())
    }

    /// Changes only the digits where the label has any.
    fn set_label(&mut self, node: Element<'d>, name: &str, count: Tokens, whole: &str) {
        let Some(label) = node.child(name) else { return self.add_child(node, self.style.label(name, whole)) };
        let value = labels::value_of(label);
        match value.as_ref().and_then(|value| count_range(value, self.text, self.style.class.as_deref())) {
            Some(range) => self.patch.replace(range, count.to_string()),
            None if holder(label).range() == label.range() && value.is_none() => {
                self.add_child(label, self.style.value(whole));
            }
            None => self.patch.replace(label.range(), self.style.label(name, whole)),
        }
    }

    fn set_capacity(&mut self, place: SymbolId, capacity: Option<Capacity>) -> Option<()> {
        let node = self.items.get(&place)?[0].0.element;
        let is_pipe = self.style.dialect == Dialect::Pipe;
        let limit = match capacity {
            Some(Capacity::Weak(limit)) if is_pipe && limit > 0 => limit,
            // PIPE and TAPAAL would not see our extension, and would drop it.
            Some(_) if is_pipe || self.style.dialect == Dialect::Tapaal => return None,
            _ => 0,
        };
        if limit > 0 || node.child("capacity").is_some() {
            self.set_label(node, "capacity", limit, &limit.to_string());
        }
        let markup = if is_pipe { None } else { capacity.map(|capacity| self.style.capacity(capacity)) };
        match (labels::extension(node, "capacity"), labels::tool_data(node, labels::TOOL), markup) {
            (Some(old), _, Some(markup)) => self.patch.replace(old.range(), markup),
            (Some(old), _, None) => self.patch.remove(old.range()),
            (None, Some(extensions), Some(markup)) => self.add_child(extensions, markup),
            (None, None, Some(markup)) => self.add_child(node, self.style.extensions(&markup)),
            (None, _, None) => {}
        }
        Some(())
    }

    /// The node goes on the page of its first neighbour, where references stand for the neighbours on other pages.
    fn add_node<Other: Into<Node> + Copy>(
        &mut self,
        id: &str,
        tokens: Option<Tokens>,
        arcs: &[NewArc<Other>],
    ) -> Option<()> {
        if xml::escape(id).is_none() || !self.ids.take(id) {
            return None;
        }
        let neighbours: Vec<SymbolId> = arcs.iter().map(|arc| self.parsed.source.symbol_of(arc.other)).collect();
        let is_on_one_page = |symbol: &&SymbolId| self.items[symbol].len() == 1;
        let first = neighbours.iter().find(is_on_one_page).or(neighbours.first()).map(|symbol| self.items[symbol][0]);
        let home = first.or(self.index.nodes.first().map(|&(_, item, net)| (item, net)));
        let container = home.map_or(self.first_net.child("page").unwrap_or(self.first_net), |(item, _)| item.container);
        let decoration = Decoration { position: self.position_near(&neighbours), ..Decoration::default() };
        let kind = match tokens {
            Some(tokens) => NodeKind::Place { tokens, capacity: None },
            None => NodeKind::Transition { is_silent: false },
        };
        let mut nodes = vec![self.style.node(id, &decoration, kind)];
        let (mut local_ids, mut new_arcs) = (FxHashMap::default(), Vec::new());
        for (arc, &neighbour) in arcs.iter().zip(&neighbours) {
            let local: &String = match local_ids.entry(neighbour) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(unknown) => unknown.insert(self.local_id(neighbour, home?, &mut nodes)?),
            };
            let ends = if tokens.is_some() { [id, local] } else { [local, id] };
            new_arcs.push(self.style.arc(&self.ids.fresh("arc"), arc.kind, ends, arc.weight)?);
        }
        let last = |names: &[&str]| container.children().filter(|child| names.contains(&child.name())).last();
        let last_node =
            last(&[if tokens.is_some() { "place" } else { "transition" }]).or(last(&["place", "transition"]));
        let last_object = last(&["place", "transition", "arc", "inputArc", "outputArc", "inhibitorArc"]);
        for (anchor, elements) in [(last_node, nodes), (last_object, new_arcs)] {
            match anchor {
                Some(anchor) => self.add_after(anchor, &elements),
                None => {
                    for element in elements {
                        self.add_child(container, element);
                    }
                }
            }
        }
        Some(())
    }

    /// The id under which `symbol` is known on the page of `home`. A reference that this takes goes into `nodes`.
    fn local_id(
        &mut self,
        symbol: SymbolId,
        (home, net): (PageObject, usize),
        nodes: &mut Vec<String>,
    ) -> Option<String> {
        let items = &self.items[&symbol];
        if let Some((item, _)) = items.iter().find(|(item, _)| item.container.range() == home.container.range()) {
            return Some(item.element.attribute("id")?.text.into_owned());
        }
        let &(own, own_net) = items.first()?;
        // A reference cannot lead out of its net.
        if own_net != net || own.is_in_subprocess || home.is_in_subprocess {
            return None;
        }
        let target = own.element.attribute("id")?.text;
        let id = self.ids.fresh(&format!("{target}_ref"));
        let tag = if own.kind == ObjectKind::Place { "referencePlace" } else { "referenceTransition" };
        nodes.push(self.style.inline(tag, &[("id", &id), ("ref", &target)], ""));
        Some(id)
    }

    /// Below the middle of the neighbours, so that it hides none that stand in a row.
    fn position_near(&self, neighbours: &[SymbolId]) -> Option<(f64, f64)> {
        /// In the file's units. A smaller value would overlap a neighbour's label in most editors, and a larger one
        /// would stray from it.
        const BELOW: f64 = 60.0;
        let points: Vec<_> =
            neighbours.iter().filter_map(|symbol| labels::position(self.items[symbol][0].0.element)).collect();
        let x = points.iter().map(|(x, _)| x / points.len() as f64).sum::<f64>();
        let y = points.iter().map(|&(_, y)| y).reduce(f64::max)?;
        Some((x.round(), (y + BELOW).round()))
    }

    fn remove(&mut self, nodes: &FxHashSet<SymbolId>, arcs: &FxHashSet<(ArcKind, [SymbolId; 2])>) -> Option<()> {
        let own = self.index.nodes.iter().map(|&(symbol, item, _)| (symbol, item.element));
        let shared = self.index.shared.iter().map(|(&symbol, &element)| (symbol, element));
        for (symbol, element) in own.chain(shared).chain(self.index.dependants.iter().copied()) {
            if nodes.contains(&symbol) {
                self.patch.remove(element.range());
            }
        }
        for element in self.index.arcs.chunk_by(|(arc, ..), (next, ..)| arc.range() == next.range()) {
            let goes = |&&(_, kind, ends): &&(_, _, [SymbolId; 2])| {
                arcs.contains(&(kind, ends)) || ends.iter().any(|end| nodes.contains(end))
            };
            match element.iter().filter(goes).count() {
                0 => {}
                count if count == element.len() => self.patch.remove(element[0].0.range()),
                // One element holds two arcs, and the other must stay.
                _ => return None,
            }
        }
        Some(())
    }

    fn add_after(&mut self, anchor: Element, elements: &[String]) {
        if elements.is_empty() {
            return;
        }
        if indentation(self.text, anchor.range().start()).is_some() {
            self.patch.add_after(anchor.range(), &elements.join("\n"));
        } else {
            let one_line: String = elements.concat().split('\n').map(str::trim_start).collect();
            self.patch.insert(anchor.range().end(), one_line);
        }
    }

    /// A line break and the indentation of `element`, or nothing where that does not start its line.
    fn line_break_before(&self, element: Element) -> String {
        indentation(self.text, element.range().start()).map(|indent| format!("\n{indent}")).unwrap_or_default()
    }

    fn add_child(&mut self, parent: Element<'d>, markup: String) {
        self.new_children.entry(parent.range().start()).or_insert((parent, Vec::new())).1.push(markup);
    }

    fn finish(mut self) -> Vec<TextEdit> {
        for (parent, children) in std::mem::take(&mut self.new_children).into_values() {
            if let Some(last) = parent.children().last() {
                self.add_after(last, &children);
                continue;
            }
            let outer = if self.style.indent.is_some() { self.line_break_before(parent) } else { String::new() };
            let inner =
                if outer.is_empty() { String::new() } else { outer.clone() + self.style.indent.unwrap_or_default() };
            let markup: String = children.iter().map(|child| format!("\n{child}").replace('\n', &inner)).collect();
            match parent.content() {
                Some(content) if self.text[content].contains(is_line_break) => {
                    self.patch.insert(content.start(), markup)
                }
                Some(content) => self.patch.insert(content.start(), markup + &outer),
                None => {
                    let end = TextRange::new(parent.attributes_end(), parent.range().end());
                    self.patch.replace(end, format!(">{markup}{outer}</{}{}>", parent.prefix(), parent.name()));
                }
            }
        }
        self.patch.finish()
    }
}
