//! Keeps what is settled of each question, and turns what the workers find into outcomes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;
use petri_kernel::Lasso;
use petri_net::Temporal;

use super::counterexample::{Refutation, Violation};
use super::inquiry::{Conclusion, Inquiry};
use super::logic::{Automaton, Id, Untranslated};
use super::task::{Finding, Model, Task, Value};
use super::{explanation, termination};
use crate::Budget;
use crate::behaviour::evidence::{Blame, Case, Evidence, Ground, Outcome, Reason, Technique, Trusted};
use crate::behaviour::portfolio::Search;
use crate::behaviour::questions::{Options, Traces};

/// The work of simplifying a formula at once when a lemma comes in. A larger value reports more verdicts before the
/// portfolio's turn ends, and holds that up.
const REFRESH_WORK: u64 = 300_000;

/// The work of finding and shortening the trace of one verdict. A larger value gives more and shorter traces, later.
const PRESENTING_WORK: u64 = 40_000_000;
/// The same, while other questions wait for their verdicts. The rest is made up for at the end, if time is left.
const HASTY_PRESENTING_WORK: u64 = 2_000_000;

/// A verdict as it was found, before it is presented.
#[derive(Clone)]
enum Settlement {
    Violation(Violation),
    /// A question of LTL holds, or one of CTL has this value.
    Value(bool, Case),
}

pub(super) struct Session<'a> {
    pub(super) model: Arc<Model>,
    pub(super) entries: Vec<Entry<'a>>,
    /// Whether formulas are simplified by what is known of the net.
    simplifies: bool,
    report: &'a (dyn Fn(usize, &Outcome) + Sync),
}

pub(super) struct Entry<'a> {
    question: &'a Temporal,
    /// `None` where the formula's numbers are too large.
    inquiry: Option<Mutex<Inquiry>>,
    is_open: AtomicBool,
    /// Whether something has been learnt since its task was made.
    pub(super) is_stale: AtomicBool,
    /// How many tasks on the user's net it has had. Only the engines of the last are wanted.
    pub(super) version: AtomicUsize,
    /// The root and the automaton of that task.
    current: Mutex<Option<(Id, Option<Automaton>)>>,
    /// Its outcome, or the reason why it has none if that is not the same for all questions.
    outcome: Mutex<Option<Outcome>>,
    /// Its settlement, if that was presented in haste.
    hasty: Mutex<Option<Settlement>>,
}

impl Entry<'_> {
    pub(super) fn is_open(&self) -> bool {
        self.is_open.load(Relaxed)
    }

    pub(super) fn give_reason(&self, reason: Reason) {
        self.outcome.lock().get_or_insert(Outcome::Unknown(reason));
    }
}

impl<'a> Session<'a> {
    pub(super) fn new(
        model: Model,
        questions: &'a [Temporal],
        simplifies: bool,
        report: &'a (dyn Fn(usize, &Outcome) + Sync),
    ) -> Self {
        let mut entries = Vec::new();
        for question in questions {
            let inquiry = if model.options.is_over() { None } else { Inquiry::new(&model, question) };
            entries.push(Entry {
                question,
                is_open: AtomicBool::new(inquiry.is_some()),
                is_stale: AtomicBool::new(true),
                inquiry: inquiry.map(Mutex::new),
                version: AtomicUsize::new(0),
                current: Mutex::default(),
                outcome: Mutex::default(),
                hasty: Mutex::default(),
            });
        }
        Session { model: Arc::new(model), entries, simplifies, report }
    }

    pub(super) fn open_count(&self) -> usize {
        self.entries.iter().filter(|entry| entry.is_open()).count()
    }

    pub(super) fn into_outcomes(self) -> Vec<Outcome> {
        let options = &self.model.options;
        let outcome = |entry: Entry| match entry.outcome.into_inner() {
            Some(decided @ Outcome::Decided(_)) => decided,
            _ if options.cancelled.load(Relaxed) => Outcome::Unknown(Reason::Cancelled),
            Some(unknown) => unknown,
            None if options.is_over() => Outcome::Unknown(Reason::TimeLimit),
            None => Outcome::Unknown(Reason::Undecided),
        };
        self.entries.into_iter().map(outcome).collect()
    }

