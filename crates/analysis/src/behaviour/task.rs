//! What an engine works on: a net that may be reduced, its queries, and the way back to the user's net.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use petri_net::{Marking, Net, PlaceId, TransitionId};

use super::board::{Board, Outcome};
use super::explicit::{Extent, fire_until_dead};
use super::limits::Limits;
use super::pairs::Pairs;
use super::query::{Group, Query};
use super::reduce::{Lift, Reduced};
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
    /// `None` on the user's net.
    lift: Option<Lift>,
    /// The queries for which an engine has offered a witness. None of these is excluded, whatever became of it.
    offered: Vec<AtomicBool>,
    limits: OnceLock<Limits>,
    pairs: OnceLock<Pairs>,
    share: AtomicU64,
}

impl<'a> Task<'a> {
    /// All open queries, on the user's net.
    pub(super) fn whole(board: &'a Board<'a>) -> Self {
        let queries = board.open().map(|(id, query)| (id, query.clone())).collect();
        Task::new(board, Cow::Borrowed(board.net), Cow::Borrowed(board.initial), queries, None)
    }

    pub(super) fn reduced(board: &'a Board<'a>, Reduced { net, initial, queries, lift }: Reduced) -> Self {
        Task::new(board, Cow::Owned(net), Cow::Owned(initial), queries, Some(lift))
    }

    fn new(
        board: &'a Board<'a>,
        net: Cow<'a, Net>,
        initial: Cow<'a, Marking>,
        queries: Vec<(usize, Query)>,
        lift: Option<Lift>,
    ) -> Self {
        let (ids, queries): (Vec<_>, _) = queries.into_iter().unzip();
        ids.iter().for_each(|&id| board.offer_net(id, net.size()));
        let offered = ids.iter().map(|_| AtomicBool::new(false)).collect();
        Task {
            board,
            net,
            initial,
            queries,
            ids,
            lift,
            offered,
            limits: OnceLock::new(),
            pairs: OnceLock::new(),
            share: AtomicU64::new(1f64.to_bits()),
        }
    }

    /// Its part of the time. At zero its engines are dropped.
    pub(super) fn share(&self) -> f64 {
        f64::from_bits(self.share.load(Relaxed))
    }

    pub(super) fn set_share(&self, share: f64) {
        self.share.store(share.to_bits(), Relaxed);
    }

    /// For work that cannot be resumed: a budget that outlasts the slice, but not the search.
    pub(crate) fn within<T>(&self, work: u64, run: impl FnOnce(&crate::Budget) -> T) -> T {
        self.board.within(work, run)
    }

    pub(crate) fn options(&self) -> &super::Options {
        self.board.options
    }

    pub(crate) fn limits(&self) -> &Limits {
        let work = 100 * self.net.size() as u64 + 200_000;
        self.limits.get_or_init(|| self.within(work, |budget| Limits::new(&self.net, &self.initial, budget)))
    }

    /// `None` until its engine has finished.
    pub(crate) fn pairs(&self) -> Option<&Pairs> {
        self.pairs.get()
    }

    pub(super) fn publish(&self, pairs: Pairs) {
        _ = self.pairs.set(pairs);
    }

    pub(super) fn extents(&self) -> Vec<Extent> {
        self.limits().extents()
    }

    pub(super) fn hints(&self) -> &[Vec<TransitionId>] {
        if self.lift.is_none() { &self.board.options.hints } else { &[] }
    }

