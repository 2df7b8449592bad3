//! The ways in which a check can fail, and the small tests that all checks share.

use petri_net::{Net, PlaceId, TransitionId};

use crate::SparseMarking;

/// Why a check has not succeeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// The evidence does not show the claim, so the engine that gave it has made a mistake.
    Invalid(&'static str),
    /// A number does not fit. The evidence may be right.
    TooLarge,
    /// The meter ended the check. The evidence may be right.
    Interrupted,
}

pub type Check<T> = Result<T, Rejection>;

/// Counts the work that a check does, in steps of an inner loop, and may end the check.
pub trait Meter {
    fn spend(&self, units: usize) -> Check<()>;
}

/// Lets every check run to its end.
pub struct Unmetered;

impl Meter for Unmetered {
    fn spend(&self, _: usize) -> Check<()> {
        Ok(())
    }
}

pub(crate) fn require(holds: bool, fault: &'static str) -> Check<()> {
    if holds { Ok(()) } else { Err(Rejection::Invalid(fault)) }
}

pub(crate) fn require_transition(net: &Net, transition: TransitionId) -> Check<()> {
    require(transition.index() < net.transition_count(), "a transition is not of this net")
}

/// The places must be of the net and in rising order, so that none counts twice.
pub(crate) fn require_places(net: &Net, places: impl IntoIterator<Item = PlaceId>) -> Check<()> {
    let mut previous = None;
    for place in places {
        require(place.index() < net.place_count(), "a place is not of this net")?;
        require(previous < Some(place), "a list of places is out of order")?;
        previous = Some(place);
    }
    Ok(())
}

pub(crate) fn require_marking(net: &Net, marking: &SparseMarking) -> Check<()> {
    require(marking.iter().all(|&(_, tokens)| tokens > 0), "a marking lists an empty place")?;
    require_places(net, marking.iter().map(|&(place, _)| place))
}

/// `sum + weight * count`.
pub(crate) fn add_product(sum: i128, weight: impl Into<i128>, count: impl Into<i128>) -> Check<i128> {
    let product = weight.into().checked_mul(count.into()).ok_or(Rejection::TooLarge)?;
    sum.checked_add(product).ok_or(Rejection::TooLarge)
}

/// The terms in order, with the weights of one key added up and zeros left out.
pub(crate) fn collect_terms<K: Ord + Copy>(mut terms: Vec<(K, i128)>) -> Check<Vec<(K, i128)>> {
    terms.sort_by_key(|&(key, _)| key);
    let mut collected = Vec::new();
    for same_key in terms.chunk_by(|a, b| a.0 == b.0) {
        let mut sum = 0;
        for &(_, weight) in same_key {
            sum = add_product(sum, weight, 1)?;
        }
        if sum != 0 {
            collected.push((same_key[0].0, sum));
        }
    }
    Ok(collected)
}
