//! What an engine works on: a net that may be reduced, its queries, and the way back to the user's net.
//!
//! `witnesses` and `proofs` hold the methods by which an engine reports.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use petri_kernel::{Check, Checker, Condition};
use petri_net::{Marking, Net, PlaceId, TransitionId};

use super::{Board, Interval, KnownBounds, Problem, Reply};
use crate::Budget;
use crate::behaviour::evidence::{Case, Ground, Technique, Trusted};
use crate::behaviour::questions::{Options, Query, Traces};
use crate::behaviour::reduce::{Lift, Reduced};

/// Some open queries on one net, as an engine sees them.
///
/// Engines name a query by its index in [`Task::queries`], and give evidence in terms of [`Task::net`]. The methods
/// named `report_…` take evidence for the kernel, and those named `trust_…` take the engine's word. Reporting on a
/// query that is no longer open is harmless.
pub(crate) struct Task<'a> {
    pub(super) board: &'a Board<'a>,
    net: &'a Net,
    initial: &'a Marking,
    checker: Checker<'a>,
    queries: Vec<Query>,
    /// The index of each query on the board.
    pub(super) ids: Vec<usize>,
    /// `None` on the user's net.
    pub(super) lift: Option<&'a Lift>,
    /// The queries for which an engine has offered a witness. A search that has come across one stops watching for it,
    /// so its word that there is none no longer counts, even if the witness could not be replayed.
    pub(super) offered: Vec<AtomicBool>,
    bounds: OnceLock<KnownBounds>,
    /// The bits of an `f64`; see [`Task::share`].
    share: AtomicU64,
}

impl<'a> Task<'a> {
    /// All open queries, on the user's net.
    pub(crate) fn whole(board: &'a Board<'a>) -> Self {
        let queries = board.open().map(|(id, query)| (id, query.clone())).collect();
        Task::new(board, board.problem.net, board.problem.initial, queries, None)
    }

    pub(crate) fn reduced(board: &'a Board<'a>, Reduced { net, initial, queries, lift }: &'a Reduced) -> Self {
        Task::new(board, net, initial, queries.clone(), Some(lift))
    }

    fn new(
        board: &'a Board<'a>,
        net: &'a Net,
        initial: &'a Marking,
        queries: Vec<(usize, Query)>,
        lift: Option<&'a Lift>,
    ) -> Self {
        let (ids, queries): (Vec<_>, _) = queries.into_iter().unzip();
        for &id in &ids {
            board.smallest_nets[id].fetch_min(net.size(), Relaxed);
        }
        Task {
            board,
            net,
            initial,
            checker: Checker::new(net, initial),
            queries,
            offered: ids.iter().map(|_| AtomicBool::new(false)).collect(),
            ids,
            lift,
            bounds: OnceLock::new(),
            share: AtomicU64::new(1f64.to_bits()),
        }
    }

    /// Its part of the time. At zero its engines are dropped.
    pub(crate) fn share(&self) -> f64 {
        f64::from_bits(self.share.load(Relaxed))
    }

    pub(crate) fn set_share(&self, share: f64) {
        self.share.store(share.to_bits(), Relaxed);
    }

    /// For work that cannot be resumed: a budget that outlasts the slice, but not the search.
    pub(crate) fn with_budget<T>(&self, work: u64, run: impl FnOnce(&Budget) -> T) -> T {
        self.board.with_budget(work, run)
    }

    /// Runs a check of the kernel on what `technique` has found. Only the end of the search cuts it short. A rejection
    /// is logged.
    pub(crate) fn verify<T>(&self, technique: Technique, check: impl FnOnce(&Budget) -> Check<T>) -> Option<T> {
        self.board.problem.verified(technique, self.with_budget(u64::MAX, check))
    }

    pub(crate) fn is_over(&self) -> bool {
        self.options().is_over()
    }

    pub(crate) fn options(&self) -> &Options {
        self.board.problem.options
    }

