//! Looks for a point of no return. After a long walk, a group that has not fired for a while may be dead, and a home
//! condition out of reach; the portfolio is asked about that from the marking at hand. It proves nothing live.

use std::time::{Duration, Instant};

use fastrand::Rng;
use petri_net::{Marking, TransitionId};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::condition::Condition;
use crate::behaviour::explicit::{Cursor, Monitor, Temper};
use crate::behaviour::portfolio::first_unreachable;
use crate::behaviour::query::{Group, Query};
use crate::behaviour::run::Run;
use crate::behaviour::task::Task;
use crate::behaviour::{Method, Options};
use crate::structure;

const MOST_SUSPECTS: usize = 8;

struct Probe<'a> {
    task: &'a Task<'a>,
    cursor: Cursor<'a>,
    temper: Temper<'a>,
    rng: Rng,
    run: Run,
    walks: u64,
    length: usize,
    /// Where in the walk each transition last fired, and each home condition last held.
    fired: Vec<usize>,
    held: Vec<usize>,
    ever_fired: Vec<bool>,
    /// The time that walks have earned for questions, and the number of those.
    credit: Duration,
    questions: u32,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    task.open().find(|(_, query)| matches!(query, Query::Live(_) | Query::Home(_)))?;
    let (net, homes) = (task.net(), task.open().filter(|(_, query)| matches!(query, Query::Home(_))));
    Some(Box::new(Probe {
        task,
        cursor: Cursor::new(net, task.initial(), Monitor::new(task.initial(), homes)),
        temper: Temper::new(task),
        rng: Rng::with_seed(1),
        run: Run::default(),
        walks: 0,
        length: 0,
        fired: vec![0; net.transition_count()],
        held: vec![0; task.queries().len()],
        ever_fired: vec![false; net.transition_count()],
        credit: Duration::ZERO,
        questions: 0,
    }))
}

impl Engine for Probe<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let mut since = Instant::now();
        while budget.spend(self.cursor.take_work() + self.temper.take_work()).is_ok() {
            if self.run.end() < self.length && self.step().is_some() {
                continue;
            }
            self.credit += 2 * since.elapsed();
            self.examine(memory);
            since = Instant::now();
            if budget.spend(4 * self.task.net().size()).is_ok() && budget.is_exhausted() {
                break;
            } else if !self.task.open().any(|(_, query)| matches!(query, Query::Live(_) | Query::Home(_))) {
                return Progress::Finished;
            }
            self.walks += 1;
            self.length = (100 + self.task.net().transition_count()) << self.walks.trailing_zeros().min(8);
            self.run.clear();
            self.fired.fill(0);
            self.held.fill(0);
            self.cursor.move_to(self.task.initial());
            self.temper.change(&mut self.rng);
        }
        self.credit += 2 * since.elapsed();
        Progress::Paused
    }
}

impl<'a> Probe<'a> {
    /// The first half of a walk looks for trouble, and the second tries to fire everything.
    fn step(&mut self) -> Option<()> {
        if self.run.end() == self.length / 2 {
            self.temper.be_fair();
        }
        let (transition, times) = self.temper.choose(&self.cursor, &mut self.rng)?;
        self.cursor.fire(transition, times).then_some(())?;
        self.run.push(&[transition], times);
        (self.fired[transition.index()], self.ever_fired[transition.index()]) = (self.run.end(), true);
        self.cursor.hits(|query| self.held[query] = self.run.end());
        Some(())
    }

    fn examine(&mut self, memory: usize) {
        let (task, net, marking) = (self.task, self.task.net(), self.cursor.marking().clone());
        let is_dead = self.cursor.enabled().is_empty();
        let is_stale = |last: usize| is_dead || last <= self.run.end() / 2;
        let starved = structure::unmarked_siphon(net, &marking).dead;
        let mut suspects: Vec<(usize, Option<&'a Group>)> = Vec::new();
        for (id, query) in task.open() {
            match query {
                Query::Home(goal) if is_stale(self.held[id]) && !goal.holds(net, &marking) => suspects.push((id, None)),
                Query::Live(groups) => {
                    let all = |group: &Group, test: &dyn Fn(&TransitionId) -> bool| group.members.iter().all(test);
                    if let Some(group) =
                        groups.iter().find(|group| all(group, &|t| is_dead || starved.binary_search(t).is_ok()))
                    {
                        task.found_dead(
                            id,
                            &self.run,
                            group,
                            if is_dead { Method::Walk } else { Method::Theorem("an empty siphon") },
                        );
                        continue;
                    }
                    let stale = groups.iter().filter(|group| all(group, &|t| is_stale(self.fired[t.index()])));
                    suspects.extend(stale.map(|group| (id, Some(group))));
                }
                _ => {}
            }
        }
        let time = Duration::from_micros(500 + net.size() as u64) * (1 << (self.questions + 1).trailing_zeros().min(5));
        if suspects.is_empty() || self.credit < time {
            return;
        }
        // A group that has fired in some walk and no longer does is the better suspect.
        self.rng.shuffle(&mut suspects);
        suspects.sort_by_key(|(_, group)| {
            group.is_some_and(|group| !group.members.iter().any(|t| self.ever_fired[t.index()]))
        });
        suspects.truncate(MOST_SUSPECTS);
        let start = Instant::now();
        self.ask(
            &marking,
            &suspects,
            Options { deadline: task.options().deadline.min(start + time), memory, ..task.options().clone() },
        );
        (self.credit, self.questions) = (self.credit.saturating_sub(start.elapsed()), self.questions + 1);
    }

    fn ask(&self, marking: &Marking, suspects: &[(usize, Option<&Group>)], options: Options) {
        let (task, net) = (self.task, self.task.net());
        let goal = |&(query, group): &(usize, Option<&Group>)| match group {
            Some(group) => group.enabled(net),
            None => task.queries()[query].target(net, None).unwrap_or(Condition::TRUE),
        };
        match first_unreachable(net, marking, suspects.iter().map(goal).collect(), options)
            .map(|(at, method)| (suspects[at], method))
        {
            Some(((query, Some(group)), method)) => task.found_dead(query, &self.run, group, method),
            Some(((query, None), method)) => task.found(query, &self.run, method),
            None => {}
        }
    }
}
