//! The state equation as a linear system, which all provers of one task share.
//!
//! Column `t` counts the firings of a transition. A row is a sum of columns, such as the change of a place. Columns and
//! rows are the *variables*, and every inequality is a bound on one of them. A *lasting* bound holds in every run, and
//! has a [`Fact`] that the kernel can check. An *assumed* bound is a prover's, and is dropped when its turn ends.

mod maximum;
mod proofs;

pub(super) use maximum::Maximum;
use num_integer::Integer;
use petri_kernel::state_equation::{Constraint, Count, Fact, Literal, Rule};
use petri_kernel::{Checker, Relation};
use petri_net::{ArcKind, Marking, Net, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use crate::linear::{Bounds, Refutation, System, Variable};

/// A value counts as an integer if it is this near to one, plus this part of its size. Larger tolerances withstand more
/// rounding error, and overlook more fractions.
pub(super) const INTEGER_TOLERANCE: f64 = 1e-5;
const RELATIVE_TOLERANCE: f64 = 1e-12;

/// `variable >= least` if `holds`, and else its negation. Every variable is an integer in a real run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Atom {
    Constant(bool),
    Bound { variable: Variable, least: i128, holds: bool },
}

impl std::ops::Not for Atom {
    type Output = Atom;

    fn not(self) -> Atom {
        match self {
            Atom::Constant(value) => Atom::Constant(!value),
            Atom::Bound { variable, least, holds } => Atom::Bound { variable, least, holds: !holds },
        }
    }
}

/// A variable as a weighted sum of the changes of places: `divisor * variable = sum`.
struct PlaceSum {
    terms: Vec<(PlaceId, i64)>,
    divisor: i64,
}

pub(crate) struct Equation<'a> {
    pub(super) net: &'a Net,
    pub(super) initial: &'a Marking,
    pub(super) system: System,
    checker: &'a Checker<'a>,
    pub(super) pairs: Option<&'a Relation>,
    /// The place of each column that counts lost tokens.
    reset_places: Vec<PlaceId>,
    /// The variable of each sum of columns that has been asked for, with gcd 1 and a positive first weight.
    variables: FxHashMap<Vec<(usize, i64)>, Variable>,
    /// For each place, its change as a multiple of a variable.
    changes: Vec<Option<(Variable, i64)>>,
    place_sums: FxHashMap<Variable, PlaceSum>,
    facts: Vec<Fact>,
    /// The index of the fact that gives a variable its lasting lower bound (`true`) or its upper one (`false`). That a
    /// column is 0 or more needs no fact.
    origins: FxHashMap<(Variable, bool), usize>,
    /// The lasting bounds of the variables that have assumed ones at present.
    lasting: FxHashMap<Variable, Bounds>,
}

impl<'a> Equation<'a> {
    /// A place that is reset has one more column, for the tokens that it loses.
    pub(crate) fn new(net: &'a Net, initial: &'a Marking, checker: &'a Checker<'a>) -> Self {
        let reset_places: Vec<_> = net.places().filter(|&place| net.is_reset(place)).collect();
        let system = System::new(net.transition_count() + reset_places.len());
        let mut equation = Equation {
            net,
            initial,
            system,
            checker,
            pairs: None,
            reset_places,
            variables: FxHashMap::default(),
            changes: Vec::new(),
            place_sums: FxHashMap::default(),
            facts: Vec::new(),
            origins: FxHashMap::default(),
            lasting: FxHashMap::default(),
        };

        let mut loss_column = net.transition_count();
        for place in net.places() {
            let mut terms: Vec<_> = net.changes(place).iter().map(|&(t, by)| (t.index(), by)).collect();
            if net.is_reset(place) {
                terms.push((loss_column, -1));
                loss_column += 1;
            }
            let change = equation.variable(terms);
            equation.changes.push(change);
            equation.explain(change, vec![(place, 1)]);
            equation.establish(at_least(change, -i128::from(initial[place])), Fact::NotNegative(place));

            // Only a bound that may come from a capacity, an inhibitor arc or a reset tells the equation anything new.
            let is_guarded = net.capacity(place).is_some() || !net.transitions_of(place, ArcKind::Inhibitor).is_empty();
            if let Some(bound) = checker.bound(place)
                && (is_guarded || net.is_reset(place))
            {
                equation.establish_bound(place, bound);
            }
        }
        equation
    }

    /// About what it takes beside its net.
    pub(super) fn bytes(&self) -> usize {
        self.system.bytes() + 200 * (self.variables.len() + self.place_sums.len())
    }

    /// A sum of columns, sorted and without zeros, as a multiple of a variable. `None` for the empty sum.
    fn variable(&mut self, mut terms: Vec<(usize, i64)>) -> Option<(Variable, i64)> {
        let factor = terms.iter().fold(0, |gcd, (_, weight)| weight.gcd(&gcd)) * terms.first()?.1.signum();
        for (_, weight) in &mut terms {
            *weight /= factor;
        }
        if let [(column, _)] = terms[..] {
            return Some((Variable::Column(column), factor));
        }
        let add = |terms: &Vec<(usize, i64)>| Variable::Row(self.system.add_row(terms.iter().copied(), Bounds::FREE));
        Some((*self.variables.entry(terms).or_insert_with_key(add), factor))
    }

