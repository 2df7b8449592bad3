//! The entry point. [`Search`] sorts goals by the marked net that they speak of, and runs the engines on each such net.
//!
//! Most goals speak of the user's net and initial marking, and share one search. Soundness may start from another
//! marking, and each realisability goal has a net of its own. These take turns, before the shared search and after it.

mod cross_check;
mod oracle;
mod plan;
mod present;
mod recheck;
mod schedule;
mod shorten;

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use petri_net::{Formula, Marking, Net, PlaceId, Question};
pub(super) use recheck::{OldEvidence, reverify};
pub(super) use schedule::on_threads;
#[cfg(test)]
pub(super) use {cross_check::reduced_nets, oracle::oracle, present::Presenter};

use super::board::{AnswerLog, Board, Decided, Demand, Problem};
use super::engines::{ENGINES, EngineEntry};
use super::evidence::{Blame, Case, Evidence, Ground, Outcome, Reason, Technique, Trusted, Verdict};
use super::questions::{DeclaredEnds, Goal, NoWorkflow, Options, Queries, Scrutiny, TwoPhaseNet, Workflow};
use crate::structure;

/// The first turn of a goal that cannot share a search. Each turn starts afresh, so a longer one wastes less work, and
/// lets a hard goal delay the easy ones more.
const FIRST_TURN: Duration = Duration::from_millis(20);
/// Each later turn is this many times as long, with the same trade.
const TURN_GROWTH: u32 = 4;
/// Before the shared search, these turns get the time divided by this. A larger divisor starts that search sooner.
const EARLY_TURNS_DIVISOR: u32 = 4;
/// A certificate for a verdict that is known is worth this wait, or as long again as the verdict took. A longer wait
/// makes more verdicts checked, and the answer later.
const TIME_TO_CERTIFY: Duration = Duration::from_secs(1);
/// The work of the rank theorem: so much for any net, and so much for each node and arc. A larger value proves larger
/// workflows sound without a search, and delays the search where it fails.
const RANK_WORK: u64 = 500_000;
const RANK_WORK_PER_SIZE: u64 = 500;

/// A marked net, and the limits within which questions about it are decided.
#[derive(Clone)]
pub struct Search<'a> {
    pub(super) net: &'a Net,
    pub(super) initial: &'a Marking,
    pub(super) options: &'a Options,
    ends: DeclaredEnds<'a>,
    pub(super) units: &'a [Vec<PlaceId>],
    pub(super) scrutiny: Scrutiny,
    engines: &'a [EngineEntry],
}

impl<'a> Search<'a> {
    pub fn new(net: &'a Net, initial: &'a Marking, options: &'a Options) -> Self {
        Search {
            net,
            initial,
            options,
            ends: DeclaredEnds::default(),
            units: &[],
            scrutiny: Scrutiny::default(),
            engines: ENGINES,
        }
    }

    /// The markings at which a case of the workflow (one execution of it) must end, for the question `sound`.
    pub fn with_final_markings(self, final_markings: &'a [Marking]) -> Self {
        Search { ends: DeclaredEnds { markings: final_markings, ..self.ends }, ..self }
    }

    /// A case may also end at any marking that satisfies one of these.
    pub fn with_final_formulas(self, formulas: &'a [Formula]) -> Self {
        Search { ends: DeclaredEnds { formulas, ..self.ends }, ..self }
    }

    /// The places that each module instance owns. The lists are disjoint, need not cover the net, and have nested
    /// instances in pre-order. They give the decision diagrams one more variable order, and change no verdict.
    #[doc(hidden)]
    pub fn with_units(self, units: &'a [Vec<PlaceId>]) -> Self {
        Search { units, ..self }
    }

    pub fn with_scrutiny(self, scrutiny: &Scrutiny) -> Self {
        Search { scrutiny: scrutiny.clone(), ..self }
    }

    /// Answers each goal, in order. `report` is called with each yes or no as soon as it is known, perhaps on another
    /// thread. What is returned may have better evidence than what was reported.
    pub fn decide(&self, goals: &[Goal], report: &(dyn Fn(usize, &Outcome) + Sync)) -> Vec<Outcome> {
        let outcomes = self.decide_despite_mistakes(goals, report);
        // For a user an engine's mistake costs at most an answer. For a test it is a failure.
        debug_assert_eq!(self.scrutiny.mistakes(), Vec::<String>::new());
        outcomes
    }

    #[cfg(test)]
    pub(super) fn with_engines(self, engines: &'a [EngineEntry]) -> Self {
        Search { engines, ..self }
    }

