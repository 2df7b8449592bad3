//! Proves liveness and home markings without a finite marking graph, by a [`Descent`] that the kernel evaluates.
//!
//! A target can always be reached again if, from every reachable marking, some firing sequence leads to it or to a
//! marking that is nearer to it. A descent is a list of such sequences, and it *serves* the markings at which one of
//! them does so.
//!
//! The descent starts with no sequence. The portfolio is asked for a reachable marking that it does not serve. From
//! that marking a short search finds a sequence, which serves many other markings too, and joins the descent. When no
//! unserved marking is reachable, the proof is complete.
//!
//! If no sequence is found, the marking may be a point of no return, and the portfolio is asked about that. If the
//! portfolio cannot tell whether an unserved marking is reachable, a sequence is looked for from a random unserved
//! marking with small counts.
//!
//! Nearness is first by the target's own inequalities, and then by the number of all tokens. So a queue or a counter
//! of any length needs only a few sequences.

use std::collections::VecDeque;
use std::time::Duration;

use petri_kernel::{Condition, Descent, Inequality};
use petri_net::{Marking, Net, TransitionId};
use rustc_hash::FxHashSet;

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::{DescentResult, Recurrence, Task};
use crate::behaviour::questions::{Group, Options, Query, Traces};

/// A net with more nodes and arcs is left to other engines, since each sequence costs a search. A higher limit proves
/// more, and wastes more time where it fails.
const LARGEST_NET: usize = 600;
/// The most sequences for one target, and the most of its inequalities in the measure. A larger value allows harder
/// proofs, and makes the condition for the unserved markings harder to refute.
const MOST_SEQUENCES: usize = 64;
const LONGEST_MEASURE: usize = 64;
/// The first limits on one question to the portfolio, and on one search for a sequence. Both double whenever no
/// sequence is found. Larger values need fewer tries, and keep the other engines waiting longer.
const FIRST_TIME: Duration = Duration::from_millis(2);
const FIRST_MARKINGS: usize = 200;
/// After so many doublings the query is given up. Each one more doubles the longest wait.
const MOST_DOUBLINGS: u32 = 12;

/// The work on one query.
struct DescentAttempt {
    query: usize,
    targets: Vec<Condition>,
    /// One for each of the first targets.
    proved: Vec<Recurrence>,
    /// For the next target.
    sequences: Vec<Vec<TransitionId>>,
    doublings: u32,
    /// Whether the portfolio has left the last question open.
    was_unanswered: bool,
}

struct Descents<'a> {
    task: &'a Task<'a>,
    attempts: VecDeque<DescentAttempt>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    if task.net().size() > LARGEST_NET {
        return None;
    }
    let mut attempts = VecDeque::new();
    for (query, asked) in task.open() {
        let targets = asked.targets(task.net());
        if !targets.is_empty() {
            attempts.push_back(DescentAttempt {
                query,
                targets,
                proved: Vec::new(),
                sequences: Vec::new(),
                doublings: 0,
                was_unanswered: false,
            });
        }
    }
    Some(Box::new(Descents { task, attempts }))
}

impl Engine for Descents<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        /// What a question to the portfolio counts for, where slices are measured in work.
        const QUESTION_WORK: usize = 20_000;
        while let Some(mut attempt) = self.attempts.pop_front() {
            let progress =
                if self.task.is_open(attempt.query) { attempt.refine(self.task, memory) } else { Progress::Finished };
            // An unanswered question may have taken all its time, so the other engines have their turn first.
            let was_unanswered = attempt.was_unanswered;
            if progress == Progress::Paused {
                self.attempts.push_back(attempt);
            }
            if was_unanswered || budget.spend(QUESTION_WORK).is_err() {
                return Progress::Paused;
            }
        }
        Progress::Finished
    }
}

