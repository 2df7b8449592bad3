//! Formulas in the normal form that the engines work on: no negation, and one kind of comparison.

use num_integer::Integer;
use petri_net::{Comparison, Formula, Guard, Marking, Net, PlaceId, Relation, Tokens, TransitionId};

/// `sum of weight * tokens >= constant`. Terms are sorted by place, with no zero weight and gcd 1.
/// The weights add up to less than 2^62, so no sum over a marking leaves an `i128`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Inequality {
    pub(crate) terms: Vec<(PlaceId, i64)>,
    pub(crate) constant: i128,
}

impl Inequality {
    pub(crate) fn value(&self, tokens: &[Tokens]) -> i128 {
        self.terms.iter().map(|&(place, weight)| i128::from(weight) * i128::from(tokens[place.index()])).sum()
    }

    pub(crate) fn holds(&self, tokens: &[Tokens]) -> bool {
        self.value(tokens) >= self.constant
    }

    pub(crate) fn negated(&self) -> Inequality {
        Inequality { terms: self.terms.iter().map(|&(p, weight)| (p, -weight)).collect(), constant: 1 - self.constant }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Condition {
    AtLeast(Inequality),
    /// No transition is enabled. [`Condition::nothing_enabled`] spells it out.
    Deadlock,
    /// True when empty.
    All(Vec<Condition>),
    /// False when empty.
    Any(Vec<Condition>),
}

impl Condition {
    pub(crate) const TRUE: Condition = Condition::All(Vec::new());
    pub(crate) const FALSE: Condition = Condition::Any(Vec::new());

    /// `None` where the weights are too large.
    pub(crate) fn of(formula: &Formula, net: &Net) -> Option<Condition> {
        let parts = |parts: &[Formula]| parts.iter().map(|part| Condition::of(part, net)).collect::<Option<Vec<_>>>();
        Some(match formula {
            Formula::Compare(comparison) => Condition::compare(comparison)?,
            Formula::Enabled(transitions) => Condition::any(transitions.iter().map(|&t| Condition::enabled(net, t))),
            Formula::Deadlock => Condition::Deadlock,
            Formula::Not(inner) => Condition::of(inner, net)?.negated(net),
            Formula::And(all) => Condition::all(parts(all)?),
            Formula::Or(any) => Condition::any(parts(any)?),
        })
    }

    fn compare(Comparison { terms, relation, constant }: &Comparison) -> Option<Condition> {
        if terms.iter().map(|(_, weight)| u128::from(weight.unsigned_abs())).sum::<u128>() >= 1 << 62 {
            return None;
        }
        let constant = i128::from(*constant);
        let above = |least| Condition::at_least(terms.iter().copied(), least);
        let below = |most: i128| Condition::at_least(terms.iter().map(|&(place, weight)| (place, -weight)), -most);
        Some(match relation {
            Relation::Equal => Condition::all([above(constant), below(constant)]),
            Relation::NotEqual => Condition::any([above(constant + 1), below(constant - 1)]),
            Relation::Less => below(constant - 1),
            Relation::LessOrEqual => below(constant),
            Relation::Greater => above(constant + 1),
            Relation::GreaterOrEqual => above(constant),
        })
    }

    pub(crate) fn at_least(terms: impl IntoIterator<Item = (PlaceId, i64)>, constant: i128) -> Condition {
        let mut terms = merged(terms);
        if constant <= 0 && terms.iter().all(|&(_, weight)| weight > 0) {
            return Condition::TRUE;
        }
        if constant > 0 && terms.iter().all(|&(_, weight)| weight < 0) {
            return Condition::FALSE;
        }
        let divisor = terms.iter().fold(0, |divisor, (_, weight)| weight.gcd(&divisor));
        terms.iter_mut().for_each(|(_, weight)| *weight /= divisor);
        Condition::AtLeast(Inequality { terms, constant: Integer::div_ceil(&constant, &divisor.into()) })
    }

    pub(crate) fn enabled(net: &Net, transition: TransitionId) -> Condition {
        Condition::all(net.guards(transition).iter().map(|guard: &Guard| match guard.needs_tokens() {
            true => Condition::at_least([(guard.place, 1)], guard.threshold.into()),
            false => Condition::at_least([(guard.place, -1)], 1 - i128::from(guard.threshold)),
        }))
    }

    pub(crate) fn nothing_enabled(net: &Net) -> Condition {
        Condition::all(net.transitions().map(|t| Condition::enabled(net, t).negated(net)))
    }

    pub(crate) fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Condition::All(inner) => flat.extend(inner),
                part if part == Condition::FALSE => return part,
                part => flat.push(part),
            }
        }
        joined(flat, Condition::All)
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Condition>) -> Condition {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Condition::Any(inner) => flat.extend(inner),
                part if part == Condition::TRUE => return part,
                part => flat.push(part),
            }
        }
        joined(flat, Condition::Any)
    }

    pub(crate) fn negated(&self, net: &Net) -> Condition {
        match self {
            Condition::AtLeast(inequality) => Condition::AtLeast(inequality.negated()),
            Condition::Deadlock => Condition::any(net.transitions().map(|t| Condition::enabled(net, t))),
            Condition::All(parts) => Condition::any(parts.iter().map(|part| part.negated(net))),
            Condition::Any(parts) => Condition::all(parts.iter().map(|part| part.negated(net))),
        }
    }

    pub(crate) fn holds(&self, net: &Net, marking: &Marking) -> bool {
        match self {
            Condition::AtLeast(inequality) => inequality.holds(marking.counts()),
            Condition::Deadlock => net.enabled(marking).next().is_none(),
            Condition::All(parts) => parts.iter().all(|part| part.holds(net, marking)),
            Condition::Any(parts) => parts.iter().any(|part| part.holds(net, marking)),
        }
    }

    /// The same shape with each leaf replaced, and constants folded.
    pub(crate) fn map_leaves(&self, replace: &mut impl FnMut(&Condition) -> Condition) -> Condition {
        match self {
            Condition::All(parts) => Condition::all(parts.iter().map(|part| part.map_leaves(replace))),
            Condition::Any(parts) => Condition::any(parts.iter().map(|part| part.map_leaves(replace))),
            leaf => replace(leaf),
        }
    }

    /// The same condition on `net`, made of inequalities alone.
    pub(crate) fn spelled_out(&self, net: &Net) -> Condition {
        self.map_leaves(&mut |leaf| {
            if *leaf == Condition::Deadlock { Condition::nothing_enabled(net) } else { leaf.clone() }
        })
    }

    pub(crate) fn for_each_inequality<'a>(&'a self, visit: &mut impl FnMut(&'a Inequality)) {
        match self {
            Condition::AtLeast(inequality) => visit(inequality),
            Condition::Deadlock => {}
            Condition::All(parts) | Condition::Any(parts) => parts.iter().for_each(|p| p.for_each_inequality(visit)),
        }
    }

    pub(crate) fn mentions_deadlock(&self) -> bool {
        match self {
            Condition::AtLeast(_) => false,
            Condition::Deadlock => true,
            Condition::All(parts) | Condition::Any(parts) => parts.iter().any(Condition::mentions_deadlock),
        }
    }

    /// Whether only dead markings satisfy it.
    pub(crate) fn implies_deadlock(&self) -> bool {
        match self {
            Condition::AtLeast(_) => false,
            Condition::Deadlock => true,
            Condition::All(parts) => parts.iter().any(Condition::implies_deadlock),
            Condition::Any(parts) => parts.iter().all(Condition::implies_deadlock),
        }
    }
}

/// Sorted by place, with the weights of one place added up and zeros left out.
pub(crate) fn merged(terms: impl IntoIterator<Item = (PlaceId, i64)>) -> Vec<(PlaceId, i64)> {
    let mut terms: Vec<_> = terms.into_iter().collect();
    terms.sort_unstable();
    terms.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    terms.retain(|&(_, weight)| weight != 0);
    terms
}

fn joined(mut parts: Vec<Condition>, join: fn(Vec<Condition>) -> Condition) -> Condition {
    parts.sort_unstable();
    parts.dedup();
    if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{Shape, random_formula, random_net};

    use super::*;

    #[test]
    fn the_normal_form_means_the_same() {
        for seed in 0..1000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (net, _) = random_net(seed, Shape::of(seed));
            let formula = random_formula(rng, &net, 3);
            let condition = Condition::of(&formula, &net).unwrap();
            for _ in 0..10 {
                let marking = net.places().map(|_| rng.u64(..3)).collect();
                assert_eq!(condition.holds(&net, &marking), formula.holds(&net, &marking), "seed {seed}");
                assert_eq!(condition.spelled_out(&net).holds(&net, &marking), formula.holds(&net, &marking));
            }
        }
    }
}