    /// The kernel, for this task's net.
    pub(crate) fn checker(&self) -> &Checker<'a> {
        &self.checker
    }

    pub(crate) fn bounds(&self) -> &KnownBounds {
        let scrutiny = self.board.problem.scrutiny;
        let find = |budget: &Budget| KnownBounds::new(self.net, self.initial, &self.checker, scrutiny, budget);
        self.bounds.get_or_init(|| self.with_budget(u64::MAX, find))
    }

    /// The places of this task's net that each module instance owns.
    pub(crate) fn units(&self) -> Vec<Vec<PlaceId>> {
        let units = self.board.problem.units;
        let Some(lift) = self.lift else { return units.to_vec() };
        units.iter().map(|unit| unit.iter().filter_map(|&place| lift.reduced_place(place)).collect()).collect()
    }

    pub(crate) fn hints(&self) -> &[Vec<TransitionId>] {
        if self.lift.is_none() { &self.options().hints } else { &[] }
    }

    /// Whether the query is open, and no other task has it on a smaller net. For engines that take queries one by one.
    pub(crate) fn is_responsible_for(&self, query: usize) -> bool {
        self.is_open(query) && self.board.smallest_nets[self.ids[query]].load(Relaxed) >= self.net.size()
    }

    #[inline]
    pub(crate) fn net(&self) -> &'a Net {
        self.net
    }

    #[inline]
    pub(crate) fn initial(&self) -> &'a Marking {
        self.initial
    }

    pub(crate) fn queries(&self) -> &[Query] {
        &self.queries
    }

    #[inline]
    pub(crate) fn is_open(&self, query: usize) -> bool {
        self.board.is_open(self.ids[query])
    }

    /// Whether an engine has offered a witness, which may have been too long to replay.
    pub(crate) fn was_offered(&self, query: usize) -> bool {
        self.offered[query].load(Relaxed)
    }

    pub(crate) fn open(&self) -> impl Iterator<Item = (usize, &Query)> {
        self.queries.iter().enumerate().filter(|&(query, _)| self.is_open(query))
    }

    /// Whether some open query passes the test.
    pub(crate) fn has_open(&self, test: impl Fn(&Query) -> bool) -> bool {
        self.open().any(|(_, query)| test(query))
    }

    /// Whether the caller wants witnesses. If not, an engine that proves that one exists need not build it.
    pub(crate) fn needs_traces(&self) -> bool {
        self.options().traces != Traces::None || self.board.problem.scrutiny.certifies
    }

    /// Whether only a certificate will do, so that one is worth more work than the search that it follows.
    pub(crate) fn needs_certificates(&self) -> bool {
        !self.board.problem.accepts(Ground::Trusted(Trusted::Search))
    }

    /// What is known so far of a [`Query::Maximum`].
    pub(crate) fn interval(&self, query: usize) -> Interval {
        self.board.interval(self.ids[query])
    }

    /// Asks the [`Oracle`](super::problem::Oracle) about this task's net, from `start`.
    pub(super) fn ask(&self, start: &Marking, goals: Vec<Condition>, options: &Options) -> Reply {
        let units = &self.units();
        let problem = Problem { net: self.net, initial: start, units, options, answer_log: None, ..self.board.problem };
        (problem.oracle)(problem, goals)
    }

    /// Turns a [`Case`] on this task's net into one on the user's net. What was proved on a reduced one also rests on
    /// the reductions.
    pub(super) fn lifted(&self, mut case: Case) -> Case {
        if self.lift.is_some() {
            case.ground = case.ground.and(Ground::Trusted(Trusted::Reductions));
            case.technique = self.lifted_technique(case.technique);
            case.proofs.clear();
        }
        case
    }

    pub(super) fn lifted_technique(&self, technique: Technique) -> Technique {
        match technique {
            Technique::InitialMarking | Technique::Structure if self.lift.is_some() => Technique::Reductions,
            other => other,
        }
    }
}
