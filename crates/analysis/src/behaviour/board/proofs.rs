//! How an engine reports that a query has no witness: with a certificate, or on one of the few grounds that are
//! trusted.

use petri_kernel::{Certificate, ClosedSet, Condition, Descent, FiringSequence};
use petri_net::Marking;

use super::{Reply, Task};
use crate::behaviour::evidence::{Case, Evidence, Ground, Proof, StateCount, Technique, Trusted};
use crate::behaviour::questions::{Options, Query};

/// That a condition can always be reached again. Only [`Task::try_descent`] makes one.
pub(crate) struct Recurrence {
    target: Condition,
    ground: Ground,
}

/// What has come of a [`Descent`].
pub(crate) enum DescentResult {
    Always(Recurrence),
    /// The run reaches this marking, from which no sequence of the descent leads nearer to the target.
    Unserved(FiringSequence, Marking),
    Unknown,
}

impl Task<'_> {
    /// No reachable marking satisfies the goal of a [`Query::Reach`] or [`Query::Avoid`]. `proofs` are for the reader.
    pub(crate) fn report_unreachable(
        &self,
        query: usize,
        certificate: Certificate,
        technique: Technique,
        proofs: Vec<Proof>,
    ) {
        let (Query::Reach(goal) | Query::Avoid { goal, .. }) = &self.queries()[query] else { return };
        if let Some(case) = self.exclusion(goal, certificate, technique) {
            self.board.settle(self.ids[query], self.lifted(Case { proofs, ..case }).into());
        }
    }

    /// The places of a [`Query::Maximum`], [`Query::Bounded`] or [`Query::Finite`] hold at most `limit` tokens
    /// together.
    pub(crate) fn report_upper_bound(
        &self,
        query: usize,
        limit: u128,
        certificate: Certificate,
        technique: Technique,
        proofs: Vec<Proof>,
    ) {
        let asked = &self.queries()[query];
        let Some(places) = asked.summed_places(self.net()) else { return };
        let Ok(most) = i128::try_from(limit) else { return };
        let Some(case) = self.exclusion(&Condition::above(&places, most), certificate, technique) else { return };
        let case = self.lifted(Case { proofs, ..case });
        if matches!(asked, Query::Maximum(_)) {
            self.board.cap(self.ids[query], limit, case);
            self.reach_initial_tokens(query);
        } else {
            self.board.settle(self.ids[query], case.into());
        }
    }

    /// Like [`Task::report_upper_bound`] with the bounds of a closed set, if it has one for each place of the query.
    pub(crate) fn report_bound_of_set(&self, query: usize, set: &ClosedSet, technique: Technique) {
        let Some(places) = self.queries()[query].summed_places(self.net()) else { return };
        if let Some(limit) = places.iter().map(|&place| set.bound(place).map(u128::from)).sum() {
            self.report_upper_bound(query, limit, Certificate::ClosedSet(set), technique, Vec::new());
        }
    }

    /// The [`Case`] that `goal` is unreachable on this task's net, if the kernel accepts the certificate.
    pub(super) fn exclusion(&self, goal: &Condition, certificate: Certificate, technique: Technique) -> Option<Case> {
        let verified = self.verify(technique, |budget| self.checker().excludes(goal, certificate, budget))?;
        Some(Case::new(Evidence::Exclusion, Ground::Checked(verified), technique))
    }

    /// The initial marking is reachable, whether or not an engine has said so.
    fn reach_initial_tokens(&self, query: usize) {
        let problem = &self.board.problem;
        let id = self.ids[query];
        if let Query::Maximum(places) = &self.board.queries[id] {
            let (tokens, verified) = petri_kernel::initial_tokens(problem.initial, places);
            self.board.raise(id, tokens, Ground::Checked(verified), Technique::InitialMarking);
        }
    }

    /// The query has no witness, on the engine's word. Not for a [`Query::Maximum`] or [`Query::Count`].
    pub(crate) fn trust_no_witness(&self, query: usize, trusted: Trusted) {
        if !self.was_offered(query) {
            self.board.settle(self.ids[query], self.lifted(Case::trusting(Evidence::Exclusion, trusted)).into());
        }
    }

    /// The value of a [`Query::Maximum`], on the engine's word.
    pub(crate) fn trust_maximum(&self, query: usize, maximum: u128, trusted: Trusted) {
        self.board.cap(self.ids[query], maximum, self.lifted(Case::trusting(Evidence::Exclusion, trusted)));
        self.board.raise(self.ids[query], maximum, Ground::Trusted(trusted), trusted.technique());
    }

    /// The value of a [`Query::Count`], on the engine's word.
    pub(crate) fn trust_count(&self, query: usize, count: StateCount, trusted: Trusted) {
        self.board.settle(self.ids[query], Case::trusting(Evidence::Count(count), trusted).into());
    }

    /// Has the kernel compute the markings from which no sequence of the descent helps, and asks the portfolio whether
    /// one is reachable.
    pub(crate) fn try_descent(&self, target: &Condition, descent: &Descent, options: &Options) -> DescentResult {
        let remainder = self.verify(Technique::Descent, |_| descent.remainder(self.net(), target));
        let Some(remainder) = remainder else { return DescentResult::Unknown };
        match self.ask(self.initial(), vec![remainder], options) {
            Reply::Unreachable(_, case) => {
                DescentResult::Always(Recurrence { target: target.clone(), ground: case.ground })
            }
            Reply::Reachable(Some(run)) => match self.replay_here(&run, Technique::Descent) {
                Some(marking) => DescentResult::Unserved(run, marking),
                None => DescentResult::Unknown,
            },
            Reply::Reachable(None) | Reply::Unknown => DescentResult::Unknown,
        }
    }

    /// A [`Query::Home`] or [`Query::Live`] has no witness, since each of its targets can always be reached again.
    /// `recurrences` must list them all, in order.
    pub(crate) fn report_recurrence(&self, query: usize, recurrences: &[Recurrence]) {
        let targets = self.queries()[query].targets(self.net());
        let is_whole = targets.iter().eq(recurrences.iter().map(|recurrence| &recurrence.target));
        let ground = recurrences.iter().map(|recurrence| recurrence.ground).reduce(Ground::and);
        if is_whole && let Some(ground) = ground {
            let case = Case::new(Evidence::Exclusion, ground, Technique::Descent);
            self.board.settle(self.ids[query], self.lifted(case).into());
        }
    }
}
