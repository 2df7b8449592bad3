//! What a file means.

use std::sync::Arc;

use petri_net::{Marking, Names, Net, Node, Question};
use rustc_hash::FxHashMap;
use text_size::TextRange;

use crate::steps::ColouredModel;
use crate::{SourceMap, SyntaxError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Petri,
    Tina,
    Pnml,
    Lola,
    Apt,
}

/// Reading never fails: it gives as much of a net as it can, and errors.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParsedFile {
    pub format: Format,
    /// Versions of a file that mean the same may share it.
    pub model: Arc<Model>,
    /// What `model` is the unfolding of, if any node has a colour or is in an instance.
    pub coloured: Option<Arc<ColouredModel>>,
    pub source: SourceMap,
    pub errors: Vec<SyntaxError>,
    pub assertions: Vec<Assertion>,
    pub ignored: Vec<IgnoredFeature>,
}

impl ParsedFile {
    pub(crate) fn empty(format: Format) -> ParsedFile {
        ParsedFile {
            format,
            model: Arc::default(),
            coloured: None,
            source: SourceMap::default(),
            errors: Vec::new(),
            assertions: Vec::new(),
            ignored: Vec::new(),
        }
    }

    /// An empty net, and the one error that refuses the file.
    pub(crate) fn refused(format: Format, range: TextRange, message: impl Into<String>) -> ParsedFile {
        ParsedFile { errors: vec![SyntaxError::unreadable(range, message)], ..ParsedFile::empty(format) }
    }

    /// Whether pruning may have made a sink of a place that can hold a token, and that some binding needs.
    pub fn may_have_false_sinks(&self) -> bool {
        self.source.colours.may_have_false_sinks
    }

    /// False where the whole file was refused.
    pub fn is_readable(&self) -> bool {
        !self.errors.iter().any(SyntaxError::is_refusal)
    }
}

/// A marked place/transition net; for a coloured net, its unfolding. It holds no text positions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub name: Option<String>,
    pub net: Net,
    pub marking: Marking,
    /// The names in JSON and in questions: ids in PNML, and `name[a,b]` for a coloured instance.
    pub names: Names,
    /// The markings that the file declares to be proper ends.
    pub final_markings: Vec<Marking>,
    pub decorations: FxHashMap<Node, Decoration>,
    /// One transition instance that the unfolding left out because it can never fire, if there is any.
    /// Then the net is neither live nor quasi-live, and its classes and sources are not those of the whole unfolding.
    pub omitted: Option<String>,
}

/// What a node has beyond its behaviour.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decoration {
    /// A Tina or APT label, or a PNML display name that differs from the id.
    pub label: Option<String>,
    pub position: Option<(f64, f64)>,
    /// The name that a node had before it was written to PNML, where that name could not be an XML id.
    pub original_name: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub question: Question,
    /// The whole statement.
    pub range: TextRange,
}

/// Something that restricts behaviour and is not modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Feature {
    Time,
    Stopwatches,
    Priorities,
    Rates,
    DataGuards,
    /// No reader gives this: XOR is modelled, and OR is an error.
    SplitAndJoinKinds,
}

/// The first use of a feature in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IgnoredFeature {
    pub feature: Feature,
    pub range: TextRange,
}
