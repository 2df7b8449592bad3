//! The way in: sorts goals by the marked net that they speak of, and runs the engines on each.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use petri_net::{Marking, Net, Question, TransitionId};

use super::board::Board;
use super::claim::{Claim, Clause, Queries};
use super::condition::Condition;
use super::query::Query;
use super::realisable::Rehearsal;
use super::soundness::Workflow;
use super::{Answer, Goal, Method, Options, Traces, Verdict, schedule};
use crate::{Budget, structure};

/// Answers each goal, in order. `report` hears of each yes or no as soon as it is known, perhaps on another thread.
pub fn decide(
    net: &Net,
    initial: &Marking,
    goals: &[Goal],
    options: &Options,
    report: &(dyn Fn(usize, &Answer) + Sync),
) -> Vec<Answer> {
    let answers: Vec<OnceLock<Answer>> = goals.iter().map(|_| OnceLock::new()).collect();
    let record = |index: usize, answer: Answer| report(index, answers[index].get_or_init(|| answer));
    let cancelled = || options.cancelled.load(Relaxed);
    let rank_budget = || Budget::work(500_000 + 500 * net.size() as u64).until(options.deadline).watching(&cancelled);
    let (mut main, mut aside) = (Vec::new(), Vec::new());
    for (index, goal) in goals.iter().enumerate() {
        match goal {
            Goal::Ask(Question::Class(class)) => {
                record(index, Answer::new(structure::classes(net).holds(*class).into(), Method::Structure))
            }
            Goal::Ask(Question::Sound) => match Workflow::of(net) {
                None => record(index, Answer::new(Verdict::No, Method::NoWorkflow)),
                Some(workflow) if workflow.is_sound_by_rank(net, &rank_budget()) => {
                    record(
                        index,
                        Answer::new(Verdict::Yes, Method::Theorem("the rank theorem, on the short-circuited net")),
                    );
                }
                Some(workflow) if workflow.start == *initial => main.push(index),
                Some(_) => aside.push(index),
            },
            Goal::Realisable(_) => aside.push(index),
            _ => main.push(index),
        }
    }
    let work_aside = |deadline: Instant| {
        let mut slice = Duration::from_millis(20);
        let mut pending: Vec<usize> = aside.iter().copied().filter(|&index| answers[index].get().is_none()).collect();
        while !pending.is_empty() && Instant::now() < deadline && !cancelled() {
            let alone = pending.len() == 1;
            pending.retain(|&index| {
                let deadline = if alone { deadline } else { deadline.min(Instant::now() + slice) };
                let options = Options { deadline, hints: Vec::new(), ..options.clone() };
                let reason = decide_aside(net, initial, &goals[index], &options, &|answer| record(index, answer));
                answers[index].get().is_none() && reason == Method::TimeLimit
            });
            slice *= 4;
        }
    };
    let now = Instant::now();
    work_aside(if main.is_empty() {
        options.deadline
    } else {
        now + options.deadline.saturating_duration_since(now) / 4
    });
    let chosen: Vec<&Goal> = main.iter().map(|&index| &goals[index]).collect();
    let mut reason = decide_together(net, initial, &chosen, options, &|at, answer| record(main[at], answer));
    work_aside(options.deadline);
    if Instant::now() >= options.deadline && reason == Method::Undecided {
        reason = Method::TimeLimit;
    }
    answers.into_iter().map(|answer| answer.into_inner().unwrap_or(Answer::new(Verdict::Unknown, reason))).collect()
}

/// A goal that speaks of another net, or of another initial marking.
fn decide_aside(
    net: &Net,
    initial: &Marking,
    goal: &Goal,
    options: &Options,
    record: &(dyn Fn(Answer) + Sync),
) -> Method {
    if Instant::now() >= options.deadline || options.cancelled.load(Relaxed) {
        return Method::TimeLimit;
    }
    let reason = match goal {
        Goal::Realisable(counts) => Rehearsal::of(net, initial, counts).map(|rehearsal| {
            let record = |_, answer| record(rehearsal.translate(answer));
            decide_together(&rehearsal.net, &rehearsal.initial, &[&rehearsal.goal], options, &record)
        }),
        _ => Workflow::of(net)
            .map(|workflow| decide_together(net, &workflow.start, &[goal], options, &|_, answer| record(answer))),
    };
    reason.unwrap_or(Method::Undecided)
}

/// Says why any goal is left open.
fn decide_together(
    net: &Net,
    initial: &Marking,
    goals: &[&Goal],
    options: &Options,
    record: &(dyn Fn(usize, Answer) + Sync),
) -> Method {
    let mut queries = Queries::new(net);
    let claim = |(index, goal): (usize, &&Goal)| match goal {
        Goal::Ask(Question::Sound) => Some((index, Workflow::of(net)?.claim(net, &mut queries))),
        _ => Some((index, queries.claim(goal, initial)?)),
    };
    let (indices, claims): (Vec<usize>, _) = goals.iter().enumerate().filter_map(claim).unzip();
    let report = |claim: usize, answer| record(indices[claim], answer);
    schedule::work(&Board::new((net, initial, options), queries.into_list(), claims, &report))
}

/// One of `conditions` that is proved unreachable, for an engine that has a question of its own.
pub(super) fn first_unreachable(
    net: &Net,
    initial: &Marking,
    conditions: Vec<Condition>,
    options: Options,
) -> Option<(usize, Method)> {
    let options = Options { threads: 1, traces: Traces::None, hints: Vec::new(), ..options };
    let mut queries = Queries::new(net);
    // The answer names the clause that fails by its transition.
    let clause = |(at, goal)| Clause { transition: Some(TransitionId::new(at)), ..queries.some(Query::Reach(goal)) };
    let claim = Claim { clauses: conditions.into_iter().enumerate().map(clause).collect(), negated: false };
    let found = OnceLock::new();
    let report = |_, answer: Answer| _ = found.set(answer.transition.map(|at| (at.index(), answer.method)));
    schedule::work(&Board::new((net, initial, &options), queries.into_list(), vec![claim], &report));
    found.into_inner()?
}
