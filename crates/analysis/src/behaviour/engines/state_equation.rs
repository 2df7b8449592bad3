//! Refutes conditions and caps maxima with the state equation, and walks towards the solutions that it cannot refute.

use std::collections::VecDeque;

use fastrand::Rng;
use petri_net::PlaceId;

use super::{Engine, Progress};
use crate::behaviour::condition::Condition;
use crate::behaviour::explicit::Walker;
use crate::behaviour::query::Query;
use crate::behaviour::state_equation::{Equation, Prover, Step, follow};
use crate::behaviour::task::Task;
use crate::behaviour::{Method, Proof};
use crate::{Budget, Exhausted};

/// With thousands of queries, only this many keep their provers between turns.
const MOST_PROVERS: usize = 64;
const WALKS_PER_CANDIDATE: usize = 4;
/// Above this many times the tokens at the start, a sum counts as having no rational maximum.
const CEILING: i128 = 1 << 20;

struct Job {
    query: usize,
    /// With the number of tokens that it asks for, in the case of a maximum.
    prover: Option<(Box<Prover>, u128)>,
    /// The work of its next turn.
    turn: u64,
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
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    let served = task
        .open()
        .filter(|(_, query)| matches!(query, Query::Reach(_) | Query::Maximum(_) | Query::Bounded(_) | Query::Finite));
    let turn = 50_000 + 100 * task.net().size() as u64;
    let jobs: VecDeque<_> =
        served.map(|(query, _)| Job { query, prover: None, turn, has_ceiling: false, from_above: true }).collect();
    jobs.front()?;
    let equation = Equation::new(task.net(), task.initial());
    Some(Box::new(StateEquation { task, equation, walker: None, jobs, unfinished: None, rng: Rng::with_seed(0) }))
}

impl Engine for StateEquation<'_> {
    fn run(&mut self, budget: &Budget, _: usize) -> Progress {
        self.task.pairs().into_iter().for_each(|pairs| self.equation.adopt(pairs));
        while let Some(mut job) = self.jobs.pop_front() {
            let unfinished = self.unfinished.take();
            if !self.task.is_own(job.query) {
                continue;
            } else if unfinished.is_none() {
                self.equation.restart();
            }
            let allowed = unfinished.unwrap_or(job.turn);
            let turn = budget.part(allowed);
            if self.serve(&mut job, &turn).is_ok() {
                _ = budget.spend(self.task.net().size() / 2);
            } else if turn.spent() < allowed {
                self.unfinished = Some(allowed - turn.spent());
                self.jobs.push_front(job);
                return Progress::Paused;
            } else {
                job.turn = job.turn.saturating_mul(2);
                job.prover = job.prover.filter(|_| self.jobs.len() < MOST_PROVERS);
                self.jobs.push_back(job);
            }
        }
        Progress::Finished
    }
}

impl StateEquation<'_> {
    /// Works until nothing more can be done for the query.
    fn serve(&mut self, job: &mut Job, budget: &Budget) -> Result<(), Exhausted> {
        budget.spend(100)?;
        match &self.task.queries()[job.query] {
            Query::Reach(goal) => self.reach(job, goal, budget),
            Query::Maximum(places) => self.maximise(job, places, budget),
            Query::Bounded(places) => self.bound(job.query, places, budget),
            Query::Finite => self.bound(job.query, &self.task.net().places().collect::<Vec<_>>(), budget),
            _ => Ok(()),
        }
    }

    fn reach(&mut self, job: &mut Job, goal: &Condition, budget: &Budget) -> Result<(), Exhausted> {
        let task = self.task;
        if let Condition::AtLeast(at_least) = goal
            && let [(place, 1)] = at_least.terms[..]
            && self.equation.learnt_limit(place).is_some_and(|limit| limit < at_least.constant)
        {
            task.excluded(job.query, Method::StateEquation, Vec::new());
            return Ok(());
        }
        if job.prover.is_none() {
            let goal = goal.spelled_out(task.net());
            job.prover = Prover::new(&mut self.equation, &goal).map(|prover| (Box::new(prover), 0));
        }
        while let Some((prover, _)) = job.prover.as_mut().filter(|_| task.is_open(job.query)) {
            match prover.step(&mut self.equation, budget)? {
                Step::Refuted(proofs) => {
                    task.excluded(job.query, Method::StateEquation, proofs);
                    break;
                }
                Step::Candidate(counts) => self.follow(job.query, &counts, budget)?,
                Step::GaveUp => break,
            }
        }
        Ok(())
    }

    /// A walk cannot be resumed, so it is paid for afterwards.
    fn follow(&mut self, query: usize, counts: &[u64], budget: &Budget) -> Result<(), Exhausted> {
        let walker = self.walker.get_or_insert_with(|| Walker::new(self.task));
        walker.prune();
        let spent = self.task.within(300_000 + 100 * self.task.net().size() as u64, |walks| {
            for _ in (0..WALKS_PER_CANDIDATE).take_while(|_| self.task.is_open(query)) {
                follow(walker, counts, &mut self.rng, walks);
            }
            walks.spent()
        });
        budget.spend(spent as usize + 1_000)
    }

    fn rational_maximum(
        &mut self,
        places: &[PlaceId],
        budget: &Budget,
    ) -> Result<Option<(i128, Vec<Proof>)>, Exhausted> {
        let ceiling = (self.task.initial().total() as i128 + 1).saturating_mul(CEILING);
        self.equation.maximum(places, ceiling, budget)
    }

    fn bound(&mut self, query: usize, places: &[PlaceId], budget: &Budget) -> Result<(), Exhausted> {
        if let Some((_, proofs)) = self.rational_maximum(places, budget)? {
            self.task.excluded(query, Method::StateEquation, proofs);
        }
        Ok(())
    }

    fn maximise(&mut self, job: &mut Job, places: &[PlaceId], budget: &Budget) -> Result<(), Exhausted> {
        let (task, query) = (self.task, job.query);
        if !job.has_ceiling {
            if let Some((most, proofs)) = self.rational_maximum(places, budget)? {
                task.at_most(query, most.max(0) as u128, Method::StateEquation, proofs);
            }
            job.has_ceiling = true;
        }
        while task.is_open(query) {
            let (reached, limit) = task.span(query);
            if job.prover.as_ref().is_none_or(|&(_, demand)| demand <= reached || demand > limit) {
                let demand = if job.from_above && limit < u128::MAX { limit } else { reached + 1 };
                let goal = Condition::at_least(places.iter().map(|&place| (place, 1)), demand as i128);
                job.prover = Prover::new(&mut self.equation, &goal).map(|prover| (Box::new(prover), demand));
                budget.spend(1_000)?;
            }
            let Some((prover, demand)) = &mut job.prover else { break };
            let step = prover.step(&mut self.equation, budget);
            match step {
                Ok(Step::Refuted(proofs)) => {
                    task.at_most(query, demand.saturating_sub(1), Method::StateEquation, proofs)
                }
                Ok(Step::Candidate(counts)) => self.follow(query, &counts, budget)?,
                Ok(Step::GaveUp) if !job.from_above || *demand == reached + 1 => break,
                Ok(Step::GaveUp) => (job.from_above, job.prover) = (false, None),
                Err(Exhausted) => return Err(Exhausted),
            }
        }
        Ok(())
    }
}
