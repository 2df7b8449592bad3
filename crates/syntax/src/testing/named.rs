//! A net by its names, so that the order of its nodes does not matter.

use std::collections::{BTreeMap, BTreeSet};

use petri_net::{ArcKind, Capacity, Tokens};

use crate::Model;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Named {
    pub(super) places: BTreeMap<String, (Tokens, Option<Capacity>)>,
    pub(super) transitions: BTreeSet<String>,
    /// By kind, place and transition.
    pub(super) arcs: BTreeMap<(ArcKind, String, String), Tokens>,
}

impl Named {
    pub(crate) fn of(Model { net, names, marking, .. }: &Model) -> Named {
        let arc =
            |arc: petri_net::Arc| ((arc.kind, names.of(arc.place).into(), names.of(arc.transition).into()), arc.weight);
        Named {
            places: net.places().map(|p| (names.of(p).to_owned(), (marking[p], net.capacity(p)))).collect(),
            transitions: names.transitions.iter().cloned().collect(),
            arcs: net.arcs().map(arc).collect(),
        }
    }

    /// In Tina such a place is gone with its last mention.
    pub(super) fn drop_idle_places(&mut self) {
        let used: BTreeSet<&String> = self.arcs.keys().map(|(_, place, _)| place).collect();
        self.places.retain(|place, &mut (tokens, _)| tokens > 0 || used.contains(place));
    }
}
