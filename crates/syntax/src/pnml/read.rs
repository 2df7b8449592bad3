//! Builds a place/transition net from PNML's elements.
//!
//! The nodes of a net are read first, then the references to them, and then the arcs, so the order in the file does not
//! matter. Several nets in a file stand side by side, fused where TAPAAL shares a node.

use std::borrow::Cow;
use std::collections::BTreeMap;

use petri_net::{ArcKind, Capacity, PlaceId, Tokens};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arcs::{ArcType, arc_type};
use super::counts::Counts;
use super::features::Survey;
use super::layout::{self, Layout, ObjectKind, PageObject};
use super::{ends, labels};
use crate::builder::{Builder, Name, Scope};
use crate::steps::Checkpoint;
use crate::text::quoted;
use crate::xml::{Element, Value};
use crate::{Decoration, Format, ParsedFile, Role, SymbolId, SymbolKind, SyntaxError, TextRange};

/// A net's id is cut to this many characters in the names of its nodes, so that a huge one is not copied into each.
const MAX_QUALIFIER_LENGTH: usize = 100;

/// Which elements make which part of the net. Edits use it to find the elements to change.
#[derive(Default)]
pub(super) struct Index<'d> {
    /// Each node's elements, with the number of their net. The first of a node is its own; the others stand for it.
    pub(super) nodes: Vec<(SymbolId, PageObject<'d>, usize)>,
    /// Each with its place and its transition.
    pub(super) arcs: Vec<(Element<'d>, ArcKind, [SymbolId; 2])>,
    /// TAPAAL's `shared-place` and `shared-transition` elements.
    pub(super) shared: FxHashMap<SymbolId, Element<'d>>,
    /// The other elements that cannot stay without a node.
    pub(super) dependants: Vec<(SymbolId, Element<'d>)>,
    /// PIPE's token classes, each with its first use.
    pub(super) classes: BTreeMap<String, TextRange>,
}

/// A transition's arcs: each with its element, its kind and its place.
pub(super) type TransitionArcs<'d> = Vec<(Element<'d>, ArcKind, SymbolId)>;

struct NetReader<'d> {
    builder: Builder<'d>,
    counts: Counts<'d>,
    index: Index<'d>,
    /// TAPAAL's shared nodes by name, and their symbols once a net has used them.
    shared: FxHashMap<Cow<'d, str>, (Element<'d>, Option<SymbolId>)>,
    /// The ids of the net in hand.
    scope: Scope<'d>,
    references: FxHashMap<Cow<'d, str>, Reference<'d>>,
    /// What the places' own `finalMarking` labels say.
    labelled_end: Vec<(PlaceId, Tokens)>,
    is_yasper: bool,
}

#[derive(Clone)]
enum Reference<'d> {
    To(Value<'d>),
    /// It is being followed, or it leads nowhere and that has been reported.
    Broken,
    Resolved(SymbolId),
}

pub(super) fn read<'d>(
    text: &'d str,
    root: Element<'d>,
    nets: &[Element<'d>],
    checkpoint: Checkpoint<'d>,
) -> (ParsedFile, Index<'d>) {
    let shared = root.children().filter(|child| matches!(child.name(), "shared-place" | "shared-transition"));
    let mut reader = NetReader {
        builder: Builder::new(text, Format::Pnml, checkpoint),
        counts: Counts::new(root),
        index: Index::default(),
        shared: shared.filter_map(|node| Some((node.attribute("name")?.text, (node, None)))).collect(),
        scope: Scope::default(),
        references: FxHashMap::default(),
        labelled_end: Vec::new(),
        is_yasper: labels::is_yasper(root, nets),
    };
    let layouts: Vec<Layout> = nets.iter().map(|&net| Layout::of(net)).collect();
    for (number, layout) in layouts.iter().enumerate() {
        reader.builder.source.statements.push(nets[number].range());
        reader.net(layout, number);
    }
    // Some tools put the final markings beside the net, and not in it.
    for module in layout::modules(root) {
        reader.final_markings_in(module);
    }
    if root.name() != "net" {
        reader.final_markings_in(root);
    }
    if !reader.labelled_end.is_empty() {
        reader.builder.add_final_marking(std::mem::take(&mut reader.labelled_end), root.name_range());
    }
    if let [net] = nets {
        reader.builder.model.name = labels::label(*net, "name").map(|name| name.text.into_owned());
    } else {
        reader.qualify_names(nets);
    }
    let NetReader { mut builder, mut index, counts, .. } = reader;
    let items: Vec<&PageObject> = layouts.iter().flat_map(|layout| &layout.items).collect();
    // Broken XML puts elements in the wrong place, and has its own error.
    if root.document().errors.is_empty() {
        if let Some(error) = super::strays::first(root, &items) {
            builder.report(error);
        } else if nets.is_empty() {
            builder.error(root.name_range(), "this file has no net, or none that is active");
        }
    }
    for error in super::unread::errors(root, &items) {
        builder.report(error);
    }
    let survey = Survey::of(root, &items);
    for ignored in survey.found {
        builder.ignore(ignored.feature, ignored.range);
    }
    builder.source.first_port = survey.first_port;
    builder.source.comments = root.document().comments.clone();
    index.classes = counts.classes;
    if root.descendants().any(is_foreign_data) {
        builder.pass_over("the data that other tools keep for themselves");
    }
    (builder.finish(), index)
}

