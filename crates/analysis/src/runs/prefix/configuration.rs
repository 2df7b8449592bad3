//! The adequate order on local configurations. The local configuration of an event is the event with all that precede
//! it.

use std::collections::BTreeMap;

use petri_net::{Net, PlaceId, TransitionId};

/// The place of a configuration in the order. The fields are compared in turn. Size and then Parikh vector is adequate
/// for every net. The Foata normal form breaks the remaining ties, which makes the order total, and is adequate for
/// safe nets.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    size: usize,
    /// The transitions of the events, sorted.
    parikh: Vec<TransitionId>,
    /// For each depth, the number of events and their sorted transitions. Empty unless the net is taken to be safe.
    foata: Vec<(usize, Vec<TransitionId>)>,
}

/// A marking, as its difference from the initial one. Zeros are left out.
pub(super) type MarkingChange = BTreeMap<PlaceId, i128>;

impl Rank {
    /// The rank of a configuration, from the depth and the transition of each event.
    pub(super) fn of(mut events: Vec<(usize, TransitionId)>, safe: bool) -> Rank {
        events.sort_unstable();
        let transitions =
            |events: &[(usize, TransitionId)]| events.iter().map(|&(_, transition)| transition).collect::<Vec<_>>();
        let levels = events.chunk_by(|(a, _), (b, _)| a == b).map(|level| (level.len(), transitions(level)));
        let foata = if safe { levels.collect() } else { Vec::new() };
        let mut parikh = transitions(&events);
        parikh.sort_unstable();
        Rank { size: events.len(), parikh, foata }
    }

    /// The marking that the configuration leads to.
    pub(super) fn change(&self, net: &Net) -> MarkingChange {
        let mut change = MarkingChange::new();
        for &(place, effect) in self.parikh.iter().flat_map(|&transition| net.effect(transition)) {
            *change.entry(place).or_default() += i128::from(effect);
        }
        change.retain(|_, tokens| *tokens != 0);
        change
    }
}

/// A place that gains, if `later` strictly covers `earlier`.
pub(super) fn gain(earlier: &MarkingChange, later: &MarkingChange) -> Option<PlaceId> {
    let growth = |place| later.get(place).unwrap_or(&0) - earlier.get(place).unwrap_or(&0);
    let mut places = earlier.keys().chain(later.keys());
    if places.clone().any(|place| growth(place) < 0) {
        return None;
    }
    places.find(|place| growth(place) > 0).copied()
}
