//! A connected marked net, the conditions that it meets, and what follows from the conclusions so far.

use std::cell::OnceCell;

use petri_net::{Marking, Net, NetClass, PlaceId};

use super::Property::{Bounded, DeadlockFree, Live, LiveAndBounded, Reversible, Safe};
use super::{Conclusions, Property, Reason};
use crate::structure::{Classes, classes, largest_trap, unmarked_siphon};

pub(super) struct Case {
    pub(super) net: Net,
    pub(super) marking: Marking,
    pub(super) classes: Classes,
    is_monotone: bool,
    unmarked_siphon: OnceCell<Option<Vec<PlaceId>>>,
    unmarked_trap: OnceCell<Vec<PlaceId>>,
}

impl Case {
    pub(super) fn new(net: Net, marking: Marking) -> Self {
        let (classes, is_monotone) = (classes(&net), net.is_monotone());
        Case { net, marking, classes, is_monotone, unmarked_siphon: OnceCell::new(), unmarked_trap: OnceCell::new() }
    }

    /// Whether the theorems about `class` apply. Inhibitor arcs, resets and capacities void them,
    /// and they all need a place and a transition.
    pub(super) fn is(&self, class: NetClass) -> bool {
        self.is_monotone
            && self.net.arc_count() > 0
            && self.classes.holds(NetClass::Connected)
            && self.classes.holds(class)
    }

    pub(super) fn is_free_choice(&self) -> bool {
        self.is(NetClass::Ordinary) && self.is(NetClass::ExtendedFreeChoice)
    }

    /// Why the net is not strongly connected.
    pub(super) fn missing_path(&self) -> Option<Reason> {
        match self.classes.violation(NetClass::StronglyConnected)?.nodes()[..] {
            [from, to] => Some(Reason::NoPath { from, to }),
            _ => None,
        }
    }

    /// A siphon without tokens that some transition needs.
    pub(super) fn unmarked_siphon(&self) -> Option<Reason> {
        let first = || unmarked_siphon(&self.net, &self.marking).roots.into_iter().next().map(|root| root.places);
        self.unmarked_siphon.get_or_init(first).clone().map(Reason::UnmarkedSiphon)
    }

    /// The largest trap without tokens, less the places that nothing fills.
    pub(super) fn unmarked_trap(&self) -> &[PlaceId] {
        let Case { net, marking, .. } = self;
        self.unmarked_trap.get_or_init(|| largest_trap(net, |p| marking[p] == 0 && !net.producers(p).is_empty()))
    }

    pub(super) fn derive(&self, found: &mut Conclusions) {
        if self.net.arc_count() == 0 {
            return self.lone_node(found);
        }
        let implies = |found: &mut Conclusions, (given, holds): (Property, bool), (then, value)| {
            if let Some(cause) = found.saying(given, holds).filter(|_| found.get(then).is_none()).cloned() {
                found.add(then, value, cause.theorem, cause.reason);
            }
        };
        implies(found, (Safe, true), (Bounded, true));
        for (one, other) in [(Live, Bounded), (Bounded, Live)] {
            implies(found, (LiveAndBounded, true), (one, true));
            implies(found, (one, false), (LiveAndBounded, false));
            if found.saying(other, true).is_some() {
                implies(found, (LiveAndBounded, false), (one, false));
                implies(found, (one, true), (LiveAndBounded, true));
            }
        }
        implies(found, (Bounded, false), (Safe, false));
        implies(found, (Live, true), (DeadlockFree, true));
        // A bounded, strongly connected free-choice net is live if it is deadlock-free (Desel and Esparza).
        if self.is_free_choice() && self.is(NetClass::StronglyConnected) && found.saying(Bounded, true).is_some() {
            implies(found, (Live, false), (DeadlockFree, false));
        }
        if found.saying(Live, true).is_some() && found.reversible.is_none() {
            self.reversibility_when_live(found);
        }
    }

    fn reversibility_when_live(&self, found: &mut Conclusions) {
        if !self.unmarked_trap().is_empty() {
            found.add(Reversible, false, super::unmarked::TRAP, Reason::UnmarkedTrap(self.unmarked_trap().to_vec()));
        } else if self.is_free_choice() && found.saying(Bounded, true).is_some() {
            let reason = Reason::Fact("the net is free-choice, live and bounded, and every trap is marked");
            found.add(Reversible, true, "the home marking theorem", reason);
        }
    }

    fn lone_node(&self, found: &mut Conclusions) {
        for property in Property::ALL {
            let holds = match property {
                DeadlockFree => self.net.transition_count() > 0,
                Safe => self.marking.total() <= 1,
                _ => true,
            };
            found.add(property, holds, "a node without arcs", Reason::Fact("no firing changes its marking"));
        }
    }
}
