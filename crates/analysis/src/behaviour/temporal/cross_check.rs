//! Runs each temporal engine alone on every question, and compares what they all say.

use petri_net::Temporal;

use super::engines::EngineEntry;
use super::schedule::{Nets, PORTFOLIO, Plan};
use crate::behaviour::evidence::{Outcome, Reason, Verdict};
use crate::behaviour::portfolio::Search;

impl Search<'_> {
    /// The portfolio gets half of the time. Then each engine runs alone on the formulas as they are, on the user's net
    /// and on reduced ones. A verdict that is disputed and not checked becomes unknown.
    pub(super) fn cross_check(
        &self,
        questions: &[Temporal],
        engines: &[EngineEntry],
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
