//! What the engines have settled so far, and the goals that this decides. All of it speaks of the user's net.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use petri_net::{Marking, Net, Table, Tokens};

use super::claim::{Claim, Clause, Role};
use super::evidence::{Case, Presenter};
use super::query::Query;
use super::run::Run;
use super::{Answer, Method, Options, Value, Verdict};
use crate::Budget;

/// How a query was settled. The verdict of `answer` says whether there is a witness.
#[derive(Clone)]
pub(super) struct Outcome {
    pub(super) answer: Answer,
    /// A run that has been replayed, and where the witness ends in it. Many witnesses share one walk.
    pub(super) run: Option<(Arc<Run>, usize)>,
}

impl Outcome {
    pub(super) fn new(witnessed: bool, method: Method) -> Self {
        Outcome { answer: Answer::new(witnessed.into(), method), run: None }
    }

    pub(super) fn is_witnessed(&self) -> bool {
        self.answer.verdict == Verdict::Yes
    }
}

/// What is known of a [`Query::Maximum`].
#[derive(Clone)]
struct Span {
    reached: u128,
    limit: u128,
    proof: Option<Box<Answer>>,
}

struct State {
    /// For each query, the undecided claims that use it.
    users: Vec<u32>,
    spans: Vec<Span>,
    /// For each claim, the deciding clauses that do not hold yet, or `None` once it is decided.
    missing: Vec<Option<usize>>,
    /// For each claim, the evidence of the clauses that hold.
    support: Vec<Option<Outcome>>,
}

pub(super) struct Board<'a> {
    pub(super) net: &'a Net,
    pub(super) initial: &'a Marking,
    pub(super) options: &'a Options,
    pub(super) queries: Vec<Query>,
    claims: Vec<Claim>,
    /// For each query, its places among the claims and their clauses.
    uses: Table<(u32, u32)>,
    open: Vec<AtomicBool>,
    open_count: AtomicUsize,
    /// For each query, the size of the smallest net that a task has it on.
    smallest_nets: Vec<AtomicUsize>,
    state: Mutex<State>,
    presenter: Presenter<'a>,
    report: &'a (dyn Fn(usize, Answer) + Sync),
}