    /// Only the first settlement of a question counts.
    fn settle(&self, question: usize, inquiry: &mut Inquiry, settlement: Settlement) {
        let entry = &self.entries[question];
        if !entry.is_open.swap(false, Relaxed) {
            return;
        }
        let mut work = PRESENTING_WORK;
        if self.open_count() > 0 && self.model.wants_traces() {
            work = HASTY_PRESENTING_WORK;
            *entry.hasty.lock() = Some(settlement.clone());
        }
        let outcome = self.present(question, inquiry, settlement, work);
        (self.report)(question, &outcome);
        *entry.outcome.lock() = Some(outcome);
    }

    fn present(&self, question: usize, inquiry: &mut Inquiry, settlement: Settlement, work: u64) -> Outcome {
        match (self.entries[question].question, settlement) {
            (Temporal::Ctl(formula), Settlement::Value(holds, case)) => {
                explanation::outcome(&self.model, inquiry, formula, holds, case, work)
            }
            (Temporal::Ltl(..), Settlement::Value(holds, case)) => Outcome::decided(holds, case, Blame::default()),
            (_, Settlement::Violation(violation)) => match self.refutation(question) {
                Some(refutation) => refutation.outcome(violation, || inquiry.task(&self.model), work),
                None => Outcome::Unknown(Reason::Undecided),
            },
        }
    }

    /// Presents again, with all the work, what was presented in haste.
    pub(super) fn complete_evidence(&self) {
        for (question, entry) in self.entries.iter().enumerate() {
            let (Some(settlement), Some(inquiry)) = (entry.hasty.lock().take(), &entry.inquiry) else { continue };
            if self.model.options.is_over() {
                return;
            }
            let outcome = self.present(question, &mut inquiry.lock(), settlement, PRESENTING_WORK);
            // What the deadline has cut short may show less than the hasty outcome.
            if !self.model.options.is_over() {
                *entry.outcome.lock() = Some(outcome);
            }
        }
    }

