//! Edits of a net, which each format turns into small edits of its text.

use petri_net::{ArcKind, Capacity, PlaceId, Question, Tokens, TransitionId};
use text_size::TextRange;

use crate::{ParsedFile, SymbolId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
    pub text: String,
}

/// An arc between a new node and one that exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NewArc<Other> {
    pub kind: ArcKind,
    pub other: Other,
    pub weight: Tokens,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NetEdit {
    /// Gives these places these initial counts.
    SetTokens(Vec<(PlaceId, Tokens)>),
    AddPlace {
        name: String,
        tokens: Tokens,
        arcs: Vec<NewArc<TransitionId>>,
    },
    AddTransition {
        name: String,
        arcs: Vec<NewArc<PlaceId>>,
    },
    /// Removes a place or transition, with all its instances and arcs.
    Remove(SymbolId),
    RemoveArc {
        kind: ArcKind,
        place: PlaceId,
        transition: TransitionId,
    },
    SetCapacity {
        place: SymbolId,
        capacity: Option<Capacity>,
    },
    AddAssertion(Question),
}

impl ParsedFile {
    /// The text edits that make `edits` of the net, sorted and disjoint. The rest of the text stays as it was.
    ///
    /// `self` is what `text` gave, and all ids in `edits` are its own. `None` where the format cannot say what is asked.
    pub fn text_edits(&self, text: &str, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
        if self.is_readable() { (self.format.notation().edit)(text, self, edits) } else { None }
    }
}

/// Applies edits that are sorted and disjoint.
pub fn apply_edits(text: &str, edits: &[TextEdit]) -> String {
    let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        result.push_str(&text[copied..edit.range.start().into()]);
        result.push_str(&edit.text);
        copied = edit.range.end().into();
    }
    result + &text[copied..]
}
