//! Checks that one run shows the verdict on a temporal formula.
//!
//! Each subformula gets one of three values at each position of the [lasso](crate::lasso). It is true or false only if
//! it is so at every marking that the position stands for, and whatever happens off the lasso: after an open end, and
//! for CTL on the other paths. Every operator is monotone or a negation, so Kleene's rules keep that promise.
//!
//! `f U g` is the least solution of `Z = g or (f and X Z)`. One backward pass over the cycle, which starts from "false",
//! gets its first position right, since a path from there meets every position before it repeats one. A second pass
//! then gets all of them right.
//!
//! A run that ends at a dead marking is fair. So is some continuation of any trace, such as the one that always fires
//! the enabled transition that has waited longest.

use petri_net::{Ctl, Fairness, Formula, Ltl, Marking, Net, Quantifier, TransitionId};

use crate::lasso::{End, Lasso, Run, Truth};
use crate::rejection::{require, require_transition};
use crate::{Check, Meter, Verified};

/// Verifies that the lasso is a fair run on which the formula fails. `None` if a growing cycle or an open end leaves
/// that in doubt.
pub fn check_ltl_violation(
    (net, start): (&Net, &Marking),
    formula: &Ltl,
    fairness: &Fairness,
    lasso: &Lasso,
    meter: &dyn Meter,
) -> Check<Option<Verified>> {
    let Some(run) = Run::new(net, start, lasso, meter)? else { return Ok(None) };
    let mut is_fair = Truth::True;
    for (_, waiting) in waiting_transitions(net, &run, &fairness.weak, meter)? {
        is_fair = is_fair.min(!waiting.always);
    }
    for (_, waiting) in waiting_transitions(net, &run, &fairness.strong, meter)? {
        is_fair = is_fair.min(!waiting.sometimes);
    }
    require(is_fair != Truth::False, "a loop is not fair")?;
    let holds = Evaluator { run: &run, meter }.ltl(formula)?[0];
    require(holds != Truth::True, "a run satisfies the formula that it should violate")?;
    Ok(if is_fair == Truth::True && holds == Truth::False { Some(Verified(())) } else { None })
}

/// Verifies that the formula has this value at the start. `None` if that depends on other paths than this one.
pub fn check_ctl_path(
    (net, start): (&Net, &Marking),
    formula: &Ctl,
    holds: bool,
    lasso: &Lasso,
    meter: &dyn Meter,
) -> Check<Option<Verified>> {
    let Some(run) = Run::new(net, start, lasso, meter)? else { return Ok(None) };
    let value = Evaluator { run: &run, meter }.ctl(formula)?[0];
    require(value != Truth::from(!holds), "a path shows the opposite verdict")?;
    Ok(if value == Truth::Unknown { None } else { Some(Verified(())) })
}

/// The transitions that never fire in the loop: as `weak` those that are enabled all the time, and as `strong` those
/// that are enabled only now and then. Any of these assumptions rules the run out.
pub fn starved_by(net: &Net, start: &Marking, lasso: &Lasso, meter: &dyn Meter) -> Check<Fairness> {
    let mut starved = Fairness::default();
    let Some(run) = Run::new(net, start, lasso, meter)? else { return Ok(starved) };
    let all: Vec<_> = net.transitions().collect();
    for (transition, waiting) in waiting_transitions(net, &run, &all, meter)? {
        if waiting.always == Truth::True {
            starved.weak.push(transition);
        } else if waiting.sometimes == Truth::True {
            starved.strong.push(transition);
        }
    }
    Ok(starved)
}

/// When a transition is enabled in the cycle.
struct Waiting {
    always: Truth,
    sometimes: Truth,
}

/// Those of `transitions` that do not fire in the cycle, if there is a cycle.
fn waiting_transitions(
    net: &Net,
    run: &Run,
    transitions: &[TransitionId],
    meter: &dyn Meter,
) -> Check<Vec<(TransitionId, Waiting)>> {
    let End::Loop(first) = run.end else { return Ok(Vec::new()) };
    let mut fires = vec![false; net.transition_count()];
    for step in &run.steps[first..] {
        fires[step.index()] = true;
    }
    let mut list = Vec::new();
    for &transition in transitions {
        require_transition(net, transition)?;
        if !fires[transition.index()] {
            list.push((transition, Waiting { always: Truth::True, sometimes: Truth::False }));
        }
    }
    if list.is_empty() {
        return Ok(list);
    }
    run.visit(meter, |position| {
        if position.is_in_cycle {
            meter.spend(2 * list.len())?;
            for (transition, waiting) in &mut list {
                let is_enabled = position.enables(*transition);
                waiting.always = waiting.always.min(is_enabled);
                waiting.sometimes = waiting.sometimes.max(is_enabled);
            }
        }
        Ok(())
    })?;
    Ok(list)
}

/// The value of a formula at each position.
type Values = Vec<Truth>;

/// The paths that an operator speaks of. `None` is the run itself, as in LTL.
type Paths = Option<Quantifier>;

