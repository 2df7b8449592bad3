//! Conditions on one marking, and questions about a marked net.

use std::cmp::Ordering;

use crate::{Marking, Net, NetClass, PlaceId, Tokens, TransitionId};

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
    /// Whether the relation holds of a left side that compares to the right side as `order` says.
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

/// `sum of weight * tokens`, related to `constant`. A place may occur in several terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub terms: Vec<(PlaceId, i64)>,
    pub relation: Relation,
    pub constant: i64,
}

impl Comparison {
    pub fn holds(&self, marking: &Marking) -> bool {
        // Each product fits an `i128`; counting the wraps of their sum keeps the comparison exact.
        let mut sum = 0i128;
        let mut wraps = 0i64;
        for &(place, weight) in &self.terms {
            let (next, wrapped) = sum.overflowing_add(i128::from(weight) * i128::from(marking[place]));
            sum = next;
            if wrapped {
                wraps += weight.signum();
            }
        }
        self.relation.admits((wraps, sum).cmp(&(0, self.constant.into())))
    }
}

/// A condition on one marking. The parsers limit its depth, so code may recurse on it.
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
        let equals =
            |(p, &tokens): (usize, &Tokens)| Formula::tokens([PlaceId::new(p)], Relation::Equal, tokens as i64);
        Formula::And(counts.map(equals).collect())
    }

    pub fn negated(self) -> Formula {
        match self {
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }

    /// The places whose tokens it compares, in order and with repeats.
    #[doc(hidden)]
    pub fn compared_places(&self) -> Vec<PlaceId> {
        match self {
            Formula::Compare(comparison) => comparison.terms.iter().map(|&(place, _)| place).collect(),
            Formula::Not(inner) => inner.compared_places(),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().flat_map(Formula::compared_places).collect(),
            Formula::Enabled(_) | Formula::Deadlock => Vec::new(),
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
    /// Some number limits the tokens on every place.
    Bounded,
    /// No place ever holds two tokens.
    Safe,
    /// Every reachable marking enables a transition.
    DeadlockFree,
    /// Every transition can fire at least once.
    QuasiLive,
    /// From every reachable marking, every transition can become enabled.
    Live,
    /// The initial marking can be reached again from every reachable marking.
    Reversible,
    /// The net is a sound workflow.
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
