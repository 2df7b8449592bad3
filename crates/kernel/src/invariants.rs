//! Checks facts that hold at the start and that each firing preserves: invariants, marked traps and empty siphons.
//!
//! A method named `admit_*` does more than check: it stores the bounds that follow in the [`Checker`], where later
//! checks rely on them.
//!
//! The `weights` of a sum are its coefficients, one for each of its places, and not the weights of arcs. The places of
//! a sum, a siphon or a trap must be in rising order. `require_places` rejects any other list, so no place counts twice
//! and a binary search is sound.
//!
//! A *guard* is one condition of a transition on one place: a lower limit from an input or read arc, or an upper limit
//! from an inhibitor arc or a capacity.
//!
//! A reset only takes tokens away, so it never raises a sum with positive coefficients, and it never fills a siphon.

use petri_net::{ArcKind, GuardKind, PlaceId, Tokens, TransitionId};

use crate::rejection::{add_product, collect_terms, require, require_places};
use crate::{Check, Checker, Meter, Verified};

impl Checker<'_> {
    /// Verifies that the weighted sum of tokens is always `total`, or never above it if not `exact`. The coefficients
    /// may have any sign.
    pub fn invariant(
        &self,
        weights: &[(PlaceId, i64)],
        total: i128,
        exact: bool,
        meter: &dyn Meter,
    ) -> Check<Verified> {
        // Only the transitions that change the sum are listed.
        for (_, gain) in self.gains(weights, meter)? {
            require(gain.is_negative() && !exact, "a firing changes an invariant")?;
        }
        for &(place, weight) in weights {
            require(!self.net.is_reset(place) || (weight >= 0 && !exact), "a reset changes an invariant")?;
        }
        require(self.sum_at_start(weights)? == total, "an invariant has another total")?;
        Ok(Verified(()))
    }

    /// Gives a limit that the sum with these positive coefficients never exceeds, and stores the bounds that follow for
    /// its places. `None` where no limit follows.
    ///
    /// The sum is at its highest at the start, or just after a transition that raises it. For an invariant there is no
    /// such transition. For any other sum every place of the sum must have a known limit just after each such
    /// transition. Either an inhibitor arc, a capacity or a stored bound limits its tokens before the firing, or the
    /// transition resets it, which leaves only the tokens that the transition gives.
    pub fn admit_sum(&self, weights: &[(PlaceId, i64)], meter: &dyn Meter) -> Check<Option<i128>> {
        require(weights.iter().all(|&(_, weight)| weight > 0), "a weight is not positive")?;
        let gains = self.gains(weights, meter)?;
        let mut limit = self.sum_at_start(weights)?;
        for (transition, gain) in gains {
            if gain.is_negative() || self.is_starved(transition) {
                continue;
            }
            meter.spend(4 * weights.len())?;
            let mut after = 0;
            for &(place, weight) in weights {
                let Some(tokens) = self.most_after(transition, place) else { return Ok(None) };
                after = add_product(after, weight, tokens)?;
            }
            limit = limit.max(after);
        }
        for &(place, weight) in weights {
            self.record_bound(place, limit / i128::from(weight));
        }
        Ok(Some(limit))
    }

    /// Verifies that these places are empty for ever, and stores the bound 0 for each. They must be empty at the start,
    /// and each transition that marks one must need a token on one.
    pub fn admit_empty_siphon(&self, siphon: &[PlaceId], meter: &dyn Meter) -> Check<Verified> {
        require_places(self.net, siphon.iter().copied())?;
        require(siphon.iter().all(|&place| self.start[place] == 0), "a siphon is not empty")?;
        for producer in self.transitions_with(siphon, &[ArcKind::Output], meter)? {
            let guards = self.net.guards(producer);
            let waits = guards.iter().any(|guard| guard.needs_tokens() && siphon.binary_search(&guard.place).is_ok());
            require(waits, "a transition fills a siphon from outside")?;
        }
        for &place in siphon {
            self.record_bound(place, 0);
        }
        Ok(Verified(()))
    }

    /// Verifies that one of these places is always marked. One must be marked at the start, and each transition that
    /// takes from one must leave a token on one.
    pub fn marked_trap(&self, trap: &[PlaceId], meter: &dyn Meter) -> Check<Verified> {
        require_places(self.net, trap.iter().copied())?;
        require(trap.iter().any(|&place| self.start[place] > 0), "a trap is not marked")?;
        for taker in self.transitions_with(trap, &[ArcKind::Input, ArcKind::Reset], meter)? {
            let mut candidates = self.net.outputs(taker).iter().chain(self.net.places_of(taker, ArcKind::Read));
            let leaves_token =
                candidates.any(|&(place, _)| trap.binary_search(&place).is_ok() && self.least_after(taker, place) > 0);
            require(leaves_token, "a transition empties a trap")?;
        }
        Ok(Verified(()))
    }

    /// The fewest tokens that `place` can hold when `transition` fires.
    pub(crate) fn least_before(&self, transition: TransitionId, place: PlaceId) -> Tokens {
        self.weight(ArcKind::Input, place, transition).max(self.weight(ArcKind::Read, place, transition))
    }

    /// The fewest tokens that `place` can hold just after `transition` has fired. A read arc leaves only those of its
    /// tokens that the transition does not also take.
    pub(crate) fn least_after(&self, transition: TransitionId, place: PlaceId) -> Tokens {
        let given = self.weight(ArcKind::Output, place, transition);
        if self.net.weight(ArcKind::Reset, place, transition).is_some() {
            return given;
        }
        self.least_before(transition, place) - self.weight(ArcKind::Input, place, transition) + given
    }

    /// The most tokens that `place` can hold just after `transition` has fired, if that is limited.
    fn most_after(&self, transition: TransitionId, place: PlaceId) -> Option<i128> {
        let given = i128::from(self.weight(ArcKind::Output, place, transition));
        if self.net.weight(ArcKind::Reset, place, transition).is_some() {
            return Some(given);
        }
        // The ceiling is the count from which on an inhibitor arc or a capacity disables the transition.
        let by_guard = self.net.ceiling(place, transition, &GuardKind::CEILINGS).map(|above| i128::from(above) - 1);
        let by_bound = self.bound(place).map(i128::from);
        let before = by_guard.into_iter().chain(by_bound).min()?;
        Some(before - i128::from(self.weight(ArcKind::Input, place, transition)) + given)
    }

    /// Whether the transition has a guard that can never hold: it needs more tokens than the stored bound of a place,
    /// or it needs a count below 0, as with an inhibitor arc of weight 0.
    pub(crate) fn is_starved(&self, transition: TransitionId) -> bool {
        self.net.guards(transition).iter().any(|guard| {
            if guard.needs_tokens() {
                self.bound(guard.place).is_some_and(|bound| bound < guard.threshold)
            } else {
                guard.threshold == 0
            }
        })
    }

    /// The transitions that have an arc of one of these kinds with one of these places, each once and in order.
    pub(crate) fn transitions_with(
        &self,
        places: &[PlaceId],
        kinds: &[ArcKind],
        meter: &dyn Meter,
    ) -> Check<Vec<TransitionId>> {
        let mut transitions = Vec::new();
        for &place in places {
            for &kind in kinds {
                transitions.extend(self.net.transitions_of(place, kind).iter().map(|&(transition, _)| transition));
            }
        }
        meter.spend(8 * transitions.len())?;
        transitions.sort_unstable();
        transitions.dedup();
        Ok(transitions)
    }

    /// The weight of an arc, or 0 if there is no such arc.
    pub(crate) fn weight(&self, kind: ArcKind, place: PlaceId, transition: TransitionId) -> Tokens {
        self.net.weight(kind, place, transition).unwrap_or(0)
    }

    pub(crate) fn sum_at_start(&self, weights: &[(PlaceId, i64)]) -> Check<i128> {
        let mut sum = 0;
        for &(place, weight) in weights {
            sum = add_product(sum, weight, self.start[place])?;
        }
        Ok(sum)
    }

    /// What each transition adds to the sum, resets aside. Those that add nothing are left out.
    pub(crate) fn gains(&self, weights: &[(PlaceId, i64)], meter: &dyn Meter) -> Check<Vec<(TransitionId, i128)>> {
        require_places(self.net, weights.iter().map(|&(place, _)| place))?;
        let mut gains = Vec::new();
        for &(place, weight) in weights {
            meter.spend(4 * self.net.changes(place).len() + 1)?;
            for &(transition, change) in self.net.changes(place) {
                gains.push((transition, i128::from(weight) * i128::from(change)));
            }
        }
        collect_terms(gains)
    }
}
