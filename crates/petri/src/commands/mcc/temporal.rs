//! The examinations of CTL and LTL: reads their formulas, and prints the answers.

use std::sync::atomic::{AtomicBool, Ordering};

use petri_analysis::behaviour::{Outcome, Search, Verdict};
use petri_net::{Ctl, Fairness, Ltl, Quantifier, Temporal};
use petri_syntax::xml::Element;

use super::properties::{PropertyReader, Result, check_depth, operands, unexpected};
use super::{Basis, Examiner, truth};

impl Examiner<'_> {
    pub(super) fn print_temporal(&self, (ids, questions): (Vec<String>, Vec<Temporal>)) {
        let parsed = self.parsed;
        if !parsed.errors.is_empty() {
            return;
        }
        // The kernel has seen neither the features that are ignored, nor the bindings that the unfolding left out.
        let is_whole = parsed.ignored.is_empty() && parsed.model.omitted.is_none();
        let is_printed: Vec<_> = questions.iter().map(|_| AtomicBool::new(false)).collect();
        let print = |index: usize, outcome: &Outcome| {
            if let Some(basis) = Basis::of(outcome)
                && !is_printed[index].swap(true, Ordering::Relaxed)
            {
                let basis = Basis { is_checked: basis.is_checked && is_whole, ..basis };
                self.print_line("FORMULA", &ids[index], truth(outcome.verdict() == Verdict::Yes), basis);
            }
        };
        // An answer that may yet get its evidence waits until the search has ended.
        let print_early = |index: usize, outcome: &Outcome| {
            if outcome.is_checked() || !self.certifies {
                print(index, outcome);
            }
        };
        let search = Search::new(&parsed.model.net, &parsed.model.marking, &self.options);
        for (index, outcome) in
            search.with_scrutiny(&self.scrutiny).decide_temporal(&questions, &print_early).iter().enumerate()
        {
            print(index, outcome);
        }
    }
}

impl PropertyReader<'_> {
    pub(super) fn ctl_question(&self, top: Element) -> Result<Temporal> {
        Ok(Temporal::Ctl(self.ctl(top, 0)?))
    }

    pub(super) fn ltl_question(&self, top: Element) -> Result<Temporal> {
        if top.name() != "all-paths" {
            return Err(unexpected(top, "`all-paths`"));
        }
        Ok(Temporal::Ltl(self.ltl(operands::<1>(top)?[0], 0)?, Fairness::default()))
    }

    fn ltl(&self, element: Element, depth: usize) -> Result<Ltl> {
        check_depth(element, depth)?;
        let only = |parent| Ok(Box::new(self.ltl(operands::<1>(parent)?[0], depth + 1)?));
        let parts = || element.children().map(|child| self.ltl(child, depth + 1)).collect::<Result<_>>();
        Ok(match element.name() {
            "conjunction" => Ltl::And(parts()?),
            "disjunction" => Ltl::Or(parts()?),
            "negation" => Ltl::Not(only(element)?),
            "next" => Ltl::Next(only(element)?),
            "finally" => Ltl::Finally(only(element)?),
            "globally" => Ltl::Globally(only(element)?),
            "until" => {
                let [before, reach] = sides(element)?;
                Ltl::Until(only(before)?, only(reach)?)
            }
            _ => Ltl::State(self.formula(element, depth)?),
        })
    }

    fn ctl(&self, element: Element, depth: usize) -> Result<Ctl> {
        check_depth(element, depth)?;
        let only = |parent| Ok(Box::new(self.ctl(operands::<1>(parent)?[0], depth + 1)?));
        let parts = || element.children().map(|child| self.ctl(child, depth + 1)).collect::<Result<_>>();
        let paths = match element.name() {
            "conjunction" => return Ok(Ctl::And(parts()?)),
            "disjunction" => return Ok(Ctl::Or(parts()?)),
            "negation" => return Ok(Ctl::Not(only(element)?)),
            "all-paths" => Quantifier::All,
            "exists-path" => Quantifier::Exists,
            _ => return Ok(Ctl::State(self.formula(element, depth)?)),
        };
        let [operator] = operands(element)?;
        Ok(match operator.name() {
            "next" => Ctl::Next(paths, only(operator)?),
            "finally" => Ctl::Finally(paths, only(operator)?),
            "globally" => Ctl::Globally(paths, only(operator)?),
            "until" => {
                let [before, reach] = sides(operator)?;
                Ctl::Until(paths, only(before)?, only(reach)?)
            }
            _ => return Err(unexpected(operator, "`next`, `finally`, `globally` or `until`")),
        })
    }
}

/// The elements `before` and `reach` of an `until`.
fn sides(until: Element) -> Result<[Element; 2]> {
    match operands(until)? {
        [before, _] if before.name() != "before" => Err(unexpected(before, "`before`")),
        [_, reach] if reach.name() != "reach" => Err(unexpected(reach, "`reach`")),
        sides => Ok(sides),
    }
}