fn is_foreign_data(element: Element) -> bool {
    match element.name() {
        "toolspecific" => element.attribute("tool").is_none_or(|tool| tool.text != labels::TOOL),
        "query" => true,
        _ => false,
    }
}

fn name(value: Value) -> Name {
    Name { text: value.text, range: value.range }
}

impl<'d> NetReader<'d> {
    fn net(&mut self, layout: &Layout<'d>, number: usize) {
        (self.scope, self.references) = Default::default();
        self.builder.source.statements.extend(layout.items.iter().map(|item| item.element.range()));
        let of_kinds =
            |kinds: &'static [ObjectKind]| layout.items.iter().filter(move |item| kinds.contains(&item.kind));
        for item in of_kinds(&[ObjectKind::Place, ObjectKind::Transition]) {
            let Some(id) = self.required(item.element, "id") else { continue };
            let is_refined = item.kind == ObjectKind::Transition && layout.refined.contains(id.text.as_ref());
            if is_refined || self.builder.is_refused() {
                continue;
            }
            if let Some(symbol) = self.node(item, name(id)) {
                self.index.nodes.push((symbol, *item, number));
            }
        }
        // A reference may lead to a later one, so all are recorded before any is followed.
        let mut references = Vec::new();
        for item in of_kinds(&[ObjectKind::Reference]) {
            references.extend(self.add_reference(item));
        }
        for (item, id) in references {
            if let Some(symbol) = self.resolve_reference(item.element, id) {
                self.index.nodes.push((symbol, item, number));
            }
        }
        for item in of_kinds(&[ObjectKind::Arc]) {
            if self.builder.is_refused() {
                return;
            }
            if let Err(error) = self.arc(item.element, &layout.refined) {
                self.builder.report(error);
            }
        }
        for item in of_kinds(&[ObjectKind::FinalMarkings]) {
            self.final_markings(item.element);
        }
    }

