//! Replays a run that ends in a loop, and reads conditions on one marking along it.
//!
//! A *lasso* is a trace and a cycle that repeats for ever. Each *position* of the trace stands for one marking of the
//! run, and each position of the cycle for one marking in every round. Mostly the cycle returns to the marking that it
//! starts from, and those markings are all the same.
//!
//! A cycle may also *grow*: leave more tokens on some places, and fewer on none. If it resets none of those places,
//! each round adds the same tokens again, so the counts at a position are affine in the number of the round. An
//! inequality then has one value in all rounds if the growth moves its sum away from the constant, or not at all. Any
//! other inequality is [`Truth::Unknown`] there. The cycle can be repeated if its own guards are true in this sense.

use std::cmp::Ordering;

use petri_net::{ArcKind, Comparison, Formula, Marking, Net, Relation, Tokens, TransitionId};

use crate::rejection::{add_product, require, require_transition};
use crate::{Check, Meter, Replay};

/// A run, or the start of one. It is only a claim until it is checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lasso {
    pub trace: Vec<TransitionId>,
    /// What repeats after the trace. It is empty if the trace ends at a dead marking. With `None`, the lasso stands for
    /// all runs that start with the trace.
    pub cycle: Option<Vec<TransitionId>>,
}

/// Kleene's three values. In this order, "and" is the minimum and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    Unknown,
    True,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Truth::True } else { Truth::False }
    }
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Unknown => Truth::Unknown,
            Truth::True => Truth::False,
        }
    }
}

/// The markings that one position stands for.
pub(crate) struct Position<'a> {
    net: &'a Net,
    /// The first of them.
    marking: &'a Marking,
    /// What each round adds to each place. `None` where there is only one marking.
    growth: Option<&'a [Tokens]>,
    pub(crate) is_in_cycle: bool,
}

impl Position<'_> {
    pub(crate) fn satisfies(&self, formula: &Formula, meter: &dyn Meter) -> Check<Truth> {
        meter.spend(1)?;
        match formula {
            Formula::Compare(comparison) => {
                meter.spend(comparison.terms.len())?;
                self.compare(comparison)
            }
            Formula::Enabled(transitions) => self.enables_any(transitions.iter().copied(), meter),
            Formula::Deadlock => Ok(!self.enables_any(self.net.transitions(), meter)?),
            Formula::Not(inner) => Ok(!self.satisfies(inner, meter)?),
            Formula::And(parts) => parts.iter().try_fold(Truth::True, |all, f| Ok(all.min(self.satisfies(f, meter)?))),
            Formula::Or(parts) => parts.iter().try_fold(Truth::False, |any, f| Ok(any.max(self.satisfies(f, meter)?))),
        }
    }

    fn compare(&self, comparison: &Comparison) -> Check<Truth> {
        let now = comparison.holds(self.marking);
        let Some(growth) = self.growth else { return Ok(now.into()) };
        let mut slope = 0;
        for &(place, weight) in &comparison.terms {
            slope = add_product(slope, weight, growth[place.index()])?;
        }
        let direction = slope.cmp(&0);
        let not_behind = match direction {
            Ordering::Equal => return Ok(now.into()),
            Ordering::Greater => Relation::GreaterOrEqual,
            Ordering::Less => Relation::LessOrEqual,
        };
        // If the sum is at the constant or past it, it is past it in every later round.
        let is_leaving = Comparison { relation: not_behind, ..comparison.clone() }.holds(self.marking);
        Ok(if is_leaving && now == comparison.relation.admits(direction) { now.into() } else { Truth::Unknown })
    }

    fn enables_any(&self, transitions: impl Iterator<Item = TransitionId>, meter: &dyn Meter) -> Check<Truth> {
        let mut any = Truth::False;
        for transition in transitions {
            require_transition(self.net, transition)?;
            meter.spend(2)?;
            any = any.max(self.enables(transition));
            if any == Truth::True {
                break;
            }
        }
        Ok(any)
    }

    pub(crate) fn enables(&self, transition: TransitionId) -> Truth {
        let mut all = Truth::True;
        for guard in self.net.guards(transition) {
            let tokens = self.marking[guard.place];
            if tokens < guard.threshold && self.growth.is_some_and(|growth| growth[guard.place.index()] > 0) {
                all = Truth::Unknown;
            } else if !guard.admits(tokens) {
                return Truth::False;
            }
        }
        all
    }
}

/// How the run goes on after its last position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    /// The last position is a dead marking.
    Dead,
    /// It is not dead, and what fires there is not known.
    Open,
    /// The position of this index follows.
    Loop(usize),
}

/// A lasso that has been replayed, and so is a run of the net.
pub(crate) struct Run<'a> {
    net: &'a Net,
    start: &'a Marking,
    /// What fires at each position. Only a last position that is dead or open has no step.
    pub(crate) steps: Vec<TransitionId>,
    pub(crate) end: End,
    growth: Option<Vec<Tokens>>,
}

impl<'a> Run<'a> {
    /// `None` for a cycle that grows, and may not be repeatable for ever.
    pub(crate) fn new(net: &'a Net, start: &'a Marking, lasso: &Lasso, meter: &dyn Meter) -> Check<Option<Self>> {
        meter.spend(net.place_count() + net.transition_count())?;
        let mut replay = Replay::new(net, start);
        replay.fire(&lasso.trace, meter)?;
        let mut run = Run { net, start, steps: lasso.trace.clone(), end: End::Dead, growth: None };
        let cycle = lasso.cycle.as_deref().unwrap_or_default();
        if cycle.is_empty() {
            if net.enabled(replay.marking()).next().is_some() {
                require(lasso.cycle.is_none(), "a run stops at a marking that is not dead")?;
                run.end = End::Open;
            }
            return Ok(Some(run));
        }

        run.steps.extend(cycle);
        run.end = End::Loop(lasso.trace.len());
        let before = replay.marking().clone();
        replay.fire(cycle, meter)?;
        if *replay.marking() == before {
            return Ok(Some(run));
        }
        require(replay.marking().covers(&before), "a loop loses tokens")?;
        let growth: Vec<_> = net.places().map(|place| replay.marking()[place] - before[place]).collect();
        for &step in cycle {
            let ceilings = net.guards(step).iter().filter(|guard| !guard.needs_tokens()).map(|guard| guard.place);
            let resets = net.places_of(step, ArcKind::Reset).iter().map(|&(place, _)| place);
            if ceilings.chain(resets).any(|place| growth[place.index()] > 0) {
                return Ok(None);
            }
        }
        run.growth = Some(growth);
        Ok(Some(run))
    }

    pub(crate) fn position_count(&self) -> usize {
        self.steps.len() + usize::from(!matches!(self.end, End::Loop(_)))
    }

    /// Visits the positions in order.
    pub(crate) fn visit(&self, meter: &dyn Meter, mut visit: impl FnMut(&Position) -> Check<()>) -> Check<()> {
        meter.spend(self.net.place_count())?;
        let mut replay = Replay::new(self.net, self.start);
        for at in 0..self.position_count() {
            let is_in_cycle = matches!(self.end, End::Loop(first) if at >= first);
            let growth = if is_in_cycle { self.growth.as_deref() } else { None };
            visit(&Position { net: self.net, marking: replay.marking(), growth, is_in_cycle })?;
            if let Some(&step) = self.steps.get(at) {
                replay.fire(&[step], meter)?;
            }
        }
        Ok(())
    }
}
