//! Symmetric nets in PNML (ISO/IEC 15909-2). The place/transition reader finds the nodes and arcs on their pages;
//! this gives them their colours.

mod declarations;
mod nodes;
mod terms;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use petri_net::ArcKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Colours, Extent, Sort, SortId, Values, unfold};
use crate::builder::{Builder, Name};
use crate::limits::{MAX_ELEMENTS, MAX_NESTING};
use crate::text::quoted;
use crate::xml::Element;
use crate::{Decoration, ErrorKind, Format, Model, Parsed, SourceMap, SymbolId, SyntaxError, TextRange};

/// A net as it reads without its colours.
pub(crate) struct Skeleton<'d> {
    pub(crate) parsed: Parsed,
    pub(crate) nodes: Vec<(SymbolId, Element<'d>)>,
    /// Each with its place and its transition.
    pub(crate) arcs: Vec<(Element<'d>, ArcKind, [SymbolId; 2])>,
}

pub(crate) fn read_symmetric<'d>(
    text: &'d str,
    root: Element<'d>,
    mut skeleton: Skeleton<'d>,
    extent: Extent,
) -> Parsed {
    if !skeleton.parsed.is_readable() {
        return skeleton.parsed;
    }
    let mut reader = Reader::new(text, skeleton.parsed.source.clone());
    let lists = root.descendants().filter(|element| element.name() == "declarations");
    reader.declare(&lists.flat_map(Element::children).collect::<Vec<_>>());
    let net = reader.net(&skeleton);
    let Reader { mut builder, first_broken, .. } = reader;
    std::mem::take(&mut skeleton.parsed.errors).into_iter().for_each(|error| builder.report(error));
    let Some(mut model) = unfold(&net, extent, &mut builder) else { return builder.finish() };
    // The body of a named operator is read at each of its uses.
    builder.source.occurrences.sort_by_key(|occurrence| occurrence.range.start());
    builder.source.occurrences.dedup();
    decorate(&mut model, &builder.source, &skeleton.parsed);
    let mut parsed = builder.finish();
    // A node that was not understood must never pass for one without tokens or arcs.
    if let Some(range) = first_broken.filter(|_| parsed.errors.is_empty()) {
        parsed.errors.push(SyntaxError::new(range, "the colours of this node could not be read"));
    }
    if parsed.is_readable() { Parsed { model, ignored: skeleton.parsed.ignored, ..parsed } } else { parsed }
}

/// Coordinates and final markings carry over only where each node stays one node.
fn decorate(model: &mut Model, source: &SourceMap, skeleton: &Parsed) {
    let is_plain = !source.colours.has_coloured_nodes(&source.symbols);
    model.name = skeleton.model.name.clone();
    if is_plain {
        model.final_markings = skeleton.model.final_markings.clone();
    }
    for (&node, decoration) in &skeleton.model.decorations {
        let symbol = source.symbol(skeleton.source.symbol_of(node));
        for instance in symbol.nodes().filter(|_| is_plain || decoration.label.is_some()) {
            let indices = &model.names.of(instance)[symbol.name.len()..];
            let label = decoration.label.as_ref().map(|label| format!("{label}{indices}"));
            let rest = if is_plain { decoration.clone() } else { Decoration::default() };
            model.decorations.insert(instance, Decoration { label, ..rest });
        }
    }
}

/// Whether a declaration is of a sort, whether it is of a variable, and its id.
type Key<'d> = (bool, bool, Cow<'d, str>);

/// A method gives `None` once an error has been reported.
struct Reader<'d> {
    builder: Builder<'d>,
    declarations: FxHashMap<Key<'d>, declarations::Declaration<'d>>,
    boolean: SortId,
    ranges: FxHashMap<(i64, i64), SortId>,
    partitions: FxHashMap<SortId, declarations::Partition>,
    /// The sorts whose declarations are being read.
    open_sorts: Vec<SymbolId>,
    /// Those of the places.
    sorts_in_use: FxHashSet<SortId>,
    /// Of the transition that is being read, each with its first slot in the binding.
    variables: Vec<(SymbolId, usize, Vec<SortId>)>,
    first_broken: Option<TextRange>,
    depth: usize,
    /// Named operators can make a short text mean a huge term.
    terms_left: usize,
}

impl<'d> Reader<'d> {
    fn new(text: &'d str, source: SourceMap) -> Self {
        let mut builder = Builder::new(text, Format::Pnml);
        builder.source = SourceMap { place_symbols: Vec::new(), transition_symbols: Vec::new(), ..source };
        let values = Values::Named(vec!["false".into(), "true".into()]);
        Reader {
            boolean: builder.source.colours.sorts.add(Sort { name: "bool".into(), values }),
            builder,
            declarations: FxHashMap::default(),
            ranges: FxHashMap::default(),
            partitions: FxHashMap::default(),
            open_sorts: Vec::new(),
            sorts_in_use: FxHashSet::default(),
            variables: Vec::new(),
            first_broken: None,
            depth: 0,
            terms_left: (text.len() + 1_000_000).min(MAX_ELEMENTS),
        }
    }

    fn colours(&mut self) -> &mut Colours {
        &mut self.builder.source.colours
    }

    fn fail<T>(&mut self, element: Element, message: impl Into<String>) -> Option<T> {
        self.builder.error(element.name_range(), message);
        None
    }

    fn duplicate(&mut self, id: &Name, first: SymbolId) {
        let kind = ErrorKind::DuplicateName { first: self.builder.source.symbol(first).range };
        self.builder.report(SyntaxError {
            kind,
            range: id.range,
            message: format!("{} is declared already", quoted(&id.text)),
        });
    }

    fn deeper<T>(&mut self, element: Element, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth == MAX_NESTING || self.terms_left == 0 {
            let limits = format!("{MAX_NESTING} levels, and a million terms more than the file has bytes");
            self.builder
                .refuse(element.name_range(), format!("the declarations expand too far: the limit is {limits}"));
            return None;
        }
        (self.depth, self.terms_left) = (self.depth + 1, self.terms_left - 1);
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn attribute(&mut self, element: Element<'d>, name: &str) -> Option<Name<'d>> {
        match element.attribute(name) {
            Some(value) => Some(Name { text: value.text, range: value.range }),
            None => self.fail(element, format!("expected the attribute `{name}`")),
        }
    }

    fn integer(&mut self, element: Element<'d>, name: &str) -> Option<i64> {
        let value = self.attribute(element, name)?;
        let number = value.text.trim().parse().ok();
        if number.is_none() {
            self.builder
                .error(value.range, format!("expected a whole number of 64 bits, found {}", quoted(&value.text)));
        }
        number
    }

    /// The sort or term that an element wraps.
    fn inner(&mut self, element: Element<'d>) -> Option<Element<'d>> {
        element.children().next().or_else(|| self.fail(element, format!("{} is empty", quoted(element.name()))))
    }
}
