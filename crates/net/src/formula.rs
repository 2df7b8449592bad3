//! Conditions on one marking, and questions about a marked net.

use std::cmp::Ordering;

use crate::{Marking, Net, NetClass, PlaceId, TransitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    pub fn admits(self, order: Ordering) -> bool {
        match self {
            Relation::Equal => order.is_eq(),
            Relation::NotEqual => order.is_ne(),
            Relation::Less => order.is_lt(),
            Relation::LessOrEqual => order.is_le(),
            Relation::Greater => order.is_gt(),
            Relation::GreaterOrEqual => order.is_ge(),
        }
    }
}

/// `sum of weight * tokens`, related to `constant`. A place may stand in several terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub terms: Vec<(PlaceId, i64)>,
    pub relation: Relation,
    pub constant: i64,
}

impl Comparison {
    pub fn holds(&self, marking: &Marking) -> bool {
        // Each product fits an `i128`; counting the wraps of their sum keeps the comparison exact.
        let (mut sum, mut wraps) = (0i128, 0i64);
        for &(place, weight) in &self.terms {
            let (next, wrapped) = sum.overflowing_add(i128::from(weight) * i128::from(marking[place]));
            sum = next;
            wraps += if wrapped { weight.signum() } else { 0 };
        }
        self.relation.admits((wraps, sum).cmp(&(0, self.constant.into())))
    }
}

/// Readers limit the depth of a formula, so code may recurse on it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Compare(Comparison),
    /// At least one of these transitions is enabled.
    Enabled(Vec<TransitionId>),
    /// No transition is enabled.
    Deadlock,
    Not(Box<Formula>),
    /// True when empty.
    And(Vec<Formula>),
    /// False when empty.
    Or(Vec<Formula>),
}

impl Formula {
    /// Compares the tokens on `places`, taken together, with `constant`.
    pub fn tokens(places: impl IntoIterator<Item = PlaceId>, relation: Relation, constant: i64) -> Formula {
        Formula::Compare(Comparison { terms: places.into_iter().map(|place| (place, 1)).collect(), relation, constant })
    }

    /// Holds at `marking` alone.
    pub fn exactly(marking: &Marking) -> Formula {
        let counts = marking.counts().iter().enumerate();
        Formula::And(counts.map(|(p, &n)| Formula::tokens([PlaceId::new(p)], Relation::Equal, n as i64)).collect())
    }

    pub fn negated(self) -> Formula {
        match self {
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }

    pub fn holds(&self, net: &Net, marking: &Marking) -> bool {
        match self {
            Formula::Compare(comparison) => comparison.holds(marking),
            Formula::Enabled(transitions) => transitions.iter().any(|&t| net.is_enabled(marking, t)),
            Formula::Deadlock => net.enabled(marking).next().is_none(),
            Formula::Not(inner) => !inner.holds(net, marking),
            Formula::And(parts) => parts.iter().all(|part| part.holds(net, marking)),
            Formula::Or(parts) => parts.iter().any(|part| part.holds(net, marking)),
        }
    }
}

/// What a user can ask or assert. A coloured node stands for the list of its instances.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    Bounded,
    Safe,
    DeadlockFree,
    QuasiLive,
    Live,
    Reversible,
    Sound,
    Class(NetClass),
    /// Each of these places is bounded.
    PlacesBounded(Vec<PlaceId>),
    /// From every reachable marking, one of these transitions can become enabled.
    TransitionLive(Vec<TransitionId>),
    Always(Formula),
    Never(Formula),
    /// The formula can be reached again from every reachable marking.
    Home(Formula),
    /// Some run reaches `goal`, and none of its markings, the first and last included, satisfies `avoiding`.
    Reachable {
        goal: Formula,
        avoiding: Option<Formula>,
    },
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAX_TOKENS;

    #[test]
    fn huge_sums_compare_exactly() {
        let marking = Marking::from(vec![MAX_TOKENS]);
        let terms = |signs: &[i64]| signs.iter().map(|sign| (PlaceId(0), sign * i64::MAX)).collect();
        let holds = |signs: &[i64], relation| Comparison { terms: terms(signs), relation, constant: 0 }.holds(&marking);
        assert!(holds(&[1, 1, 1], Relation::Greater));
        assert!(holds(&[-1, -1, -1], Relation::Less));
        assert!(holds(&[1, 1, 1, -1, -1, -1], Relation::Equal));
    }
}