    pub(super) fn decide_despite_mistakes(
        &self,
        goals: &[Goal],
        report: &(dyn Fn(usize, &Outcome) + Sync),
    ) -> Vec<Outcome> {
        let started = Instant::now();
        let asks_soundness = goals.contains(&Goal::Ask(Question::Sound));
        let workflow = if asks_soundness { self.workflow() } else { Err(NoWorkflow::Unknown) };
        let outcomes = Mutex::new(vec![None; goals.len()]);
        let session = Session { search: self, goals, workflow, outcomes, report };
        let reason = session.decide_all();
        if self.scrutiny.certifies {
            session.certify(&self.options.for_at_most(TIME_TO_CERTIFY.max(started.elapsed())));
        }
        let outcomes = session.outcomes.into_inner();
        outcomes.into_iter().map(|outcome| outcome.unwrap_or(Outcome::Unknown(reason))).collect()
    }

    fn workflow(&self) -> Result<Workflow, NoWorkflow> {
        self.options.with_budget(u64::MAX, |budget| Workflow::of(self.net, self.initial, self.ends, budget))
    }

    fn problem<'p>(&'p self, net: &'p Net, initial: &'p Marking, options: &'p Options) -> Problem<'p> {
        let oracle = oracle::oracle;
        Problem {
            net,
            initial,
            units: self.units,
            options,
            scrutiny: &self.scrutiny,
            demand: Demand::Any,
            answer_log: None,
            oracle,
        }
    }
}

/// One call of [`Search::decide`]. Goals are named by their indices.
struct Session<'a> {
    search: &'a Search<'a>,
    goals: &'a [Goal],
    workflow: Result<Workflow, NoWorkflow>,
    outcomes: Mutex<Vec<Option<Outcome>>>,
    report: &'a (dyn Fn(usize, &Outcome) + Sync),
}

