//! The state equation `M = M0 + C x`, with `x` and `M` natural: every reachable marking solves it. This engine refutes
//! conditions and caps maxima with it, and walks towards the solutions that it cannot refute.
//!
//! A SAT solver chooses inequalities that would satisfy a condition, and the simplex method refutes the choice or
//! solves it. A solution that no run can have is cut off by a trap, by a siphon of the transitions that it fires, or by
//! splitting on a fraction. No solution is ever taken for a witness; it only guides a walk. A refutation counts once
//! the kernel has checked each of its steps.

mod cuts;
mod derivation;
mod equation;
mod prover;
mod resolver;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use derivation::Derivation;
use equation::{Equation, Maximum};
use fastrand::Rng;
use petri_kernel::state_equation::Refutation;
use petri_kernel::{Certificate, Condition};
use petri_net::PlaceId;
use prover::{Prover, ProverResult};

use super::walking::{Walker, follow};
use super::{Engine, Progress};
use crate::behaviour::board::{Interval, Task};
use crate::behaviour::evidence::Technique;
use crate::behaviour::questions::Query;
use crate::{Budget, Exhausted};

const TECHNIQUE: Technique = Technique::StateEquation;
/// With thousands of queries, only this many keep their provers between turns. A larger value repeats less work, and
/// takes more memory.
const MOST_PROVERS: usize = 64;
/// The work of a query's first turn: so much for any net, and so much for each node and arc. It doubles with each later
/// turn. A larger value switches less often, and lets a hard query delay the easy ones more.
const FIRST_TURN: u64 = 50_000;
const FIRST_TURN_PER_SIZE: u64 = 100;
/// The walks along one solution, and their work in all. A larger value realises more solutions, and leaves less time
/// for the next one.
const WALKS_PER_CANDIDATE: usize = 4;
const WALK_WORK: u64 = 300_000;
const WALK_WORK_PER_SIZE: u64 = 100;
/// Above this many times the net's scale, a sum counts as having no rational maximum. A larger value finds larger
/// maxima, with larger numbers in the simplex method.
const CEILING: i128 = 1 << 20;

/// The work on one query.
struct Job {
    query: usize,
    /// For a maximum, the number beside it is that of the tokens which it asks for.
    prover: Option<(Box<Prover>, u128)>,
    /// The work of its next turn.
    turn: u64,
    /// For a maximum: whether its rational maximum has been looked for.
    has_ceiling: bool,
    /// For a maximum: whether to ask for the proved limit, or for one more token than has been seen.
    from_above: bool,
}

struct StateEquation<'a> {
    task: &'a Task<'a>,
    equation: Equation<'a>,
    walker: Option<Walker<'a>>,
    jobs: VecDeque<Job>,
    /// The work left in the turn of the first job, if a slice has ended in it.
    unfinished: Option<u64>,
    rng: Rng,
    /// The tokens at the start, plus the highest threshold of a capacity or an inhibitor arc.
    scale: i128,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let served = task
        .open()
        .filter(|(_, query)| query.is_about_a_marking() || matches!(query, Query::Bounded(_) | Query::Finite));
    let turn = FIRST_TURN + FIRST_TURN_PER_SIZE * task.net().size() as u64;
    let jobs: VecDeque<_> =
        served.map(|(query, _)| Job { query, prover: None, turn, has_ceiling: false, from_above: true }).collect();
    if jobs.is_empty() {
        return None;
    }

    if !task.net().is_monotone() {
        // The equation cannot see capacities and inhibitor arcs, and takes their bounds from the checker.
        task.bounds();
    }
    let equation = Equation::new(task.net(), task.initial(), task.checker());
    let ceilings = task.net().transitions().flat_map(|t| task.net().guards(t)).filter(|guard| !guard.needs_tokens());
    let scale = task.initial().total() as i128 + i128::from(ceilings.map(|guard| guard.threshold).max().unwrap_or(1));
    Some(Box::new(StateEquation {
        task,
        equation,
        walker: None,
        jobs,
        unfinished: None,
        rng: Rng::with_seed(0),
        scale,
    }))
}

impl Engine for StateEquation<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        if self.memory() > memory {
            return Progress::OutOfMemory;
        }
        if let Some(pairs) = self.task.checker().relation() {
            self.equation.adopt(pairs);
        }

        while let Some(mut job) = self.jobs.pop_front() {
            let unfinished = self.unfinished.take();
            if !self.task.is_responsible_for(job.query) {
                continue;
            }
            if unfinished.is_none() {
                self.equation.restart();
            }

            let allowed = unfinished.unwrap_or(job.turn);
            let turn = budget.part(allowed);
            if self.serve(&mut job, &turn).is_ok() {
                _ = budget.spend(self.task.net().size() / 2);
            } else if turn.spent() < allowed {
                // The slice has ended before the turn.
                self.unfinished = Some(allowed - turn.spent());
                self.jobs.push_front(job);
                return Progress::Paused;
            } else {
                job.turn = job.turn.saturating_mul(2);
                if self.jobs.len() >= MOST_PROVERS {
                    job.prover = None;
                }
                self.jobs.push_back(job);
            }
        }
        Progress::Finished
    }

    fn memory(&self) -> usize {
        // Only jobs near either end of the queue have a prover.
        let jobs = self.jobs.iter().take(1).chain(self.jobs.iter().skip(1).rev().take(MOST_PROVERS));
        let provers = jobs.filter_map(|job| job.prover.as_ref());
        self.equation.bytes() + provers.map(|(prover, _)| prover.bytes()).sum::<usize>()
    }
}