    /// Whether the query is open, and no other task has it on a smaller net. For engines that take queries one by one.
    pub(crate) fn is_own(&self, query: usize) -> bool {
        self.is_open(query) && self.board.smallest_net(self.ids[query]) >= self.net.size()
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
        let (mut lifted, mut start) = (self.lift.as_ref().map(|lift| lift.prefix.clone()).unwrap_or_default(), 0);
        let mut settled = Vec::new();
        hits.iter().for_each(|&(query, _)| self.offered[query].store(true, Relaxed));
        for &(query, end) in hits.iter().filter(|&&(query, _)| self.is_open(query)) {
            run.blocks(std::mem::replace(&mut at, end)..end)
                .for_each(|(steps, times)| lifted.push(&self.steps(steps), times));
            let Some(()) = lifted.replay(std::mem::replace(&mut start, lifted.end())..lifted.end(), net, &mut marking)
            else {
                break;
            };
            let id = self.ids[query];
            match &self.board.queries[id] {
                Query::Maximum(places) => self.board.raise(id, places.iter().map(|&p| u128::from(marking[p])).sum()),
                Query::Reach(goal) | Query::Avoid { goal, .. } if !goal.holds(net, &marking) => {
                    // A reduced net may leave out the last steps before a deadlock.
                    let (mut longer, mut end) = (lifted.clone(), marking.clone());
                    self.within(u64::MAX, |budget| fire_until_dead(net, &mut end, &mut longer, budget));
                    if goal.holds(net, &end) && self.lift.is_some() {
                        let end = longer.end();
                        self.board.settle(id, self.outcome(evidence.clone(), Some((Arc::new(longer), end))));
                    }
                }
                _ => settled.push((id, lifted.end())),
            }
        }
        let lifted = Arc::new(lifted);
        for (id, end) in settled {
            self.board.settle(id, self.outcome(evidence.clone(), Some((lifted.clone(), end))));
        }
    }

    fn steps<'s>(&self, steps: &'s [TransitionId]) -> Cow<'s, [TransitionId]> {
        self.lift.as_ref().map_or(steps.into(), |lift| lift.steps(steps).into())
    }

    /// A proof or a least length on a reduced net says nothing of the user's.
    fn outcome(&self, mut answer: Answer, run: Option<(Arc<Run>, usize)>) -> Outcome {
        if self.lift.is_some() {
            (answer.proofs, answer.shortest) = (Vec::new(), false);
            if matches!(answer.method, Method::InitialMarking | Method::Structure) {
                answer.method = Method::Reductions;
            }
        }
        Outcome { answer, run }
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
        if !self.offered[query].load(Relaxed) {
            self.board
                .settle(self.ids[query], self.outcome(Answer { proofs, ..Answer::new(Verdict::No, method) }, None));
        }
    }

    /// An upper bound for a [`Query::Maximum`].
    pub(crate) fn at_most(&self, query: usize, limit: u128, method: Method, proofs: Vec<Proof>) {
        self.board.cap(
            self.ids[query],
            limit,
            self.outcome(Answer { proofs, ..Answer::new(Verdict::No, method) }, None).answer,
        );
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
        self.offered[query].store(true, Relaxed);
        let Some((place, pumps)) = self.lifted_pumps(place, pumps) else { return };
        if !self.is_open(query) || !super::pumps::fill(self.board.net, self.board.initial, &pumps, place) {
            return;
        }
        let trace: Option<Vec<TransitionId>> = pumps.first().map(|pump| pump.approach.clone());
        let answer = Answer { trace, pumps, place: Some(place), ..Answer::new(Verdict::Yes, method) };
        self.board.settle(self.ids[query], Outcome { answer, run: None });
    }

    fn lifted_pumps(&self, place: PlaceId, mut pumps: Vec<Pump>) -> Option<(PlaceId, Vec<Pump>)> {
        const LONGEST_PREFIX: usize = 1_000_000;
        let Some(lift) = &self.lift else { return Some((place, pumps)) };
        pumps
            .iter_mut()
            .for_each(|pump| *pump = Pump { approach: lift.steps(&pump.approach), cycle: lift.steps(&pump.cycle) });
        pumps.first_mut()?.approach.splice(0..0, lift.prefix.expanded(lift.prefix.end(), LONGEST_PREFIX)?);
        Some((lift.place(place), pumps))
    }
}