    fn refutation(&self, question: usize) -> Option<Refutation<'_>> {
        let Temporal::Ltl(formula, fairness) = self.entries[question].question else { return None };
        Some(Refutation { model: &self.model, formula, fairness })
    }

    /// For LTL, `holds` says whether some fair run is a violation.
    fn settle_value(&self, question: usize, inquiry: &mut Inquiry, holds: bool, ground: Ground, technique: Technique) {
        let case = Case::new(Evidence::Exclusion, ground, technique);
        let settlement = match (inquiry.is_ltl(), holds) {
            (true, true) => Settlement::Violation(Violation { lasso: None, ground, technique }),
            (true, false) => Settlement::Value(true, case),
            (false, _) => Settlement::Value(holds, case),
        };
        self.settle(question, inquiry, settlement);
    }

    /// Simplifies the formula, and settles the question if nothing is left of it.
    fn refresh(&self, question: usize, inquiry: &mut Inquiry, budget: &Budget) -> Result<(), Untranslated> {
        let conclusion = inquiry.refresh(&self.model, self.simplifies, budget)?;
        let (ground, technique) = (Ground::Trusted(Trusted::Rewriting), inquiry.technique);
        match conclusion {
            Conclusion::Open => {}
            Conclusion::Value(holds) => self.settle_value(question, inquiry, holds, ground, technique),
            Conclusion::NoViolation => self.settle_value(question, inquiry, false, ground, technique),
            Conclusion::Violation(None) => self.settle_value(question, inquiry, true, ground, technique),
            Conclusion::Violation(Some(trace)) => {
                let lasso = Lasso { trace, cycle: None };
                if let Some(violation) = self.refutation(question).and_then(|r| r.run(&self.model, lasso, technique)) {
                    self.settle(question, inquiry, Settlement::Violation(violation));
                }
            }
        }
        Ok(())
    }

    /// A task for what is left of the question, unless that is nothing, or the same as in its last task.
    pub(super) fn new_task(&self, question: usize, budget: &Budget) -> Result<Option<Task>, Untranslated> {
        let entry = &self.entries[question];
        let Some(mut inquiry) = entry.inquiry.as_ref().map(Mutex::lock) else { return Ok(None) };
        self.refresh(question, &mut inquiry, budget)?;
        let left = Some((inquiry.root, inquiry.automaton.clone()));
        let mut current = entry.current.lock();
        if !entry.is_open() || *current == left {
            return Ok(None);
        }
        *current = left;
        entry.version.fetch_add(1, Relaxed);
        Ok(Some(Task { reports_parts: self.simplifies, ..inquiry.task(&self.model) }))
    }

    /// Takes in what an engine has found. Returns whether that engine should go on.
    pub(super) fn take(&self, question: usize, task: &Task, finding: Finding) -> bool {
        let entry = &self.entries[question];
        let Some(inquiry) = &entry.inquiry else { return false };
        let goes_on = match &finding {
            Finding::Run(_, technique) => *technique == Technique::Walk,
            Finding::Candidate(_) => true,
            Finding::Value(_) => false,
        };
        let violation = match finding {
            Finding::Run(lasso, technique) => {
                self.refutation(question).and_then(|r| r.run(&task.model, lasso, technique))
            }
            Finding::Candidate(lasso) => self.refutation(question).and_then(|r| r.candidate(&task.model, lasso)),
            Finding::Value(value) => {
                self.take_value(question, &mut inquiry.lock(), task, value);
                None
            }
        };
        if let Some(violation) = violation {
            self.settle(question, &mut inquiry.lock(), Settlement::Violation(violation));
        }
        goes_on
    }

    fn take_value(&self, question: usize, inquiry: &mut Inquiry, task: &Task, value: Value) {
        let Value { formula, holds, trusted, trace } = value;
        let true_form = if holds { formula } else { !formula };
        // A task on the user's net numbers its formulas as the inquiry does.
        if task.model.lift.is_none()
            && let Some(goal) = task.formulas.reachability_goal(true_form)
        {
            inquiry.traces.extend(trace.map(|trace| (goal, trace)));
        }
        if formula == task.root {
            self.settle_value(question, inquiry, holds, Ground::Trusted(trusted), trusted.technique());
        } else {
            inquiry.facts.initially.insert(true_form);
            inquiry.rely_on(trusted.technique());
            // The engine has ended, so the question needs a new task even if its formula stays as it is.
            *self.entries[question].current.lock() = None;
            self.entries[question].is_stale.store(true, Relaxed);
        }
    }

    /// Tries to show that every run ends. Returns whether that wants more time.
    pub(super) fn prove_termination(&self, budget: &Budget) -> bool {
        let Ok(terminates) = termination::terminates(&self.model.net, &self.model.initial, budget) else { return true };
        if terminates {
            for entry in &self.entries {
                let Some(mut inquiry) = entry.inquiry.as_ref().map(Mutex::lock) else { continue };
                inquiry.facts.terminates = true;
                inquiry.rely_on(Technique::Theorem("a ranking function, which shows that every run ends"));
                entry.is_stale.store(true, Relaxed);
            }
        }
        false
    }

    /// Gives the portfolio one turn on the lemmas of all open questions. Returns whether some want more time.
    pub(super) fn prove_lemmas(&self, options: Options, is_thorough: bool) -> bool {
        let mut lemmas = Vec::new();
        let mut goals = Vec::new();
        for (question, entry) in self.entries.iter().enumerate().filter(|(_, entry)| entry.is_open()) {
            let Some(inquiry) = &entry.inquiry else { continue };
            for (lemma, goal) in inquiry.lock().lemmas(&self.model, is_thorough) {
                lemmas.push((question, inquiry, lemma));
                goals.push(goal);
            }
        }
        if goals.is_empty() {
            return !is_thorough;
        }

        let learn = |index: usize, outcome: &Outcome| {
            let (question, inquiry, lemma) = lemmas[index];
            let mut inquiry = inquiry.lock();
            if self.entries[question].is_open() && inquiry.learn(lemma, outcome) {
                self.entries[question].is_stale.store(true, Relaxed);
                _ = self.model.options.with_budget(REFRESH_WORK, |budget| self.refresh(question, &mut inquiry, budget));
            }
        };
        let Model { net, initial, units, scrutiny, .. } = &*self.model;
        let options = Options { traces: if self.model.wants_traces() { Traces::Any } else { Traces::None }, ..options };
        let search = Search::new(net, initial, &options).with_units(units).with_scrutiny(&scrutiny.plain());
        let mut wants_time = !is_thorough;
        for (index, outcome) in search.decide(&goals, &learn).iter().enumerate() {
            match outcome {
                Outcome::Decided(_) => {}
                Outcome::Unknown(Reason::Undecided) => learn(index, outcome),
                Outcome::Unknown(_) => wants_time = true,
            }
        }
        wants_time
    }
}