impl<'a> Board<'a> {
    pub(super) fn new(
        (net, initial, options): (&'a Net, &'a Marking, &'a Options),
        queries: Vec<Query>,
        claims: Vec<Claim>,
        report: &'a (dyn Fn(usize, Answer) + Sync),
    ) -> Self {
        let clauses = claims
            .iter()
            .zip(0..)
            .flat_map(|(claim, c)| claim.clauses.iter().zip(0..).map(move |(clause, at)| (clause.query, (c, at))));
        let uses = Table::grouped(queries.len(), clauses);
        let deciding = |claim: &Claim| claim.clauses.iter().filter(|clause| clause.role == Role::Deciding).count();
        let state = State {
            users: (0..queries.len()).map(|query| uses[query].len() as u32).collect(),
            spans: vec![Span { reached: 0, limit: u128::MAX, proof: None }; queries.len()],
            missing: claims.iter().map(|claim| Some(deciding(claim))).collect(),
            support: vec![None; claims.len()],
        };
        for (index, claim) in claims.iter().enumerate().filter(|(_, claim)| claim.clauses.is_empty()) {
            report(index, Answer::new((!claim.negated).into(), Method::Structure));
        }
        Board {
            net,
            initial,
            options,
            open: state.users.iter().map(|&users| AtomicBool::new(users > 0)).collect(),
            open_count: AtomicUsize::new(state.users.iter().filter(|&&users| users > 0).count()),
            smallest_nets: queries.iter().map(|_| AtomicUsize::new(usize::MAX)).collect(),
            queries,
            claims,
            uses,
            state: Mutex::new(state),
            presenter: Presenter::new(net, initial, options),
            report,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the query is unsettled, and some undecided goal needs it.
    #[inline]
    pub(super) fn is_open(&self, query: usize) -> bool {
        self.open[query].load(Relaxed)
    }

    pub(super) fn open_count(&self) -> usize {
        self.open_count.load(Relaxed)
    }

    pub(super) fn open(&self) -> impl Iterator<Item = (usize, &Query)> {
        self.queries.iter().enumerate().filter(|&(id, _)| self.is_open(id))
    }

    pub(super) fn is_over(&self) -> bool {
        self.open_count() == 0 || self.options.cancelled.load(Relaxed)
    }

    /// Runs with a budget that also ends when the search does.
    pub(super) fn within<T>(&self, work: u64, run: impl FnOnce(&Budget) -> T) -> T {
        run(&Budget::work(work).until(self.options.deadline).watching(&|| self.is_over()))
    }

    pub(super) fn offer_net(&self, query: usize, size: usize) {
        self.smallest_nets[query].fetch_min(size, Relaxed);
    }

    pub(super) fn smallest_net(&self, query: usize) -> usize {
        self.smallest_nets[query].load(Relaxed)
    }

    /// The most tokens seen, and the least upper bound proved.
    pub(super) fn span(&self, query: usize) -> (u128, u128) {
        let span = &self.state().spans[query];
        (span.reached, span.limit)
    }

    pub(super) fn raise(&self, query: usize, reached: u128) {
        self.narrow(query, |span| span.reached = span.reached.max(reached));
    }

    pub(super) fn cap(&self, query: usize, limit: u128, proof: Answer) {
        self.narrow(query, |span| {
            if limit < span.limit {
                (span.limit, span.proof) = (limit, Some(Box::new(proof)));
            }
        });
    }

    fn narrow(&self, query: usize, change: impl FnOnce(&mut Span)) {
        let mut state = self.state();
        let span = &mut state.spans[query];
        change(span);
        debug_assert!(span.reached <= span.limit, "a marking exceeds a proved bound");
        if span.reached == span.limit
            && let Ok(bound) = Tokens::try_from(span.limit)
            && let Some(proof) = span.proof.take()
        {
            drop(state);
            let answer = Answer { verdict: Verdict::No, value: Some(Value::Bound(bound)), ..*proof };
            self.settle(query, Outcome { answer, run: None });
        }
    }

    pub(super) fn settle(&self, query: usize, outcome: Outcome) {
        let mut state = self.state();
        if !self.close(query) {
            return;
        }
        let mut decided = Vec::new();
        for &(index, at) in &self.uses[query] {
            let (index, claim) = (index as usize, &self.claims[index as usize]);
            let clause = &claim.clauses[at as usize];
            let Some(missing) = state.missing[index] else { continue };
            let holds = clause.wants_witness == outcome.is_witnessed();
            if holds == (clause.role == Role::Sufficient) {
                decided.push((index, Some(clause).filter(|_| !holds), outcome.clone()));
                self.retire(&mut state, index);
            } else if clause.role == Role::Deciding {
                let support = joined(state.support[index].take(), &outcome);
                if missing == 1 {
                    decided.push((index, None, support));
                    self.retire(&mut state, index);
                } else {
                    (state.missing[index], state.support[index]) = (Some(missing - 1), Some(support));
                }
            }
        }
        drop(state);
        for (index, failed, outcome) in decided {
            self.announce(index, query, failed, outcome);
        }
    }

    fn announce(&self, claim: usize, query: usize, failed: Option<&Clause>, outcome: Outcome) {
        let case = Case { queries: &self.queries, claim: &self.claims[claim], query, failed };
        (self.report)(claim, self.presenter.present(case, outcome));
    }

    fn close(&self, query: usize) -> bool {
        let was_open = self.open[query].swap(false, Relaxed);
        self.open_count.fetch_sub(was_open.into(), Relaxed);
        was_open
    }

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

/// The evidence for several clauses. Proofs are kept only if they are few, and make the whole case.
fn joined(earlier: Option<Outcome>, next: &Outcome) -> Outcome {
    const MOST_PROOFS: usize = 16;
    let Some(Outcome { answer: earlier, .. }) = earlier else { return next.clone() };
    let mut answer = Answer::new(next.answer.verdict, next.answer.method);
    if answer.method.strength() < earlier.method.strength() {
        answer.method = earlier.method;
    }
    if (1..MOST_PROOFS).contains(&earlier.proofs.len()) && !next.answer.proofs.is_empty() {
        answer.proofs = next.answer.proofs.iter().filter(|proof| !earlier.proofs.contains(proof)).cloned().collect();
        answer.proofs.splice(0..0, earlier.proofs);
    }
    Outcome { answer, run: None }
}
