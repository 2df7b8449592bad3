//! The blackboard: what the engines have settled so far, and the claims that this decides. All of it speaks of the
//! user's net.
//!
//! Engines cannot settle anything themselves. They hand their evidence to a [`Task`], which has the kernel check it.
//!
//! # Terms
//!
//! - A [`Query`] is one search problem, such as "find a run to a dead marking". What it looks for is its *witness*.
//! - A *clause* says that one query has a witness, or that it has none.
//! - A [`Claim`] is one goal of the caller, written as a conjunction of clauses.
//! - A [`Case`] is the argument for an answer, as in "the case for it". It has evidence and a ground.
//! - [`Evidence`] is what was found, such as a run, or the fact that a condition is unreachable.
//! - A [`Ground`] is why the evidence is believed: the kernel has checked it, or an engine is trusted.
//! - A [`Certificate`](petri_kernel::Certificate) is what the kernel checks to see that a condition is unreachable.
//! - [`Scrutiny`](super::questions::Scrutiny) says how much a search does to make sure of its verdicts, and collects
//!   the mistakes of engines.
//!
//! # From queries to verdicts
//!
//! A query is *open* until it is settled, or until every claim that uses it is decided. A settled query makes each of
//! its clauses hold or fail, and `Board::advance` draws the verdicts from that. A [`Query::Maximum`] is settled from
//! both sides: when the most tokens seen meet the least limit proved.

mod answer_log;
mod bounds;
mod problem;
mod proofs;
mod task;
mod witnesses;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

pub(super) use answer_log::AnswerLog;
pub(super) use bounds::KnownBounds;
use parking_lot::Mutex;
use petri_kernel::FiringSequence;
use petri_net::{Table, Tokens, TransitionId};
pub(super) use problem::{Demand, Problem, Reply};
pub(super) use proofs::{DescentResult, Recurrence};
pub(super) use task::Task;
pub(super) use witnesses::Loss;

use super::evidence::{Case, Evidence, Ground, Technique};
use super::questions::{Claim, Query, Role};
use crate::Budget;

/// How a query was settled.
#[derive(Clone)]
pub(super) struct Settlement {
    pub(super) case: Case,
    /// The run of the witness, which has been replayed, and where the witness ends in it. Many may share one walk.
    pub(super) run: Option<(Arc<FiringSequence>, usize)>,
    /// For a [`Query::Live`], the transition that stands for the group that is dead after the run.
    pub(super) dead: Option<TransitionId>,
}

impl From<Case> for Settlement {
    fn from(case: Case) -> Self {
        Settlement { case, run: None, dead: None }
    }
}

/// A claim that is now known to hold or to fail.
pub(super) struct Decided {
    pub(super) claim: usize,
    /// The clause that has decided it. `None` for a claim without clauses.
    pub(super) clause: Option<usize>,
    pub(super) holds: bool,
    pub(super) settlement: Settlement,
}

/// The numbers between which the answer to a [`Query::Maximum`] lies.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    /// The most tokens seen so far.
    pub(super) reached: u128,
    /// The least upper bound proved, or `u128::MAX`.
    pub(super) limit: u128,
}

/// What is known of a [`Query::Maximum`], with the reasons to believe it.
#[derive(Clone, Default)]
struct KnownMaximum {
    /// The most tokens that a marking is known to have.
    reached: Option<(u128, Ground)>,
    /// The least limit that is proved.
    limit: Option<(u128, Box<Case>)>,
}

struct State {
    /// For each query, how many clauses of undecided claims use it.
    users: Vec<u32>,
    maxima: Vec<KnownMaximum>,
    /// For each claim, the deciding clauses that do not hold yet, or `None` once it is decided.
    missing: Vec<Option<usize>>,
    /// For each claim, the case for the clauses that hold.
    support: Vec<Option<Settlement>>,
}

pub(super) struct Board<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) queries: &'a [Query],
    claims: &'a [Claim],
    /// For each query, the clauses that use it: the index of a claim, and that of the clause in the claim.
    uses: Table<(u32, u32)>,
    open: Vec<AtomicBool>,
    open_count: AtomicUsize,
    /// For each query, the size of the smallest net that a task has it on.
    smallest_nets: Vec<AtomicUsize>,
    lacked_memory: AtomicBool,
    state: Mutex<State>,
    report: &'a (dyn Fn(Decided) + Sync),
}

