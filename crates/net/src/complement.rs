//! Complement places. The complement of a place with bound `k` holds `k` less its tokens, so "fewer than `w` on the
//! place" is "at least `k + 1 - w` on the complement".

use crate::{ArcKind, GuardKind, Net, PlaceId, Tokens, TransitionId};

impl Net {
    /// The transitions that have an arc of any kind with `place`, each once and in order.
    pub fn transitions_beside(&self, place: PlaceId) -> Vec<TransitionId> {
        let mut transitions: Vec<_> = self.arcs_of(place).map(|arc| arc.transition).collect();
        transitions.sort_unstable();
        transitions.dedup();
        transitions
    }

    /// The count that `place` must stay below for `transition`, by its inhibitor and capacity guards of these `kinds`.
    pub fn ceiling(&self, place: PlaceId, transition: TransitionId, kinds: &[GuardKind]) -> Option<Tokens> {
        let guards = self.guards(transition);
        let from_place = guards[guards.partition_point(|guard| guard.place < place)..].iter();
        let on_place = from_place.take_while(|guard| guard.place == place);
        on_place.filter(|guard| !guard.needs_tokens() && kinds.contains(&guard.kind)).map(|guard| guard.threshold).min()
    }

    /// What each transition takes from the complement of `place`, and what it gives. The arcs also do the work of the
    /// guards that are `absorbed`. A weight may be 0, or too large for an arc. Resets are not accounted for.
    pub fn complement_arcs(
        &self,
        place: PlaceId,
        bound: Tokens,
        absorbed: &[GuardKind],
    ) -> Vec<(TransitionId, Tokens, Tokens)> {
        let arcs = |transition| {
            let weight = |kind| self.weight(kind, place, transition).unwrap_or(0);
            let (taken, given) = (weight(ArcKind::Input), weight(ArcKind::Output));
            let ceiling = self.ceiling(place, transition, absorbed);
            let tested = ceiling.map_or(0, |ceiling| bound.saturating_add(1).saturating_sub(ceiling));
            let needed = tested.max(given.saturating_sub(taken));
            (transition, needed, needed.saturating_add(taken) - given)
        };
        self.transitions_beside(place).into_iter().map(arcs).collect()
    }
}