    fn required(&mut self, element: Element<'d>, attribute: &str) -> Option<Value<'d>> {
        if let Some(value) = element.attribute(attribute)
            && !value.text.is_empty()
        {
            return Some(value);
        }
        self.builder.error(element.name_range(), format!("this {} has no `{attribute}`", quoted(element.name())));
        None
    }

    fn node(&mut self, item: &PageObject<'d>, id: Name<'d>) -> Option<SymbolId> {
        let kind = if item.kind == ObjectKind::Place { SymbolKind::Place } else { SymbolKind::Transition };
        let (shared, shared_symbol) = match self.shared.get(&id.text) {
            Some(&(node, symbol)) if node.name().ends_with(item.element.name()) => (Some(node), symbol),
            _ => (None, None),
        };
        // A subprocess repeats the places at its border.
        let is_border = item.is_in_subprocess && kind == SymbolKind::Place;
        let known = if is_border {
            match self.scope.get(&id.text) {
                Some(&known) if self.builder.kind(known) == kind => Some(known),
                _ => None,
            }
        } else {
            shared_symbol
        };
        let symbol = match known {
            Some(symbol) => {
                self.builder.mention(symbol, id.range, Role::Reference);
                self.scope.insert(id.text.clone(), symbol);
                symbol
            }
            None => self.declare(item.element, kind, &id, shared)?,
        };
        // A display name that repeats the id is renamed with it. TAPAAL needs the two to agree.
        if let Some(copy) = labels::display_name(item.element)
            && copy.text == id.text
        {
            self.builder.mention(symbol, copy.range, Role::Reference);
        }
        Some(symbol)
    }

    fn declare(
        &mut self,
        node: Element<'d>,
        kind: SymbolKind,
        id: &Name<'d>,
        shared: Option<Element<'d>>,
    ) -> Option<SymbolId> {
        let symbol = self.builder.declare_once(&mut self.scope, kind, id, node.range())?;
        if let Some(shared) = shared
            && let Some(name) = shared.attribute("name")
        {
            self.builder.mention(symbol, name.range, Role::Reference);
            self.shared.insert(name.text, (shared, Some(symbol)));
            self.index.shared.insert(symbol, shared);
        }
        let decoration = labels::decoration(node, &id.text);
        if decoration != Decoration::default() {
            *self.builder.decoration(symbol) = decoration;
        }
        if kind == SymbolKind::Transition && labels::is_silent(node) {
            self.builder.source.silent.insert(symbol);
        }
        if kind == SymbolKind::Place
            && let Err(error) = self.place(symbol, shared.unwrap_or(node))
        {
            self.builder.report(error);
        }
        Some(symbol)
    }

    fn place(&mut self, symbol: SymbolId, place: Element) -> Result<(), SyntaxError> {
        let tokens = match (self.counts.in_label(place, "initialMarking")?, place.attribute("initialMarking")) {
            (None, Some(attribute)) => self.counts.read(&attribute)?,
            (Some(tokens), _) => tokens,
            // YAWL's start condition holds the token of the case, and the file does not say so.
            (None, None) => labels::kind_of_place(place).is_some_and(|kind| kind.text == "START").into(),
        };
        self.builder.add_tokens(symbol, tokens, place.name_range());
        if let Some(count) = ends::label_of(place).and_then(labels::value_of)
            && let tokens @ 1.. = self.counts.read(&count)?
        {
            self.labelled_end.push((self.builder.place(symbol), tokens));
        }
        if let Some(capacity) = labels::extension(place, "capacity") {
            let limit = self.counts.read(&capacity.text())?;
            let is_strict = capacity.attribute("strict").is_some_and(|strict| strict.text == "true");
            let kind = if is_strict { Capacity::Strict } else { Capacity::Weak };
            self.builder.set_capacity(symbol, kind(limit), capacity.text().range);
        } else if let Some(capacity) = labels::label(place, "capacity") {
            // PIPE's 0 means no limit.
            if let limit @ 1.. = self.counts.read(&capacity)? {
                self.builder.set_capacity(symbol, Capacity::Weak(limit), capacity.range);
            }
        }
        Ok(())
    }

    fn add_reference(&mut self, item: &PageObject<'d>) -> Option<(PageObject<'d>, Value<'d>)> {
        let id = self.required(item.element, "id")?;
        let target = self.required(item.element, "ref");
        if self.scope.contains_key(&id.text) || self.references.contains_key(&id.text) {
            self.builder.error(id.range, format!("there is already a node {}", quoted(&id.text)));
            return None;
        }
        self.references.insert(id.text.clone(), target.map_or(Reference::Broken, Reference::To));
        Some((*item, id))
    }

    /// Follows a chain of references, and settles all of them at once.
    fn resolve_reference(&mut self, element: Element<'d>, id: Value<'d>) -> Option<SymbolId> {
        let kind = if element.name() == "referencePlace" { SymbolKind::Place } else { SymbolKind::Transition };
        let (mut chain, mut at) = (Vec::new(), id);
        let symbol = loop {
            match self.references.get(&at.text).cloned() {
                Some(Reference::To(next)) => {
                    self.references.insert(at.text.clone(), Reference::Broken);
                    chain.push(std::mem::replace(&mut at, next).text);
                }
                Some(Reference::Resolved(symbol)) => break symbol,
                Some(Reference::Broken) if chain.contains(&at.text) => {
                    self.builder.error(at.range, "these references form a cycle, and lead to no node");
                    return None;
                }
                Some(Reference::Broken) => return None,
                None => {
                    let symbol = self.builder.resolve(&self.scope, kind, &name(at.clone()))?;
                    self.builder.mention(symbol, at.range, Role::Reference);
                    break symbol;
                }
            }
        };
        self.references.extend(chain.into_iter().map(|id| (id, Reference::Resolved(symbol))));
        Some(symbol)
    }

    /// The node with this id, and whether the id is its own and not a reference's.
    fn find(&self, id: &Value) -> Option<(SymbolId, bool)> {
        if let Some(&symbol) = self.scope.get(id.text.as_ref()) {
            return Some((symbol, true));
        }
        match self.references.get(id.text.as_ref())? {
            Reference::Resolved(symbol) => Some((*symbol, false)),
            _ => None,
        }
    }

    fn arc(&mut self, arc: Element<'d>, refined: &FxHashSet<String>) -> Result<(), SyntaxError> {
        let (Some(source), Some(target)) = (self.required(arc, "source"), self.required(arc, "target")) else {
            return Ok(());
        };
        let (arc_type, weight) = (arc_type(arc)?, self.counts.weight(arc)?);
        // TAPAAL's `transportArc` leads from a place through a transition to a place.
        if let Some(transition) = arc.attribute("transition") {
            self.connect(arc, [&source, &transition], arc_type, weight, refined)?;
            return self.connect(arc, [&transition, &target], arc_type, weight, refined);
        }
        self.connect(arc, [&source, &target], arc_type, weight, refined)
    }

    fn connect(
        &mut self,
        arc: Element<'d>,
        ids: [&Value<'d>; 2],
        arc_type: ArcType,
        weight: Tokens,
        refined: &FxHashSet<String>,
    ) -> Result<(), SyntaxError> {
        let found = ids.map(|id| self.find(id));
        let (source, target) = match found {
            [Some((source, _)), Some((target, _))] if !matches!(arc_type, ArcType::Ignored(_)) => (source, target),
            _ => {
                self.loose_ends(arc, ids, refined);
                return Ok(());
            }
        };
        let is_input = self.builder.kind(source) == SymbolKind::Place;
        if self.builder.kind(source) == self.builder.kind(target) {
            let nodes = if is_input { "places" } else { "transitions" };
            return Err(SyntaxError::new(ids[1].range, format!("an arc cannot join two {nodes}")));
        }
        let kinds = match arc_type {
            ArcType::Special(kind) => &[kind][..],
            ArcType::BothWays => &[ArcKind::Input, ArcKind::Output],
            _ => &[if is_input { ArcKind::Input } else { ArcKind::Output }],
        };
        if kinds == [ArcKind::Inhibitor] && !is_input && !self.is_yasper {
            self.builder.source.reversed_inhibitors.push(arc.name_range());
        }
        let ends = if is_input { [source, target] } else { [target, source] };
        for &kind in kinds {
            self.builder.connect(kind, ends, weight, arc.name_range());
            self.index.arcs.push((arc, kind, ends));
        }
        for (end, symbol, with) in [(0, source, target), (1, target, source)] {
            if found[end] == Some((symbol, true)) {
                self.builder.mention(symbol, ids[end].range, Role::Arc { kind: kinds[0], with });
            }
        }
        Ok(())
    }

    /// The ends of an arc that adds nothing to the net.
    fn loose_ends(&mut self, arc: Element<'d>, ids: [&Value<'d>; 2], refined: &FxHashSet<String>) {
        for (id, other) in [(ids[0], ids[1]), (ids[1], ids[0])] {
            if let Some((symbol, is_own)) = self.find(id) {
                self.index.dependants.push((symbol, arc));
                if is_own {
                    self.builder.mention(symbol, id.range, Role::Reference);
                }
            } else if !refined.contains(id.text.as_ref()) && !self.references.contains_key(&id.text) {
                let meets_place =
                    self.find(other).is_some_and(|(other, _)| self.builder.kind(other) == SymbolKind::Place);
                let expected = if meets_place { SymbolKind::Transition } else { SymbolKind::Place };
                self.builder.unknown_name(expected, &name(id.clone()));
            }
        }
    }

    fn final_markings_in(&mut self, parent: Element<'d>) {
        for markings in ends::lists_in(parent) {
            self.final_markings(markings);
        }
    }

    fn final_markings(&mut self, markings: Element<'d>) {
        // A list of places without a `<marking>` around them is one marking.
        for marking in markings.children().chain([markings]) {
            let mut tokens = Vec::new();
            for entry in marking.children().filter(|child| child.name().eq_ignore_ascii_case("place")) {
                tokens.extend(self.final_count(entry));
            }
            // ProM writes a marking of zeros for a net that has no final marking.
            if tokens.iter().any(|&(_, count)| count > 0) || labels::tool_data(marking, labels::TOOL).is_some() {
                self.builder.add_final_marking(tokens, marking.name_range());
            }
        }
    }

    fn final_count(&mut self, entry: Element<'d>) -> Option<(PlaceId, Tokens)> {
        let id = name(self.required(entry, "idref")?);
        let symbol = self.builder.resolve(&self.scope, SymbolKind::Place, &id)?;
        self.builder.mention(symbol, id.range, Role::Reference);
        self.index.dependants.push((symbol, entry));
        let place = self.builder.place(symbol);
        let Some(value) = labels::value_of(entry) else { return Some((place, 1)) };
        match self.counts.read(&value) {
            Ok(count) => Some((place, count)),
            Err(error) => {
                self.builder.report(error);
                None
            }
        }
    }

    /// Calls a node `net.id`, as TAPAAL does, where another net has its id too.
    fn qualify_names(&mut self, nets: &[Element]) {
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        for symbol in &self.builder.source.symbols {
            *uses.entry(symbol.name.clone()).or_default() += 1;
        }
        let mut taken = crate::names::Taken::of(uses.keys().cloned());
        for &(symbol, _, number) in &self.index.nodes {
            let id = &self.builder.source.symbol(symbol).name;
            if uses.get(id).is_some_and(|&count| count > 1) {
                let net = match nets[number].attribute("id") {
                    Some(id) => id.text.chars().take(MAX_QUALIFIER_LENGTH).collect(),
                    None => format!("net{}", number + 1),
                };
                self.builder.rename(symbol, taken.fresh(&format!("{net}.{id}")));
            }
        }
    }
}