    /// Notes which sum of places a variable stands for, so that a refutation can be shown as an invariant. Places that
    /// change alike share a variable, which then stands for the last one asked about.
    fn explain(&mut self, multiple: Option<(Variable, i64)>, terms: Vec<(PlaceId, i64)>) {
        if let Some((variable, divisor)) = multiple {
            self.place_sums.insert(variable, PlaceSum { terms, divisor });
        }
    }

    /// `tokens + firings >= least`, for a weighted sum of places and a set of transitions. `None` on overflow.
    pub(super) fn atom(&mut self, tokens: &[(PlaceId, i64)], firings: &[TransitionId], least: i128) -> Option<Atom> {
        let start: i128 =
            tokens.iter().map(|&(place, weight)| i128::from(weight) * i128::from(self.initial[place])).sum();
        let multiple = self.sum(tokens, firings)?;
        Some(at_least(multiple, least - start))
    }

    /// The change of a weighted sum of places, plus some firings, as a multiple of a variable. `None` on overflow, and
    /// `Some(None)` for a sum that is always zero.
    fn sum(&mut self, tokens: &[(PlaceId, i64)], firings: &[TransitionId]) -> Option<Option<(Variable, i64)>> {
        if let ([(place, weight @ (1 | -1))], []) = (tokens, firings) {
            self.explain(self.changes[place.index()], vec![(*place, 1)]);
            return Some(self.changes[place.index()].map(|(variable, factor)| (variable, factor * weight)));
        }

        let mut columns: FxHashMap<usize, i64> = firings.iter().map(|transition| (transition.index(), 1)).collect();
        for &(place, weight) in tokens {
            let Some((variable, factor)) = self.changes[place.index()] else { continue };
            let row = match variable {
                Variable::Column(column) => &[(column as u32, 1)],
                Variable::Row(row) => self.system.row(row),
            };
            for &(column, by) in row {
                let sum = columns.entry(column as usize).or_default();
                *sum = by.checked_mul(factor)?.checked_mul(weight)?.checked_add(*sum)?;
                // The weight must be one that can be negated.
                if *sum == i64::MIN {
                    return None;
                }
            }
        }

        let mut terms: Vec<_> = columns.into_iter().filter(|&(_, weight)| weight != 0).collect();
        terms.sort_unstable();
        let multiple = self.variable(terms);
        if firings.is_empty() {
            self.explain(multiple, tokens.to_vec());
        }
        Some(multiple)
    }

    pub(super) fn lasting_bounds(&self, variable: Variable) -> Bounds {
        self.lasting.get(&variable).copied().unwrap_or_else(|| self.system.bounds(variable))
    }

    /// Records a fact about every run, with the atom that says the same. All assumptions are dropped.
    fn establish(&mut self, atom: Atom, fact: Fact) {
        self.drop_assumptions();
        let Atom::Bound { variable, least, holds } = atom else { return };
        let bounds = tightened(self.system.bounds(variable), least, holds);
        if bounds != self.system.bounds(variable) {
            self.system.set_bounds(variable, bounds);
            self.origins.insert((variable, holds), self.facts.len());
            self.facts.push(fact);
        }
    }

    fn establish_bound(&mut self, place: PlaceId, bound: Tokens) {
        let exceeds = at_least(self.changes[place.index()], i128::from(bound) + 1 - i128::from(self.initial[place]));
        self.establish(!exceeds, Fact::AtMost(place, bound));
    }

    /// Takes in the concurrency relation, once. Its dead transitions and safe places become facts now, and the rest is
    /// kept for cuts.
    pub(crate) fn adopt(&mut self, pairs: &'a Relation) {
        if self.pairs.is_some() {
            return;
        }
        self.pairs = Some(pairs);
        for dead in self.net.transitions().filter(|&transition| !pairs.may_fire(transition)) {
            let never_fires = Atom::Bound { variable: Variable::Column(dead.index()), least: 1, holds: false };
            self.establish(never_fires, Fact::Dead(dead));
        }
        for place in self.net.places() {
            if let Some(bound) = pairs.bound(place) {
                self.establish_bound(place, bound);
            }
        }
    }

    /// A trap that is marked at the start is marked for ever. `None` on overflow.
    pub(super) fn establish_trap(&mut self, trap: Vec<PlaceId>) -> Option<()> {
        let is_marked = self.atom(&each_once(&trap), &[], 1)?;
        self.establish(is_marked, Fact::MarkedTrap(trap));
        Some(())
    }

    /// Places that the concurrency relation keeps apart hold at most one token together. `None` on overflow.
    pub(super) fn establish_exclusive(&mut self, places: Vec<PlaceId>) -> Option<()> {
        let is_crowded = self.atom(&each_once(&places), &[], 2)?;
        self.establish(!is_crowded, Fact::Exclusive(places));
        Some(())
    }

