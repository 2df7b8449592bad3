//! The linear system. Column `t` counts the firings of a transition, and row `p` is the change of a place.

use num_integer::Integer;
use petri_net::{Marking, Net, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use crate::behaviour::Proof;
use crate::behaviour::condition::merged;
use crate::behaviour::pairs::Pairs;
use crate::linear::{Bounds, Refutation, Solved, System, Variable};
use crate::{Budget, Exhausted};

/// `variable >= least`, or its negation. Every variable is an integer in a real run.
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
struct Meaning {
    terms: Vec<(PlaceId, i64)>,
    divisor: i64,
}

pub(crate) struct Equation<'a> {
    pub(super) net: &'a Net,
    pub(super) initial: &'a Marking,
    pub(super) system: System,
    pub(super) pairs: Option<&'a Pairs>,
    /// The least bound on each place that a refutation has given.
    learnt: Vec<Option<i128>>,
    /// The variable of each sum of columns that has been asked for, with gcd 1 and a positive first weight.
    variables: FxHashMap<Vec<(usize, i64)>, Variable>,
    /// For each place, its change as a multiple of a variable.
    changes: Vec<Option<(Variable, i64)>>,
    meanings: FxHashMap<Variable, Meaning>,
    traps: FxHashMap<(Variable, bool), Vec<PlaceId>>,
    /// The bounds that hold in every run, for the variables that have tighter ones at present.
    lasting: FxHashMap<Variable, Bounds>,
}

impl<'a> Equation<'a> {
    /// A place that is reset has one more column, for the tokens that it loses.
    pub(crate) fn new(net: &'a Net, initial: &'a Marking) -> Self {
        let resets = net.places().filter(|&place| net.is_reset(place)).count();
        let (variables, changes, meanings, traps, lasting) = Default::default();
        let system = System::new(net.transition_count() + resets);
        let mut equation = Equation {
            net,
            initial,
            system,
            pairs: None,
            learnt: vec![None; net.place_count()],
            variables,
            changes,
            meanings,
            traps,
            lasting,
        };
        let mut losses = net.transition_count()..;
        for place in net.places() {
            let loss = net.is_reset(place).then(|| losses.next()).flatten().map(|column| (column, -1));
            let change =
                equation.variable(net.changes(place).iter().map(|&(t, by)| (t.index(), by)).chain(loss).collect());
            equation.changes.push(change);
            equation.explain(change, vec![(place, 1)]);
            let tokens = i128::from(initial[place]);
            equation.establish(at_least(change, -tokens));
            if let Some(capacity) = net.capacity(place) {
                equation.establish(!at_least(change, i128::from(capacity.limit().max(initial[place])) - tokens + 1));
            }
        }
        equation
    }

    /// A sum of columns, sorted and without zeros, as a multiple of a variable. `None` for the empty sum.
    fn variable(&mut self, mut terms: Vec<(usize, i64)>) -> Option<(Variable, i64)> {
        let factor = terms.iter().fold(0, |gcd, (_, weight)| weight.gcd(&gcd)) * terms.first()?.1.signum();
        terms.iter_mut().for_each(|(_, weight)| *weight /= factor);
        if let [(column, _)] = terms[..] {
            return Some((Variable::Column(column), factor));
        }
        let add = |terms: &Vec<(usize, i64)>| Variable::Row(self.system.add_row(terms.iter().copied(), Bounds::FREE));
        Some((*self.variables.entry(terms).or_insert_with_key(add), factor))
    }

    /// Places that change alike share a variable, which is named after the last one asked about.
    fn explain(&mut self, multiple: Option<(Variable, i64)>, terms: Vec<(PlaceId, i64)>) {
        if let Some((variable, divisor)) = multiple {
            self.meanings.insert(variable, Meaning { terms, divisor });
        }
    }

    /// `tokens + firings >= least`, for a weighted sum of places and a set of transitions. `None` on overflow.
    pub(super) fn atom(&mut self, tokens: &[(PlaceId, i64)], firings: &[TransitionId], least: i128) -> Option<Atom> {
        let start: i128 =
            tokens.iter().map(|&(place, weight)| i128::from(weight) * i128::from(self.initial[place])).sum();
        let multiple = self.sum(tokens, firings)?;
        Some(at_least(multiple, least - start))
    }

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
                *sum = by.checked_mul(factor)?.checked_mul(weight)?.checked_add(*sum).filter(|&sum| sum > i64::MIN)?;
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

