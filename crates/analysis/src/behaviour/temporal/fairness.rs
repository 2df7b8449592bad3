//! Tells whether a formula of LTL fails on unfair runs only, and which assumptions would rule those out.
//!
//! Each counterexample adds the transitions that it starves, weakly if that is enough. So each round makes the
//! assumptions stronger, and the last ends with a yes or with a counterexample that is fair to every transition. The
//! assumptions that turn out not to be needed are then dropped, as long as there is time.

use petri_kernel::starved_by;
use petri_net::{Fairness, Ltl, Temporal};

use super::schedule::PORTFOLIO;
use crate::behaviour::evidence::Verdict;
use crate::behaviour::portfolio::Search;
use crate::behaviour::questions::{Options, Traces};

#[doc(hidden)]
impl Search<'_> {
    /// For a formula that fails under `assumed`: further assumptions under which it holds, so that only unfair runs
    /// fail. `None` if a fair run fails too, or if the limits are reached before that is known.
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
            let lasso = outcome.lasso()?;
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
}
