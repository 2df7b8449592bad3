//! Gives each colour of each place its number in the unfolding, and refuses a net that is too large to have one.

use crate::net::{ColouredNet, ColouredNode};
use crate::sort::Sorts;
use crate::{Checkpoint, MAX_ARITY, MAX_NODES};

/// A coloured net while it is unfolded. The instances of a place have consecutive numbers, in the order of their codes.
pub(crate) struct NumberedNet<'a> {
    pub(crate) net: &'a ColouredNet,
    pub(crate) sorts: &'a Sorts,
    /// The first instance of each place, and then the number of all.
    pub(crate) starts: Vec<u32>,
    pub(crate) checkpoint: Checkpoint<'a>,
}

impl<'a> NumberedNet<'a> {
    pub(crate) fn new(net: &'a ColouredNet, checkpoint: Checkpoint<'a>) -> Result<Self, Failure> {
        let (sorts, mut starts) = (&net.sorts, vec![0]);
        for (at, place) in net.places.iter().enumerate() {
            let start = u128::from(starts[at]);
            match sorts.count(&place.domain).and_then(|count| count.checked_add(start)) {
                Some(end) if end <= MAX_NODES as u128 => starts.push(end as u32),
                _ => return Err(Failure { node: ColouredNode::Place(at), cause: Cause::TooManyNodes }),
            }
        }
        for (at, transition) in net.transitions.iter().enumerate() {
            if transition.domain.len() > MAX_ARITY || sorts.count(&transition.domain).is_none() {
                return Err(Failure { node: ColouredNode::Transition(at), cause: Cause::TooManyVariables });
            }
        }
        Ok(NumberedNet { net, sorts, starts, checkpoint })
    }

    pub(crate) fn place_instances(&self) -> usize {
        self.starts[self.net.places.len()] as usize
    }

    /// How many instances the transitions may have together.
    pub(crate) fn room(&self) -> usize {
        MAX_NODES - self.place_instances()
    }
}

/// Why a net has no unfolding, and the node to blame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub node: ColouredNode,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    TooManyNodes,
    TooManyVariables,
    TooManyArcs,
    TooManySteps,
    /// The arcs between an instance of the transition and one place weigh too much together.
    TooHeavy,
    /// The guard has no value for the binding with this code.
    UndefinedGuard {
        transition: usize,
        binding: u128,
    },
}
