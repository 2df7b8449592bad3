//! Reads symmetric nets in PNML (ISO/IEC 15909-2).
//!
//! The place/transition reader has already found the nodes and arcs on their pages, which make the skeleton. This
//! module gives them their colours: `declarations` reads the sorts, variables and operators, `terms` reads the
//! expressions, and `nodes` builds the coloured net from both. `totals` serves TAPAAL's inhibitor arcs.

mod declarations;
mod nodes;
mod terms;
#[cfg(test)]
mod tests;
mod totals;

use std::borrow::Cow;

use petri_colour::{Sort, SortId, Values};
use petri_net::ArcKind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::{Builder, Name};
use crate::limits::{MAX_ELEMENTS, MAX_NESTING};
use crate::meaning::Colours;
use crate::steps::{Checkpoint, ColouredModel, Lowered};
use crate::text::quoted;
use crate::xml::Element;
use crate::{ErrorKind, ParsedFile, SymbolId, SymbolKind, SyntaxError, TextRange};

/// How many terms the named operators may expand to, beyond one for each byte of the file. A larger value would let a
/// small file take more time and memory. The message in `deeper` spells this number out.
const EXTRA_TERMS: usize = 1_000_000;

/// A net as it reads without its colours.
pub(super) struct Skeleton<'d> {
    pub(super) parsed: ParsedFile,
    pub(super) nodes: Vec<(SymbolId, Element<'d>)>,
    /// Where TAPAAL declares the nodes that its components share.
    pub(super) shared: FxHashMap<SymbolId, Element<'d>>,
    /// Each with its place and its transition.
    pub(super) arcs: Vec<(Element<'d>, ArcKind, [SymbolId; 2])>,
}

pub(super) fn read<'d>(
    text: &'d str,
    root: Element<'d>,
    skeleton: Skeleton<'d>,
    checkpoint: Checkpoint<'d>,
) -> Lowered {
    let plain = &skeleton.parsed;
    if !plain.is_readable() {
        return skeleton.parsed.into();
    }
    let mut reader = SymmetricReader::new(text, plain, checkpoint);
    let lists = root.descendants().filter(|element| element.name() == "declarations");
    reader.declare(&lists.flat_map(Element::children).collect::<Vec<_>>());
    let mut coloured =
        ColouredModel { net: reader.net(&skeleton), name: plain.model.name.clone(), ..Default::default() };
    let mut final_places = plain.model.final_markings.iter().flat_map(|marking| marking.marked());
    if final_places.any(|(place, _)| !coloured.net.places[place.index()].domain.is_empty()) {
        reader.fail::<()>(super::ends::first_in(root), "a final marking cannot say which colours its tokens have");
    } else {
        coloured.final_markings.clone_from(&plain.model.final_markings);
    }
    reader.add_totals(&mut coloured.net);
    // Coordinates carry over only where each node stays one node.
    if coloured.net.is_plain() {
        coloured.decorations = plain.model.coloured_decorations();
    } else {
        coloured.decorations = plain.model.coloured_labels();
    }
    let mut file = reader.builder.finish();
    // A node that was not understood must never pass for one without tokens or arcs.
    if let Some(range) = reader.first_broken
        && file.errors.is_empty()
    {
        file.errors.push(SyntaxError::new(range, "the colours of this node could not be read"));
    }
    Lowered::draft(file, coloured, Vec::new())
}

/// One id may be declared once in each of these.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum IdSpace {
    Sort,
    Variable,
    /// Named operators, the constants of enumerations, and the elements of partitions.
    Operator,
}

impl IdSpace {
    fn of(kind: SymbolKind) -> Self {
        match kind {
            SymbolKind::Colour => IdSpace::Sort,
            SymbolKind::Variable => IdSpace::Variable,
            _ => IdSpace::Operator,
        }
    }
}

/// A method gives `None` once an error has been reported.
struct SymmetricReader<'d> {
    builder: Builder<'d>,
    declarations: FxHashMap<(IdSpace, Cow<'d, str>), declarations::Declared<'d>>,
    boolean: SortId,
    ranges: FxHashMap<(i64, i64), SortId>,
    partitions: FxHashMap<SortId, declarations::Partition>,
    /// The sorts whose declarations are being read.
    open_sorts: Vec<SymbolId>,
    /// The sorts of the places.
    sorts_in_use: FxHashSet<SortId>,
    /// The variables of the transition that is being read, each with its first slot in the binding.
    variables: Vec<(SymbolId, usize, Vec<SortId>)>,
    first_broken: Option<TextRange>,
    /// The inhibitor arcs that count all colours of their place together.
    total_tests: Vec<totals::TotalTest>,
    depth: usize,
    /// Named operators can make a short text mean a huge term.
    terms_left: usize,
}

impl<'d> SymmetricReader<'d> {
    fn new(text: &'d str, plain: &ParsedFile, checkpoint: Checkpoint<'d>) -> Self {
        let mut builder = Builder::colouring(text, plain, checkpoint);
        let values = Values::Named(vec!["false".into(), "true".into()]);
        SymmetricReader {
            boolean: builder.source.colours.sorts.add(Sort { name: "bool".into(), values }),
            builder,
            declarations: FxHashMap::default(),
            ranges: FxHashMap::default(),
            partitions: FxHashMap::default(),
            open_sorts: Vec::new(),
            sorts_in_use: FxHashSet::default(),
            variables: Vec::new(),
            first_broken: None,
            total_tests: Vec::new(),
            depth: 0,
            terms_left: (text.len() + EXTRA_TERMS).min(MAX_ELEMENTS),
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

    /// Runs `read` one level deeper, unless the depth or the number of terms has reached its limit.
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
        match element.children().next() {
            Some(inner) => Some(inner),
            None => self.fail(element, format!("{} is empty", quoted(element.name()))),
        }
    }
}
