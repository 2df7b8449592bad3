//! Formulas in the normal form that engines and checks work on: no negation, and one kind of comparison.
//!
//! Counts are integers, so `sum < c` is `-sum >= 1 - c`, and an inequality may be divided by the greatest common
//! divisor of its weights if its constant is rounded up. "Enabled" is the conjunction of a transition's guards.

use num_integer::Integer;
use petri_net::{Comparison, Formula, Guard, Marking, Net, PlaceId, Relation, Tokens, TransitionId};

/// `sum of weight * tokens >= constant`. Terms are sorted by place, with no zero weight and gcd 1.
/// The weights add up to less than 2^62, so no sum over a marking leaves an `i128`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Inequality {
    pub terms: Vec<(PlaceId, i64)>,
    pub constant: i128,
}

impl Inequality {
    /// Whether the weights are small enough for an inequality.
    pub(crate) fn fits(terms: &[(PlaceId, i64)]) -> bool {
        terms.iter().map(|(_, weight)| u128::from(weight.unsigned_abs())).sum::<u128>() < 1 << 62
    }

    /// The weighted sum at a marking.
    pub fn value(&self, tokens: &[Tokens]) -> i128 {
        self.terms.iter().map(|&(place, weight)| i128::from(weight) * i128::from(tokens[place.index()])).sum()
    }

    pub fn holds(&self, tokens: &[Tokens]) -> bool {
        self.value(tokens) >= self.constant
    }

    /// Whether it holds when each place has the count in its range that is best for it.
    fn may_hold(&self, range: &impl Fn(PlaceId) -> TokenRange) -> bool {
        let mut most = 0;
        for &(place, weight) in &self.terms {
            let TokenRange { least: fewest, most: fullest } = range(place);
            let best = if weight.is_positive() { fullest } else { Some(fewest) };
            let Some(tokens) = best else { return true };
            most += i128::from(weight) * i128::from(tokens);
        }
        most >= self.constant
    }

    pub fn negated(&self) -> Inequality {
        Inequality { terms: self.terms.iter().map(|&(p, weight)| (p, -weight)).collect(), constant: 1 - self.constant }
    }
}

/// The counts that a place may have. Both ends are included, and `None` is no limit.
#[derive(Clone, Copy)]
pub(crate) struct TokenRange {
    pub(crate) least: Tokens,
    pub(crate) most: Option<Tokens>,
}

impl TokenRange {
    fn may_fail(self, guard: &Guard) -> bool {
        !guard.admits(self.least) || !guard.admits(self.most.unwrap_or(Tokens::MAX))
    }
}

/// A property of one marking.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Condition {
    AtLeast(Inequality),
    /// No transition is enabled. [`Condition::with_deadlock_expanded`] makes inequalities of it.
    Deadlock,
    /// True when empty.
    All(Vec<Condition>),
    /// False when empty.
    Any(Vec<Condition>),
}

impl Condition {
    pub const TRUE: Condition = Condition::All(Vec::new());
    pub const FALSE: Condition = Condition::Any(Vec::new());

