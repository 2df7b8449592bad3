//! What an engine works on: a net that may be reduced, its queries, and the way back to the user's net.

use std::borrow::Cow;
use std::sync::Arc;

use petri_net::{Marking, Net, PlaceId, TransitionId};

use super::board::{Board, Outcome};
use super::query::{Group, Query};
use super::run::Run;
use super::{Answer, Method, Proof, Pump, StateCount, Traces, Value, Verdict};

/// Engines name a query by its index in [`Task::queries`], and give evidence in terms of [`Task::net`].
/// Reporting on a query that is no longer open is harmless.
pub(crate) struct Task<'a> {
    board: &'a Board<'a>,
    net: Cow<'a, Net>,
    initial: Cow<'a, Marking>,
    queries: Vec<Query>,
    /// The index of each query on the board.
    ids: Vec<usize>,
}

impl<'a> Task<'a> {
    /// All open queries, on the user's net.
    pub(super) fn whole(board: &'a Board<'a>) -> Self {
        let (ids, queries) = board.open().map(|(id, query)| (id, query.clone())).unzip();
        Task { board, net: Cow::Borrowed(board.net), initial: Cow::Borrowed(board.initial), queries, ids }
    }

    #[inline]
    pub(crate) fn net(&self) -> &Net {
        &self.net
    }

    #[inline]
    pub(crate) fn initial(&self) -> &Marking {
        &self.initial
    }

    pub(crate) fn queries(&self) -> &[Query] {
        &self.queries
    }

    #[inline]
    pub(crate) fn is_open(&self, query: usize) -> bool {
        self.board.is_open(self.ids[query])
    }

    pub(crate) fn open(&self) -> impl Iterator<Item = (usize, &Query)> {
        self.queries.iter().enumerate().filter(|&(query, _)| self.is_open(query))
    }

    /// If not, an engine that proves that a witness exists need not build it.
    pub(crate) fn needs_traces(&self) -> bool {
        self.board.options.traces != Traces::None
    }

    /// For a [`Query::Maximum`]: the most tokens seen so far, and the least upper bound proved or `u128::MAX`.
    pub(crate) fn span(&self, query: usize) -> (u128, u128) {
        self.board.span(self.ids[query])
    }

    /// `run` is a witness of a [`Query::Reach`], [`Query::Avoid`] or [`Query::Home`], or raises a [`Query::Maximum`].
    pub(crate) fn found(&self, query: usize, run: &Run, method: Method) {
        self.found_along(run, &[(query, run.end())], Answer::new(Verdict::Yes, method));
    }

    /// After `run`, no member of `group`, which is of a [`Query::Live`], can fire again.
    pub(crate) fn found_dead(&self, query: usize, run: &Run, group: &Group, method: Method) {
        self.found_along(
            run,
            &[(query, run.end())],
            Answer { transition: group.named, ..Answer::new(Verdict::Yes, method) },
        );
    }

    /// Like [`Task::found`], for several queries at rising positions of one run, which is replayed once.
    pub(crate) fn found_along(&self, run: &Run, hits: &[(usize, usize)], evidence: Answer) {
        let (net, mut marking, mut at) = (self.board.net, self.board.initial.clone(), 0);
        let (mut lifted, mut settled) = (Run::default(), Vec::new());
        for &(query, end) in hits.iter().filter(|&&(query, _)| self.is_open(query)) {
            let start = lifted.end();
            run.blocks(std::mem::replace(&mut at, end)..end).for_each(|(steps, times)| lifted.push(steps, times));
            let replayed = lifted.replay(start..lifted.end(), net, &mut marking);
            let Some(()) = replayed else { break };
            let id = self.ids[query];
            match &self.board.queries[id] {
                Query::Maximum(places) => self.board.raise(id, places.iter().map(|&p| u128::from(marking[p])).sum()),
                Query::Reach(goal) | Query::Avoid { goal, .. } if !goal.holds(net, &marking) => {
                    debug_assert!(false, "a witness misses its goal");
                }
                _ => settled.push((id, lifted.end())),
            }
        }
        let lifted = Arc::new(lifted);
        for (id, end) in settled {
            self.board.settle(id, Outcome { answer: evidence.clone(), run: Some((lifted.clone(), end)) });
        }
    }

    /// A witness exists, by a proof that does not give it. Only for where [`Task::needs_traces`] is false,
    /// or where the witness is too long to build. `dead` is for a [`Query::Live`].
    pub(crate) fn exists(&self, query: usize, dead: Option<&Group>, method: Method) {
        let mut outcome = Outcome::new(true, method);
        outcome.answer.transition = dead.and_then(|group| group.named);
        self.board.settle(self.ids[query], outcome);
    }

    /// The query has no witness. Not for a [`Query::Maximum`] or [`Query::Count`].
    pub(crate) fn excluded(&self, query: usize, method: Method, proofs: Vec<Proof>) {
        self.board.settle(
            self.ids[query],
            Outcome { answer: Answer { proofs, ..Answer::new(Verdict::No, method) }, run: None },
        );
    }

    /// An upper bound for a [`Query::Maximum`].
    pub(crate) fn at_most(&self, query: usize, limit: u128, method: Method, proofs: Vec<Proof>) {
        self.board.cap(self.ids[query], limit, Answer { proofs, ..Answer::new(Verdict::No, method) });
    }

    /// The exact value of a [`Query::Maximum`].
    pub(crate) fn exactly(&self, query: usize, maximum: u128, method: Method) {
        self.at_most(query, maximum, method, Vec::new());
        self.board.raise(self.ids[query], maximum);
    }

    pub(crate) fn counted(&self, query: usize, count: StateCount, method: Method) {
        let mut outcome = Outcome::new(false, method);
        outcome.answer.value = Some(Value::States(count));
        self.board.settle(self.ids[query], outcome);
    }

    /// `pumps` fill `place` without bound. [`Query::Finite`] and [`Query::Count`] take a single pump.
    pub(crate) fn unbounded(&self, query: usize, place: PlaceId, pumps: Vec<Pump>, method: Method) {
        if !self.is_open(query) || !super::pumps::fill(self.board.net, self.board.initial, &pumps, place) {
            return;
        }
        let trace: Option<Vec<TransitionId>> = pumps.first().map(|pump| pump.approach.clone());
        let answer = Answer { trace, pumps, place: Some(place), ..Answer::new(Verdict::Yes, method) };
        self.board.settle(self.ids[query], Outcome { answer, run: None });
    }
}
