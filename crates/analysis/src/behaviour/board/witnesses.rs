//! How an engine reports a witness. Each is *lifted*, that is, mapped back from a reduced net to the user's, and the
//! kernel checks it there.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use petri_kernel::{
    Certificate, Check, Checker, ClosedSet, Condition, FiringSequence, Pump, Reading, Rejection, Replay, Verified,
    check_pumps,
};
use petri_net::{Marking, Net, PlaceId, Table};

use super::{Reply, Settlement, Task};
use crate::behaviour::evidence::{Case, Evidence, Ground, Technique, Trusted, Witness};
use crate::behaviour::explicit::fire_until_dead;
use crate::behaviour::questions::{Group, Options, Query};
use crate::{Budget, structure};

/// A lifted witness may take the memory limit divided by this. A larger divisor leaves more to the engines, and gives
/// up on more long witnesses.
const MEMORY_DIVISOR: usize = 8;

/// Why the target of a [`Query::Home`] or [`Query::Live`] is *lost* after a run: it can no longer be reached.
#[derive(Clone, Copy)]
pub(crate) enum Loss<'a> {
    /// The marking after the run is dead, or has an empty siphon that starves the target.
    Evident(Technique),
    /// The target cannot be reached at all.
    Never(Certificate<'a>, Technique),
    /// On the engine's word. With `shortest`, no shorter run loses the target.
    Trusted { trusted: Trusted, shortest: bool },
}

/// A run of the user's net that grows part by part, with the marking that it has reached.
#[derive(Clone)]
struct Lifted<'a> {
    run: FiringSequence,
    replay: Replay<'a>,
}

impl<'a> Task<'a> {
    /// `run` is a witness of a [`Query::Reach`] or [`Query::Avoid`], or raises a [`Query::Maximum`].
    pub(crate) fn report_witness(&self, query: usize, run: &FiringSequence, technique: Technique) {
        self.report_witnesses(run, &[(query, run.end())], technique);
    }

    /// Like [`Task::report_witness`], where no shorter run would do.
    pub(crate) fn report_shortest_witness(&self, query: usize, run: &FiringSequence, technique: Technique) {
        self.check_hits(run, &[(query, run.end())], technique, self.lift.is_none());
    }

    /// Like [`Task::report_witness`], for several queries on one run, which is replayed once. Each hit is a query and
    /// the position in `run` at which its witness ends. The positions must not fall.
    pub(crate) fn report_witnesses(&self, run: &FiringSequence, hits: &[(usize, usize)], technique: Technique) {
        self.check_hits(run, hits, technique, false);
    }

    fn check_hits(&self, run: &FiringSequence, hits: &[(usize, usize)], technique: Technique, shortest: bool) {
        for &(query, _) in hits {
            self.offered[query].store(true, Relaxed);
        }
        let Some(mut lifted) = self.start_lifting(technique) else { return };
        let settlement = |run, end, verified| {
            let evidence = Evidence::Run(Witness { shortest, ..Witness::default() });
            let case = Case::new(evidence, Ground::Checked(verified), self.lifted_technique(technique));
            Settlement { case, run: Some((run, end)), dead: None }
        };

        let mut position = 0;
        // These are settled at the end, so that they can share the whole run.
        let mut reached = Vec::new();
        for &(query, end) in hits {
            if !self.is_open(query) {
                continue;
            }
            if self.extend(&mut lifted, run, position..end, technique).is_none() {
                break;
            }
            position = end;
            let id = self.ids[query];
            match &self.board.queries[id] {
                Query::Maximum(places) => {
                    let (tokens, verified) = lifted.replay.tokens(places);
                    self.board.raise(id, tokens, Ground::Checked(verified), technique);
                }
                Query::Reach(goal) if self.stops_short_of_deadlock(goal, &lifted) => {
                    if let Some((longer, verified)) = self.run_on_to_deadlock(goal, &lifted) {
                        let end = longer.end();
                        self.board.settle(id, settlement(Arc::new(longer), end, verified));
                    }
                }
                asked => {
                    if let Some(verified) = self.check_end(asked, &lifted, technique) {
                        reached.push((id, lifted.run.end(), verified));
                    }
                }
            }
        }

        let run = Arc::new(lifted.run);
        for (id, end, verified) in reached {
            self.board.settle(id, settlement(run.clone(), end, verified));
        }
    }

    /// Has the kernel check that the run so far is a witness of the query.
    fn check_end(&self, query: &Query, lifted: &Lifted, technique: Technique) -> Option<Verified> {
        match query {
            Query::Reach(goal) => self.board.problem.verified(technique, lifted.replay.reaches(goal)),
            Query::Avoid { goal, avoiding } => self.verify(technique, |budget| {
                let mut replay = Replay::new(self.board.problem.net, self.board.problem.initial);
                replay.fire_avoiding(lifted.run.steps(lifted.run.end()), avoiding, budget)?;
                replay.reaches(goal)
            }),
            _ => None,
        }
    }

