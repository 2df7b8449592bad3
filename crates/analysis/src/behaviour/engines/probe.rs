//! Looks for a point of no return by random walks.
//!
//! After a long walk, a group of transitions that has not fired for a while may be dead, and a home condition that has
//! not held may be out of reach. These are the *suspects*. The portfolio is asked whether they can be reached from the
//! end of the walk, and a proof that one cannot makes the walk a witness. It proves nothing live.

use std::time::{Duration, Instant};

use fastrand::Rng;
use petri_kernel::FiringSequence;

use super::walking::WalkStrategy;
use super::{Engine, Progress};
use crate::behaviour::board::{Loss, Task};
use crate::behaviour::evidence::Technique;
use crate::behaviour::explicit::{Cursor, Monitor};
use crate::behaviour::questions::{Group, Options, Query, Traces};
use crate::{Budget, structure};

/// The most suspects in one question. A larger value misses fewer suspects, and makes the question harder.
const MOST_SUSPECTS: usize = 8;
/// The shortest walk has so many steps, and one for each transition. A larger value reaches deeper, in fewer walks.
const SHORTEST_WALK: usize = 100;
/// Every second walk may be at least twice as long as the shortest, every fourth at least four times, and so on up to
/// this many doublings. A larger value reaches deeper, and makes fewer walks.
const MOST_WALK_DOUBLINGS: u32 = 8;
/// The shortest question gets so many microseconds, and one for each node and arc. Its time doubles in the same way. A
/// larger value answers harder questions, and asks fewer.
const SHORTEST_QUESTION_MICROS: u64 = 500;
const MOST_QUESTION_DOUBLINGS: u32 = 5;
/// Questions may take so many times as long as the walks. A larger value asks about more walks, and makes fewer.
const QUESTION_TIME_FACTOR: u32 = 2;
/// A walk may take the engine's memory divided by this, since the kernel replays a copy. A larger divisor ends long
/// walks sooner.
const MEMORY_DIVISOR: usize = 4;

struct Probe<'a> {
    task: &'a Task<'a>,
    cursor: Cursor<'a>,
    strategy: WalkStrategy<'a>,
    rng: Rng,
    run: FiringSequence,
    walks: u64,
    /// The number of steps at which the present walk ends.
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
    if !task.has_open(Query::is_about_recurrence) {
        return None;
    }
    let net = task.net();
    let homes = task.open().filter(|(_, query)| matches!(query, Query::Home(_)));
    Some(Box::new(Probe {
        task,
        cursor: Cursor::new(net, task.initial(), Monitor::new(task.initial(), homes)),
        strategy: WalkStrategy::new(task),
        rng: Rng::with_seed(1),
        run: FiringSequence::default(),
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
        while budget.spend(self.cursor.take_work() + self.strategy.take_work()).is_ok() {
            let has_room = self.run.end() < self.length && self.run.bytes() < memory / MEMORY_DIVISOR;
            let has_stepped = if has_room { self.step() } else { false };
            if has_stepped {
                continue;
            }

            self.credit += QUESTION_TIME_FACTOR * since.elapsed();
            self.examine(memory);
            since = Instant::now();
            // A question may have taken the rest of the slice, which only a look at the clock shows.
            if budget.spend(4 * self.task.net().size()).is_ok() && budget.is_exhausted() {
                break;
            }
            if !self.task.has_open(Query::is_about_recurrence) {
                return Progress::Finished;
            }
            self.start_walk();
        }
        self.credit += QUESTION_TIME_FACTOR * since.elapsed();
        Progress::Paused
    }

    fn memory(&self) -> usize {
        self.run.bytes()
    }
}

impl<'a> Probe<'a> {
    fn start_walk(&mut self) {
        self.walks += 1;
        let doublings = self.walks.trailing_zeros().min(MOST_WALK_DOUBLINGS);
        self.length = (SHORTEST_WALK + self.task.net().transition_count()) << doublings;
        self.run.clear();
        self.fired.fill(0);
        self.held.fill(0);
        self.cursor.move_to(self.task.initial());
        self.strategy.change(&mut self.rng);
    }

    /// Takes one step, and says whether it could. The first half of a walk is biased, so as to reach a rare marking.
    /// The second half tries to fire everything.
    fn step(&mut self) -> bool {
        if self.run.end() == self.length / 2 {
            self.strategy.be_fair();
        }
        let Some((transition, times)) = self.strategy.choose(&self.cursor, &mut self.rng) else { return false };
        let has_fired = self.cursor.fire(transition, times);
        if !has_fired {
            return false;
        }
        self.run.push(&[transition], times);
        self.fired[transition.index()] = self.run.end();
        self.ever_fired[transition.index()] = true;
        self.cursor.hits(|query| self.held[query] = self.run.end());
        true
    }

    /// At the end of a walk, asks the portfolio about a few suspects, if the walks have earned the time.
    fn examine(&mut self, memory: usize) {
        let task = self.task;
        let mut suspects = self.report_evident_losses_and_find_suspects();
        let doublings = (self.questions + 1).trailing_zeros().min(MOST_QUESTION_DOUBLINGS);
        let time = Duration::from_micros(SHORTEST_QUESTION_MICROS + task.net().size() as u64) * (1 << doublings);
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
        let options = Options { memory, traces: Traces::None, ..task.options().for_at_most(time) };
        task.check_suspected_losses(&suspects, &self.run, &options);
        self.credit = self.credit.saturating_sub(start.elapsed());
        self.questions += 1;
    }

    /// A loss is evident if the marking is dead, or an empty siphon starves the group. A suspect has not fired, or not
    /// held, in the second half of the walk.
    fn report_evident_losses_and_find_suspects(&self) -> Vec<(usize, Option<&'a Group>)> {
        let task = self.task;
        let net = task.net();
        let marking = self.cursor.marking();
        let is_dead = self.cursor.enabled().is_empty();
        let is_stale = |last: usize| is_dead || last <= self.run.end() / 2;
        let starved = structure::unmarked_siphon(net, marking).dead;
        let is_starved = |group: &&Group| group.members.iter().all(|t| is_dead || starved.binary_search(t).is_ok());
        let is_suspect = |group: &&Group| group.members.iter().all(|t| is_stale(self.fired[t.index()]));

        let mut suspects = Vec::new();
        for (id, query) in task.open() {
            match query {
                Query::Home(goal) if is_stale(self.held[id]) && !goal.holds(net, marking) => suspects.push((id, None)),
                Query::Live(groups) => match groups.iter().find(is_starved) {
                    Some(group) => {
                        let technique = if is_dead { Technique::Walk } else { Technique::Theorem("an empty siphon") };
                        task.report_loss(id, Some(group), &self.run, Loss::Evident(technique));
                    }
                    None => suspects.extend(groups.iter().filter(is_suspect).map(|group| (id, Some(group)))),
                },
                _ => {}
            }
        }
        suspects
    }
}
