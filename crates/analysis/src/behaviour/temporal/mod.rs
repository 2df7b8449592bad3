//! Decides formulas of LTL and CTL.
//!
//! A question goes through these steps, and may be settled at any of them.
//!
//! 1. `logic` brings its formula into a normal form, and rewrites it by what holds on every net and at the initial
//!    marking. For LTL it translates the negation into an automaton.
//! 2. What is left becomes a `task`, and `reduction` may make another on a smaller net. The `engines` take turns on
//!    both, as `schedule` says.
//! 3. Meanwhile `lemmas` asks the portfolio which parts of the formula hold always or never, and `termination`
//!    tries to show that every run ends. The `inquiry` of the question collects those facts, and when they make the
//!    formula simpler it gets a new task.
//! 4. The `session` takes in what is found. `counterexample` has the kernel check a lasso of LTL and shortens it, and
//!    `explanation` finds the path that shows a verdict of CTL.

mod counterexample;
mod cross_check;
mod engines;
mod explanation;
mod fairness;
mod inquiry;
mod lemmas;
mod logic;
mod reduction;
mod schedule;
mod session;
mod task;
mod termination;
#[cfg(test)]
mod tests;

use engines::ENGINES;
use petri_kernel::{Unmetered, check_ctl_path, check_ltl_violation};
use petri_net::{Marking, Net, Temporal};
use schedule::{PORTFOLIO, Plan};
use session::Session;
use task::Model;

use super::evidence::{Ground, Outcome};
use super::portfolio::Search;
use super::questions::Options;

#[doc(hidden)]
impl Search<'_> {
    /// Like [`Search::decide`], for temporal questions. Their nodes must be those of the net.
    ///
    /// The no to a question of LTL has a [trace](Outcome::trace) and a [cycle](Outcome::cycle). A verdict of CTL has them
    /// as far as one path shows it, and names a [subformula](Outcome::subformula).
    pub fn decide_temporal(&self, questions: &[Temporal], report: &(dyn Fn(usize, &Outcome) + Sync)) -> Vec<Outcome> {
        let outcomes = if self.scrutiny.cross_checks {
            self.cross_check(questions, ENGINES, report)
        } else {
            self.follow_plan(questions, self.options, PORTFOLIO, report)
        };
        // For a user an engine's mistake costs at most an answer. For a test it is a failure.
        debug_assert_eq!(self.scrutiny.mistakes(), Vec::<String>::new());
        outcomes
    }

    fn follow_plan(
        &self,
        questions: &[Temporal],
        options: &Options,
        plan: Plan,
        report: &(dyn Fn(usize, &Outcome) + Sync),
    ) -> Vec<Outcome> {
        let mut model = Model::new(self.net.clone(), self.initial.clone(), options, &self.scrutiny);
        model.units = self.units.to_vec();
        let session = Session::new(model, questions, plan.simplifies, report);
        schedule::work(&session, plan);
        session.complete_evidence();
        session.into_outcomes()
    }
}

#[doc(hidden)]
impl Outcome {
    /// Like [`Outcome::rechecked`], for a temporal question.
    pub fn rechecked_temporal(&self, net: &Net, initial: &Marking, question: &Temporal) -> Option<Outcome> {
        let Outcome::Decided(old) = self else { return None };
        let lasso = self.lasso()?;
        let check = match question {
            Temporal::Ltl(..) if old.holds => return None,
            Temporal::Ltl(formula, fairness) => {
                check_ltl_violation((net, initial), formula, fairness, &lasso, &Unmetered)
            }
            Temporal::Ctl(formula) => check_ctl_path((net, initial), formula, old.holds, &lasso, &Unmetered),
        };
        // Old evidence may well fail on the new net, so a rejection is no mistake here.
        let mut decision = old.clone();
        decision.case.ground = Ground::Checked(check.ok()??);
        Some(Outcome::Decided(decision))
    }
}