struct Evaluator<'a> {
    run: &'a Run<'a>,
    meter: &'a dyn Meter,
}

impl Evaluator<'_> {
    fn ltl(&self, formula: &Ltl) -> Check<Values> {
        self.meter.spend(4 * self.run.position_count())?;
        Ok(match formula {
            Ltl::State(state) => self.state(state)?,
            Ltl::Fires(transitions) => {
                self.meter.spend(self.run.position_count() * transitions.len() / 4)?;
                let mut values: Values = self.run.steps.iter().map(|step| transitions.contains(step).into()).collect();
                let at_end = if self.run.end == End::Dead { Truth::False } else { Truth::Unknown };
                values.resize(self.run.position_count(), at_end);
                values
            }
            Ltl::Not(inner) => not(self.ltl(inner)?),
            Ltl::And(parts) => parts.iter().try_fold(self.truth(), |all, part| Ok(and(all, &self.ltl(part)?)))?,
            Ltl::Or(parts) => parts.iter().try_fold(not(self.truth()), |any, part| Ok(or(any, &self.ltl(part)?)))?,
            Ltl::Next(inner) => self.next(None, &self.ltl(inner)?),
            Ltl::Finally(inner) => self.until(None, &self.truth(), &self.ltl(inner)?),
            Ltl::Globally(inner) => not(self.until(None, &self.truth(), &not(self.ltl(inner)?))),
            Ltl::Until(left, right) => self.until(None, &self.ltl(left)?, &self.ltl(right)?),
            Ltl::WeakUntil(left, right) => {
                let waiting = not(self.ltl(right)?);
                not(self.until(None, &waiting, &and(not(self.ltl(left)?), &waiting)))
            }
            Ltl::Release(left, right) => not(self.until(None, &not(self.ltl(left)?), &not(self.ltl(right)?))),
        })
    }

    fn ctl(&self, formula: &Ctl) -> Check<Values> {
        self.meter.spend(4 * self.run.position_count())?;
        Ok(match formula {
            Ctl::State(state) => self.state(state)?,
            Ctl::Not(inner) => not(self.ctl(inner)?),
            Ctl::And(parts) => parts.iter().try_fold(self.truth(), |all, part| Ok(and(all, &self.ctl(part)?)))?,
            Ctl::Or(parts) => parts.iter().try_fold(not(self.truth()), |any, part| Ok(or(any, &self.ctl(part)?)))?,
            Ctl::Next(paths, inner) => self.next(Some(*paths), &self.ctl(inner)?),
            Ctl::Finally(paths, inner) => self.until(Some(*paths), &self.truth(), &self.ctl(inner)?),
            Ctl::Globally(paths, inner) => {
                let dual = if *paths == Quantifier::All { Quantifier::Exists } else { Quantifier::All };
                not(self.until(Some(dual), &self.truth(), &not(self.ctl(inner)?)))
            }
            Ctl::Until(paths, left, right) => self.until(Some(*paths), &self.ctl(left)?, &self.ctl(right)?),
        })
    }

    fn truth(&self) -> Values {
        vec![Truth::True; self.run.position_count()]
    }

    fn state(&self, formula: &Formula) -> Check<Values> {
        let mut values = Vec::with_capacity(self.run.position_count());
        self.run.visit(self.meter, |position| {
            values.push(position.satisfies(formula, self.meter)?);
            Ok(())
        })?;
        Ok(values)
    }

    fn next(&self, paths: Paths, values: &[Truth]) -> Values {
        let mut shifted: Values = values[1..].iter().map(|&value| over(paths, value)).collect();
        shifted.push(match (self.run.end, paths) {
            (End::Loop(first), _) => over(paths, values[first]),
            (End::Open, _) => Truth::Unknown,
            (End::Dead, None) => values[values.len() - 1],
            (End::Dead, Some(paths)) => (paths == Quantifier::All).into(),
        });
        shifted
    }

    fn until(&self, paths: Paths, left: &[Truth], right: &[Truth]) -> Values {
        let mut values = vec![Truth::False; left.len()];
        for _ in 0..2 {
            let mut later = match self.run.end {
                End::Loop(first) => over(paths, values[first]),
                End::Open => Truth::Unknown,
                End::Dead => Truth::False,
            };
            for at in (0..values.len()).rev() {
                values[at] = right[at].max(left[at].min(later));
                later = over(paths, values[at]);
            }
        }
        values
    }
}

/// What the value at one successor says of some or all successors.
fn over(paths: Paths, value: Truth) -> Truth {
    match paths {
        None => value,
        Some(Quantifier::Exists) => value.max(Truth::Unknown),
        Some(Quantifier::All) => value.min(Truth::Unknown),
    }
}

fn not(values: Values) -> Values {
    values.into_iter().map(|value| !value).collect()
}

fn and(left: Values, right: &[Truth]) -> Values {
    left.into_iter().zip(right).map(|(left, &right)| left.min(right)).collect()
}

fn or(left: Values, right: &[Truth]) -> Values {
    left.into_iter().zip(right).map(|(left, &right)| left.max(right)).collect()
}