impl Session<'_> {
    /// Keeps and reports the first outcome of a goal. Of later ones, a checked outcome replaces one that is not, and
    /// two that are both unchecked and differ cancel each other.
    fn record(&self, goal: usize, outcome: Outcome) {
        let mut outcomes = self.outcomes.lock();
        let Some(earlier) = &mut outcomes[goal] else {
            outcomes[goal] = Some(outcome.clone());
            drop(outcomes);
            (self.report)(goal, &outcome);
            return;
        };

        let differs = (earlier.verdict(), earlier.bound()) != (outcome.verdict(), outcome.bound());
        if differs && earlier.verdict() != Verdict::Unknown && outcome.verdict() != Verdict::Unknown {
            self.search.scrutiny.record_mistake(format!("{} and {} disagree", earlier.method(), outcome.method()));
        }
        if outcome.is_checked() && !earlier.is_checked() {
            *earlier = outcome;
        } else if differs && !earlier.is_checked() {
            *earlier = Outcome::Unknown(Reason::Disagreement);
        }
    }

    /// Works on all goals. Returns the reason why those that are still open have no verdict.
    fn decide_all(&self) -> Reason {
        let Search { net, initial, options, .. } = *self.search;
        let mut together = Vec::new();
        let mut apart = Vec::new();
        for (index, goal) in self.goals.iter().enumerate() {
            if let Some(outcome) = self.decide_by_structure(goal) {
                self.record(index, outcome);
                if !self.search.scrutiny.cross_checks {
                    continue;
                }
            }
            match (goal, &self.workflow) {
                (Goal::Ask(Question::Sound), Ok(workflow)) if workflow.start != *initial => apart.push(index),
                (Goal::Realisable(_), _) => apart.push(index),
                _ => together.push(index),
            }
        }

        let mut reasons = Vec::new();
        if !together.is_empty() {
            let early = options.for_at_most(options.time_left() / EARLY_TURNS_DIVISOR);
            reasons.extend(self.take_turns(&mut apart, &early));
            let problem = self.search.problem(net, initial, options);
            reasons.push(self.decide_goals(problem, &together));
        }
        reasons.extend(self.take_turns(&mut apart, options));

        if options.cancelled.load(Relaxed) {
            Reason::Cancelled
        } else if reasons.contains(&Reason::MemoryLimit) {
            Reason::MemoryLimit
        } else if options.is_over() {
            Reason::TimeLimit
        } else {
            Reason::Undecided
        }
    }

    /// The outcome of a goal that needs no search.
    fn decide_by_structure(&self, goal: &Goal) -> Option<Outcome> {
        const RANK_THEOREM: Trusted = Trusted::Theorem("the rank theorem, on the short-circuited net");
        let Search { net, options, .. } = *self.search;
        match (goal, &self.workflow) {
            (Goal::Ask(Question::Class(class)), _) => {
                let case = Case::trusting(Evidence::Shape, Trusted::Definition);
                Some(Outcome::decided(structure::classes(net).holds(*class), case, Blame::default()))
            }
            (Goal::Ask(Question::Sound), &Err(NoWorkflow::Shape(place))) => {
                let case = Case::new(Evidence::Shape, Ground::Trusted(Trusted::Definition), Technique::NoWorkflow);
                Some(Outcome::decided(false, case, Blame { place, ..Blame::default() }))
            }
            (Goal::Ask(Question::Sound), Ok(workflow)) => {
                let work = RANK_WORK + RANK_WORK_PER_SIZE * net.size() as u64;
                if !options.with_budget(work, |budget| workflow.is_sound_by_rank(net, budget)) {
                    return None;
                }
                Some(Outcome::decided(true, Case::trusting(Evidence::Shape, RANK_THEOREM), Blame::default()))
            }
            _ => None,
        }
    }

    /// Gives turns to goals that each speak of another net, or of another initial marking. Those that want more time
    /// stay in `pending`. Returns the reason why each turn has ended.
    fn take_turns(&self, pending: &mut Vec<usize>, options: &Options) -> Vec<Reason> {
        let mut turn = FIRST_TURN;
        let mut reasons = Vec::new();
        while !pending.is_empty() && !options.is_over() {
            let time = if pending.len() == 1 { options.time_left() } else { turn };
            for goal in std::mem::take(pending) {
                if options.is_over() {
                    pending.push(goal);
                    continue;
                }
                let reason = self.decide_apart(goal, &Options { hints: Vec::new(), ..options.for_at_most(time) });
                reasons.push(reason);
                if reason == Reason::TimeLimit && self.outcomes.lock()[goal].is_none() {
                    pending.push(goal);
                }
            }
            turn = turn.saturating_mul(TURN_GROWTH);
        }
        reasons
    }

    fn decide_apart(&self, goal: usize, options: &Options) -> Reason {
        let Search { net, initial, .. } = *self.search;
        match (&self.goals[goal], &self.workflow) {
            (Goal::Realisable(counts), _) => {
                let Some(two_phase) = TwoPhaseNet::of(net, initial, counts) else { return Reason::Undecided };
                let problem = self.search.problem(&two_phase.net, &two_phase.initial, options);
                self.run(problem, &[&two_phase.goal], &|_, outcome| self.record(goal, two_phase.translate(outcome)))
            }
            (_, Ok(workflow)) => self.decide_goals(self.search.problem(net, &workflow.start, options), &[goal]),
            (_, Err(_)) => Reason::Undecided,
        }
    }

    /// Asks again, with the engines that have certificates, for each verdict that rests on trust and could have one.
    fn certify(&self, options: &Options) {
        let outcomes = self.outcomes.lock();
        let is_trusted =
            |&goal: &usize| matches!(&outcomes[goal], Some(outcome @ Outcome::Decided(_)) if !outcome.is_checked());
        let mut goals: Vec<_> = (0..self.goals.len()).filter(is_trusted).collect();
        drop(outcomes);
        goals.retain(|&goal| self.goals[goal].is_about_reachability());
        if !goals.is_empty() {
            let problem = self.search.problem(self.search.net, self.search.initial, options);
            self.decide_goals(Problem { demand: Demand::Checked, ..problem }, &goals);
        }
    }

    fn decide_goals(&self, problem: Problem, indices: &[usize]) -> Reason {
        let goals: Vec<_> = indices.iter().map(|&index| &self.goals[index]).collect();
        self.run(problem, &goals, &|at, outcome| self.record(indices[at], outcome))
    }

    /// One search for all these goals. Returns the reason why those that are still open have no verdict.
    fn run(&self, problem: Problem, goals: &[&Goal], record: &(dyn Fn(usize, Outcome) + Sync)) -> Reason {
        let mut queries = Queries::new(problem.net);
        let mut claims = Vec::new();
        // For each claim, the index of its goal.
        let mut indices = Vec::new();
        for (index, goal) in goals.iter().enumerate() {
            if problem.options.is_over() && !claims.is_empty() {
                break;
            }
            let claim = match (goal, &self.workflow) {
                (Goal::Ask(Question::Sound), Ok(workflow)) => Some(workflow.claim(problem.net, &mut queries)),
                _ => queries.claim(goal, problem.initial),
            };
            if let Some(claim) = claim {
                claims.push(claim);
                indices.push(index);
            }
        }
        let queries = queries.into_list();

        let presenter = present::Presenter::new(problem, &queries, &claims, self.workflow.as_ref().ok());
        let report = |decided: Decided| record(indices[decided.claim], presenter.present(decided));
        let engines = self.search.engines;
        if !self.search.scrutiny.cross_checks || problem.demand == Demand::Checked {
            return schedule::work(&Board::new(problem, &queries, &claims, &report), engines);
        }

        // The portfolio gets half of the time, and then each engine runs by itself.
        let answer_log = AnswerLog::new(queries.len());
        let first_half = problem.options.for_at_most(problem.options.time_left() / 2);
        let problem = Problem { answer_log: Some(&answer_log), ..problem };
        let reason = {
            let board = Board::new(Problem { options: &first_half, ..problem }, &queries, &claims, &report);
            schedule::work(&board, engines)
        };
        let disputed = cross_check::disputed_queries(problem, &answer_log, &queries, engines);
        for (claim, &index) in claims.iter().zip(&indices) {
            if claim.clauses.iter().any(|clause| disputed.contains(&clause.query)) {
                record(index, Outcome::Unknown(Reason::Disagreement));
            }
        }
        reason
    }
}