impl<'a> Board<'a> {
    pub(super) fn new(
        problem: Problem<'a>,
        queries: &'a [Query],
        claims: &'a [Claim],
        report: &'a (dyn Fn(Decided) + Sync),
    ) -> Self {
        let mut uses = Vec::new();
        for (index, claim) in claims.iter().enumerate() {
            uses.extend(claim.clauses.iter().zip(0..).map(|(clause, at)| (clause.query, (index as u32, at))));
            if claim.clauses.is_empty() {
                report(Decided { claim: index, clause: None, holds: true, settlement: problem.vacuous_case().into() });
            }
        }
        let uses = Table::grouped(queries.len(), uses.iter().copied());

        let deciding = |claim: &Claim| claim.clauses.iter().filter(|clause| clause.role == Role::Deciding).count();
        let state = State {
            users: (0..queries.len()).map(|query| uses[query].len() as u32).collect(),
            maxima: vec![KnownMaximum::default(); queries.len()],
            missing: claims.iter().map(|claim| Some(deciding(claim))).collect(),
            support: vec![None; claims.len()],
        };
        Board {
            problem,
            queries,
            claims,
            uses,
            open: state.users.iter().map(|&users| AtomicBool::new(users > 0)).collect(),
            open_count: AtomicUsize::new(state.users.iter().filter(|&&users| users > 0).count()),
            smallest_nets: queries.iter().map(|_| AtomicUsize::new(usize::MAX)).collect(),
            lacked_memory: AtomicBool::new(false),
            state: Mutex::new(state),
            report,
        }
    }

    /// Whether the query is unsettled, and some undecided claim needs it.
    #[inline]
    pub(super) fn is_open(&self, query: usize) -> bool {
        self.open[query].load(Relaxed)
    }

    pub(super) fn open_count(&self) -> usize {
        self.open_count.load(Relaxed)
    }

    pub(super) fn open(&self) -> impl Iterator<Item = (usize, &'a Query)> {
        self.queries.iter().enumerate().filter(|&(id, _)| self.is_open(id))
    }

    pub(super) fn is_over(&self) -> bool {
        self.open_count() == 0 || self.problem.options.cancelled.load(Relaxed)
    }

    /// Runs with a budget that also ends when the search does.
    pub(super) fn with_budget<T>(&self, work: u64, run: impl FnOnce(&Budget) -> T) -> T {
        run(&Budget::work(work).until(self.problem.options.deadline).watching(&|| self.is_over()))
    }

    /// Notes that some work was given up at the memory limit.
    pub(super) fn note_lack_of_memory(&self) {
        self.lacked_memory.store(true, Relaxed);
    }

    pub(super) fn has_lacked_memory(&self) -> bool {
        self.lacked_memory.load(Relaxed)
    }

    fn interval(&self, query: usize) -> Interval {
        let KnownMaximum { reached, limit } = &self.state.lock().maxima[query];
        Interval {
            reached: reached.map_or(0, |(tokens, _)| tokens),
            limit: limit.as_ref().map_or(u128::MAX, |&(tokens, _)| tokens),
        }
    }

    /// Some reachable marking has so many tokens on the places of a [`Query::Maximum`].
    fn raise(&self, query: usize, tokens: u128, ground: Ground, technique: Technique) {
        if let Some(answer_log) = self.problem.answer_log {
            answer_log.at_least(query, tokens, technique);
        }
        if self.problem.accepts(ground) {
            self.narrow(query, |known| {
                // For equal tokens, a checked ground replaces a trusted one.
                if known.reached.is_none_or(|(old, was)| (tokens, ground.is_checked()) > (old, was.is_checked())) {
                    known.reached = Some((tokens, ground));
                }
            });
        }
    }

    /// No reachable marking has more tokens on the places of a [`Query::Maximum`].
    fn cap(&self, query: usize, tokens: u128, case: Case) {
        if let Some(answer_log) = self.problem.answer_log {
            answer_log.at_most(query, tokens, case.technique);
        }
        if self.problem.accepts(case.ground) {
            self.narrow(query, |known| {
                if known.limit.as_ref().is_none_or(|&(old, _)| tokens < old) {
                    known.limit = Some((tokens, Box::new(case)));
                }
            });
        }
    }

