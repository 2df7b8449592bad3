//! Explains the verdict on a formula of CTL by one path, as far as one path can.
//!
//! The explanation goes down the formula as the user wrote it. At an "and" that fails or an "or" that holds, it picks a
//! part that does so too. At an `E` that holds or an `A` that fails, it follows a path that shows this. It stops at a
//! condition, at a loop, or where all paths matter, and names that subformula. None of this changes the verdict.

use std::sync::Arc;

use petri_kernel::{Lasso, check_ctl_path};
use petri_net::{Ctl, Quantifier, TransitionId};

use super::engines::Local;
use super::inquiry::Inquiry;
use super::logic::{Id, Node, Paths};
use super::task::Model;
use crate::Budget;
use crate::behaviour::evidence::{Blame, Case, Evidence, Ground, Outcome, Witness};
use crate::behaviour::questions::Traces;

/// One value, or the search for one shorter path, may take the work of the explanation divided by this.
const STEP_DIVISOR: u64 = 5;
/// A formula with more parts than this is not explained, since each is read again.
const MOST_PARTS: usize = 2_000;

/// One subformula, in the terms of the engine.
struct Part<'a> {
    formula: &'a Ctl,
    id: Id,
    /// For `F`, `G` and `U`: what a path must show, as it is written and without rewriting.
    quest: Option<Id>,
    /// The indices of its operands.
    operands: Vec<usize>,
    /// A trace to the goal of the quest, if that is only about reachability and an engine has found one.
    lead: Option<Vec<TransitionId>>,
}

struct Explainer<'a> {
    parts: &'a [Part<'a>],
    local: Local<'a>,
    budget: &'a Budget<'a>,
    step_work: u64,
    /// The subformula in hand, and its value at the end of the trace.
    at: usize,
    holds: bool,
    lasso: Lasso,
    marking: u32,
}

/// `case` is the argument for the verdict as the engine has given it.
pub(super) fn outcome(
    model: &Arc<Model>,
    inquiry: &mut Inquiry,
    formula: &Ctl,
    holds: bool,
    mut case: Case,
    work: u64,
) -> Outcome {
    let parts = if model.wants_traces() { parts(model, inquiry, formula) } else { None };
    let Some(parts) = parts else { return Outcome::decided(holds, case, Blame::default()) };
    let task = inquiry.task(model);
    let (lasso, subformula) = model.options.with_budget(work, |budget| {
        let local = Local::new(&task);
        let mut explainer = Explainer {
            parts: &parts,
            local,
            budget,
            step_work: work / STEP_DIVISOR,
            at: 0,
            holds,
            lasso: Lasso::default(),
            marking: 0,
        };
        while explainer.descend().is_some() {}
        (explainer.lasso, (explainer.at, explainer.holds))
    });

    let check = model.unsliced(|budget| check_ctl_path((&model.net, &model.initial), formula, holds, &lasso, budget));
    let Some(verified) = model.scrutiny.verified(case.technique, check) else {
        return Outcome::decided(holds, case, Blame::default());
    };
    if let Some(verified) = verified {
        case.ground = Ground::Checked(verified);
    }
    let length = lasso.trace.len() + lasso.cycle.as_ref().map_or(0, Vec::len);
    let is_shown = model.options.traces != Traces::None && length <= model.options.longest_trace();
    if !is_shown {
        return Outcome::decided(holds, case, Blame::default());
    }
    if verified.is_some() || lasso != Lasso::default() {
        case.evidence = Evidence::Run(Witness { trace: Some(lasso.trace), cycle: lasso.cycle, shortest: false });
    }
    Outcome::decided(holds, case, Blame { subformula: Some(subformula), ..Blame::default() })
}