    /// Records a fact about every run. All assumptions are dropped.
    pub(super) fn establish(&mut self, atom: Atom) {
        self.drop_assumptions();
        if let Atom::Bound { variable, least, holds } = atom {
            self.system.set_bounds(variable, tightened(self.system.bounds(variable), least, holds));
        }
    }

    /// Takes in the dead transitions and the safe places at once, and keeps the rest for cuts.
    pub(crate) fn adopt(&mut self, pairs: &'a Pairs) {
        if self.pairs.replace(pairs).is_some() {
            return;
        }
        for dead in (0..self.net.transition_count()).filter(|&transition| !pairs.may_fire(transition)) {
            self.establish(Atom::Bound { variable: Variable::Column(dead), least: 1, holds: false });
        }
        for (place, limit) in self.net.places().filter_map(|place| Some((place, pairs.limit(place)?))) {
            self.establish(!at_least(
                self.changes[place.index()],
                i128::from(limit) + 1 - i128::from(self.initial[place]),
            ));
        }
    }

    pub(crate) fn learnt_limit(&self, place: PlaceId) -> Option<i128> {
        self.learnt[place.index()]
    }

    /// A trap that is marked at the start is marked for ever.
    pub(super) fn establish_trap(&mut self, trap: Vec<PlaceId>) -> Option<()> {
        let atom = self.atom(&trap.iter().map(|&place| (place, 1)).collect::<Vec<_>>(), &[], 1)?;
        self.establish(atom);
        if let Atom::Bound { variable, holds, .. } = atom {
            self.traps.insert((variable, holds), trap);
        }
        Some(())
    }

    /// The trap that gives a variable its lower bound, or its upper.
    pub(super) fn trap_behind(&self, variable: Variable, lower: bool) -> Option<Proof> {
        self.traps.get(&(variable, lower)).cloned().map(Proof::MarkedTrap)
    }

