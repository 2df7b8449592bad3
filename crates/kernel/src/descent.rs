//! Turns "the target can always be reached again" into "a condition is unreachable", for nets of any number of
//! markings.
//!
//! The *deficit* of an inequality is how far its sum lies below its constant, or 0 where it holds. A measure is a list
//! of inequalities, and a marking is *nearer* than another if its list of deficits comes first in lexicographic order.
//! That order has no infinite descent. So if, at every reachable marking outside the target, some firing sequence
//! leads to the target or to a nearer marking, then the target can be reached from every reachable marking.
//!
//! For a given sequence, the markings at which it does so are those of a condition. What is left to show is that no
//! reachable marking lies outside the target and outside all these conditions.

use std::collections::BTreeMap;

use petri_net::{ArcKind, Net, PlaceId, TransitionId};

use crate::rejection::{add_product, require_places, require_transition};
use crate::{Check, Condition, Inequality, Rejection};

/// Any measure and any sequences make a valid descent. Good ones leave nothing reachable.
#[derive(Clone, Debug, Default)]
pub struct Descent {
    pub measure: Vec<Inequality>,
    pub sequences: Vec<Vec<TransitionId>>,
}

impl Descent {
    /// The markings outside `target` from which no sequence leads to it or nearer to it. If none of them is reachable,
    /// `target` can be reached from every reachable marking.
    pub fn remainder(&self, net: &Net, target: &Condition) -> Check<Condition> {
        for inequality in &self.measure {
            require_places(net, inequality.terms.iter().map(|&(place, _)| place))?;
            if !Inequality::fits(&inequality.terms) || inequality.constant.checked_mul(2).is_none() {
                return Err(Rejection::TooLarge);
            }
        }

        let target = target.with_deadlock_expanded(net);
        let mut served = vec![target.clone()];
        for sequence in &self.sequences {
            let mut effect = Effect::default();
            let mut enabled = Vec::new();
            for &step in sequence {
                require_transition(net, step)?;
                enabled.push(effect.before(&Condition::enabled(net, step))?);
                effect.fire(net, step)?;
            }
            let helps = Condition::any([effect.before(&target)?, self.gets_nearer(&effect)?]);
            served.push(Condition::all([Condition::all(enabled), helps]));
        }
        Ok(Condition::any(served).negated(net))
    }

    /// Where the effect leads to a nearer marking: one deficit falls, and no earlier one rises.
    fn gets_nearer(&self, effect: &Effect) -> Check<Condition> {
        let mut nearer = Condition::FALSE;
        for inequality in self.measure.iter().rev() {
            let falls = Condition::all([Condition::AtLeast(inequality.negated()), effect.raises(inequality, 1)?]);
            let holds_after = effect.before(&Condition::AtLeast(inequality.clone()))?;
            let does_not_rise = Condition::any([effect.raises(inequality, 0)?, holds_after]);
            nearer = Condition::any([falls, Condition::all([does_not_rise, nearer])]);
        }
        Ok(nearer)
    }
}

/// What a firing sequence makes of the places that it touches.
#[derive(Default)]
struct Effect(BTreeMap<PlaceId, Change>);

/// The count afterwards is `added`, on top of the count before unless the place was reset.
#[derive(Clone, Copy, Default)]
struct Change {
    was_reset: bool,
    added: i128,
}

impl Effect {
    fn of(&self, place: PlaceId) -> Change {
        self.0.get(&place).copied().unwrap_or_default()
    }

    fn fire(&mut self, net: &Net, transition: TransitionId) -> Check<()> {
        for &(place, by) in net.effect(transition) {
            let change = self.0.entry(place).or_default();
            change.added = add_product(change.added, by, 1)?;
        }
        for &(place, _) in net.places_of(transition, ArcKind::Reset) {
            let given = net.weight(ArcKind::Output, place, transition).unwrap_or(0);
            self.0.insert(place, Change { was_reset: true, added: given.into() });
        }
        Ok(())
    }

    /// What must hold before, for `condition` to hold afterwards.
    fn before(&self, condition: &Condition) -> Check<Condition> {
        let parts_before = |parts: &[Condition]| parts.iter().map(|part| self.before(part)).collect::<Check<Vec<_>>>();
        match condition {
            Condition::AtLeast(inequality) => {
                let kept = inequality.terms.iter().copied().filter(|&(place, _)| !self.of(place).was_reset);
                Ok(Condition::at_least(kept, self.less_added(inequality.constant, inequality)?))
            }
            Condition::All(parts) => Ok(Condition::all(parts_before(parts)?)),
            Condition::Any(parts) => Ok(Condition::any(parts_before(parts)?)),
            Condition::Deadlock => Err(Rejection::Invalid("a deadlock is not spelt out")),
        }
    }

    /// What must hold before, for the sum of the inequality to rise by at least `least`.
    fn raises(&self, inequality: &Inequality, least: i128) -> Check<Condition> {
        let lost = inequality.terms.iter().filter(|&&(place, _)| self.of(place).was_reset);
        Ok(Condition::at_least(lost.map(|&(place, weight)| (place, -weight)), self.less_added(least, inequality)?))
    }

    /// `constant`, less what is added to the sum of the inequality. It leaves room for a negation.
    fn less_added(&self, constant: i128, inequality: &Inequality) -> Check<i128> {
        let mut rest = constant;
        for &(place, weight) in &inequality.terms {
            rest = add_product(rest, -i128::from(weight), self.of(place).added)?;
        }
        rest.checked_mul(2).ok_or(Rejection::TooLarge)?;
        Ok(rest)
    }
}