impl DescentAttempt {
    /// Proves the next target, or adds one sequence for it.
    fn refine(&mut self, task: &Task, memory: usize) -> Progress {
        let net = task.net();
        let target = &self.targets[self.proved.len()];
        let time = FIRST_TIME * (1 << self.doublings);
        let options = || Options { memory, traces: Traces::Any, ..task.options().for_at_most(time) };
        let descent = Descent { measure: measure(net, target), sequences: self.sequences.clone() };
        // Each marking is held twice, with its place in the tree.
        let most_markings = (FIRST_MARKINGS << self.doublings).min(memory / (16 * net.place_count() + 128));
        let sequence_from = |marking| {
            task.with_budget(u64::MAX, |budget| find_sequence(net, marking, target, &descent, most_markings, budget))
        };

        let result = task.try_descent(target, &descent, &options());
        self.was_unanswered = matches!(result, DescentResult::Unknown);
        match result {
            DescentResult::Always(recurrence) => {
                self.proved.push(recurrence);
                self.sequences.clear();
            }
            DescentResult::Unserved(run, marking) => match sequence_from(marking) {
                Some(sequence) => self.sequences.push(sequence),
                None => {
                    task.check_suspected_losses(&[(self.query, self.group(task))], &run, &options());
                    self.was_unanswered = true;
                    self.doublings += 1;
                }
            },
            DescentResult::Unknown => {
                let unserved = small_unserved_markings(net, target, &descent);
                match unserved.into_iter().find_map(sequence_from) {
                    Some(sequence) => self.sequences.push(sequence),
                    None => self.doublings += 1,
                }
            }
        }

        if self.proved.len() == self.targets.len() {
            task.report_recurrence(self.query, &self.proved);
            return Progress::Finished;
        }
        if self.sequences.len() > MOST_SEQUENCES || self.doublings > MOST_DOUBLINGS {
            Progress::Finished
        } else {
            Progress::Paused
        }
    }

    /// For a [`Query::Live`], the group of the next target.
    fn group<'t>(&self, task: &'t Task) -> Option<&'t Group> {
        match &task.queries()[self.query] {
            Query::Live(groups) => groups.get(self.proved.len()),
            _ => None,
        }
    }
}

/// The inequalities by which nearness is judged, the most important first. Those that ask for fewer tokens come before
/// those that ask for more, since filling is what a net without bounds does easily. The last asks for no token at all.
fn measure(net: &Net, target: &Condition) -> Vec<Inequality> {
    let mut measure = Vec::new();
    target.for_each_inequality(&mut |inequality| measure.push(inequality.clone()));
    measure.sort_by_key(|inequality| inequality.terms.iter().any(|&(_, weight)| weight > 0));
    measure.truncate(LONGEST_MEASURE);
    measure.push(Inequality { terms: net.places().map(|place| (place, -1)).collect(), constant: 0 });
    measure
}

/// A few markings with small counts that the descent does not serve, whether or not they are reachable.
fn small_unserved_markings(net: &Net, target: &Condition, descent: &Descent) -> Vec<Marking> {
    /// More tries find rarer markings, and each one found may cost a search.
    const TRIES: usize = 100;
    const MOST_FOUND: usize = 3;
    let Ok(remainder) = descent.remainder(net, target) else { return Vec::new() };
    let mut rng = fastrand::Rng::with_seed(descent.sequences.len() as u64);
    let mut found = Vec::new();
    for _ in 0..TRIES {
        let marking = net.places().map(|_| [0, 0, 1, 2, 3][rng.usize(..5)]).collect();
        if remainder.holds(net, &marking) {
            found.push(marking);
            if found.len() == MOST_FOUND {
                break;
            }
        }
    }
    found
}

/// A shortest sequence from `start` to the target, or to a nearer marking, by breadth-first search.
fn find_sequence(
    net: &Net,
    start: Marking,
    target: &Condition,
    descent: &Descent,
    most_markings: usize,
    budget: &Budget,
) -> Option<Vec<TransitionId>> {
    let deficits = |marking: &Marking| -> Vec<i128> {
        descent.measure.iter().map(|sum| (sum.constant - sum.value(marking.counts())).max(0)).collect()
    };
    let at_start = deficits(&start);
    let mut seen = FxHashSet::from_iter([start.clone()]);
    // Each marking with the index of the one that it comes from, and the transition fired.
    let mut tree = vec![(start, None)];
    let mut next = 0;
    while next < tree.len() && tree.len() < most_markings {
        budget.spend(4 * net.size()).ok()?;
        let (marking, _) = tree[next].clone();
        if target.holds(net, &marking) || deficits(&marking) < at_start {
            let mut sequence = Vec::new();
            let mut at = next;
            while let (_, Some((parent, step))) = tree[at] {
                sequence.push(step);
                at = parent;
            }
            sequence.reverse();
            return Some(sequence);
        }
        for transition in net.enabled(&marking) {
            let successor = net.successor(&marking, transition).ok()?;
            if seen.insert(successor.clone()) {
                tree.push((successor, Some((next, transition))));
            }
        }
        next += 1;
    }
    None
}
