//! Checks a set of markings that holds the start and that no firing leaves, and so holds every reachable marking.
//!
//! The set is given by its members. Read [exactly](Reading::Exact), each member is one marking, and the set is a whole
//! marking graph. Read as a [coverability set](Reading::Covering), a member also stands for the markings below it,
//! and [`OMEGA`] for any count. Fewer tokens enable no more and lead to fewer tokens, so it is enough to fire each
//! member itself.
//!
//! That is false on a place with an inhibitor arc or a capacity. There a count always stands for itself, and an omega
//! for the counts that fail every such guard. No firing may lower such an omega.

use petri_net::{ArcKind, Net, PlaceId, Table, Tokens, TransitionId};
use rustc_hash::FxHashSet;

use crate::condition::TokenRange;
use crate::rejection::{require, require_marking};
use crate::{Check, Checker, Condition, Meter, Rejection, SparseMarking};

/// The count that stands for "as many as wanted". It is above every real count.
pub const OMEGA: Tokens = Tokens::MAX;

/// What a member of a [`ClosedSet`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The member is one marking.
    Exact,
    /// The member also stands for the markings below it, and may have omegas.
    Covering,
}

/// A set of markings that has been verified to hold every reachable one.
pub struct ClosedSet<'a> {
    pub(crate) checker: &'a Checker<'a>,
    reading: Reading,
    members: Table<(PlaceId, Tokens)>,
    /// For each place, the count from which on it fails all its inhibitor and capacity guards; 0 if it has none.
    ceilings: Vec<Tokens>,
    /// For each place, its highest count in any member.
    highest: Vec<Tokens>,
}

impl<'a> ClosedSet<'a> {
    /// Verifies the set. Each row of `members` is a marking.
    pub fn new(
        checker: &'a Checker<'a>,
        reading: Reading,
        members: Table<(PlaceId, Tokens)>,
        meter: &dyn Meter,
    ) -> Check<Self> {
        let net = checker.net;
        let mut highest = vec![0; net.place_count()];
        for row in 0..members.row_count() {
            require_marking(net, &members[row])?;
            for &(place, tokens) in &members[row] {
                require(tokens != OMEGA || reading == Reading::Covering, "a marking has an omega")?;
                highest[place.index()] = highest[place.index()].max(tokens);
            }
        }

        let mut ceilings = vec![0; net.place_count()];
        for guard in net.transitions().flat_map(|transition| net.guards(transition)) {
            if !guard.needs_tokens() {
                ceilings[guard.place.index()] = ceilings[guard.place.index()].max(guard.threshold);
            }
        }

        let set = ClosedSet { checker, reading, members, ceilings, highest };
        set.check_closure(meter)?;
        Ok(set)
    }

    /// The bound of a place that has no omega.
    pub fn bound(&self, place: PlaceId) -> Option<Tokens> {
        match self.highest[place.index()] {
            OMEGA => None,
            highest => Some(highest),
        }
    }

    fn members(&self) -> impl Iterator<Item = &SparseMarking> {
        (0..self.members.row_count()).map(|row| &self.members[row])
    }

    fn check_closure(&self, meter: &dyn Meter) -> Check<()> {
        let net = self.checker.net;
        let listed: FxHashSet<&SparseMarking> = self.members().collect();
        let holds = |marking: &SparseMarking| Ok(listed.contains(marking) || self.covers(marking, meter)?);
        let start: Vec<_> = self.checker.start.marked().collect();
        require(holds(&start)?, "a set lacks the initial marking")?;

        let mut counts = vec![0; net.place_count()];
        for member in self.members() {
            meter.spend(2 * net.transition_count() + member.len() + 1)?;
            for &(place, tokens) in member {
                counts[place.index()] = tokens;
            }
            for transition in net.transitions() {
                if net.guards(transition).iter().all(|guard| guard.admits(counts[guard.place.index()])) {
                    meter.spend(4 * member.len() + 20)?;
                    require(holds(&self.successor(member, transition)?)?, "a firing leaves a set")?;
                }
            }
            for &(place, _) in member {
                counts[place.index()] = 0;
            }
        }
        Ok(())
    }

    fn successor(&self, member: &SparseMarking, transition: TransitionId) -> Check<Vec<(PlaceId, Tokens)>> {
        let net = self.checker.net;
        let mut after = member.to_vec();
        for &(place, change) in net.effect(transition) {
            if net.weight(ArcKind::Reset, place, transition).is_some() {
                continue;
            }
            let tokens = tokens_on(member, place);
            if tokens == OMEGA {
                require(change.is_positive() || self.ceilings[place.index()] == 0, "a guarded omega is lowered")?;
                continue;
            }
            match tokens.saturating_add_signed(change) {
                OMEGA => return Err(Rejection::TooLarge),
                changed => set_tokens(&mut after, place, changed),
            }
        }
        for &(place, _) in net.places_of(transition, ArcKind::Reset) {
            set_tokens(&mut after, place, self.checker.weight(ArcKind::Output, place, transition));
        }
        after.retain(|&(_, tokens)| tokens > 0);
        Ok(after)
    }

    /// Whether a member of a coverability set stands for all that `marking` does.
    fn covers(&self, marking: &SparseMarking, meter: &dyn Meter) -> Check<bool> {
        if self.reading == Reading::Exact {
            return Ok(false);
        }
        for member in self.members() {
            meter.spend(8)?;
            let is_above = marking.iter().all(|&(place, tokens)| tokens <= tokens_on(member, place));
            if is_above && member.iter().all(|&(p, tokens)| self.range(p, tokens).least <= tokens_on(marking, p)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The counts that a member's count on `place` stands for.
    fn range(&self, place: PlaceId, tokens: Tokens) -> TokenRange {
        let ceiling = self.ceilings[place.index()];
        if tokens == OMEGA {
            TokenRange { least: ceiling, most: None }
        } else if self.reading == Reading::Exact || ceiling > 0 {
            TokenRange { least: tokens, most: Some(tokens) }
        } else {
            TokenRange { least: 0, most: Some(tokens) }
        }
    }

    /// Whether no marking of the set satisfies `goal`.
    pub(crate) fn excludes(&self, goal: &Condition, meter: &dyn Meter) -> Check<bool> {
        let net: &Net = self.checker.net;
        if !goal.may_hold(net, &|place| TokenRange { least: 0, most: self.bound(place) }) {
            return Ok(true);
        }
        let cost = 4 * goal.cost(net);
        for member in self.members() {
            meter.spend(cost)?;
            if goal.may_hold(net, &|place| self.range(place, tokens_on(member, place))) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn tokens_on(marking: &SparseMarking, place: PlaceId) -> Tokens {
    match marking.binary_search_by_key(&place, |&(other, _)| other) {
        Ok(at) => marking[at].1,
        Err(_) => 0,
    }
}

fn set_tokens(marking: &mut Vec<(PlaceId, Tokens)>, place: PlaceId, tokens: Tokens) {
    match marking.binary_search_by_key(&place, |&(other, _)| other) {
        Ok(at) => marking[at].1 = tokens,
        Err(at) => marking.insert(at, (place, tokens)),
    }
}
