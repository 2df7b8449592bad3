//! Local configurations, and the adequate order on them.

use std::collections::BTreeMap;

use petri_net::{Net, PlaceId, TransitionId};

/// Compares by size, then by Parikh vector: adequate for every net. The Foata normal form breaks the remaining
/// ties, which makes the order total, and is adequate for safe nets.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    size: usize,
    parikh: Vec<TransitionId>,
    foata: Vec<(usize, Vec<TransitionId>)>,
}

/// A marking, as its difference from the initial one. Zeros are left out.
pub(super) type Change = BTreeMap<PlaceId, i128>;

impl Rank {
    /// The rank of a configuration, from the depth and the transition of each event.
    pub(super) fn of(mut events: Vec<(usize, TransitionId)>, safe: bool) -> Rank {
        events.sort_unstable();
        let transitions = |events: &[(usize, TransitionId)]| events.iter().map(|event| event.1).collect::<Vec<_>>();
        let levels = events.chunk_by(|a, b| a.0 == b.0).map(|level| (level.len(), transitions(level)));
        let foata = if safe { levels.collect() } else { Vec::new() };
        let mut parikh = transitions(&events);
        parikh.sort_unstable();
        Rank { size: events.len(), parikh, foata }
    }

    pub(super) fn change(&self, net: &Net) -> Change {
        let mut change = Change::new();
        for &(place, effect) in self.parikh.iter().flat_map(|&transition| net.effect(transition)) {
            *change.entry(place).or_default() += i128::from(effect);
        }
        change.retain(|_, tokens| *tokens != 0);
        change
    }
}

/// A place that gains, if `later` strictly covers `earlier`.
pub(super) fn gain(earlier: &Change, later: &Change) -> Option<PlaceId> {
    let growth = |place| later.get(place).unwrap_or(&0) - earlier.get(place).unwrap_or(&0);
    let mut places = earlier.keys().chain(later.keys());
    places.clone().all(|place| growth(place) >= 0).then(|| places.find(|place| growth(place) > 0).copied())?
}