fn parts<'a>(model: &Model, inquiry: &mut Inquiry, formula: &'a Ctl) -> Option<Vec<Part<'a>>> {
    let Inquiry { formulas, facts, traces, .. } = inquiry;
    let subformulas = formula.subformulas();
    if subformulas.len() > MOST_PARTS {
        return None;
    }
    let mut ids = Vec::new();
    for &subformula in &subformulas {
        let id = formulas.read_ctl(&model.net, subformula)?;
        ids.push(facts.simplified(formulas, id));
    }

    let mut parts = Vec::new();
    for (&formula, &id) in subformulas.iter().zip(&ids) {
        let index = |operand: &Ctl| subformulas.iter().position(|&other| std::ptr::eq(other, operand));
        let operands: Vec<_> = formula.operands().into_iter().filter_map(index).collect();
        let operand = |at: usize| ids[operands[at]];
        let node = match formula {
            Ctl::Finally(Quantifier::Exists, _) => Some(Node::Until(Paths::Exists, Id::TRUE, operand(0))),
            Ctl::Globally(Quantifier::All, _) => Some(Node::Until(Paths::Exists, Id::TRUE, !operand(0))),
            Ctl::Until(Quantifier::Exists, ..) => Some(Node::Until(Paths::Exists, operand(0), operand(1))),
            Ctl::Globally(Quantifier::Exists, _) => Some(Node::Release(Paths::Exists, Id::FALSE, operand(0))),
            Ctl::Finally(Quantifier::All, _) => Some(Node::Release(Paths::Exists, Id::FALSE, !operand(0))),
            Ctl::Until(Quantifier::All, ..) => Some(Node::Release(Paths::Exists, !operand(0), !operand(1))),
            _ => None,
        };
        let quest = node.map(|node| formulas.intern(node));
        let mut lead = None;
        if let Some(quest) = quest.filter(|&quest| formulas.reachability_goal(quest).is_some()) {
            lead = formulas.goals(quest).into_iter().flatten().find_map(|goal| traces.get(&goal)).cloned();
        }
        parts.push(Part { formula, id, quest, operands, lead });
    }
    Some(parts)
}

impl Explainer<'_> {
    fn value(&mut self, id: Id) -> Option<bool> {
        self.local.decide(id, self.marking, &self.budget.part(self.step_work))
    }

    /// Goes on to an operand. `None` where the explanation ends.
    fn descend(&mut self) -> Option<()> {
        let parts = self.parts;
        let part = &parts[self.at];
        let shown_by_a_path = match *part.formula {
            Ctl::State(_) => return None,
            Ctl::Not(_) => {
                (self.at, self.holds) = (part.operands[0], !self.holds);
                return Some(());
            }
            Ctl::And(_) | Ctl::Or(_) => {
                self.at = self.operand_to_blame(part)?;
                return Some(());
            }
            Ctl::Next(paths, _) | Ctl::Finally(paths, _) | Ctl::Globally(paths, _) | Ctl::Until(paths, ..) => {
                self.holds == (paths == Quantifier::Exists)
            }
        };
        if !shown_by_a_path {
            return None;
        }

        let &last = part.operands.last()?;
        match part.quest {
            None => {
                let wanted = if self.holds { parts[last].id } else { !parts[last].id };
                let (step, target) = self.local.step_to(wanted, self.marking, self.step_work, self.budget)?;
                self.lasso.trace.push(step);
                self.marking = target;
            }
            Some(quest) => {
                let (path, end) = self.path(part, quest)?;
                self.lasso.trace.extend(path.trace);
                (self.lasso.cycle, self.marking) = (path.cycle, end);
                if self.lasso.cycle.is_some() || matches!(part.formula, Ctl::Until(Quantifier::All, ..)) {
                    return None;
                }
            }
        }
        self.at = last;
        Some(())
    }

    fn path(&mut self, part: &Part, quest: Id) -> Option<(Lasso, u32)> {
        if self.value(quest) == Some(true)
            && let Some(found) = self.local.path(quest, self.marking, self.step_work, self.budget)
        {
            return Some(found);
        }
        let trace = part.lead.clone()?;
        if self.marking != 0 {
            return None;
        }
        let end = self.local.follow(&trace)?;
        Some((Lasso { trace, cycle: None }, end))
    }

    /// An operand that has the value of the whole and decides it. If all are needed, the only one that is temporal.
    fn operand_to_blame(&mut self, part: &Part) -> Option<usize> {
        let parts = self.parts;
        let is_temporal = |&operand: &usize| {
            let is_operator = |sub: &&Ctl| !matches!(sub, Ctl::State(_) | Ctl::Not(_) | Ctl::And(_) | Ctl::Or(_));
            parts[operand].formula.subformulas().iter().any(is_operator)
        };
        let (temporal, plain): (Vec<usize>, Vec<usize>) = part.operands.iter().copied().partition(is_temporal);
        if matches!(part.formula, Ctl::Or(_)) != self.holds {
            return if let [only] = temporal[..] { Some(only) } else { None };
        }
        let mut unknown = Vec::new();
        for operand in plain.into_iter().chain(temporal) {
            match self.value(parts[operand].id) {
                Some(value) if value == self.holds => return Some(operand),
                Some(_) => {}
                None => unknown.push(operand),
            }
        }
        if let [only] = unknown[..] { Some(only) } else { None }
    }
}
