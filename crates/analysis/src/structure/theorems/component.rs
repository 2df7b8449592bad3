//! One connected component of a marked net, with the premises that several theorems ask about. Each is computed once.

use std::cell::OnceCell;

use petri_net::{Marking, Net, NetClass, PlaceId};

use super::Reason;
use crate::structure::{Classes, classes, largest_trap, unmarked_siphon};

pub(super) struct Component {
    pub(super) net: Net,
    pub(super) marking: Marking,
    pub(super) classes: Classes,
    is_monotone: bool,
    unmarked_siphon: OnceCell<Option<Vec<PlaceId>>>,
    unmarked_trap: OnceCell<Vec<PlaceId>>,
}

impl Component {
    pub(super) fn new(net: Net, marking: Marking) -> Self {
        let classes = classes(&net);
        let is_monotone = net.is_monotone();
        Component {
            net,
            marking,
            classes,
            is_monotone,
            unmarked_siphon: OnceCell::new(),
            unmarked_trap: OnceCell::new(),
        }
    }

    /// Whether the theorems about `class` apply. Inhibitor arcs, resets and capacities void them,
    /// and they all need a place and a transition.
    pub(super) fn is(&self, class: NetClass) -> bool {
        self.is_monotone
            && self.net.arc_count() > 0
            && self.classes.holds(NetClass::Connected)
            && self.classes.holds(class)
    }

    /// Whether the theorems about free choice apply. They hold for ordinary, extended free-choice nets.
    pub(super) fn is_free_choice(&self) -> bool {
        self.is(NetClass::Ordinary) && self.is(NetClass::ExtendedFreeChoice)
    }

    /// Why the net is not strongly connected, unless it is.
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
        let Component { net, marking, .. } = self;
        self.unmarked_trap.get_or_init(|| largest_trap(net, |p| marking[p] == 0 && !net.producers(p).is_empty()))
    }
}