    /// The normal form of a formula. `None` where the weights are too large.
    pub fn of(formula: &Formula, net: &Net) -> Option<Condition> {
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
        if !Inequality::fits(terms) {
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

    /// `sum of weight * tokens >= constant` in normal form. It is a constant where the signs alone decide it.
    pub fn at_least(terms: impl IntoIterator<Item = (PlaceId, i64)>, constant: i128) -> Condition {
        let mut terms = merged(terms);
        if constant <= 0 && terms.iter().all(|&(_, weight)| weight > 0) {
            return Condition::TRUE;
        }
        if constant > 0 && terms.iter().all(|&(_, weight)| weight < 0) {
            return Condition::FALSE;
        }
        let divisor = terms.iter().fold(0, |divisor, (_, weight)| weight.gcd(&divisor));
        for (_, weight) in &mut terms {
            *weight /= divisor;
        }
        Condition::AtLeast(Inequality { terms, constant: Integer::div_ceil(&constant, &divisor.into()) })
    }

    /// More than `limit` tokens on these distinct places together.
    pub fn above(places: &[PlaceId], limit: i128) -> Condition {
        Condition::at_least(places.iter().map(|&place| (place, 1)), limit.saturating_add(1))
    }

    pub fn enabled(net: &Net, transition: TransitionId) -> Condition {
        Condition::all(net.guards(transition).iter().map(Condition::admitted_by))
    }

    fn admitted_by(guard: &Guard) -> Condition {
        if guard.needs_tokens() {
            Condition::at_least([(guard.place, 1)], guard.threshold.into())
        } else {
            Condition::at_least([(guard.place, -1)], 1 - i128::from(guard.threshold))
        }
    }

    fn nothing_enabled(net: &Net) -> Condition {
        Condition::all(net.transitions().map(|t| Condition::enabled(net, t).negated(net)))
    }

    pub fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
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

    pub fn any(parts: impl IntoIterator<Item = Condition>) -> Condition {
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

    pub fn negated(&self, net: &Net) -> Condition {
        match self {
            Condition::AtLeast(inequality) => Condition::AtLeast(inequality.negated()),
            Condition::Deadlock => Condition::any(net.transitions().map(|t| Condition::enabled(net, t))),
            Condition::All(parts) => Condition::any(parts.iter().map(|part| part.negated(net))),
            Condition::Any(parts) => Condition::all(parts.iter().map(|part| part.negated(net))),
        }
    }

    pub fn holds(&self, net: &Net, marking: &Marking) -> bool {
        match self {
            Condition::AtLeast(inequality) => inequality.holds(marking.counts()),
            Condition::Deadlock => net.enabled(marking).next().is_none(),
            Condition::All(parts) => parts.iter().all(|part| part.holds(net, marking)),
            Condition::Any(parts) => parts.iter().any(|part| part.holds(net, marking)),
        }
    }

    /// False only if no marking satisfies the condition whose counts all lie in their `range`.
    pub(crate) fn may_hold(&self, net: &Net, range: &impl Fn(PlaceId) -> TokenRange) -> bool {
        match self {
            Condition::AtLeast(inequality) => inequality.may_hold(range),
            Condition::Deadlock => {
                net.transitions().all(|t| net.guards(t).iter().any(|guard| range(guard.place).may_fail(guard)))
            }
            Condition::All(parts) => parts.iter().all(|part| part.may_hold(net, range)),
            Condition::Any(parts) => parts.iter().any(|part| part.may_hold(net, range)),
        }
    }

    /// The work of one evaluation.
    pub fn cost(&self, net: &Net) -> usize {
        match self {
            Condition::AtLeast(inequality) => 1 + inequality.terms.len(),
            Condition::Deadlock => 1 + net.transition_count(),
            Condition::All(parts) | Condition::Any(parts) => 1 + parts.iter().map(|part| part.cost(net)).sum::<usize>(),
        }
    }

    /// The same shape with each leaf replaced, and constants folded.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&Condition) -> Condition) -> Condition {
        match self {
            Condition::All(parts) => Condition::all(parts.iter().map(|part| part.map_leaves(replace))),
            Condition::Any(parts) => Condition::any(parts.iter().map(|part| part.map_leaves(replace))),
            leaf => replace(leaf),
        }
    }

    /// The same condition on `net`, made of inequalities alone.
    pub fn with_deadlock_expanded(&self, net: &Net) -> Condition {
        self.map_leaves(&mut |leaf| {
            if *leaf == Condition::Deadlock { Condition::nothing_enabled(net) } else { leaf.clone() }
        })
    }

    pub fn for_each_inequality<'a>(&'a self, visit: &mut impl FnMut(&'a Inequality)) {
        match self {
            Condition::AtLeast(inequality) => visit(inequality),
            Condition::Deadlock => {}
            Condition::All(parts) | Condition::Any(parts) => {
                for part in parts {
                    part.for_each_inequality(visit);
                }
            }
        }
    }

    pub fn mentions_deadlock(&self) -> bool {
        match self {
            Condition::AtLeast(_) => false,
            Condition::Deadlock => true,
            Condition::All(parts) | Condition::Any(parts) => parts.iter().any(Condition::mentions_deadlock),
        }
    }

    /// Whether only dead markings satisfy it.
    pub fn implies_deadlock(&self) -> bool {
        match self {
            Condition::AtLeast(_) => false,
            Condition::Deadlock => true,
            Condition::All(parts) => parts.iter().any(Condition::implies_deadlock),
            Condition::Any(parts) => parts.iter().all(Condition::implies_deadlock),
        }
    }
}

/// Sorted by place, with the weights of one place added up and zeros left out.
pub fn merged(terms: impl IntoIterator<Item = (PlaceId, i64)>) -> Vec<(PlaceId, i64)> {
    let mut terms: Vec<_> = terms.into_iter().collect();
    terms.sort_unstable();
    terms.dedup_by(|later, kept| {
        let is_same_place = later.0 == kept.0;
        if is_same_place {
            kept.1 += later.1;
        }
        is_same_place
    });
    terms.retain(|&(_, weight)| weight != 0);
    terms
}

/// The parts in a fixed order and without repeats, so that equal conditions compare equal. A single part stands for
/// itself.
fn joined(mut parts: Vec<Condition>, join: fn(Vec<Condition>) -> Condition) -> Condition {
    parts.sort_unstable();
    parts.dedup();
    if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
}