    /// A reduced net may leave out the last steps before a deadlock.
    fn stops_short_of_deadlock(&self, goal: &Condition, lifted: &Lifted) -> bool {
        self.lift.is_some() && goal.mentions_deadlock() && lifted.replay.reaches(goal).is_err()
    }

    fn run_on_to_deadlock(&self, goal: &Condition, lifted: &Lifted<'a>) -> Option<(FiringSequence, Verified)> {
        let rest = self
            .with_budget(u64::MAX, |budget| fire_until_dead(self.board.problem.net, lifted.replay.marking(), budget));
        let mut longer = lifted.clone();
        self.append(&mut longer, &rest, 0..rest.end(), Technique::Reductions)?;
        let verified = longer.replay.reaches(goal).ok()?;
        Some((longer.run, verified))
    }

    /// The run to the marking that this task's net starts from.
    fn start_lifting(&self, technique: Technique) -> Option<Lifted<'a>> {
        let problem = &self.board.problem;
        let mut lifted = Lifted { run: FiringSequence::default(), replay: Replay::new(problem.net, problem.initial) };
        if let Some(lift) = self.lift {
            self.append(&mut lifted, &lift.prefix, 0..lift.prefix.end(), technique)?;
        }
        Some(lifted)
    }

    /// Maps a part of a run of this task's net back, and replays it. `None` where that fails or takes too much.
    fn extend(
        &self,
        lifted: &mut Lifted,
        run: &FiringSequence,
        part: Range<usize>,
        technique: Technique,
    ) -> Option<()> {
        let Some(lift) = self.lift else { return self.append(lifted, run, part, technique) };
        let start = lifted.run.end();
        self.map_back(technique, |most_bytes, budget| lift.expand(run, part, &mut lifted.run, most_bytes, budget))?;
        self.verify(technique, |budget| lifted.replay.follow(&lifted.run, start..lifted.run.end(), budget))
    }

    /// Runs a step from the reduced net to the user's, with the bytes that its result may take.
    fn map_back<T>(&self, technique: Technique, step: impl FnOnce(usize, &Budget) -> Check<T>) -> Option<T> {
        self.verify(technique, |budget| {
            let result = step(self.options().memory / MEMORY_DIVISOR, budget);
            if matches!(result, Err(Rejection::TooLarge)) {
                self.board.note_lack_of_memory();
            }
            result
        })
    }

    /// Replays a run that is of the user's net already.
    fn append(
        &self,
        lifted: &mut Lifted,
        run: &FiringSequence,
        part: Range<usize>,
        technique: Technique,
    ) -> Option<()> {
        for (steps, times) in run.blocks(part.clone()) {
            lifted.run.push(steps, times);
        }
        self.verify(technique, |budget| lifted.replay.follow(run, part, budget))
    }

    /// The marking that a run reaches on this task's own net.
    pub(super) fn replay_here(&self, run: &FiringSequence, technique: Technique) -> Option<Marking> {
        let mut replay = Replay::new(self.net(), self.initial());
        self.verify(technique, |budget| replay.follow(run, 0..run.end(), budget))?;
        Some(replay.marking().clone())
    }

    /// After `run` the target of a [`Query::Home`], or this group of a [`Query::Live`], cannot be reached.
    pub(crate) fn report_loss(&self, query: usize, group: Option<&Group>, run: &FiringSequence, loss: Loss) {
        self.offered[query].store(true, Relaxed);
        let Some(target) = self.target(query, group) else { return };
        let shortest = matches!(loss, Loss::Trusted { shortest: true, .. });
        let case = match loss {
            Loss::Trusted { trusted, .. } => Some(Case::trusting(Evidence::Exclusion, trusted)),
            Loss::Never(certificate, technique) => self.exclusion(&target, certificate, technique),
            Loss::Evident(technique) => {
                let Some(end) = self.replay_here(run, technique) else { return };
                let verified =
                    self.verify(technique, |budget| evidently_unreachable(self.net(), &end, &target, budget));
                verified.map(|verified| Case::new(Evidence::Exclusion, Ground::Checked(verified), technique))
            }
        };
        if let Some(case) = case {
            self.settle_loss(query, group, run, case, shortest);
        }
    }

    /// Asks the portfolio whether one of these targets is lost after `run`, and reports it if so.
    pub(crate) fn check_suspected_losses(
        &self,
        suspects: &[(usize, Option<&Group>)],
        run: &FiringSequence,
        options: &Options,
    ) {
        let Some(end) = self.replay_here(run, Technique::Walk) else { return };
        let targets = suspects.iter().map(|&(query, group)| self.target(query, group).unwrap_or(Condition::TRUE));
        if let Reply::Unreachable(at, case) = self.ask(&end, targets.collect(), options) {
            let (query, group) = suspects[at];
            self.offered[query].store(true, Relaxed);
            self.settle_loss(query, group, run, Case { proofs: Vec::new(), ..case }, false);
        }
    }

    /// What the query asks to recur. The group must be one of the query's own.
    fn target(&self, query: usize, group: Option<&Group>) -> Option<Condition> {
        match (&self.queries()[query], group) {
            (Query::Home(target), None) => Some(target.clone()),
            (Query::Live(groups), Some(group)) if groups.contains(group) => Some(group.enabled(self.net())),
            _ => None,
        }
    }

    /// `exclusion` is the argument that the target cannot be reached from the end of `run`, on this task's net.
    fn settle_loss(&self, query: usize, group: Option<&Group>, run: &FiringSequence, exclusion: Case, shortest: bool) {
        let id = self.ids[query];
        let dead = group.and_then(|group| group.named);
        let evidence =
            Evidence::PointOfNoReturn(Witness { shortest: shortest && self.lift.is_none(), ..Witness::default() });
        let mut case = self.lifted(Case { evidence, ..exclusion });
        let Some(mut lifted) = self.start_lifting(case.technique) else { return };
        if !self.is_open(query) {
            return;
        }
        let Some(()) = self.extend(&mut lifted, run, 0..run.end(), case.technique) else { return };

        // A loss that rests on trust may be evident on the user's net, and is then checked after all.
        let net = self.board.problem.net;
        let end = lifted.replay.marking();
        if !case.ground.is_checked()
            && let Some(target) = self.board.queries[id].target(net, dead)
            && let Ok(verified) = self.with_budget(u64::MAX, |budget| evidently_unreachable(net, end, &target, budget))
        {
            case.ground = Ground::Checked(verified);
        }
        let end = lifted.run.end();
        self.board.settle(id, Settlement { case, run: Some((Arc::new(lifted.run), end)), dead });
    }

    /// A witness exists, on the engine's word. Only for where [`Task::needs_traces`] is false, or where the witness is
    /// too long to build. `dead` is for a [`Query::Live`].
    pub(crate) fn trust_witness(&self, query: usize, dead: Option<&Group>, trusted: Trusted) {
        let evidence = if self.queries()[query].is_about_recurrence() {
            Evidence::PointOfNoReturn(Witness::default())
        } else {
            Evidence::Run(Witness::default())
        };
        let case = Case::trusting(evidence, trusted);
        let dead = dead.and_then(|group| group.named);
        self.board.settle(self.ids[query], Settlement { case, run: None, dead });
    }

    /// The chain fills `place` without bound. [`Query::Finite`] and [`Query::Count`] take a single pump.
    pub(crate) fn report_unbounded(&self, query: usize, place: PlaceId, chain: Vec<Pump>, technique: Technique) {
        self.offered[query].store(true, Relaxed);
        if !self.is_open(query) {
            return;
        }
        let lifted = match self.lift {
            None => Some((place, chain)),
            Some(lift) => self.map_back(technique, |most_bytes, _| lift.pumps(place, &chain, most_bytes)),
        };
        let Some((place, chain)) = lifted else { return };

        let problem = &self.board.problem;
        let id = self.ids[query];
        let is_asked = match &self.board.queries[id] {
            Query::Maximum(places) | Query::Bounded(places) => places.contains(&place),
            asked => matches!(asked, Query::Finite | Query::Count),
        };
        let check = |budget: &Budget| check_pumps(problem.net, problem.initial, &chain, place, budget);
        if is_asked && let Some(verified) = self.verify(technique, check) {
            let case = Case::new(Evidence::Pumps { place, chain }, Ground::Checked(verified), technique);
            self.board.settle(id, case.into());
        }
    }
}

/// Checks the two simplest reasons why `target` cannot be reached from `start`: it is dead, or a siphon is empty.
fn evidently_unreachable(net: &Net, start: &Marking, target: &Condition, budget: &Budget) -> Check<Verified> {
    let checker = Checker::new(net, start);
    if net.enabled(start).next().is_none() {
        let mut members = Table::default();
        members.push_row(start.marked());
        let set = ClosedSet::new(&checker, Reading::Exact, members, budget)?;
        return checker.excludes(target, Certificate::ClosedSet(&set), budget);
    }
    checker.admit_empty_siphon(&structure::largest_siphon(net, |place| start[place] == 0), budget)?;
    checker.excludes(target, Certificate::Bounds, budget)
}