    /// Changes what is known of a maximum, and settles it if its two sides meet. If they cross, an engine is wrong, and
    /// each side that rests on trust is forgotten.
    fn narrow(&self, query: usize, change: impl FnOnce(&mut KnownMaximum)) {
        let mut state = self.state.lock();
        let known = &mut state.maxima[query];
        change(known);
        let (Some((reached, ground)), Some((limit, case))) = (known.reached, &known.limit) else { return };
        if reached > *limit {
            let technique = case.technique.describe();
            self.problem.scrutiny.record_mistake(format!("a marking exceeds a bound that was proved by {technique}"));
            if !case.ground.is_checked() {
                known.limit = None;
            }
            if !ground.is_checked() {
                known.reached = None;
            }
        } else if reached == *limit
            && let Ok(maximum) = Tokens::try_from(reached)
        {
            let case = Case { evidence: Evidence::Maximum(maximum), ground: case.ground.and(ground), ..*case.clone() };
            drop(state);
            self.settle(query, case.into());
        }
    }

    /// Closes the query, and reports the claims that this decides. Only the first settlement that is accepted counts.
    fn settle(&self, query: usize, settlement: Settlement) {
        if let Some(answer_log) = self.problem.answer_log {
            answer_log.settled(query, &self.queries[query], &settlement.case);
        }
        let mut state = self.state.lock();
        if !self.problem.accepts(settlement.case.ground) {
            return;
        }
        let was_open = self.close(query);
        if !was_open {
            return;
        }

        let mut decided = Vec::new();
        for &(claim, at) in &self.uses[query] {
            decided.extend(self.advance(&mut state, claim as usize, at as usize, &settlement));
        }
        drop(state);
        for claim in decided {
            (self.report)(claim);
        }
    }

    /// Takes in the settlement of the query of clause `at`, and returns the claim's verdict if that decides it. This is
    /// where verdicts are made.
    fn advance(&self, state: &mut State, claim: usize, at: usize, settlement: &Settlement) -> Option<Decided> {
        let missing = state.missing[claim]?;
        let clause = &self.claims[claim].clauses[at];
        let has_witness = settlement.case.evidence.has_witness()?;
        // The clause holds if its query has come out as it wants: with a witness for "can fire", and without one for
        // "never". If the clause decides the claim below, the claim has the same truth value.
        let holds = clause.wants_witness == has_witness;
        let settlement = match (clause.role, holds) {
            // The claim needs the clause and fails with it, or follows from the clause and holds with it.
            (Role::Deciding | Role::Necessary, false) | (Role::Sufficient, true) => settlement.clone(),
            // Nothing follows in the other direction.
            (Role::Necessary, true) | (Role::Sufficient, false) => return None,
            // The claim holds once the last of its deciding clauses does.
            (Role::Deciding, true) => {
                let support = joined(state.support[claim].take(), settlement);
                if missing > 1 {
                    state.missing[claim] = Some(missing - 1);
                    state.support[claim] = Some(support);
                    return None;
                }
                support
            }
        };
        self.retire(state, claim);
        Some(Decided { claim, clause: Some(at), holds, settlement })
    }

    /// Says whether the query was open.
    fn close(&self, query: usize) -> bool {
        let was_open = self.open[query].swap(false, Relaxed);
        self.open_count.fetch_sub(was_open.into(), Relaxed);
        was_open
    }

    /// Marks the claim as decided, and closes the queries that no other claim needs.
    fn retire(&self, state: &mut State, claim: usize) {
        state.missing[claim] = None;
        for clause in &self.claims[claim].clauses {
            state.users[clause.query] -= 1;
            if state.users[clause.query] == 0 {
                self.close(clause.query);
            }
        }
    }
}

/// The case for several clauses. Proofs are kept only if they are few, and make the whole case.
fn joined(earlier: Option<Settlement>, next: &Settlement) -> Settlement {
    /// A larger value explains claims with more clauses, and makes the output longer.
    const MOST_PROOFS: usize = 16;
    let Some(Settlement { case: mut joined, .. }) = earlier else { return next.clone() };
    let next = &next.case;
    joined.evidence = Evidence::Clauses;
    joined.ground = joined.ground.and(next.ground);
    if next.technique.strength() >= joined.technique.strength() {
        joined.technique = next.technique;
    }
    let is_fully_explained = !joined.proofs.is_empty() && !next.proofs.is_empty();
    if !is_fully_explained || joined.proofs.len() >= MOST_PROOFS {
        joined.proofs.clear();
        return joined.into();
    }
    for proof in &next.proofs {
        if !joined.proofs.contains(proof) {
            joined.proofs.push(proof.clone());
        }
    }
    joined.into()
}
