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
mod engines;
mod explanation;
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
use petri_kernel::{Lasso, Unmetered, check_ctl_path, check_ltl_violation, starved_by};
use petri_net::{Fairness, Ltl, Marking, Net, Temporal};
use schedule::{Nets, Plan};
use session::Session;
use task::Model;

use super::evidence::{Ground, Outcome, Reason, Verdict};
use super::portfolio::Search;
use super::questions::{Options, Traces};

const PORTFOLIO: Plan = Plan { engines: ENGINES, nets: Nets::Both, simplifies: true };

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

    /// For a formula that fails under `assumed`: further assumptions under which it holds, so that only unfair runs
    /// fail. `None` if a fair run fails too, or if the limits are reached before that is known.
    ///
    /// Each counterexample adds the transitions that it starves, weakly if that rules it out. Those that turn out not to
    /// be needed are then dropped, as long as there is time.
    pub fn sufficient_fairness(&self, formula: &Ltl, assumed: &Fairness) -> Option<Fairness> {
        let ask = |added: &Fairness, traces| {
            let weak = [&assumed.weak[..], &added.weak].concat();
            let strong = [&assumed.strong[..], &added.strong].concat();
            let question = Temporal::Ltl(formula.clone(), Fairness { weak, strong });
            self.follow_plan(&[question], &Options { traces, ..self.options.clone() }, PORTFOLIO, &|_, _| {}).pop()
        };
        let mut added = Fairness::default();
        loop {
            let outcome = ask(&added, Traces::Short)?;
            if outcome.verdict() == Verdict::Yes {
                break;
            }
            let lasso = lasso_of(&outcome)?;
            let starved =
                self.options.with_budget(u64::MAX, |budget| starved_by(self.net, self.initial, &lasso, budget)).ok()?;
            if !starved.weak.is_empty() {
                added.weak.extend(starved.weak);
            } else if !starved.strong.is_empty() {
                added.weak.retain(|transition| !starved.strong.contains(transition));
                added.strong.extend(starved.strong);
            } else {
                return None;
            }
        }

        let suffices =
            |added: &Fairness| ask(added, Traces::None).is_some_and(|outcome| outcome.verdict() == Verdict::Yes);
        for transition in [&added.strong[..], &added.weak].concat() {
            let mut fewer = added.clone();
            fewer.weak.retain(|&other| other != transition);
            fewer.strong.retain(|&other| other != transition);
            if !self.options.is_over() && suffices(&fewer) {
                added = fewer;
            }
        }
        added.weak.sort_unstable();
        added.strong.sort_unstable();
        Some(added)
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
        session.into_outcomes()
    }

    /// The portfolio gets half of the time. Then each engine runs alone on the formulas as they are, on the user's net
    /// and on reduced ones. A verdict that is disputed and not checked becomes unknown.
    fn cross_check(
        &self,
        questions: &[Temporal],
        engines: &[engines::EngineEntry],
        report: &(dyn Fn(usize, &Outcome) + Sync),
    ) -> Vec<Outcome> {
        let first_half = self.options.for_at_most(self.options.time_left() / 2);
        let mut outcomes = self.follow_plan(questions, &first_half, Plan { engines, ..PORTFOLIO }, report);
        let mut runs_left = 2 * engines.len() as u32;
        for engine in engines.chunks(1) {
            for nets in [Nets::Whole, Nets::Reduced] {
                let options = self.options.for_at_most(self.options.time_left() / runs_left);
                runs_left -= 1;
                let plan = Plan { engines: engine, nets, simplifies: false };
                let others = self.follow_plan(questions, &options, plan, &|_, _| {});
                tracing::debug!(engine = engine[0].name, ?nets, "cross-checked");
                for (index, (outcome, other)) in outcomes.iter_mut().zip(others).enumerate() {
                    let was_open = matches!(outcome, Outcome::Unknown(reason) if *reason != Reason::Disagreement);
                    self.compare(outcome, other);
                    if was_open && outcome.verdict() != Verdict::Unknown {
                        report(index, outcome);
                    }
                }
            }
        }
        outcomes
    }

    fn compare(&self, outcome: &mut Outcome, other: Outcome) {
        if other.verdict() == Verdict::Unknown || other.verdict() == outcome.verdict() {
            return;
        }
        if outcome.verdict() != Verdict::Unknown {
            self.scrutiny.record_mistake(format!("{} and {} disagree", outcome.method(), other.method()));
        }
        *outcome = match outcome {
            _ if outcome.is_checked() => return,
            _ if other.is_checked() => other,
            Outcome::Decided(_) | Outcome::Unknown(Reason::Disagreement) => Outcome::Unknown(Reason::Disagreement),
            Outcome::Unknown(_) => other,
        };
    }
}

fn lasso_of(outcome: &Outcome) -> Option<Lasso> {
    Some(Lasso { trace: outcome.trace()?.to_vec(), cycle: outcome.cycle().map(<[_]>::to_vec) })
}

#[doc(hidden)]
impl Outcome {
    /// Like [`Outcome::rechecked`], for a temporal question.
    pub fn rechecked_temporal(&self, net: &Net, initial: &Marking, question: &Temporal) -> Option<Outcome> {
        let Outcome::Decided(old) = self else { return None };
        let lasso = lasso_of(self)?;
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
