//! What holds of every run: facts, which are single constraints, and cuts, which are choices among constraints.

use petri_net::{ArcKind, PlaceId, Tokens, TransitionId};

use super::Constraint;
use crate::rejection::{require, require_places, require_transition};
use crate::{Check, Checker, Meter, Rejection, Relation};

#[derive(Clone, Debug)]
pub enum Fact {
    /// The place holds no fewer than 0 tokens.
    NotNegative(PlaceId),
    /// The place holds at most so many, by the checker's bounds or its concurrency relation.
    AtMost(PlaceId, Tokens),
    /// One of these places is marked (Esparza and Melzer).
    MarkedTrap(Vec<PlaceId>),
    /// These places hold at most one token together, by the concurrency relation.
    Exclusive(Vec<PlaceId>),
    /// The transition never fires, by the concurrency relation.
    Dead(TransitionId),
}

/// A constraint on runs that the state equation misses: in some set of transitions, none can be the first to fire, or
/// none the last (Fraca and Haddad).
#[derive(Clone, Debug)]
pub enum Cut {
    /// The *blocked* transitions need more on one of these places than it holds at the start. Before the first of
    /// them fires, another transition must have added to one of the places.
    ///
    /// The clause is: no blocked transition fires, or another that adds to a place does.
    First(Vec<PlaceId>),
    /// The *blocked* transitions leave more on one of these places than the count beside it. After the last of them
    /// has fired, either another transition takes from one of the places, or one of them keeps more than its count.
    ///
    /// The clause is: no blocked transition fires; or another that takes from a place does, or a place with the count
    /// 0 is marked; or, for each other place in turn, it holds more than its count.
    Last(Vec<(PlaceId, Tokens)>),
}

impl Checker<'_> {
    /// Verifies the fact, and gives it as a constraint.
    pub(super) fn fact(&self, fact: &Fact, meter: &dyn Meter) -> Check<Constraint> {
        let weighted = |places: &[PlaceId], weight| places.iter().map(|&place| (place, weight)).collect::<Vec<_>>();
        match fact {
            &Fact::NotNegative(place) => self.constraint(&[(place, 1)], &[], 0, meter),
            &Fact::AtMost(place, limit) => {
                require_places(self.net, [place])?;
                let by_relation = self.relation().and_then(|relation| relation.bound(place));
                let is_known = by_relation.into_iter().chain(self.bound(place)).any(|bound| bound <= limit);
                require(is_known, "a bound has not been shown")?;
                self.constraint(&[(place, -1)], &[], -i128::from(limit), meter)
            }
            Fact::MarkedTrap(trap) => {
                self.marked_trap(trap, meter)?;
                self.constraint(&weighted(trap, 1), &[], 1, meter)
            }
            Fact::Exclusive(places) => {
                require_places(self.net, places.iter().copied())?;
                let relation = self.required_relation()?;
                for (at, &place) in places.iter().enumerate() {
                    meter.spend(at + 1)?;
                    let meets_any = places[..=at].iter().any(|&other| relation.may_meet(place, other));
                    require(!meets_any, "exclusive places may be marked together")?;
                }
                self.constraint(&weighted(places, -1), &[], -1, meter)
            }
            &Fact::Dead(transition) => {
                require_transition(self.net, transition)?;
                require(!self.required_relation()?.may_fire(transition), "a dead transition may fire")?;
                self.constraint(&[], &[transition], 1, meter)?.negated()
            }
        }
    }

    fn required_relation(&self) -> Check<&Relation> {
        self.relation().ok_or(Rejection::Invalid("no concurrency relation has been shown"))
    }

    /// Constraints of which every run satisfies one.
    pub(super) fn cut(&self, cut: &Cut, meter: &dyn Meter) -> Check<Vec<Constraint>> {
        match cut {
            Cut::First(places) => self.none_is_first(places, meter),
            Cut::Last(counts) => self.none_is_last(counts, meter),
        }
    }

    fn none_is_first(&self, places: &[PlaceId], meter: &dyn Meter) -> Check<Vec<Constraint>> {
        require_places(self.net, places.iter().copied())?;
        let mut blocked = Vec::new();
        let mut adding = Vec::new();
        for &place in places {
            for transition in self.transitions_with(&[place], &[ArcKind::Input, ArcKind::Read], meter)? {
                if self.least_before(transition, place) > self.start[place] {
                    blocked.push(transition);
                }
            }
            adding.extend(self.net.changes(place).iter().filter(|(_, by)| by.is_positive()).map(|&(t, _)| t));
        }
        self.none_or_another(blocked, adding, &[], meter)
    }

    fn none_is_last(&self, counts: &[(PlaceId, Tokens)], meter: &dyn Meter) -> Check<Vec<Constraint>> {
        require_places(self.net, counts.iter().map(|&(place, _)| place))?;
        let mut blocked = Vec::new();
        let mut taking = Vec::new();
        let mut empty = Vec::new();
        let mut fuller = Vec::new();
        for &(place, count) in counts {
            require(!self.net.is_reset(place), "a place of a cut is reset")?;
            for transition in self.transitions_with(&[place], &[ArcKind::Output, ArcKind::Read], meter)? {
                if self.least_after(transition, place) > count {
                    blocked.push(transition);
                }
            }
            taking.extend(self.net.changes(place).iter().filter(|(_, by)| by.is_negative()).map(|&(t, _)| t));
            if count == 0 {
                empty.push((place, 1));
            } else {
                fuller.push(self.constraint(&[(place, 1)], &[], i128::from(count) + 1, meter)?);
            }
        }
        Ok([self.none_or_another(blocked, taking, &empty, meter)?, fuller].concat())
    }

    /// "No blocked transition fires", and "one of the others does, or one of the places is marked".
    fn none_or_another(
        &self,
        mut blocked: Vec<TransitionId>,
        mut others: Vec<TransitionId>,
        places: &[(PlaceId, i64)],
        meter: &dyn Meter,
    ) -> Check<Vec<Constraint>> {
        for transitions in [&mut blocked, &mut others] {
            transitions.sort_unstable();
            transitions.dedup();
        }
        others.retain(|other| blocked.binary_search(other).is_err());
        Ok(vec![self.constraint(&[], &blocked, 1, meter)?.negated()?, self.constraint(places, &others, 1, meter)?])
    }
}