    /// The atom must not contradict the present bounds of its variable.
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
        self.lasting.drain().for_each(|(variable, bounds)| self.system.set_bounds(variable, bounds));
    }

    /// The next solution is found anew, and has few firings.
    pub(crate) fn restart(&mut self) {
        self.drop_assumptions();
        self.system.restart();
    }

    pub(super) fn tokens(&self, place: PlaceId) -> f64 {
        let change =
            self.changes[place.index()].map_or(0.0, |(variable, factor)| self.system.value(variable) * factor as f64);
        self.initial[place] as f64 + change
    }

    pub(super) fn firings(&self, transition: TransitionId) -> f64 {
        self.system.value(Variable::Column(transition.index()))
    }

    /// A variable whose value is no integer; a place before a transition.
    pub(super) fn fractional(&self) -> Option<(Variable, f64)> {
        let places = self.changes.iter().flatten().map(|&(variable, _)| variable);
        let variables = places.chain((0..self.net.transition_count()).map(Variable::Column));
        variables.map(|v| (v, self.system.value(v))).find(|(_, x)| (x - x.round()).abs() > 1e-5 + 1e-12 * x.abs())
    }

    /// The rational maximum of the tokens on `places`, rounded down, if it is below `ceiling`. Each refutation tells
    /// how far the demand was out of reach, as in Newton's method.
    pub(crate) fn maximum(
        &mut self,
        places: &[PlaceId],
        ceiling: i128,
        budget: &Budget,
    ) -> Result<Option<(i128, Vec<Proof>)>, Exhausted> {
        let terms: Vec<_> = places.iter().map(|&place| (place, 1)).collect();
        let start: i128 = places.iter().map(|&place| i128::from(self.initial[place])).sum();
        let Some(multiple) = self.sum(&terms, &[]) else { return Ok(None) };
        let Some((variable, factor)) = multiple else { return Ok(Some((start, Vec::new()))) };
        let (step, mut best) = (i128::from(factor).abs(), None);
        let mut demand = Integer::div_ceil(&(ceiling - start), &step);
        while demand > 0 {
            self.drop_assumptions();
            let Bounds { lower, upper } = self.system.bounds(variable);
            if let Some(most) = if factor > 0 { upper } else { lower.map(|lower| -lower) }.filter(|&most| most < demand)
            {
                (demand, best) = (most, Some((start + most * step, Vec::new())));
                continue;
            }
            self.assume(variable, if factor > 0 { demand } else { 1 - demand }, factor > 0);
            let Solved::Infeasible(refutation) = self.system.solve(budget)? else { break };
            let Some(&(_, weight)) = refutation.terms.iter().find(|term| term.0 == variable) else { break };
            demand -= Integer::div_ceil(&refutation.gap, &weight.abs());
            best = Some((start + demand * step, self.proofs(&refutation)));
        }
        self.drop_assumptions();
        Ok(best)
    }

    /// The invariant and the traps behind a refutation, where it has that form and is short enough to read.
    /// The bounds that the invariant gives are remembered.
    pub(super) fn proofs(&mut self, refutation: &Refutation) -> Vec<Proof> {
        const MOST_TERMS: usize = 200;
        let (mut proofs, mut weights) = (Vec::new(), Vec::new());
        for &(variable, weight) in &refutation.terms {
            proofs.extend(self.trap_behind(variable, weight < 0));
            let is_firing_count =
                matches!(variable, Variable::Column(_)) && weight < 0 && self.system.bounds(variable).lower == Some(0);
            let Some(Meaning { terms, divisor }) = self.meanings.get(&variable).filter(|_| !is_firing_count) else {
                continue;
            };
            let scaled = |by: i64| {
                i32::try_from(weight)
                    .ok()
                    .map(i64::from)?
                    .checked_mul(by)
                    .filter(|n| n % divisor == 0 && n.abs() < 1 << 31)
            };
            weights.extend(terms.iter().map(|&(place, by)| Some((place, -scaled(by)? / divisor))));
        }
        let weights = merged(weights.into_iter().collect::<Option<Vec<_>>>().unwrap_or_default());
        let invariant = Some(weights).filter(|weights| !weights.is_empty()).and_then(|weights| self.invariant(weights));
        if let Some(Proof::Invariant { weights, total, .. }) = &invariant {
            let bounds_each = weights.iter().all(|term| term.1 > 0);
            for &(place, weight) in weights.iter().filter(|_| bounds_each) {
                let (limit, learnt) = (total / i128::from(weight), &mut self.learnt[place.index()]);
                *learnt = Some(learnt.map_or(limit, |old| old.min(limit)));
            }
            if weights.len() > MOST_TERMS {
                return Vec::new();
            }
        }
        // With the pairs a refutation rests on more than can be shown.
        invariant.into_iter().chain(proofs).filter(|_| self.pairs.is_none()).collect()
    }

    /// The weights as an invariant, if no firing raises their sum.
    fn invariant(&self, mut weights: Vec<(PlaceId, i64)>) -> Option<Proof> {
        let mut changes = FxHashMap::<TransitionId, i128>::default();
        for &(place, weight) in &weights {
            (!self.net.is_reset(place)).then_some(())?;
            self.net
                .changes(place)
                .iter()
                .for_each(|&(t, by)| *changes.entry(t).or_default() += i128::from(by) * i128::from(weight));
        }
        changes.values().all(|&change| change <= 0).then_some(())?;
        let exact = changes.values().all(|&change| change == 0);
        let sign = if exact && weights.iter().all(|&(_, weight)| weight < 0) { -1 } else { 1 };
        let divisor = sign * weights.iter().fold(0, |gcd, (_, weight)| weight.gcd(&gcd));
        weights.iter_mut().for_each(|(_, weight)| *weight /= divisor);
        Some(Proof::Invariant { total: crate::structure::weighted_tokens(&weights, self.initial)?, weights, exact })
    }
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

fn tightened(bounds: Bounds, least: i128, holds: bool) -> Bounds {
    match holds {
        true => Bounds { lower: Some(bounds.lower.map_or(least, |lower| lower.max(least))), ..bounds },
        false => Bounds { upper: Some(bounds.upper.map_or(least - 1, |upper| upper.min(least - 1))), ..bounds },
    }
}
