//! Where the names of a file stand. Editor features are written against this, once for all formats.

use std::ops::Range;

use petri_net::{ArcKind, Node, PlaceId, TransitionId};
use rustc_hash::FxHashSet;
use text_size::{TextRange, TextSize};

use crate::cases::AssertStatement;
use crate::ends::DeclaredEnd;
use crate::modules::ModuleMap;
use crate::{Feature, IgnoredFeature};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Place,
    Transition,
    Constant,
    Colour,
    ColourValue,
    Variable,
}

/// Something that the file names. A coloured node is one symbol with many instances.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// What only the text has, such as a module or a declaration inside one, counts as a variable.
    pub kind: SymbolKind,
    /// Without quotes or escapes.
    pub name: String,
    /// The name in its declaration, or else at its first mention.
    pub range: TextRange,
    /// The statement or element that declares it.
    pub declaration: Option<TextRange>,
    /// The comment directly above the declaration, without its marks.
    pub doc: Option<String>,
    /// The indices of its nodes in the net: one for a plain node, none for a symbol that is no node.
    pub instances: Range<u32>,
    /// What indexes a coloured node, as written: `Seat` for a place, `i: Seat` for a transition.
    pub parameters: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    /// One end of an arc; the other end is `with`.
    Arc {
        kind: ArcKind,
        with: SymbolId,
    },
    Reference,
}

/// A name in the text. Its range holds the braces or quotes of a quoted name, but not those of an XML attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub range: TextRange,
    pub symbol: SymbolId,
    pub role: Role,
}

/// The lists of ranges are sorted by their start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub symbols: Vec<Symbol>,
    pub occurrences: Vec<Occurrence>,
    /// The statements, sections or elements. One may hold others.
    pub statements: Vec<TextRange>,
    /// With their marks.
    pub comments: Vec<TextRange>,
    pub(crate) place_symbols: Vec<SymbolId>,
    pub(crate) transition_symbols: Vec<SymbolId>,
    /// What the file holds that changes no behaviour and is not in the model.
    pub(crate) passed_over: Vec<&'static str>,
    /// The only nodes with several instances are XOR splits and joins.
    pub(crate) has_choices: bool,
    /// The transitions that stand for no activity.
    pub(crate) silent: FxHashSet<SymbolId>,
    /// The `final` statements.
    pub(crate) ends: Vec<DeclaredEnd>,
    /// The inhibitor arcs that lead from their transition, in a file whose tool is not known to draw them so.
    pub(crate) reversed_inhibitors: Vec<TextRange>,
    /// Where a transition first waits for a partner at a port. That is set aside as a guard is.
    pub(crate) first_port: Option<TextRange>,
    pub(crate) colours: crate::meaning::Colours,
    pub(crate) modules: ModuleMap,
    pub(crate) assert_statements: Vec<AssertStatement>,
}

impl SymbolKind {
    /// What messages call it.
    pub fn noun(self) -> &'static str {
        match self {
            SymbolKind::Place => "place",
            SymbolKind::Transition => "transition",
            SymbolKind::Constant => "constant",
            SymbolKind::Colour => "colour",
            SymbolKind::ColourValue => "colour value",
            SymbolKind::Variable => "variable",
        }
    }
}

impl Symbol {
    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        let is_place = self.kind == SymbolKind::Place;
        self.instances.clone().map(move |i| if is_place { PlaceId(i).into() } else { TransitionId(i).into() })
    }
}

impl SourceMap {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    pub fn symbol_of(&self, node: impl Into<Node>) -> SymbolId {
        match node.into() {
            Node::Place(place) => self.place_symbols[place.index()],
            Node::Transition(transition) => self.transition_symbols[transition.index()],
        }
    }

    #[doc(hidden)]
    pub fn reversed_inhibitors(&self) -> &[TextRange] {
        &self.reversed_inhibitors
    }

    /// A statement may stand for any number of the file's assertions.
    #[doc(hidden)]
    pub fn assert_statements(&self) -> &[AssertStatement] {
        &self.assert_statements
    }

    /// What messages call a feature of this file.
    #[doc(hidden)]
    pub fn name_of_feature(&self, ignored: &IgnoredFeature) -> &'static str {
        match ignored.feature {
            Feature::Time => "time constraints",
            Feature::Stopwatches => "stopwatches",
            Feature::Priorities => "priorities",
            Feature::Rates => "rates",
            Feature::DataGuards if self.first_port == Some(ignored.range) => "ports",
            Feature::DataGuards => "data guards",
            Feature::SplitAndJoinKinds => "split and join kinds",
        }
    }

    /// The name under the cursor, or just before it.
    pub fn occurrence_at(&self, offset: TextSize) -> Option<&Occurrence> {
        let after = self.occurrences.partition_point(|occurrence| occurrence.range.start() <= offset);
        let occurrence = self.occurrences[..after].last()?;
        if offset <= occurrence.range.end() { Some(occurrence) } else { None }
    }

    pub(crate) fn occurrence_with_range(&self, range: TextRange) -> Option<&Occurrence> {
        let occurrence = self.occurrence_at(range.start())?;
        if occurrence.range == range { Some(occurrence) } else { None }
    }

    /// The symbol whose name has exactly this range.
    pub(crate) fn symbol_at(&self, range: TextRange) -> Option<SymbolId> {
        Some(self.occurrence_with_range(range)?.symbol)
    }

    pub fn occurrences_of(&self, symbol: SymbolId) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |occurrence| occurrence.symbol == symbol)
    }
}