impl StateEquation<'_> {
    /// Works until nothing more can be done for the query.
    fn serve(&mut self, job: &mut Job, budget: &Budget) -> Result<(), Exhausted> {
        budget.spend(100)?;
        match &self.task.queries()[job.query] {
            Query::Reach(goal) => self.reach(job, goal, budget),
            Query::Maximum(places) => self.maximise(job, places, budget),
            other => match other.summed_places(self.task.net()) {
                Some(places) => self.cap_by_rationals(job.query, &places, budget),
                None => Ok(()),
            },
        }
    }

    fn reach(&mut self, job: &mut Job, goal: &Condition, budget: &Budget) -> Result<(), Exhausted> {
        let task = self.task;
        if let Condition::AtLeast(at_least) = goal
            && let [(place, 1)] = at_least.terms[..]
            && task.checker().bound(place).is_some_and(|bound| i128::from(bound) < at_least.constant)
        {
            task.report_unreachable(job.query, Certificate::Bounds, TECHNIQUE, Vec::new());
            return Ok(());
        }

        if job.prover.is_none() {
            let goal = goal.with_deadlock_expanded(task.net());
            job.prover = Prover::new(&mut self.equation, &goal).map(|prover| (Box::new(prover), 0));
        }
        while task.is_open(job.query)
            && let Some((prover, _)) = &mut job.prover
        {
            match prover.step(&mut self.equation, budget)? {
                ProverResult::Refuted(derivation, proofs) => {
                    if let Some(refutation) = self.refutation(derivation) {
                        task.report_unreachable(job.query, Certificate::StateEquation(&refutation), TECHNIQUE, proofs);
                    }
                    break;
                }
                ProverResult::Candidate(counts) => self.follow(job.query, &counts, budget)?,
                ProverResult::GaveUp => break,
            }
        }
        Ok(())
    }

    /// Walks along a solution. A walk cannot be resumed, so it may outlast the slice, and its work is charged
    /// afterwards.
    fn follow(&mut self, query: usize, counts: &[u64], budget: &Budget) -> Result<(), Exhausted> {
        let walker = self.walker.get_or_insert_with(|| Walker::new(self.task));
        walker.prune();
        let work = WALK_WORK + WALK_WORK_PER_SIZE * self.task.net().size() as u64;
        let spent = self.task.with_budget(work, |walks| {
            for _ in 0..WALKS_PER_CANDIDATE {
                if !self.task.is_open(query) {
                    break;
                }
                follow(walker, counts, &mut self.rng, walks);
            }
            walks.spent()
        });
        budget.spend(spent as usize + 1_000)
    }

    /// Writing a derivation out cannot be resumed, so it may outlast the slice.
    fn refutation(&self, derivation: Derivation) -> Option<Refutation> {
        self.task.with_budget(u64::MAX, |budget| derivation.into_refutation(&self.equation, budget)).ok()
    }

    fn report_limit(&self, query: usize, Maximum { limit, derivation, proofs }: Maximum) {
        if let (Ok(limit), Some(refutation)) = (u128::try_from(limit), self.refutation(derivation)) {
            self.task.report_upper_bound(query, limit, Certificate::StateEquation(&refutation), TECHNIQUE, proofs);
        }
    }

    /// Reports the rational maximum of the tokens on `places` as an upper bound, if there is one.
    fn cap_by_rationals(&mut self, query: usize, places: &[PlaceId], budget: &Budget) -> Result<(), Exhausted> {
        let ceiling = self.scale.saturating_mul(CEILING);
        if places.is_empty() {
            self.task.report_upper_bound(query, 0, Certificate::Bounds, Technique::Structure, Vec::new());
        } else if let Some(maximum) = self.equation.maximum(places, ceiling, budget)? {
            self.report_limit(query, maximum);
        }
        Ok(())
    }

    /// Narrows the interval of a maximum. A demand that is refuted lowers its limit, and a walk along a solution may
    /// raise the tokens reached.
    fn maximise(&mut self, job: &mut Job, places: &[PlaceId], budget: &Budget) -> Result<(), Exhausted> {
        let task = self.task;
        let query = job.query;
        if !job.has_ceiling {
            self.cap_by_rationals(query, places, budget)?;
            job.has_ceiling = true;
        }
        while task.is_open(query) {
            let Interval { reached, limit } = task.interval(query);
            if job.prover.as_ref().is_none_or(|&(_, demand)| demand <= reached || demand > limit) {
                let demand = if job.from_above && limit < u128::MAX { limit } else { reached + 1 };
                let goal = Condition::at_least(places.iter().map(|&place| (place, 1)), demand as i128);
                job.prover = Prover::new(&mut self.equation, &goal).map(|prover| (Box::new(prover), demand));
                budget.spend(1_000)?;
            }

            let Some((prover, demand)) = &mut job.prover else { break };
            match prover.step(&mut self.equation, budget)? {
                ProverResult::Refuted(derivation, proofs) => {
                    let refuted = *demand;
                    self.report_limit(query, Maximum { limit: refuted as i128 - 1, derivation, proofs });
                    let was_accepted = task.interval(query).limit < refuted;
                    if !was_accepted {
                        break;
                    }
                }
                ProverResult::Candidate(counts) => self.follow(query, &counts, budget)?,
                ProverResult::GaveUp if !job.from_above || *demand == reached + 1 => break,
                ProverResult::GaveUp => {
                    job.from_above = false;
                    job.prover = None;
                }
            }
        }
        Ok(())
    }
}
