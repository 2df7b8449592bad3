//! The arcs of complement places, which turn an upper limit on a place into a need for tokens.
//!
//! The complement of a place with bound `k` holds `k` less its tokens. So "fewer than `w` on the place" is "at least
//! `k + 1 - w` on the complement", which an ordinary arc can test.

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
        let first = guards.partition_point(|guard| guard.place < place);
        let on_place = guards[first..].iter().take_while(|guard| guard.place == place);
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
        let mut arcs = Vec::new();
        for transition in self.transitions_beside(place) {
            let taken = self.weight(ArcKind::Input, place, transition).unwrap_or(0);
            let given = self.weight(ArcKind::Output, place, transition).unwrap_or(0);
            let tested = match self.ceiling(place, transition, absorbed) {
                Some(ceiling) => bound.saturating_add(1).saturating_sub(ceiling),
                None => 0,
            };
            // The complement loses what the place gains, and gets back whatever else was needed for the test.
            let needed = tested.max(given.saturating_sub(taken));
            arcs.push((transition, needed, needed.saturating_add(taken) - given));
        }
        arcs
    }
}
