//! Edits of a net, which each format turns into small edits of its text.

use petri_net::{ArcKind, Capacity, PlaceId, Question, Tokens, TransitionId};
use text_size::TextRange;

use crate::SymbolId;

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