    /// The index of the fact that gives a variable its lasting lower bound, or its upper.
    pub(super) fn origin(&self, variable: Variable, lower: bool) -> Option<usize> {
        self.origins.get(&(variable, lower)).copied()
    }

    pub(super) fn fact(&self, index: usize) -> &Fact {
        &self.facts[index]
    }

    /// `variable >= least` in the kernel's terms. Without a variable, the left side is 0.
    pub(super) fn constraint(&self, variable: Option<Variable>, least: i128) -> Constraint {
        let count = |column: usize| match column.checked_sub(self.net.transition_count()) {
            None => Count::Firings(TransitionId::new(column)),
            Some(index) => Count::Lost(self.reset_places[index]),
        };
        let terms = match variable {
            None => Vec::new(),
            Some(Variable::Column(column)) => vec![(count(column), 1)],
            Some(Variable::Row(row)) => {
                self.system.row(row).iter().map(|&(column, weight)| (count(column as usize), weight.into())).collect()
            }
        };
        Constraint { terms, least }
    }

    /// The clause that a refutation proves, and its rule. `assumed` gives the literal behind a variable's present lower
    /// or upper bound, unless that is its lasting one.
    pub(super) fn farkas(
        &self,
        refutation: &Refutation,
        assumed: impl Fn(Variable, bool) -> Option<Literal>,
    ) -> (Vec<Literal>, Rule) {
        let (mut clause, mut weights, mut facts) = (Vec::new(), Vec::new(), Vec::new());
        // A negative weight uses the variable's lower bound, and a positive one its upper.
        for &(variable, weight) in &refutation.terms {
            if let Some(literal) = assumed(variable, weight < 0) {
                clause.push(!literal);
                weights.push(weight.saturating_abs());
            } else if let Some(fact) = self.origin(variable, weight < 0) {
                facts.push((fact, weight.saturating_abs()));
            }
        }
        (clause, Rule::Farkas { weights, facts })
    }

    /// Assumes `variable >= least` if `holds`, and else its negation. That must not contradict the present bounds.
    pub(super) fn assume(&mut self, variable: Variable, least: i128, holds: bool) {
        let bounds = self.system.bounds(variable);
        self.lasting.entry(variable).or_insert(bounds);
        self.system.set_bounds(variable, tightened(bounds, least, holds));
    }

    pub(super) fn drop_assumption(&mut self, variable: Variable) {
        if let Some(bounds) = self.lasting.remove(&variable) {
            self.system.set_bounds(variable, bounds);
        }
    }

    pub(super) fn drop_assumptions(&mut self) {
        for (variable, bounds) in self.lasting.drain() {
            self.system.set_bounds(variable, bounds);
        }
    }

    /// Forgets the assumptions and the last solution, so that the next solution has few firings.
    pub(crate) fn restart(&mut self) {
        self.drop_assumptions();
        self.system.restart();
    }

    /// The tokens on a place in the present solution.
    pub(super) fn tokens(&self, place: PlaceId) -> f64 {
        let change =
            self.changes[place.index()].map_or(0.0, |(variable, factor)| self.system.value(variable) * factor as f64);
        self.initial[place] as f64 + change
    }

    pub(super) fn firings(&self, transition: TransitionId) -> f64 {
        self.system.value(Variable::Column(transition.index()))
    }

    /// A variable whose value in the present solution is no integer. The change of a place is preferred to a count of
    /// firings.
    pub(super) fn fractional(&self) -> Option<(Variable, f64)> {
        let places = self.changes.iter().flatten().map(|&(variable, _)| variable);
        let variables = places.chain((0..self.net.transition_count()).map(Variable::Column));
        let is_fractional =
            |value: f64| (value - value.round()).abs() > INTEGER_TOLERANCE + RELATIVE_TOLERANCE * value.abs();
        variables.map(|variable| (variable, self.system.value(variable))).find(|&(_, value)| is_fractional(value))
    }
}

fn each_once(places: &[PlaceId]) -> Vec<(PlaceId, i64)> {
    places.iter().map(|&place| (place, 1)).collect()
}

/// `factor * variable >= least`, over the integers.
fn at_least(multiple: Option<(Variable, i64)>, least: i128) -> Atom {
    match multiple {
        None => Atom::Constant(0 >= least),
        Some((variable, factor)) if factor > 0 => {
            Atom::Bound { variable, least: Integer::div_ceil(&least, &factor.into()), holds: true }
        }
        Some((variable, factor)) => {
            Atom::Bound { variable, least: Integer::div_floor(&least, &factor.into()) + 1, holds: false }
        }
    }
}

/// The bounds, with `variable >= least` if `holds` and else with its negation.
fn tightened(bounds: Bounds, least: i128, holds: bool) -> Bounds {
    if holds {
        Bounds { lower: Some(bounds.lower.map_or(least, |lower| lower.max(least))), ..bounds }
    } else {
        Bounds { upper: Some(bounds.upper.map_or(least - 1, |upper| upper.min(least - 1))), ..bounds }
    }
}
