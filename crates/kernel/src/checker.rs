//! Checks that no reachable marking of one marked net satisfies a condition.
//!
//! Each certificate describes a set of markings that holds the start and that no firing leaves, and in which the
//! condition is false. Bounds and the concurrency relation serve thousands of conditions, so the checker verifies them
//! once and keeps them. It keeps nothing that it has not verified.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use petri_net::{Marking, Net, PlaceId, Tokens};

use crate::condition::TokenRange;
use crate::rejection::require;
use crate::state_equation::Refutation;
use crate::{Check, ClosedSet, Condition, Meter, Relation, Uncoverable, Verified};

const NO_BOUND: Tokens = Tokens::MAX;

/// A net with the marking that it starts from, and all that has been verified about them.
pub struct Checker<'a> {
    pub(crate) net: &'a Net,
    pub(crate) start: &'a Marking,
    bounds: Vec<AtomicU64>,
    pub(crate) relation: OnceLock<Relation>,
}

/// A reason why no reachable marking satisfies a condition.
#[derive(Clone, Copy)]
pub enum Certificate<'a> {
    /// The bounds that the checker has admitted.
    Bounds,
    /// The concurrency relation that the checker has admitted.
    Concurrency,
    StateEquation(&'a Refutation),
    ClosedSet(&'a ClosedSet<'a>),
    Uncoverable(&'a Uncoverable<'a>),
}

impl<'a> Checker<'a> {
    pub fn new(net: &'a Net, start: &'a Marking) -> Self {
        let bounds = net.places().map(|_| AtomicU64::new(NO_BOUND)).collect();
        Checker { net, start, bounds, relation: OnceLock::new() }
    }

    /// The least bound on `place` that has been verified.
    pub fn bound(&self, place: PlaceId) -> Option<Tokens> {
        match self.bounds[place.index()].load(Relaxed) {
            NO_BOUND => None,
            bound => Some(bound),
        }
    }

    pub(crate) fn record_bound(&self, place: PlaceId, bound: i128) {
        if let Ok(bound) = Tokens::try_from(bound) {
            self.bounds[place.index()].fetch_min(bound, Relaxed);
        }
    }

    /// The concurrency relation, once it has been verified.
    pub fn relation(&self) -> Option<&Relation> {
        self.relation.get()
    }

    /// Verifies that no reachable marking satisfies `goal`.
    pub fn excludes(&self, goal: &Condition, certificate: Certificate, meter: &dyn Meter) -> Check<Verified> {
        const FOREIGN: &str = "a certificate is of another net";
        let is_excluded = match certificate {
            Certificate::Bounds => !goal.may_hold(self.net, &|place| TokenRange { least: 0, most: self.bound(place) }),
            Certificate::Concurrency => self.relation().is_some_and(|relation| relation.excludes(self.net, goal)),
            Certificate::StateEquation(refutation) => {
                refutation.check(self, goal, meter)?;
                true
            }
            Certificate::ClosedSet(set) => {
                require(std::ptr::eq(set.checker, self), FOREIGN)?;
                set.excludes(goal, meter)?
            }
            Certificate::Uncoverable(set) => {
                require(std::ptr::eq(set.checker, self), FOREIGN)?;
                set.excludes(goal, meter)?
            }
        };
        require(is_excluded, "a certificate does not exclude its condition")?;
        Ok(Verified(()))
    }
}
