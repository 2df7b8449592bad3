//! The structure of a net: sparse, immutable, and equal whenever the arcs and capacities are.

use std::hash::{Hash, Hasher};

use crate::{Guard, NetBuilder, Node, PlaceId, Table, Tokens, TransitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ArcKind {
    /// Needs and takes `weight` tokens.
    Input,
    /// Gives `weight` tokens.
    Output,
    /// Needs `weight` tokens and leaves them.
    Read,
    /// Needs fewer than `weight` tokens.
    Inhibitor,
    /// Empties the place, after the inputs are taken and before the outputs are given. Its weight is 1.
    Reset,
}

impl ArcKind {
    pub const ALL: [ArcKind; 5] = [ArcKind::Input, ArcKind::Output, ArcKind::Read, ArcKind::Inhibitor, ArcKind::Reset];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Arc {
    pub kind: ArcKind,
    pub transition: TransitionId,
    pub place: PlaceId,
    pub weight: Tokens,
}

/// A limit that blocks the transitions which put tokens on a place. An initial marking above it is refused
/// when a file is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Capacity {
    /// Firing must not leave more tokens than this.
    Weak(Tokens),
    /// There must be room for the outputs before the inputs are taken.
    Strict(Tokens),
}

impl Capacity {
    pub fn limit(self) -> Tokens {
        match self {
            Capacity::Weak(limit) | Capacity::Strict(limit) => limit,
        }
    }
}

/// A sparse matrix that can be read by transition and by place. Every row is sorted by node.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Matrix<T> {
    pub(crate) by_transition: Table<(PlaceId, T)>,
    pub(crate) by_place: Table<(TransitionId, T)>,
}

/// Built by [`NetBuilder`]. There is at most one arc of each kind on a pair of nodes, and lists are sorted by node.
///
/// A clone shares the tables, so it is cheap to make and to compare with its original.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Net {
    pub(crate) tables: std::sync::Arc<Tables>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tables {
    pub(crate) capacities: Vec<Option<Capacity>>,
    /// The weights, indexed by [`ArcKind`].
    pub(crate) arcs: [Matrix<Tokens>; 5],
    pub(crate) incidence: Matrix<i64>,
    pub(crate) guards: Table<Guard>,
}

impl Tables {
    /// All other tables follow from these, and so need no comparing.
    fn essence(&self) -> impl Eq + Hash {
        (&self.capacities, self.arcs.each_ref().map(|matrix| &matrix.by_transition))
    }
}

impl PartialEq for Tables {
    fn eq(&self, other: &Tables) -> bool {
        self.essence() == other.essence()
    }
}

impl Eq for Tables {}

impl Hash for Tables {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.essence().hash(state);
    }
}

impl Net {
    #[inline]
    pub fn place_count(&self) -> usize {
        self.tables.capacities.len()
    }

    #[inline]
    pub fn transition_count(&self) -> usize {
        self.tables.guards.row_count()
    }

    pub fn arc_count(&self) -> usize {
        self.tables.arcs.iter().map(|matrix| matrix.by_transition.items().len()).sum()
    }

    /// Nodes and arcs together.
    pub fn size(&self) -> usize {
        self.place_count() + self.transition_count() + self.arc_count()
    }

    pub fn places(&self) -> impl DoubleEndedIterator<Item = PlaceId> + ExactSizeIterator + Clone + use<> {
        (0..self.place_count() as u32).map(PlaceId)
    }

    pub fn transitions(&self) -> impl DoubleEndedIterator<Item = TransitionId> + ExactSizeIterator + Clone + use<> {
        (0..self.transition_count() as u32).map(TransitionId)
    }

