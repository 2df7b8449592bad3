//! A coloured net. A plain node is one whose domain is empty.

use petri_net::{ArcKind, Capacity};

use super::sort::{SortId, Sorts};
use super::term::{Bag, Expr};
use crate::SymbolId;
use crate::limits::MAX_NODES;

#[derive(Debug, Default)]
pub(crate) struct ColouredNet {
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
}

#[derive(Debug)]
pub(crate) struct Place {
    pub(crate) symbol: SymbolId,
    pub(crate) domain: Vec<SortId>,
    pub(crate) initial: Bag,
    /// Of each colour on its own.
    pub(crate) capacity: Option<Capacity>,
}

#[derive(Debug)]
pub(crate) struct Transition {
    pub(crate) symbol: SymbolId,
    /// The colour of each variable.
    pub(crate) domain: Vec<SortId>,
    pub(crate) guard: Expr,
    pub(crate) arcs: Vec<Inscription>,
}

#[derive(Debug)]
pub(crate) struct Inscription {
    pub(crate) kind: ArcKind,
    /// An index of [`ColouredNet::places`].
    pub(crate) place: usize,
    pub(crate) bag: Bag,
}

impl Transition {
    /// Stands for one that has an error.
    pub(crate) fn broken(symbol: SymbolId) -> Self {
        Transition { symbol, domain: Vec::new(), guard: Expr::TRUE, arcs: Vec::new() }
    }

    pub(super) fn is_plain(&self) -> bool {
        self.domain.is_empty() && self.guard == Expr::TRUE
    }
}

impl Inscription {
    pub(super) fn needs_tokens(&self) -> bool {
        matches!(self.kind, ArcKind::Input | ArcKind::Read)
    }
}

/// A coloured net with the numbering of its place instances.
pub(super) struct Layout<'a> {
    pub(super) net: &'a ColouredNet,
    pub(super) sorts: &'a Sorts,
    /// The first instance of each place, and then the number of all.
    pub(super) starts: Vec<u32>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(net: &'a ColouredNet, sorts: &'a Sorts) -> Result<Self, Failure> {
        let mut starts = vec![0];
        for place in &net.places {
            let start = u128::from(starts[starts.len() - 1]);
            match sorts.count(&place.domain).and_then(|count| count.checked_add(start)) {
                Some(end) if end <= MAX_NODES as u128 => starts.push(end as u32),
                _ => return Err(Failure { node: place.symbol, cause: Cause::Nodes }),
            }
        }
        match net.transitions.iter().find(|t| t.domain.len() > super::MAX_ARITY || sorts.count(&t.domain).is_none()) {
            Some(transition) => Err(Failure { node: transition.symbol, cause: Cause::Variables }),
            None => Ok(Layout { net, sorts, starts }),
        }
    }

    pub(super) fn place_instances(&self) -> usize {
        self.starts[self.net.places.len()] as usize
    }

    /// How many instances the transitions may have.
    pub(super) fn room(&self) -> usize {
        MAX_NODES - self.place_instances()
    }
}

/// Why a net has no unfolding, and the node to blame.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Failure {
    pub(super) node: SymbolId,
    pub(super) cause: Cause,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Nodes,
    Variables,
    Arcs,
    Steps,
    Weight,
    /// The guard has no value for this binding.
    Guard(Vec<SortId>, u128),
}