    /// The places, then the transitions.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        self.places().map(Node::Place).chain(self.transitions().map(Node::Transition))
    }

    #[inline]
    pub fn capacity(&self, place: PlaceId) -> Option<Capacity> {
        self.tables.capacities[place.index()]
    }

    /// The places that `transition` touches with arcs of one kind.
    #[inline]
    pub fn places_of(&self, transition: TransitionId, kind: ArcKind) -> &[(PlaceId, Tokens)] {
        &self.tables.arcs[kind as usize].by_transition[transition.index()]
    }

    /// The transitions that touch `place` with arcs of one kind.
    #[inline]
    pub fn transitions_of(&self, place: PlaceId, kind: ArcKind) -> &[(TransitionId, Tokens)] {
        &self.tables.arcs[kind as usize].by_place[place.index()]
    }

    /// The pre-set of a transition, without its read arcs.
    #[inline]
    pub fn inputs(&self, transition: TransitionId) -> &[(PlaceId, Tokens)] {
        self.places_of(transition, ArcKind::Input)
    }

    /// The post-set of a transition, without its read arcs.
    #[inline]
    pub fn outputs(&self, transition: TransitionId) -> &[(PlaceId, Tokens)] {
        self.places_of(transition, ArcKind::Output)
    }

    /// The pre-set of a place, without its read arcs.
    #[inline]
    pub fn producers(&self, place: PlaceId) -> &[(TransitionId, Tokens)] {
        self.transitions_of(place, ArcKind::Output)
    }

    /// The post-set of a place, without its read arcs.
    #[inline]
    pub fn consumers(&self, place: PlaceId) -> &[(TransitionId, Tokens)] {
        self.transitions_of(place, ArcKind::Input)
    }

    /// The weight of the arc of this kind between two nodes, if there is one.
    pub fn weight(&self, kind: ArcKind, place: PlaceId, transition: TransitionId) -> Option<Tokens> {
        let row = self.places_of(transition, kind);
        row.binary_search_by_key(&place, |&(p, _)| p).ok().map(|at| row[at].1)
    }

    /// A column of the incidence matrix: outputs less inputs, zeros left out. Resets are not in it.
    #[inline]
    pub fn effect(&self, transition: TransitionId) -> &[(PlaceId, i64)] {
        &self.tables.incidence.by_transition[transition.index()]
    }

    /// A row of the incidence matrix, zeros left out. Resets are not in it.
    #[inline]
    pub fn changes(&self, place: PlaceId) -> &[(TransitionId, i64)] {
        &self.tables.incidence.by_place[place.index()]
    }

    /// All that `transition` needs in order to fire, sorted by place.
    #[inline]
    pub fn guards(&self, transition: TransitionId) -> &[Guard] {
        &self.tables.guards[transition.index()]
    }

    /// The arcs of a node, kind by kind.
    pub fn arcs_of(&self, node: impl Into<Node>) -> impl Iterator<Item = Arc> + Clone + '_ {
        let node = node.into();
        ArcKind::ALL.into_iter().flat_map(move |kind| {
            let count = match node {
                Node::Place(place) => self.transitions_of(place, kind).len(),
                Node::Transition(transition) => self.places_of(transition, kind).len(),
            };
            (0..count).map(move |at| match node {
                Node::Place(place) => {
                    let (transition, weight) = self.transitions_of(place, kind)[at];
                    Arc { kind, transition, place, weight }
                }
                Node::Transition(transition) => {
                    let (place, weight) = self.places_of(transition, kind)[at];
                    Arc { kind, transition, place, weight }
                }
            })
        })
    }

    /// All arcs, transition by transition.
    pub fn arcs(&self) -> impl Iterator<Item = Arc> + Clone + '_ {
        self.transitions().flat_map(|transition| self.arcs_of(transition))
    }

    /// Whether the net has an arc of this kind.
    pub fn has(&self, kind: ArcKind) -> bool {
        !self.tables.arcs[kind as usize].by_transition.items().is_empty()
    }

    pub fn has_capacities(&self) -> bool {
        self.tables.capacities.iter().any(Option::is_some)
    }

    /// Whether some transition resets `place`.
    #[inline]
    pub fn is_reset(&self, place: PlaceId) -> bool {
        !self.transitions_of(place, ArcKind::Reset).is_empty()
    }

    /// Whether no transition waits for the tokens of `place`.
    pub fn is_sink(&self, place: PlaceId) -> bool {
        self.consumers(place).is_empty() && self.transitions_of(place, ArcKind::Read).is_empty()
    }

    /// Whether the net has no inhibitor arc, reset arc or capacity. Then more tokens never disable
    /// a transition, and a firing has the same effect at every marking.
    pub fn is_monotone(&self) -> bool {
        !self.has(ArcKind::Inhibitor) && !self.has(ArcKind::Reset) && !self.has_capacities()
    }

    /// A builder that starts from this net.
    pub fn to_builder(&self) -> NetBuilder {
        NetBuilder {
            capacities: self.tables.capacities.clone(),
            transitions: self.transition_count(),
            arcs: self.arcs().collect(),
        }
    }
}
